//! Pairs imported subschemas, such as the branches of a `oneOf`, with those already in our tree.

use super::schema::Schema;
use serde_json::{Map, Value, json};
use std::collections::HashMap;

/// Whether one may be a later version of the other, so that our descriptions still fit it.
pub(super) fn are_related(ours: &Schema<'_>, theirs: &Schema<'_>) -> bool {
    let (ours, theirs) = (ours.merged(), theirs.merged());
    match (&ours.members()[..], theirs.members().is_empty()) {
        ([], true) => ours.value("type") == theirs.value("type"),
        (members, _) => members.iter().any(|(name, _)| theirs.member(name).is_some()),
    }
}

/// For the schemas that a keyword of `theirs` lists, by name or index, those that `ours` lists.
pub(super) fn counterparts<'t>(
    keyword: &str,
    ours: &Schema<'t>,
    theirs: &Schema<'_>,
) -> HashMap<String, Schema<'t>> {
    let mut unpaired = ours.listed(keyword);
    if !matches!(keyword, "anyOf" | "oneOf") {
        return unpaired.into_iter().collect();
    }
    // Alternatives may come in any order. The surer test is tried first.
    let tests: [fn(&Schema<'_>, &Schema<'_>) -> bool; 2] = [
        |ours, theirs| signature(ours) == signature(theirs),
        |ours, theirs| {
            let has_members = !ours.merged().members().is_empty();
            has_members && signature(ours)[0] == signature(theirs)[0] && are_related(ours, theirs)
        },
    ];
    let mut paired = HashMap::new();
    for are_a_pair in tests {
        for (key, branch) in theirs.listed(keyword) {
            let index = unpaired.iter().position(|(_, ours)| are_a_pair(ours, &branch));
            if let Some(index) = index.filter(|_| !paired.contains_key(&key)) {
                paired.insert(key, unpaired.remove(index).1);
            }
        }
    }
    paired
}

/// What tells an alternative from those beside it. The members with a fixed value come first.
fn signature(branch: &Schema<'_>) -> Value {
    let merged = branch.merged();
    let tag = |(name, member): (String, Schema<'_>)| {
        Some((name, member.merged().value("const")?.clone()))
    };
    let tags: Map<_, _> = merged.members().into_iter().filter_map(tag).collect();
    let mut required = merged.required();
    required.sort_unstable();
    json!([tags, merged.value("type"), merged.value("const"), required])
}
