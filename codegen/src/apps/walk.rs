//! Walks two versions of a message side by side, to find where each entry of `changes` takes effect
//! and what no entry covers.
//!
//! A member can move anywhere within its *scope*: the message, or the list item that it is in.

use super::file::ChangeEntry;
use super::gaps::Gaps;
use super::succession::{ConversionRow, FormerNames, MemberPair, Succession};
use crate::json::{child_pointer, pointer_below, unescape_step};
use crate::model::{Kind, Member, Model, NodeId, Object};
use std::collections::{HashMap, HashSet};
use std::mem;

/// How often the same two types are compared in a message without entries. Types that share their
/// parts can have exponentially many paths.
const MAX_VISITS: usize = 32;

/// An entry with its index in `changes`.
pub(super) type Entry<'e> = (usize, &'e ChangeEntry);

/// What the walks through all messages have found.
#[derive(Default)]
pub(super) struct WalkResults {
    pub gaps: Gaps,
    /// The entries that took effect.
    pub used: HashSet<usize>,
    /// For each entry that names a member, one place where it does.
    pub matched: HashMap<usize, String>,
    /// Entries that contradict others, each with the reason.
    pub conflicts: Vec<(usize, String)>,
}

pub(super) struct Walk<'w, 'm> {
    pub model: &'m Model,
    pub app: &'w str,
    pub entries: &'w [Entry<'w>],
    /// Whether the earlier version may have two names for one member, because it has editions.
    pub has_editions: bool,
    /// The new message and its list item, if the old message has become that item.
    listed: Option<[NodeId; 2]>,
    in_progress: Vec<[NodeId; 2]>,
    visits: HashMap<[NodeId; 2], usize>,
    /// The former names at the paths of the earlier version. The walk records those at the later
    /// version's paths in `succession`.
    pub former_names: FormerNames,
    pub succession: Succession<'m>,
    pub results: &'w mut WalkResults,
}

/// A member of the earlier version, with the entries that name it, the most specific first.
#[derive(Clone)]
pub(super) struct OldMember<'s> {
    /// The object that has it.
    pub parent: NodeId,
    pub member: &'s Member,
    pub path: String,
    pub entries: Vec<Entry<'s>>,
}

impl OldMember<'_> {
    /// The index of the first entry that passes `is_it` and is about the member itself, not about
    /// one of its values.
    pub fn find(&self, is_it: impl Fn(&ChangeEntry) -> bool) -> Option<usize> {
        let found = self.entries.iter().find(|(_, entry)| entry.value.is_none() && is_it(entry));
        found.map(|(index, _)| *index)
    }
}

/// A place in the later version.
#[derive(Clone)]
pub(super) struct Target {
    pub path: String,
    /// The nodes from its scope down to it. `None` for an object that the later version lacks.
    pub nodes: Vec<Option<NodeId>>,
}

impl Target {
    pub fn node(&self) -> Option<NodeId> {
        self.nodes[self.nodes.len() - 1]
    }

    /// The name of the member that it is.
    pub fn name(&self) -> String {
        unescape_step(self.path.rsplit('/').next().unwrap_or_default())
    }
}

/// A member that both versions have.
pub(super) struct Link<'s> {
    pub old_member: OldMember<'s>,
    pub target: Target,
    pub entry: Option<Entry<'s>>,
    /// The later path that its description suggests, if no entry says so.
    pub guess: Option<String>,
}

/// A member that the later version lacks, and no entry covers.
pub(super) struct Missing<'s> {
    pub old_member: OldMember<'s>,
    /// Where the object that held it is now.
    pub parent: Target,
    /// Its own members.
    pub inner: Vec<Missing<'s>>,
}

#[derive(Default)]
pub(super) struct Scope<'s> {
    pub old: String,
    pub new: String,
    pub links: Vec<Link<'s>>,
    pub missing: Vec<Missing<'s>>,
    /// The members that are gone on purpose, and the objects that all members have left.
    pub removed: Vec<String>,
    /// The objects that were compared, each with its earlier path and its later place.
    pub objects: Vec<(&'s Object, String, Target)>,
}

pub(super) fn is_within(path: &str, outer: &str) -> bool {
    pointer_below(path, outer).is_some_and(|rest| !rest.is_empty())
}

impl<'w, 'm: 'w> Walk<'w, 'm> {
    pub fn run(
        model: &'m Model,
        app: &'w str,
        mut succession: Succession<'m>,
        entries: &'w [Entry<'w>],
        has_editions: bool,
        results: &'w mut WalkResults,
    ) -> Succession<'m> {
        let roots = [succession.old, succession.new].map(|file| model.documents[file].root);
        let (listed, in_progress, visits) = Default::default();
        // Without entries no path changes, so the former names stay where they are. With entries,
        // the walk records them again at their new paths.
        let former_names = match entries {
            [] => succession.former_names.clone(),
            _ => mem::take(&mut succession.former_names),
        };
        let mut walk = Self {
            model,
            app,
            entries,
            has_editions,
            listed,
            in_progress,
            visits,
            former_names,
            succession,
            results,
        };
        if walk.message_as_item(roots).is_none() {
            walk.scope(roots, ["", ""], None);
        }
        walk.succession.members.sort();
        walk.succession.members.dedup();
        walk.succession
    }

    /// Compares the old message with an item of the list that it has become, if it has.
    fn message_as_item(&mut self, [old, new]: [NodeId; 2]) -> Option<()> {
        let (index, list) = self
            .entries
            .iter()
            .find_map(|(index, entry)| Some((*index, entry.listed_as.clone()?)))?;
        let root = self.object(new)?;
        let item = self.items(root.member(&list)?.node)?;
        self.listed = Some([new, item]);
        self.scope([old, item], ["", ""], None);
        let (mut outside, prefix) = (Vec::new(), child_pointer("", &list) + "/*");
        for path in self.succession.paths.values_mut().flatten() {
            let holds_it = |member: &&Member| {
                let outer = child_pointer("", &member.name);
                member.name != list && (*path == outer || is_within(path, &outer))
            };
            match root.members.iter().find(holds_it) {
                Some(member) => outside.push(member.name.clone()),
                None => path.insert_str(0, &prefix),
            }
        }
        outside.sort();
        outside.dedup();
        self.mark_used(index);
        self.change(ConversionRow::Listed { list, outside });
        Some(())
    }

    /// Applies `pick` to the alternatives of a node, and returns its result if there is just one.
    fn only_case<T>(&self, id: NodeId, pick: impl Fn(&'m Kind) -> Option<T>) -> Option<T> {
        let model = self.model;
        let mut found = model.cases(id).into_iter().filter_map(|case| pick(&model[case].kind));
        let first = found.next();
        if found.next().is_none() { first } else { None }
    }

    pub fn object(&self, id: NodeId) -> Option<&'m Object> {
        self.only_case(id, |kind| if let Kind::Object(object) = kind { Some(object) } else { None })
    }

    pub fn items(&self, id: NodeId) -> Option<NodeId> {
        self.only_case(id, |kind| if let Kind::List(list) = kind { Some(list.items) } else { None })
    }

    /// The later version's member `name` of the object at `parent`.
    pub fn member(&self, parent: &Target, name: &str) -> Option<&'m Member> {
        let message = match self.listed {
            Some([message, _]) if parent.path.is_empty() => Some(message),
            _ => None,
        };
        message.into_iter().chain(parent.node()).find_map(|id| self.object(id)?.member(name))
    }

    pub fn child(&self, parent: &Target, name: &str) -> Target {
        let node = self.member(parent, name).map(|member| member.node);
        Target {
            path: child_pointer(&parent.path, name),
            nodes: [&parent.nodes[..], &[node]].concat(),
        }
    }

    pub fn change(&mut self, change: ConversionRow) {
        if !self.succession.changes.contains(&change) {
            self.succession.changes.push(change);
        }
    }

    /// Records the former names of the object or enum at the later path: those of the earlier path,
    /// and those that this version gives up.
    pub fn keep_former_names(&mut self, [old, new]: [&str; 2], given_up: Vec<String>) {
        let earlier = self.former_names.get(old).into_iter().flatten().cloned();
        let names: Vec<_> = earlier.chain(given_up).collect();
        if !self.entries.is_empty() && !names.is_empty() {
            self.succession.former_names.insert(new.to_owned(), names);
        }
    }

    pub fn is_former_name(&self, path: &str, name: &str) -> bool {
        self.former_names.get(path).is_some_and(|names| names.iter().any(|former| former == name))
    }

    /// Records that the entry at `index` has taken effect.
    pub fn mark_used(&mut self, index: usize) {
        self.results.used.insert(index);
    }

    /// Compares two messages or two items, which are at these paths.
    fn scope(
        &mut self,
        pair: [NodeId; 2],
        [old, new]: [&str; 2],
        old_member: Option<&OldMember<'w>>,
    ) {
        let mut scope = Scope { old: old.to_owned(), new: new.to_owned(), ..Scope::default() };
        if let Some(old_member) = old_member {
            self.compare_values(old_member, pair, [old, new]);
        }
        let target = Target { path: new.to_owned(), nodes: vec![Some(pair[1])] };
        self.nodes(pair, old, &target, old_member, &mut scope);
        self.add_member_changes(&scope);
        self.report_missing(&scope);
    }

    fn nodes(
        &mut self,
        pair: [NodeId; 2],
        path: &str,
        target: &Target,
        old_member: Option<&OldMember<'w>>,
        scope: &mut Scope<'w>,
    ) {
        let visits = *self.visits.entry(pair).and_modify(|count| *count += 1).or_default();
        let is_settled = self.entries.is_empty() && (pair[0] == pair[1] || visits > MAX_VISITS);
        if is_settled || self.in_progress.contains(&pair) {
            return;
        }
        if visits == 0 && pair[0] != pair[1] {
            self.succession.counterparts.push(pair);
        }
        self.in_progress.push(pair);
        let model = self.model;
        let items = [path, &target.path].map(|path| format!("{path}/*"));
        let items = items.each_ref().map(String::as_str);
        match pair.map(|id| &model[id].kind) {
            [Kind::Object(old), Kind::Object(new)] => {
                if let (Some(before), Some(after), []) = (old.others, new.others, &old.members[..])
                {
                    self.scope([before, after], items, old_member);
                }
                let mut target = target.clone();
                target.nodes.pop();
                target.nodes.push(Some(pair[1]));
                self.members(pair[0], old, path, &target, scope);
                scope.objects.push((old, path.to_owned(), target));
            }
            [Kind::List(old), Kind::List(new)] => {
                self.scope([old.items, new.items], items, old_member)
            }
            _ => {
                for cases in model.certain_case_matches(pair[0], pair[1]) {
                    self.nodes(cases, path, target, old_member, scope);
                }
            }
        }
        self.in_progress.pop();
    }

    fn members(
        &mut self,
        id: NodeId,
        old: &'w Object,
        path: &str,
        parent: &Target,
        scope: &mut Scope<'w>,
    ) {
        let old_members: Vec<_> =
            old.members.iter().map(|member| self.old_member(id, member, path)).collect();
        let destinations = self.destinations(&old_members, parent, scope);
        let mut renamed = self.renamed_by_description(old, parent);
        for (old_member, destination) in old_members.into_iter().zip(destinations) {
            let entry = destination.as_ref().map(|destination| destination.entry);
            let successor =
                if entry.is_none() { renamed.remove(&*old_member.member.name) } else { None };
            let by_name = self.child(parent, &old_member.member.name);
            let target = match (destination, &successor) {
                (Some(destination), _) => destination.target,
                // Conversion does not follow a guess, so the path stays.
                (None, Some(successor)) => {
                    Some(Target { path: by_name.path, nodes: successor.nodes.clone() })
                }
                (None, None) => Some(by_name),
            };
            let Some((new, target)) = target.and_then(|target| Some((target.node()?, target)))
            else {
                self.lost_member(old_member, entry, path, parent, scope);
                continue;
            };
            let has_members = self.object(new).is_some() || self.items(new).is_some();
            if !has_members && self.follow_moved_members(&old_member, parent, scope).is_ok() {
                continue;
            }
            if let Some(successor) = &successor {
                self.report_renamed(&old_member, successor);
            }
            self.pair(&old_member, successor.as_ref().unwrap_or(&target), successor.is_none());
            self.kept_member(&old_member, new, &target, scope);
            scope.links.push(Link {
                old_member,
                target,
                entry,
                guess: successor.map(|successor| successor.path),
            });
        }
    }

    /// Records which member of the later version `old_member` is.
    pub fn pair(&mut self, old_member: &OldMember<'_>, target: &Target, is_declared: bool) {
        let Some(parent) = target.nodes[target.nodes.len() - 2] else { return };
        let (old, new) =
            ((old_member.parent, old_member.member.name.clone()), (parent, target.name()));
        self.succession.members.push(MemberPair { old, new, is_declared });
    }

    fn kept_member(
        &mut self,
        old_member: &OldMember<'w>,
        new: NodeId,
        to: &Target,
        scope: &mut Scope<'w>,
    ) {
        let (old, path) = (old_member.member.node, &old_member.path);
        let item = if self.items(old).is_none() { self.items(new) } else { None };
        self.succession.paths.insert(path.clone(), Some(to.path.clone()));
        if let (Some(index), Some(item)) = (old_member.find(|entry| entry.became_list), item) {
            self.scope([old, item], [path, &format!("{}/*", to.path)], Some(old_member));
            self.change(ConversionRow::BecameList { at: path.clone() });
            self.mark_used(index);
        } else {
            self.compare_values(old_member, [old, new], [path, &to.path]);
            self.nodes([old, new], path, to, Some(old_member), scope);
        }
    }

    /// Handles a member of the object at `at` that has no successor. `removal` is the entry that
    /// declares it removed, if there is one.
    fn lost_member(
        &mut self,
        old_member: OldMember<'w>,
        removal: Option<Entry<'_>>,
        at: &str,
        parent: &Target,
        scope: &mut Scope<'w>,
    ) {
        let (name, missing_before) = (&old_member.member.name, scope.missing.len());
        self.succession.paths.insert(old_member.path.clone(), None);
        let followed = self.follow_moved_members(&old_member, parent, scope);
        let root = self.object(self.model.documents[self.succession.old].root);
        let is_repeat = !at.is_empty() && root.is_some_and(|root| root.member(name).is_some());
        if let Some((index, _)) = removal {
            scope.missing.truncate(missing_before);
            self.mark_used(index);
            scope.removed.extend(followed.is_err().then_some(old_member.path));
        } else if let Some(index) = old_member.find(|entry| entry.repeated_message && is_repeat) {
            self.change(ConversionRow::Repeated { at: at.to_owned(), member: name.clone() });
            self.mark_used(index);
        } else if let Err(inner) = followed {
            scope.missing.push(Missing { old_member, parent: parent.clone(), inner });
        }
    }

    /// Follows the members that move out of an object which the later version lacks. If none moves
    /// out, the error lists them all as missing.
    fn follow_moved_members(
        &mut self,
        old_member: &OldMember<'w>,
        parent: &Target,
        scope: &mut Scope<'w>,
    ) -> Result<(), Vec<Missing<'w>>> {
        let id = old_member.member.node;
        let is_followed = self.in_progress.contains(&[id, id]) || parent.nodes.len() > 8;
        let (Some(old), false) = (self.object(id), is_followed) else { return Err(Vec::new()) };
        let path = child_pointer(&parent.path, &old_member.member.name);
        let gone = Target { path, nodes: [&parent.nodes[..], &[None]].concat() };
        let (links, outer) = (scope.links.len(), mem::take(&mut scope.missing));
        self.in_progress.push([id, id]);
        self.members(id, old, &old_member.path, &gone, scope);
        self.in_progress.pop();
        let inner = mem::replace(&mut scope.missing, outer);
        if scope.links.len() == links {
            return Err(inner);
        }
        scope.missing.extend(inner);
        scope.removed.push(old_member.path.clone());
        scope.objects.push((old, old_member.path.clone(), gone));
        self.succession.paths.insert(old_member.path.clone(), None);
        Ok(())
    }
}
