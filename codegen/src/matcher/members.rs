//! Pairs the members of two versions of an object, and the values of two versions of an enum.

use crate::json::{child_pointer, same_value};
use crate::model::{Member, Object};
use crate::spelling::are_similar;
use serde_json::Value;
use std::collections::HashMap;

/// What the matcher needs to know about a member.
#[derive(Clone, Debug)]
pub struct MemberSummary {
    /// A JSON pointer from the object that is compared, such as `/address/street`.
    pub path: String,
    /// Its description, or a fingerprint of that. It is only tested for equality.
    pub description: Option<String>,
}

impl MemberSummary {
    /// Summarises a member of the object at the path `parent`.
    pub fn of(parent: &str, member: &Member) -> Self {
        let description = member.description().map(str::to_owned);
        Self { path: child_pointer(parent, &member.name), description }
    }

    fn parent(&self) -> &str {
        self.path.rsplit_once('/').unwrap_or_default().0
    }

    fn name(&self) -> &str {
        self.path.rsplit_once('/').unwrap_or_default().1
    }
}

/// Why two members are taken to be the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// It has the same name in the same object. Every other kind of evidence is a guess.
    SamePlace,
    /// Its description now stands under another name, or in another object. Nothing else shows that
    /// two names have changed places.
    SameDescription,
    /// Its name is gone from its object, and is new in another.
    SameName,
    /// Its name is gone, and another spelling of it is new in the same object.
    SimilarName,
}

/// One member or value in both versions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemberMatch {
    /// Its index among the old ones.
    pub old: usize,
    /// Its index among the new ones.
    pub new: usize,
    /// Why they are a pair.
    pub evidence: Evidence,
}

/// Pairs old members with new ones, each at most once, in the order of the old ones. Where two
/// candidates are equally likely, neither is chosen.
///
/// To find moves too, list the members of nested objects as well. They follow their parent if that
/// is renamed. No member moves into or out of a list, so match a list's items in a call of their
/// own.
pub fn match_members(old: &[MemberSummary], new: &[MemberSummary]) -> Vec<MemberMatch> {
    let mut matcher = Matcher::new(old, new);
    // A new pair can make the members inside it comparable, so the surest test is then tried again.
    while TESTS.iter().any(|&test| matcher.pair_by(test)) {}
    matcher.matches.sort_by_key(|found| found.old);
    matcher.matches
}

impl Object {
    /// Pairs its own members with those of its later version `new`.
    pub fn match_members(&self, new: &Self) -> Vec<MemberMatch> {
        let [old, new] = [self, new].map(|object| {
            Vec::from_iter(object.members.iter().map(|member| MemberSummary::of("", member)))
        });
        match_members(&old, &new)
    }
}

/// Pairs the values of two versions of an enum: equal ones, and texts that are spelled anew.
pub fn match_values(old: &[&Value], new: &[&Value]) -> Vec<MemberMatch> {
    let position = |values: &[&Value], value| values.iter().position(|it| same_value(it, value));
    // The indices and summaries of the texts that only `own` has.
    let unmatched_texts = |own: &[&Value], other: &[&Value]| -> (Vec<_>, Vec<_>) {
        let summary = |text| MemberSummary { path: child_pointer("", text), description: None };
        (own.iter().enumerate())
            .filter(|(_, value)| !other.contains(value))
            .filter_map(|(index, value)| Some((index, summary(value.as_str()?))))
            .unzip()
    };
    let (old_indices, gone) = unmatched_texts(old, new);
    let (new_indices, added) = unmatched_texts(new, old);
    let respelled = match_members(&gone, &added).into_iter().map(|found| MemberMatch {
        old: old_indices[found.old],
        new: new_indices[found.new],
        ..found
    });
    let kept = old.iter().enumerate().filter_map(|(index, value)| {
        Some(MemberMatch { old: index, new: position(new, value)?, evidence: Evidence::SamePlace })
    });
    let mut matches: Vec<_> = kept.chain(respelled).collect();
    matches.sort_by_key(|found| found.old);
    matches
}

/// A way to tell that two members are the same one.
#[derive(Clone, Copy)]
enum Test {
    Unchanged,
    Description,
    DefinitionSite,
    Name,
    SimilarName,
    /// For the members of an object that has no successor.
    OrphanDescription,
    OrphanName,
}

/// The surest comes first.
const TESTS: [Test; 7] = [
    Test::Unchanged,
    Test::Description,
    Test::DefinitionSite,
    Test::Name,
    Test::SimilarName,
    Test::OrphanDescription,
    Test::OrphanName,
];

struct Matcher<'s> {
    old: &'s [MemberSummary],
    new: &'s [MemberSummary],
    /// The indices of the old and the new members that have no partner yet.
    unmatched: [Vec<usize>; 2],
    /// For the path of each old member, its new path once that is known.
    new_paths: HashMap<&'s str, Option<&'s str>>,
    old_descriptions: HashMap<&'s str, &'s Option<String>>,
    matches: Vec<MemberMatch>,
}

impl<'s> Matcher<'s> {
    fn new(old: &'s [MemberSummary], new: &'s [MemberSummary]) -> Self {
        Self {
            old,
            new,
            unmatched: [old, new].map(|members| (0..members.len()).collect()),
            new_paths: old.iter().map(|member| (&*member.path, None)).collect(),
            old_descriptions: old.iter().map(|it| (&*it.path, &it.description)).collect(),
            matches: Vec::new(),
        }
    }

    /// The new path of the object that has the old `member`, or `None` while that has no partner.
    /// An object that is not listed as a member has stayed where it was.
    fn new_parent(&self, member: &'s MemberSummary) -> Option<&'s str> {
        self.new_paths.get(member.parent()).copied().unwrap_or(Some(member.parent()))
    }

    /// Makes each pair that passes `test` and has no rival as near. Returns whether there was any.
    fn pair_by(&mut self, test: Test) -> bool {
        let mut candidates = Vec::new();
        for &old in &self.unmatched[0] {
            let parent = self.new_parent(&self.old[old]);
            if parent.is_none() != matches!(test, Test::OrphanDescription | Test::OrphanName) {
                continue;
            }
            let parent = parent.unwrap_or(self.old[old].parent());
            for &new in &self.unmatched[1] {
                if let Some(evidence) = self.evidence(test, &self.old[old], parent, &self.new[new])
                {
                    let steps = distance(parent, self.new[new].parent());
                    candidates.push((steps, MemberMatch { old, new, evidence }));
                }
            }
        }
        let count_before = self.matches.len();
        for &(steps, found) in &candidates {
            let is_rival = |&(other_steps, other): &(usize, MemberMatch)| {
                (other.old == found.old) != (other.new == found.new) && other_steps <= steps
            };
            if !candidates.iter().any(is_rival) {
                self.unmatched[0].retain(|&index| index != found.old);
                self.unmatched[1].retain(|&index| index != found.new);
                self.new_paths.insert(&self.old[found.old].path, Some(&self.new[found.new].path));
                self.matches.push(found);
            }
        }
        self.matches.len() > count_before
    }

    /// `parent` is where `old` would be now if it had not moved.
    fn evidence(
        &self,
        test: Test,
        old: &MemberSummary,
        parent: &str,
        new: &MemberSummary,
    ) -> Option<Evidence> {
        let (has_same_parent, has_same_name) = (new.parent() == parent, new.name() == old.name());
        let has_same_description = old.description == new.description;
        let description_before = || self.old_descriptions.get(&*new.path).copied();
        let (passes, evidence) = match test {
            Test::Unchanged => {
                (has_same_parent && has_same_name && has_same_description, Evidence::SamePlace)
            }
            Test::DefinitionSite => (has_same_parent && has_same_name, Evidence::SamePlace),
            Test::Description | Test::OrphanDescription => (
                has_same_description
                    && old.description.is_some()
                    && description_before() != Some(&old.description),
                Evidence::SameDescription,
            ),
            Test::Name | Test::OrphanName => {
                (has_same_name && description_before().is_none(), Evidence::SameName)
            }
            Test::SimilarName => {
                (has_same_parent && are_similar(old.name(), new.name()), Evidence::SimilarName)
            }
        };
        passes.then_some(evidence)
    }
}

/// How many steps up and down lead from one path to the other.
fn distance(from: &str, to: &str) -> usize {
    let common = from.split('/').zip(to.split('/')).take_while(|(a, b)| a == b).count();
    from.split('/').count() + to.split('/').count() - 2 * common
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    /// Members are written as `PATH` or `PATH=DESCRIPTION`. Returns each pair whose path differs.
    fn changed(old: &str, new: &str) -> Vec<String> {
        let summary = |text: &str| {
            let mut parts = text.split('=').map(str::to_owned);
            MemberSummary { path: format!("/{}", parts.next().unwrap()), description: parts.next() }
        };
        let [old, new] = [old, new].map(|list| Vec::from_iter(list.split(' ').map(summary)));
        (match_members(&old, &new).iter())
            .filter(|it| old[it.old].path != new[it.new].path)
            .map(|it| format!("{} {} {:?}", old[it.old].path, new[it.new].path, it.evidence))
            .collect()
    }

    #[test]
    fn a_description_counts_for_more_than_a_name() {
        assert_eq!(
            changed("name=family surname=given", "name=given surname=family"),
            ["/name /surname SameDescription", "/surname /name SameDescription"]
        );
        assert_eq!(changed("a=old b=same c=same", "a=new b=same"), [""; 0]);
    }

    #[test]
    fn members_follow_a_renamed_parent_and_leave_a_removed_one() {
        assert_eq!(
            changed("from=x from/id=i to=y to/id=i", "start=x start/id=i to=z to/id=i"),
            ["/from /start SameDescription", "/from/id /start/id SamePlace"]
        );
        assert_eq!(
            changed("phone box box/lid", "contact contact/phone lid"),
            ["/phone /contact/phone SameName", "/box/lid /lid SameName"]
        );
    }

    #[test]
    fn nothing_is_guessed_between_equally_likely_candidates() {
        assert_eq!(changed("colour", "color"), ["/colour /color SimilarName"]);
        assert_eq!(changed("phone", "phoneHome phoneWork"), [""; 0]);
        assert_eq!(changed("a=x b=x", "c=x"), [""; 0]);
        assert_eq!(changed("minAge", "maxAge"), [""; 0]);
    }

    #[test]
    fn values_are_paired_if_equal_or_spelled_anew() {
        let old = [&json!(1), &json!("sucess"), &json!("gone")];
        let new = [&json!("success"), &json!(1.0), &json!("other")];
        let pairs = Vec::from_iter(match_values(&old, &new).iter().map(|it| (it.old, it.new)));
        assert_eq!(pairs, [(0, 1), (1, 0)]);
    }
}
