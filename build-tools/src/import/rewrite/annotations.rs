//! The descriptions and examples of a rewritten schema, and the order of its keywords.

use crate::import::examples;
use crate::import::schema::{FACTS, Schema};
use serde_json::{Map, Value};
use ucri2_codegen::internal::{SUPERSEDES, is_rule};

pub(super) type Keywords = Map<String, Value>;

/// The order of keywords in our files. All others stand in the place of `*`.
const ORDER: &str = "title description $ref type * prefixItems items properties patternProperties \
                     required dependentRequired allOf anyOf oneOf not if then else \
                     additionalProperties unevaluatedProperties examples";

/// The keywords that belong to the file that a schema stands in, and so do not move with it.
const METADATA: [&str; 6] = ["$schema", "$id", "$anchor", "$defs", "definitions", SUPERSEDES];

/// Whether a keyword is only there for people. It stays ours.
pub(super) fn is_wording(keyword: &str, value: &Value) -> bool {
    !(is_rule(keyword, value) || FACTS.contains(&keyword) || METADATA.contains(&keyword))
        && keyword != "examples"
}

/// `rules` with the wording and examples of `ours`, or for what is new with those of `theirs`.
pub(super) fn with_annotations(
    mut rules: Keywords,
    theirs: &Schema<'_>,
    ours: Option<&Schema<'_>>,
) -> Keywords {
    let wording = ours.unwrap_or(theirs).keywords().filter(|(key, value)| is_wording(key, value));
    rules.extend(wording.map(|(keyword, value)| (keyword.to_owned(), value.clone())));
    let examples = match ours.map(Schema::examples) {
        Some([]) => Vec::new(),
        earlier => examples::for_value(earlier.unwrap_or_default().iter().cloned(), theirs),
    };
    rules.extend((!examples.is_empty()).then(|| ("examples".to_owned(), examples.into())));

    let rank = |keyword: &str| ORDER.split(' ').position(|known| known == keyword);
    let our_rank = |keyword: &str| ours?.keywords().position(|(known, _)| known == keyword);
    let mut keywords: Vec<_> = rules.into_iter().collect();
    keywords.sort_by_key(|(keyword, _)| {
        (rank(keyword).or(rank("*")), our_rank(keyword).unwrap_or(usize::MAX))
    });
    keywords.into_iter().collect()
}
