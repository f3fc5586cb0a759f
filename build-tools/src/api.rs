//! Finds the public items of generated code that are removed, renamed or retyped.

use std::collections::{BTreeMap, BTreeSet};
use ucri2_codegen::internal::{Api, Item};

/// One thing that a program may have to follow. A member is named as `Type::member`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum ItemChange {
    Removed(String),
    Renamed {
        old: String,
        new: String,
    },
    Moved {
        old: String,
        new: String,
    },
    /// The name stands for another type. `None` is the module that the change is in.
    Replaced {
        was_in: Option<String>,
        is_in: Option<String>,
        name: String,
    },
    /// Retyped only because a type in its signature was replaced.
    Consequence {
        member: String,
        cause: String,
    },
    Retyped {
        member: String,
        old: String,
        new: String,
    },
}

/// The changes to public items, by module.
#[derive(Default)]
pub(crate) struct ApiChanges {
    removed_modules: Vec<String>,
    by_module: BTreeMap<String, BTreeSet<ItemChange>>,
    /// The path of each old type that has a successor, with the path of that successor.
    pub type_pairs: BTreeSet<[String; 2]>,
}

impl ApiChanges {
    /// The changes for a program that is built against `new` in place of `old`.
    pub fn between(old: &Api, new: &Api) -> Self {
        let mut changes = Self::default();
        let (kept, gone): (Vec<_>, Vec<_>) =
            old.modules.keys().partition(|module| new.modules.contains_key(*module));
        let is_outermost =
            |module: &&&String| !gone.iter().any(|outer| *outer == module_of(module));
        changes.removed_modules = gone.iter().filter(is_outermost).map(|&it| it.clone()).collect();

        // That a building block was renamed may only show in a module that uses it. So a first pass
        // collects the renamings of all modules, and the second pass starts from those.
        let pairing = |module, known| Pairing::new([old, new], [module, module], known);
        let none_known = Successors::new();
        let mut renamed: Successors<'_> = kept
            .iter()
            .flat_map(|module| pairing(module.as_str(), &none_known).successors)
            .collect();
        renamed.retain(|old, new| module_of(old) == module_of(new) && old != new);
        let mut compared = BTreeSet::new();
        for module in kept {
            pairing(module, &renamed).add_changes(&mut changes, &mut compared);
        }
        changes
    }

    /// Adds the changes for a program that is ported from the first module to the second.
    pub fn add_porting(&mut self, apis: [&Api; 2], modules: [&str; 2]) {
        Pairing::new(apis, modules, &Successors::new()).add_changes(self, &mut BTreeSet::new());
    }

    fn add(&mut self, module: &str, change: ItemChange) {
        self.by_module.entry(module.to_owned()).or_default().insert(change);
    }

    /// Leaves out the members that are retyped only because a type in their signature was replaced.
    pub fn without_consequences(mut self) -> Self {
        for changes in self.by_module.values_mut() {
            changes.retain(|change| !matches!(change, ItemChange::Consequence { .. }));
        }
        self.by_module.retain(|_, changes| !changes.is_empty());
        self
    }

    pub fn is_empty(&self) -> bool {
        self.removed_modules.is_empty() && self.by_module.is_empty()
    }

    /// A Markdown list that tells each change once, with all the modules that it is in.
    pub fn to_list(&self) -> String {
        let mut modules_of: BTreeMap<&ItemChange, Vec<&str>> = BTreeMap::new();
        for (module, changes) in &self.by_module {
            changes.iter().for_each(|change| modules_of.entry(change).or_default().push(module));
        }
        let mut groups: BTreeMap<Vec<&str>, Vec<&ItemChange>> = BTreeMap::new();
        for (change, modules) in &modules_of {
            // A consequence is told with its cause.
            let is_cause = |(other, its_modules): &(&&ItemChange, &Vec<&str>)| {
                other.causes(change) && modules.iter().all(|module| its_modules.contains(module))
            };
            let modules = modules_of.iter().find(is_cause).map_or(modules, |(_, modules)| modules);
            groups.entry(modules.clone()).or_default().push(change);
        }
        let quoted = |names: Vec<&str>| format!("`{}`", names.join("`, `"));
        let mut list = String::new();
        if !self.removed_modules.is_empty() {
            let modules = quoted(self.removed_modules.iter().map(String::as_str).collect());
            list += &format!("- removed with all that is in it: {modules}\n");
        }
        for (modules, changes) in groups {
            let place = if modules == [""] { "the crate's root".into() } else { quoted(modules) };
            list += &format!("- in {place}:\n");
            list.extend(lines(&changes).iter().map(|line| format!("  - {line}\n")));
        }
        list
    }

    /// A Markdown list that names no module, for changes that are all in one.
    pub fn to_flat_list(&self) -> String {
        let changes: BTreeSet<_> = self.by_module.values().flatten().collect();
        lines(&Vec::from_iter(changes)).iter().map(|line| format!("- {line}\n")).collect()
    }
}

impl ItemChange {
    fn causes(&self, consequence: &Self) -> bool {
        let Self::Consequence { cause, .. } = consequence else { return false };
        matches!(self, Self::Replaced { name, .. } | Self::Renamed { old: name, .. } if name == cause)
    }
}

/// ApiChanges of one kind share a line, where that stays readable.
fn lines(changes: &[&ItemChange]) -> Vec<String> {
    let mut lines: Vec<(String, Vec<String>)> = Vec::new();
    for change in changes {
        let (heading, item) = match change {
            ItemChange::Removed(name) => ("removed".to_owned(), format!("`{name}`")),
            ItemChange::Renamed { old, new } => {
                ("renamed".to_owned(), format!("`{old}` to `{new}`"))
            }
            ItemChange::Moved { old, new } => ("moved".to_owned(), format!("`{old}` to `{new}`")),
            ItemChange::Replaced { was_in, is_in, name } => {
                let heading = match (was_in, is_in) {
                    (Some(old), Some(new)) => format!("now the type in `{new}`, not in `{old}`"),
                    (None, Some(new)) => format!("now the type in `{new}`"),
                    (Some(old), None) => format!("no longer the type in `{old}`"),
                    (None, None) => "another type".to_owned(),
                };
                (heading, format!("`{name}`"))
            }
            ItemChange::Consequence { member, .. } => {
                ("retyped by that".to_owned(), format!("`{member}`"))
            }
            ItemChange::Retyped { member, old, new } => {
                (format!("retyped: `{member}`"), format!("was `{old}`, now `{new}`"))
            }
        };
        match lines.last_mut() {
            Some((last, items)) if *last == heading && items.contains(&item) => {}
            Some((last, items)) if *last == heading => items.push(item),
            _ => lines.push((heading, vec![item])),
        }
    }
    lines.into_iter().map(|(heading, items)| format!("{heading}: {}", items.join(", "))).collect()
}

fn module_of(path: &str) -> &str {
    path.rsplit_once("::").map_or("", |(module, _)| module)
}

fn name_of(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

/// Splits a signature into tokens. A path such as `a::B` stays one token.
fn tokens(signature: &str) -> Vec<&str> {
    let is_in_path = |character: char| character.is_alphanumeric() || "_:".contains(character);
    let pieces = signature.split_inclusive(|character| !is_in_path(character));
    pieces
        .flat_map(|piece| {
            <[_; 2]>::from(piece.split_at(piece.trim_end_matches(|c| !is_in_path(c)).len()))
        })
        .collect()
}

/// Maps the path of an old type to the path of the new type that takes its place.
type Successors<'a> = BTreeMap<&'a str, &'a str>;

/// A member, with its name and the path of its type.
#[derive(Clone, Copy)]
struct Member<'p> {
    owner: &'p str,
    name: &'p str,
    item: &'p Item,
}

/// Which type of a new module takes the place of each type of an old one.
struct Pairing<'p> {
    apis: [&'p Api; 2],
    modules: [&'p str; 2],
    names: [&'p BTreeMap<String, String>; 2],
    successors: Successors<'p>,
}

impl<'p> Pairing<'p> {
    fn new(apis: [&'p Api; 2], modules: [&'p str; 2], known: &Successors<'p>) -> Self {
        let names = [0, 1].map(|side| &apis[side].modules[modules[side]]);
        let successor = |(name, old): (&String, &'p String)| {
            let new = names[1].get(name).or(names[1].values().find(|new| *new == old));
            Some((old.as_str(), new.map(String::as_str).or(known.get(&**old).copied())?))
        };
        let mut pending: Vec<_> = names[0].iter().filter_map(successor).collect();
        let mut pairing =
            Self { apis, modules, names, successors: pending.iter().copied().collect() };
        // A renamed type is recognised by the members that have it as their type.
        while let Some((old, new)) = pending.pop() {
            for (before, after) in pairing.member_pairs(old, new) {
                let [before, after] = [Some(before), after].map(|member| {
                    let tokens = member.into_iter().flat_map(|it| tokens(&it.item.signature));
                    tokens.filter(|token| token.contains("::"))
                });
                for (old, new) in before.zip(after) {
                    if !names[0].contains_key(name_of(new)) && !pairing.successors.contains_key(old)
                    {
                        pairing.successors.insert(old, new);
                        pending.push((old, new));
                    }
                }
            }
        }
        pairing
    }

    fn members(&self, side: usize, owner: &'p str) -> Vec<Member<'p>> {
        let members = self.apis[side].types.get(owner).into_iter().flatten();
        members.map(|(name, item)| Member { owner, name, item }).collect()
    }

    /// Each member of the type `old`, and what has become of it.
    fn member_pairs(&self, old: &'p str, new: &'p str) -> Vec<(Member<'p>, Option<Member<'p>>)> {
        let (before, after) = (self.members(0, old), self.members(1, new));
        let declared: Vec<_> = before
            .iter()
            .map(|member| if old == new { None } else { self.declared_successor(member) })
            .collect();
        // A member that is renamed to another one's old name must not be taken for that other one.
        let is_free = |member: &&Member<'_>| {
            declared.iter().flatten().all(|taken| (taken.owner, taken.name) != (new, member.name))
        };
        let successor = |member: &Member<'_>| {
            let json = &member.item.json;
            let free = || after.iter().filter(is_free);
            let by_json = free().find(|other| json.is_some() && other.item.json == *json);
            by_json.or(free().find(|other| other.name == member.name)).copied()
        };
        let pairs = before.iter().zip(&declared);
        pairs.map(|(member, declared)| (*member, declared.or_else(|| successor(member)))).collect()
    }

    /// The member of the new module that `apps.json` makes of this one, over any number of
    /// versions.
    fn declared_successor(&self, member: &Member<'p>) -> Option<Member<'p>> {
        let mut pending = vec![(member.owner.to_owned(), member.item.json.clone()?)];
        let mut seen = BTreeSet::new();
        while let Some(key) = pending.pop() {
            let later = self.apis[1].successors.get(&key).into_iter().flatten();
            for next @ (owner, json) in later.filter(|&next| seen.insert(next)) {
                if self.modules[0] != self.modules[1]
                    && self.names[1].values().any(|it| it == owner)
                {
                    let mut members = self.members(1, owner).into_iter();
                    return members.find(|member| member.item.json.as_ref() == Some(json));
                }
                pending.push(next.clone());
            }
        }
        None
    }

    /// Whether a value of the old type is no value of the new one, although it was shared.
    fn is_replaced(&self, old: &str, new: &str) -> bool {
        let homes = [module_of(old), module_of(new)];
        let at_old_path = self.apis[1].modules.get(homes[0]).and_then(|all| all.get(name_of(old)));
        homes[0] != homes[1] && homes != self.modules && at_old_path.is_none_or(|it| it != new)
    }

    /// `compared` holds the pairs of types whose members need not be looked at again.
    fn add_changes(&self, changes: &mut ApiChanges, compared: &mut BTreeSet<[&'p str; 2]>) {
        let module = self.modules[0];
        let elsewhere = |side: usize, path: &str| {
            Some(module_of(path).to_owned()).filter(|home| home != self.modules[side])
        };
        for (name, old) in self.names[0] {
            let new = self.successors.get(&**old).copied();
            let mut new_names = self.names[1].iter().filter(|(_, path)| Some(path.as_str()) == new);
            let kept = new_names.clone().find(|(new_name, _)| *new_name == name);
            let Some((new_name, new)) = kept.or(new_names.next()) else {
                changes.add(module, ItemChange::Removed(name.clone()));
                continue;
            };
            if new_name != name {
                changes
                    .add(module, ItemChange::Renamed { old: name.clone(), new: new_name.clone() });
            } else if self.is_replaced(old, new) {
                let (was_in, is_in) = (elsewhere(0, old), elsewhere(1, new));
                changes.add(module, ItemChange::Replaced { was_in, is_in, name: name.clone() });
            }
            if compared.insert([old, new]) {
                changes.type_pairs.insert([old.clone(), new.clone()]);
                let is_shared = module_of(old) == module_of(new);
                let (home, name) =
                    if is_shared { (module_of(old), name_of(old)) } else { (module, &**name) };
                for change in self.member_changes(name, old, new) {
                    changes.add(home, change);
                }
            }
        }
    }

    fn member_changes(&self, owner: &str, old: &'p str, new: &'p str) -> Vec<ItemChange> {
        let pairs = self.member_pairs(old, new);
        let correspond = |(old, new): &(&str, &str)| {
            // An argument is named after its field.
            let is_renamed_field = pairs.iter().any(|(before, after)| {
                old.strip_suffix(':') == Some(before.name)
                    && after.is_some_and(|after| new.strip_suffix(':') == Some(after.name))
            });
            name_of(old) == name_of(new)
                || self.successors.get(old) == Some(new)
                || is_renamed_field
        };
        let mut changes = Vec::new();
        for (before, after) in &pairs {
            let member = format!("{owner}::{}", before.name);
            let Some(after) = after else {
                changes.push(ItemChange::Removed(member));
                continue;
            };
            if after.owner != new {
                let new = format!("{}::{}", name_of(after.owner), after.name);
                changes.push(ItemChange::Moved { old: member.clone(), new });
            } else if after.name != before.name {
                changes
                    .push(ItemChange::Renamed { old: member.clone(), new: after.name.to_owned() });
            }
            let [was, now] = [before, after].map(|member| tokens(&member.item.signature));
            let mut both = was.iter().copied().zip(now.iter().copied());
            if was.len() != now.len() || !both.clone().all(|pair| correspond(&pair)) {
                let [old, new] = [was, now].map(|tokens| tokens.into_iter().map(name_of).collect());
                changes.push(ItemChange::Retyped { member, old, new });
            } else if let Some((cause, _)) = both.find(|(old, new)| self.is_replaced(old, new))
                && !self.is_replaced(old, new)
            {
                changes.push(ItemChange::Consequence { member, cause: name_of(cause).to_owned() });
            }
        }
        changes
    }
}
