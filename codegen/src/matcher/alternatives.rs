//! Pairs the alternatives of two versions of a `oneOf` or `anyOf`, which may come in any order.

use crate::json::{JsonType, same_value};
use crate::model::{Kind, Model, NodeId};
use serde_json::Value;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// What the matcher needs to know about an alternative.
#[derive(Clone, Debug, Default)]
pub struct Alternative {
    /// The JSON type that it takes, if it takes just one.
    pub json_type: Option<JsonType>,
    /// The names of its members.
    pub members: BTreeSet<String>,
    /// The members that have a fixed value, each with that value.
    pub constants: BTreeMap<String, Value>,
    /// Its rules as text, in any form. Two alternatives with the same text are paired first.
    pub rules: String,
}

impl Alternative {
    /// Summarises each of [`Model::cases`].
    pub fn all_of(model: &Model, id: NodeId) -> Vec<Self> {
        let summary = |case: NodeId| {
            let listed = match &model[case].kind {
                Kind::Object(object) => &object.members[..],
                _ => &[],
            };
            let members: BTreeSet<_> = listed.iter().map(|member| member.name.clone()).collect();
            // Objects with the same members may differ only in the rules of those.
            let nodes = [case].into_iter().chain(listed.iter().map(|member| member.node));
            let constant = |name: &String| Some((name.clone(), model.tag(case, name)?.clone()));
            Self {
                json_type: model[case].kind.json_type(),
                constants: members.iter().filter_map(constant).collect(),
                members,
                rules: nodes.map(|node| model.describe(node)).collect(),
            }
        };
        model.cases(id).into_iter().map(summary).collect()
    }

    /// Whether both have a fixed value for the member `name`, and not the same one.
    fn differs_in(&self, other: &Self, name: &str) -> bool {
        let values = self.constants.get(name).zip(other.constants.get(name));
        values.is_some_and(|(own, other)| !same_value(own, other))
    }

    fn can_become(&self, new: &Self, tags: &BTreeSet<&String>) -> bool {
        let types_fit = match (self.json_type, new.json_type) {
            (Some(old), Some(new)) => old.includes(new) || new.includes(old),
            (old, new) => old == new,
        };
        types_fit && !tags.iter().any(|tag| self.differs_in(new, tag))
    }
}

/// Returns the index of each old alternative that has a successor, with the index of that
/// successor.
///
/// Two alternatives can be a pair if their JSON type and their tag agree. Among several, those with
/// the same rules are paired first, and then those that share the most members. A new index comes
/// twice if two alternatives have merged into one; the better pair then comes first.
pub fn match_alternatives(old: &[Alternative], new: &[Alternative]) -> Vec<[usize; 2]> {
    let mut candidates = candidates(old, new);
    candidates.sort_by_cached_key(|&[a, b]| {
        let shared = old[a].members.intersection(&new[b].members).count();
        let unshared = old[a].members.symmetric_difference(&new[b].members).count();
        (old[a].rules != new[b].rules, Reverse(shared), unshared)
    });
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for &[a, b] in &candidates {
        if pairs.iter().all(|pair| pair[0] != a && pair[1] != b) {
            pairs.push([a, b]);
        }
    }
    for &[a, b] in &candidates {
        if is_only_candidate(&candidates, [a, b]) && !pairs.contains(&[a, b]) {
            pairs.push([a, b]);
        }
    }
    pairs
}

impl Model {
    /// Pairs the alternatives of the node `old` with those of the node `new` in `new_model`, in the
    /// order of the old ones.
    pub fn match_cases(&self, old: NodeId, new_model: &Self, new: NodeId) -> Vec<[NodeId; 2]> {
        let summaries = [Alternative::all_of(self, old), Alternative::all_of(new_model, new)];
        let mut pairs = match_alternatives(&summaries[0], &summaries[1]);
        pairs.sort_unstable();
        let (old_cases, new_cases) = (self.cases(old), new_model.cases(new));
        pairs.into_iter().map(|[a, b]| [old_cases[a], new_cases[b]]).collect()
    }

    /// Those of [`match_cases`](Self::match_cases) that the type and the tag alone decide.
    /// Conversions and Rust names follow only these, since the others are guesses.
    pub(crate) fn certain_case_matches(&self, old: NodeId, new: NodeId) -> Vec<[NodeId; 2]> {
        let all = candidates(&Alternative::all_of(self, old), &Alternative::all_of(self, new));
        let (old_cases, new_cases) = (self.cases(old), self.cases(new));
        let certain = all.iter().filter(|&&pair| is_only_candidate(&all, pair));
        certain.map(|&[a, b]| [old_cases[a], new_cases[b]]).collect()
    }
}

/// Every pair of an old and a new index whose type and tag agree.
fn candidates(old: &[Alternative], new: &[Alternative]) -> Vec<[usize; 2]> {
    let tags: BTreeSet<_> = tags(old).chain(tags(new)).collect();
    let pairs = (0..old.len()).flat_map(|a| (0..new.len()).map(move |b| [a, b]));
    pairs.filter(|&[a, b]| old[a].can_become(&new[b], &tags)).collect()
}

fn is_only_candidate(candidates: &[[usize; 2]], [old, new]: [usize; 2]) -> bool {
    candidates.iter().all(|other| other[0] != old || other[1] == new)
}

/// The members whose fixed value tells some of `alternatives` apart.
fn tags(alternatives: &[Alternative]) -> impl Iterator<Item = &String> {
    alternatives.iter().flat_map(move |own| {
        let is_tag = move |name: &&String| alternatives.iter().any(|it| own.differs_in(it, name));
        own.constants.keys().filter(is_tag)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn object(tag: Option<&str>, members: &str) -> Alternative {
        Alternative {
            json_type: Some(JsonType::Object),
            members: members.split(' ').map(str::to_owned).collect(),
            constants: tag.map(|tag| ("kind".to_owned(), tag.into())).into_iter().collect(),
            rules: members.to_owned(),
        }
    }

    #[test]
    fn a_tag_counts_for_more_than_the_members() {
        let old = [object(Some("car"), "a"), object(Some("boat"), "b")];
        let new = [object(Some("boat"), "a"), object(Some("plane"), "b")];
        assert_eq!(match_alternatives(&old, &new), [[1, 0]]);
        // A fixed value that tells no alternatives apart is no tag.
        assert_eq!(match_alternatives(&old[..1], &new[..1]), [[0, 0]]);
    }

    #[test]
    fn objects_without_a_tag_are_paired_by_their_members() {
        let old = [object(None, "lat lon"), object(None, "street city")];
        let new = [object(None, "street city gate"), object(None, "lat lon")];
        assert_eq!(match_alternatives(&old, &new), [[0, 1], [1, 0]]);
        assert_eq!(match_alternatives(&old, &new[..1]), [[1, 0], [0, 0]]);
    }
}
