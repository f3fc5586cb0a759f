//! Matches the `changes` entries of `apps.json` to members, and resolves each member's new path.

use super::file::{ChangeEntry, fits};
use super::walk::{Entry, OldMember, Scope, Target, Walk};
use crate::json::{child_pointer, unescape_step};
use crate::layout::{DefinitionSite, Role};
use crate::model::{Member, NodeId};

/// What an entry says of where a member goes.
pub(super) struct Destination<'e> {
    pub entry: Entry<'e>,
    /// `None` if it is removed.
    pub target: Option<Target>,
}

impl<'w, 'm: 'w> Walk<'w, 'm> {
    /// A member of the object `parent` at `path`, with the entries that name it.
    pub(super) fn old_member(
        &mut self,
        parent: NodeId,
        member: &'w Member,
        path: &str,
    ) -> OldMember<'w> {
        let path = child_pointer(path, &member.name);
        let is_in = |block: &String| {
            let mut places = member.declared_in.iter().chain([&self.model[parent].place]);
            places.any(|place| block_name(place).as_ref() == Some(block))
        };
        let names_it = |(_, entry): &Entry<'_>| {
            entry.member.as_ref().is_some_and(|named| fits(named, &path))
                && entry.block.as_ref().is_none_or(is_in)
        };
        let mut entries: Vec<_> = self.entries.iter().copied().filter(names_it).collect();
        entries.sort_by_key(|(_, entry)| std::cmp::Reverse(specificity(entry)));
        for (index, _) in &entries {
            let place = || format!("{} at {path}", self.succession.old);
            self.results.matched.entry(*index).or_insert_with(place);
        }
        OldMember { parent, member, path, entries }
    }

    /// Where the entries send each member of one object. They all take effect at once.
    pub(super) fn destinations(
        &mut self,
        old_members: &[OldMember<'w>],
        parent: &Target,
        scope: &Scope<'_>,
    ) -> Vec<Option<Destination<'w>>> {
        let mut found: Vec<_> = old_members
            .iter()
            .map(|old_member| self.destination(old_member, parent, scope))
            .collect();
        // An entry is not about an object that still has the member, unless its name is reused.
        let has_no_effect = |found: &[Option<Destination<'_>>], position: usize| {
            let name = &old_members[position].member.name;
            let Some(Destination { entry: (_, entry), .. }) = &found[position] else {
                return false;
            };
            let stays = |name: &String| {
                old_members
                    .iter()
                    .zip(found)
                    .any(|(it, to)| it.member.name == *name && to.is_none())
            };
            let renamings = found.iter().flatten().map(|to| &to.entry.1.renamed_to);
            let moves = self.entries.iter().map(|(_, entry)| &entry.moved_to);
            let mut new_names = renamings.chain(moves).flatten();
            self.member(parent, name).is_some()
                && match &entry.renamed_to {
                    Some(new) => stays(new),
                    None => entry.removed && !new_names.any(|new| fits(name, new)),
                }
        };
        while let Some(unused) = (0..found.len()).find(|&position| has_no_effect(&found, position))
        {
            found[unused] = None;
        }
        found
    }

    /// The most specific entry whose destination exists, or else one that removes the member.
    fn destination(
        &mut self,
        old_member: &OldMember<'w>,
        parent: &Target,
        scope: &Scope<'_>,
    ) -> Option<Destination<'w>> {
        let entries = old_member.entries.iter().copied().filter(|(_, entry)| entry.value.is_none());
        let target = |entry: Entry<'w>| {
            let target = match (&entry.1.renamed_to, &entry.1.moved_to) {
                (Some(name), _) => self.child(parent, name),
                (_, path) => self.resolve(parent, path.as_ref()?, scope)?,
            };
            target.node().map(|_| (entry, target))
        };
        let found: Vec<_> = entries.clone().filter_map(target).collect();
        if let [((first, a), here), ((second, b), there), ..] = &found[..]
            && specificity(a) == specificity(b)
            && here.path != there.path
        {
            let (from, to) = (&old_member.path, &here.path);
            let reason = format!("/changes/{first} already sends {from} to {to}");
            self.results.conflicts.push((*second, reason));
        }
        let moved = found.into_iter().map(|(entry, target)| (entry, Some(target)));
        let removed = entries.filter(|(_, entry)| entry.removed).map(|entry| (entry, None));
        moved.chain(removed).next().map(|(entry, target)| Destination { entry, target })
    }

    /// Follows the path of a `movedTo`. `None` if it leaves the scope.
    fn resolve(&self, parent: &Target, path: &str, scope: &Scope<'_>) -> Option<Target> {
        let mut target = parent.clone();
        if path.starts_with('/') {
            // Such a path starts at the message, which is outside the scope of a list item.
            if !scope.new.is_empty() {
                return None;
            }
            let nodes = parent.nodes[..1].to_vec();
            target = Target { path: String::new(), nodes };
        }
        for step in path.split('/').filter(|step| !step.is_empty()) {
            if step == ".." {
                if target.nodes.len() <= 1 {
                    return None;
                }
                target.nodes.pop();
                target.path.truncate(target.path.rfind('/')?);
            } else {
                target = self.child(&target, &unescape_step(step));
            }
        }
        (target.nodes.len() > 1).then_some(target)
    }
}

/// The name of the building block that `place` is in, or in a copy of.
pub(super) fn block_name(place: &DefinitionSite) -> Option<String> {
    match place.file.role() {
        Role::Block => Some(place.file.name.clone()),
        _ => place.in_block().map(|place| place.file.name),
    }
}

/// Ranks an entry. If two are about the same member, the one with the higher rank applies.
fn specificity(entry: &ChangeEntry) -> impl Ord + use<> {
    let steps = entry.member.as_ref().map(|path| path.matches('/').count());
    (steps, entry.block.is_some(), entry.message.is_some(), entry.apps.is_some())
}
