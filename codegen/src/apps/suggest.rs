//! Reports what no entry covers, and suggests the entry that is most likely right.

use super::file::ChangeEntry;
use super::gaps::Gap;
use super::matching::block_name;
use super::walk::{Missing, Scope, Subject, Target, Walk};
use crate::model::{Member, Object};
use crate::spelling::{edit_distance, letters};

/// A member of the later version that has no predecessor.
struct NewMember<'m> {
    /// The path of the object that has it.
    holder: String,
    target: Target,
    member: &'m Member,
    /// Whether its description is that of a missing member, so that it can be no other.
    is_claimed: bool,
}

fn description(member: &Member) -> Option<&String> {
    member.about.wording.description.as_ref()
}

impl<'w, 'm: 'w> Walk<'w, 'm> {
    /// An entry that names `subject` wherever its definition is used, and says nothing yet.
    pub(super) fn entry_about(&self, subject: &Subject<'_>) -> ChangeEntry {
        let entry =
            ChangeEntry { since: self.succession.new.version.clone(), ..Default::default() };
        match subject.member.declared_in.iter().find_map(block_name) {
            None => ChangeEntry {
                apps: Some(vec![self.app.to_owned()]),
                message: Some(self.succession.old.name.clone()),
                member: Some(subject.path.clone()),
                ..entry
            },
            block => {
                let member = subject.path.rsplit('/').next().map(str::to_owned);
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
        self.findings.gaps.add(Gap { problem, places, candidates, entry, is_guess });
    }

    /// The member of `holder` that has taken over the description of `subject`, under another name.
    /// When two names change places, nothing else shows it.
    pub(super) fn heir(
        &self,
        subject: &Subject<'_>,
        old: &Object,
        holder: &Target,
    ) -> Option<Target> {
        let words = description(subject.member)?;
        let has_words = |member: Option<&Member>| member.and_then(description) == Some(words);
        if has_words(self.member(holder, &subject.member.name)) {
            return None;
        }
        let members = self.object(holder.node()?)?.members.iter();
        let mut heirs =
            members.filter(|new| has_words(Some(new)) && !has_words(old.member(&new.name)));
        let heir = heirs.next().filter(|_| heirs.next().is_none())?;
        Some(self.child(holder, &heir.name))
    }

    pub(super) fn report_heir(&mut self, subject: &Subject<'_>, heir: &Target) {
        let (old, new) = (&subject.member.name, heir.name());
        let entry = self.entry_about(subject).renamed(&new);
        let problem =
            format!("the member `{old}` is called `{new}` in {}, by its description", entry.since);
        self.gap(problem, &subject.path, Vec::new(), entry);
    }

    pub(super) fn report_missing(&mut self, scope: &Scope<'_>) {
        if !scope.missing.is_empty() {
            let new_members = self.new_members(scope);
            scope.missing.iter().for_each(|missing| self.report(missing, &new_members));
        }
    }

    fn new_members(&self, scope: &Scope<'_>) -> Vec<NewMember<'m>> {
        /// How many new objects deep to look.
        const MAX_DEPTH: usize = 3;
        let mut found = Vec::new();
        let mut holders: Vec<_> = scope.objects.iter().map(|(_, _, it)| (it.clone(), 0)).collect();
        while let Some((holder, depth)) = holders.pop() {
            let object = holder.node().and_then(|id| self.object(id));
            for member in object.iter().flat_map(|object| &object.members) {
                let target = self.child(&holder, &member.name);
                let mut taken =
                    scope.links.iter().map(|it| it.guess.as_ref().unwrap_or(&it.target.path));
                if taken.any(|path| *path == target.path) {
                    continue;
                }
                holders.extend((depth < MAX_DEPTH).then(|| (target.clone(), depth + 1)));
                let is_claimed =
                    scope.missing.iter().any(|missing| missing.is_described_as(member));
                found.push(NewMember { holder: holder.path.clone(), target, member, is_claimed });
            }
        }
        found
    }

    fn report(&mut self, missing: &Missing<'_>, new_members: &[NewMember<'_>]) {
        let (subject, guess) = (&missing.subject, missing.guess(new_members));
        if guess.is_none() && missing.inner.iter().any(|inner| inner.guess(new_members).is_some()) {
            return missing.inner.iter().for_each(|inner| self.report(inner, new_members));
        }
        let mut entry = self.entry_about(subject);
        match guess {
            Some(new) if new.holder == missing.holder.path => {
                entry = entry.renamed(&new.member.name)
            }
            Some(new) => entry.moved_to = Some(missing.path_to(new)),
            None => entry.removed = true,
        }
        if let Some(new) = guess {
            self.pair(subject, &new.target, false);
        }
        let problem = format!("the member `{}` is gone in {}", subject.member.name, entry.since);
        self.gap(problem, &subject.path, missing.candidates(new_members), entry);
    }
}

impl Missing<'_> {
    fn is_described_as(&self, member: &Member) -> bool {
        description(member).is_some() && description(member) == description(self.subject.member)
    }

    /// The new names in the object that held it.
    fn candidates(&self, new_members: &[NewMember<'_>]) -> Vec<String> {
        let beside = new_members.iter().filter(|new| new.holder == self.holder.path);
        beside.filter(|new| !new.is_claimed).map(|new| new.member.name.clone()).collect()
    }

    /// Its likely successor: by its description, its name, or a similar name beside it.
    fn guess<'n>(&self, new_members: &'n [NewMember<'n>]) -> Option<&'n NewMember<'n>> {
        let (name, candidates) = (&self.subject.member.name, self.candidates(new_members));
        let nearest = |is_it: &dyn Fn(&NewMember<'_>) -> bool| {
            let found = new_members.iter().filter(|new| is_it(new));
            found.min_by_key(|new| self.path_to(new).matches('/').count())
        };
        let similar = similar(name, &candidates);
        nearest(&|new| self.is_described_as(new.member))
            .or_else(|| nearest(&|new| !new.is_claimed && new.member.name == *name))
            .or_else(|| nearest(&|new| Some(&self.path_to(new)) == similar))
    }

    /// The `movedTo` that leads to `new`.
    fn path_to(&self, new: &NewMember<'_>) -> String {
        let [from, holder, to]: [Vec<_>; 3] = [&self.holder.path, &new.holder, &new.target.path]
            .map(|path| path.split('/').collect());
        let common = from.iter().zip(&holder).take_while(|(a, b)| a == b).count();
        "../".repeat(from.len() - common) + &to[common..].join("/")
    }
}

/// The one name among `candidates` that looks like another spelling of `name`.
pub(super) fn similar<'c>(name: &str, candidates: &'c [String]) -> Option<&'c String> {
    let mut similar = candidates.iter().filter(|candidate| {
        let (a, b) = (letters(name), letters(candidate));
        let is_longer_form = a.len().min(b.len()) > 3 && (a.starts_with(&b) || b.starts_with(&a));
        is_longer_form || edit_distance(&a, &b) * 5 <= a.len().max(b.len())
    });
    similar.next().filter(|_| similar.next().is_none())
}
