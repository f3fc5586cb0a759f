//! Reports what no entry covers, and suggests the entry that is most likely right.

use super::file::ChangeEntry;
use super::gaps::Gap;
use super::matching::block_name;
use super::walk::{Missing, OldMember, Scope, Target, Walk};
use crate::matcher::{Evidence, MemberSummary, match_members};
use crate::model::{Member, Object};
use std::collections::{HashMap, HashSet};

/// A member of the later version that has no predecessor.
struct NewMember<'m> {
    /// The path of the object that has it.
    parent: String,
    target: Target,
    member: &'m Member,
}

/// The new members of a scope, and which of them the missing ones have probably become.
struct Guesses<'m> {
    new_members: Vec<NewMember<'m>>,
    /// The index of a new member, by the path that the missing one would have now.
    successors: HashMap<String, usize>,
}

impl<'w, 'm: 'w> Walk<'w, 'm> {
    /// An entry that names `old_member` wherever its definition is used, and says nothing yet.
    pub(super) fn entry_about(&self, old_member: &OldMember<'_>) -> ChangeEntry {
        let entry =
            ChangeEntry { since: self.succession.new.version.clone(), ..Default::default() };
        match old_member.member.declared_in.iter().find_map(block_name) {
            None => ChangeEntry {
                apps: Some(vec![self.app.to_owned()]),
                message: Some(self.succession.old.name.clone()),
                member: Some(old_member.path.clone()),
                ..entry
            },
            block => {
                let member = old_member.path.rsplit('/').next().map(str::to_owned);
                ChangeEntry { block, member, ..entry }
            }
        }
    }

    pub(super) fn gap(
        &mut self,
        problem: String,
        at: &str,
        candidates: Vec<String>,
        entry: ChangeEntry,
    ) {
        let places =
            vec![(self.succession.old.clone(), self.succession.new.clone(), at.to_owned())];
        let is_guess = !entry.removed;
        self.results.gaps.add(Gap { problem, places, candidates, entry, is_guess });
    }

    /// The members of `old` whose description now stands under another name in the object at
    /// `parent`, each with its new place. When two names change places, nothing else shows it.
    pub(super) fn renamed_by_description(
        &self,
        old: &'w Object,
        parent: &Target,
    ) -> HashMap<&'w str, Target> {
        let Some(new) = parent.node().and_then(|id| self.object(id)) else { return HashMap::new() };
        (old.match_members(new).into_iter())
            .filter(|found| found.evidence == Evidence::SameDescription)
            .map(|found| (&old.members[found.old], &new.members[found.new]))
            .map(|(old, new)| (&*old.name, self.child(parent, &new.name)))
            .collect()
    }

    pub(super) fn report_renamed(&mut self, old_member: &OldMember<'_>, successor: &Target) {
        let (old, new) = (&old_member.member.name, successor.name());
        let entry = self.entry_about(old_member).renamed(&new);
        let problem =
            format!("the member `{old}` is called `{new}` in {}, by its description", entry.since);
        self.gap(problem, &old_member.path, Vec::new(), entry);
    }

    pub(super) fn report_missing(&mut self, scope: &Scope<'_>) {
        if !scope.missing.is_empty() {
            let guesses = Guesses::new(&scope.missing, self.new_members(scope));
            scope.missing.iter().for_each(|missing| self.report(missing, &guesses));
        }
    }

    fn new_members(&self, scope: &Scope<'_>) -> Vec<NewMember<'m>> {
        /// How many new objects deep to look.
        const MAX_DEPTH: usize = 3;
        let mut found = Vec::new();
        let mut parents: Vec<_> = scope.objects.iter().map(|(_, _, it)| (it.clone(), 0)).collect();
        while let Some((parent, depth)) = parents.pop() {
            let object = parent.node().and_then(|id| self.object(id));
            for member in object.iter().flat_map(|object| &object.members) {
                let target = self.child(&parent, &member.name);
                let mut taken =
                    scope.links.iter().map(|it| it.guess.as_ref().unwrap_or(&it.target.path));
                if taken.any(|path| *path == target.path) {
                    continue;
                }
                parents.extend((depth < MAX_DEPTH).then(|| (target.clone(), depth + 1)));
                found.push(NewMember { parent: parent.path.clone(), target, member });
            }
        }
        found
    }

    fn report(&mut self, missing: &Missing<'_>, guesses: &Guesses<'_>) {
        let (old_member, guess) = (&missing.old_member, guesses.successor(missing));
        if guess.is_none() && missing.inner.iter().any(|inner| guesses.successor(inner).is_some()) {
            return missing.inner.iter().for_each(|inner| self.report(inner, guesses));
        }
        let mut entry = self.entry_about(old_member);
        match guess {
            Some(new) if new.parent == missing.parent.path => {
                entry = entry.renamed(&new.member.name)
            }
            Some(new) => entry.moved_to = Some(missing.path_to(new)),
            None => entry.removed = true,
        }
        if let Some(new) = guess {
            self.pair(old_member, &new.target, false);
        }
        let problem = format!("the member `{}` is gone in {}", old_member.member.name, entry.since);
        self.gap(problem, &old_member.path, guesses.candidates(missing), entry);
    }
}

impl<'m> Guesses<'m> {
    fn new(missing: &[Missing<'_>], mut new_members: Vec<NewMember<'m>>) -> Self {
        let (mut old, mut pending) = (Vec::new(), Vec::from_iter(missing));
        while let Some(missing) = pending.pop() {
            old.push(missing.summary());
            pending.extend(&missing.inner);
        }
        // Several alternatives of an object can have the same member. One entry covers them all.
        let mut seen = HashSet::new();
        old.retain(|member| seen.insert(member.path.clone()));
        seen.clear();
        new_members.retain(|new| seen.insert(new.target.path.clone()));
        let new: Vec<_> =
            new_members.iter().map(|new| MemberSummary::of(&new.parent, new.member)).collect();
        let matches = match_members(&old, &new).into_iter();
        let successors = matches.map(|found| (old[found.old].path.clone(), found.new)).collect();
        Self { new_members, successors }
    }

    fn successor(&self, missing: &Missing<'_>) -> Option<&NewMember<'m>> {
        Some(&self.new_members[*self.successors.get(&missing.summary().path)?])
    }

    /// The new names in the object that held `missing`, but for those that other members have
    /// taken.
    fn candidates(&self, missing: &Missing<'_>) -> Vec<String> {
        let own = self.successors.get(&missing.summary().path);
        let is_free =
            |index| own == Some(&index) || self.successors.values().all(|&it| it != index);
        (self.new_members.iter().enumerate())
            .filter(|&(index, new)| new.parent == missing.parent.path && is_free(index))
            .map(|(_, new)| new.member.name.clone())
            .collect()
    }
}

impl Missing<'_> {
    fn summary(&self) -> MemberSummary {
        MemberSummary::of(&self.parent.path, self.old_member.member)
    }

    /// The `movedTo` that leads to `new`.
    fn path_to(&self, new: &NewMember<'_>) -> String {
        let [from, parent, to]: [Vec<_>; 3] = [&self.parent.path, &new.parent, &new.target.path]
            .map(|path| path.split('/').collect());
        let common = from.iter().zip(&parent).take_while(|(a, b)| a == b).count();
        "../".repeat(from.len() - common) + &to[common..].join("/")
    }
}
