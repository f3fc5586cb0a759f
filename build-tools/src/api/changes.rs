//! Finds the public items that are removed, renamed or retyped.

use super::items::{Api, Member, Token, TypeId};
use std::collections::{BTreeMap, BTreeSet};

/// One thing that a program may have to follow. A member is named as `Type::member`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Removed(String),
    Renamed {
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
    Follows {
        member: String,
        cause: String,
    },
    Retyped {
        member: String,
        old: String,
        new: String,
    },
}

#[derive(Default)]
pub(crate) struct Changes {
    pub(super) removed_modules: Vec<String>,
    pub(super) by_module: BTreeMap<String, BTreeSet<Change>>,
}

impl Changes {
    /// For a program that is built against `new` in place of `old`.
    pub fn between(old: &Api, new: &Api) -> Self {
        let mut changes = Self::default();
        let (kept, gone): (Vec<_>, Vec<_>) =
            old.modules.keys().partition(|module| new.modules.contains_key(*module));
        let is_outermost =
            |module: &&&String| gone.iter().all(|outer| !module.starts_with(&format!("{outer}::")));
        changes.removed_modules =
            gone.iter().filter(is_outermost).map(|it| (*it).clone()).collect();

        // A block's renaming may show only in a module that uses the block.
        let pairing = |module, known| Pairing::new([old, new], [module, module], known);
        let unaided = Successors::new();
        let mut renamed: Successors<'_> =
            kept.iter().flat_map(|module| pairing(module.as_str(), &unaided).successors).collect();
        renamed.retain(|old, new| old.module == new.module && old.name != new.name);
        let mut compared = BTreeSet::new();
        for module in kept {
            pairing(module, &renamed).add_changes(&mut changes, &mut compared);
        }
        changes
    }

    /// For a program that turns from one module to another.
    pub fn of_porting(apis: [&Api; 2], modules: [&str; 2]) -> Self {
        let mut changes = Self::default();
        Pairing::new(apis, modules, &Successors::new())
            .add_changes(&mut changes, &mut BTreeSet::new());
        changes
    }

    fn add(&mut self, module: &str, change: Change) {
        self.by_module.entry(module.to_owned()).or_default().insert(change);
    }
}

type Successors<'a> = BTreeMap<&'a TypeId, &'a TypeId>;

/// Which type of a new module takes the place of each type of an old one.
struct Pairing<'p> {
    apis: [&'p Api; 2],
    modules: [&'p str; 2],
    names: [&'p BTreeMap<String, TypeId>; 2],
    successors: Successors<'p>,
}

/// A member's name and content, before and after.
type MemberPair<'p> = ((&'p String, &'p Member), Option<(&'p String, &'p Member)>);

impl<'p> Pairing<'p> {
    fn new(apis: [&'p Api; 2], modules: [&'p str; 2], known: &Successors<'p>) -> Self {
        let names = [0, 1].map(|side| &apis[side].modules[modules[side]]);
        let mut pairing = Self { apis, modules, names, successors: BTreeMap::new() };
        let mut pending: Vec<_> = names[0]
            .iter()
            .filter_map(|(name, old)| {
                let under_another_name = names[1].values().find(|new| *new == old);
                Some((old, names[1].get(name).or(under_another_name).or(known.get(old).copied())?))
            })
            .collect();
        pairing.successors.extend(pending.iter().copied());
        // A type that has lost its name is known by the members that hold it.
        while let Some((old, new)) = pending.pop() {
            for ((_, before), after) in pairing.members(old, new) {
                let tokens = after.into_iter().flat_map(|(_, after)| &after.signature);
                for pair in before.signature.iter().zip(tokens) {
                    let (Token::Type(old), Token::Type(new)) = pair else { continue };
                    let is_fresh = !names[0].contains_key(&new.name);
                    if is_fresh && !pairing.successors.contains_key(old) {
                        pairing.successors.insert(old, new);
                        pending.push((old, new));
                    }
                }
            }
        }
        pairing
    }

    fn members(&self, old: &TypeId, new: &TypeId) -> Vec<MemberPair<'p>> {
        let after = self.apis[1].types.get(new);
        let successor = |name: &String, member: &Member| {
            let same_on_the_wire = |(_, other): &(_, &Member)| {
                member.on_the_wire.is_some() && other.on_the_wire == member.on_the_wire
            };
            after?.iter().find(same_on_the_wire).or(after?.get_key_value(name))
        };
        let before = self.apis[0].types.get(old).into_iter().flatten();
        before.map(|(name, member)| ((name, member), successor(name, member))).collect()
    }

    /// Whether a value of the old type is no value of the new one, although it was shared.
    fn is_replaced(&self, old: &TypeId, new: &TypeId) -> bool {
        let are_own = [&*old.module, &*new.module] == self.modules;
        let at_old_path =
            self.apis[1].modules.get(&old.module).and_then(|names| names.get(&old.name));
        old.module != new.module && !are_own && at_old_path != Some(new)
    }

    /// `compared` holds the pairs of types whose members need not be looked at again.
    fn add_changes(&self, changes: &mut Changes, compared: &mut BTreeSet<(TypeId, TypeId)>) {
        let module = self.modules[0];
        let elsewhere = |side: usize, id: &TypeId| {
            Some(id.module.clone()).filter(|home| home != self.modules[side])
        };
        for (name, old) in self.names[0] {
            let new = self.successors.get(old).copied();
            let mut new_names = self.names[1].iter().filter(|(_, id)| Some(*id) == new);
            let kept = new_names.clone().find(|(new_name, _)| *new_name == name);
            let Some((new_name, new)) = kept.or(new_names.next()) else {
                changes.add(module, Change::Removed(name.clone()));
                continue;
            };
            if new_name != name {
                changes.add(module, Change::Renamed { old: name.clone(), new: new_name.clone() });
            } else if self.is_replaced(old, new) {
                let (was_in, is_in) = (elsewhere(0, old), elsewhere(1, new));
                changes.add(module, Change::Replaced { was_in, is_in, name: name.clone() });
            }
            if compared.insert((old.clone(), new.clone())) {
                let is_shared = old.module == new.module;
                let (home, name) =
                    if is_shared { (&*old.module, &old.name) } else { (module, name) };
                self.member_changes(name, old, new)
                    .into_iter()
                    .for_each(|found| changes.add(home, found));
            }
        }
    }

    fn member_changes(&self, owner: &str, old: &TypeId, new: &TypeId) -> Vec<Change> {
        let members = self.members(old, new);
        let mut changes = Vec::new();
        for &((name, before), after) in &members {
            let member = format!("{owner}::{name}");
            let Some((new_name, after)) = after else {
                changes.push(Change::Removed(member));
                continue;
            };
            if new_name != name {
                changes.push(Change::Renamed { old: member.clone(), new: new_name.clone() });
            }
            let pairs = || before.signature.iter().zip(&after.signature);
            let replaced = pairs().find_map(|pair| match pair {
                (Token::Type(old), Token::Type(new)) if self.is_replaced(old, new) => Some(old),
                _ => None,
            });
            if before.signature.len() != after.signature.len()
                || !pairs().all(|(old, new)| self.correspond(old, new, &members))
            {
                changes.push(Change::Retyped {
                    member,
                    old: before.spelled(),
                    new: after.spelled(),
                });
            } else if let Some(cause) = replaced.filter(|_| !self.is_replaced(old, new)) {
                changes.push(Change::Follows { member, cause: cause.name.clone() });
            }
        }
        changes
    }

    fn correspond(&self, old: &Token, new: &Token, members: &[MemberPair<'_>]) -> bool {
        match (old, new) {
            (Token::Type(old), Token::Type(new)) => {
                old.name == new.name || self.successors.get(old) == Some(&new)
            }
            // An argument is named after its field.
            (Token::Text(old), Token::Text(new)) => {
                let is_renaming = |((from, _), to): &MemberPair<'_>| {
                    *from == old && to.is_some_and(|(to, _)| to == new)
                };
                old == new || members.iter().any(is_renaming)
            }
            _ => false,
        }
    }
}
