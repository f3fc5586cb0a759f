//! Which schema of ours one of the source follows, where no member's name says so.

use crate::import::flat::Flat;
use crate::import::schema::Schema;
use serde_json::{Map, Value, json};
use std::collections::HashMap;

/// Whether one may be a later version of the other, so that our words still fit it.
pub(super) fn are_kin(ours: &Schema<'_>, theirs: &Schema<'_>) -> bool {
    let (ours, theirs) = (Flat::of(ours), Flat::of(theirs));
    match (&ours.members()[..], theirs.members().is_empty()) {
        ([], true) => ours.value("type") == theirs.value("type"),
        (members, _) => members.iter().any(|(name, _)| theirs.member(name).is_some()),
    }
}

/// For the schemas that a keyword of `theirs` lists, by name or index, those that `ours` lists there.
pub(super) fn counterparts<'t>(
    keyword: &str,
    ours: &Schema<'t>,
    theirs: &Schema<'_>,
) -> HashMap<String, Schema<'t>> {
    let mut unpaired = ours.listed(keyword);
    if !matches!(keyword, "anyOf" | "oneOf") {
        return unpaired.into_iter().collect();
    }
    // Alternatives may come in any order. The surer sign is tried first.
    let signs: [fn(&Schema<'_>, &Schema<'_>) -> bool; 2] = [
        |ours, theirs| marks(ours) == marks(theirs),
        |ours, theirs| {
            tags(ours) == tags(theirs)
                && ours.json.get("properties").is_some()
                && are_kin(ours, theirs)
        },
    ];
    let mut paired = HashMap::new();
    for are_a_pair in signs {
        for (key, branch) in theirs.listed(keyword) {
            let index = unpaired.iter().position(|(_, ours)| are_a_pair(ours, &branch));
            if let Some(index) = index.filter(|_| !paired.contains_key(&key)) {
                paired.insert(key, unpaired.remove(index).1);
            }
        }
    }
    paired
}

/// What tells a branch from those beside it.
fn marks(branch: &Schema<'_>) -> Value {
    let flat = Flat::of(branch);
    let mut required = flat.required();
    required.sort_unstable();
    json!([flat.value("type"), flat.value("const"), tags(branch), required])
}

/// The members that have a fixed value.
fn tags(branch: &Schema<'_>) -> Map<String, Value> {
    let tag = |(name, member): (String, Schema<'_>)| {
        Some((name, Flat::of(&member).value("const")?.clone()))
    };
    Flat::of(branch).members().into_iter().filter_map(tag).collect()
}
