//! The words and examples of a rewritten schema, and the order of its keywords.

use crate::import::examples;
use crate::import::flat::Flat;
use crate::import::schema::{Schema, is_wording};
use serde_json::{Map, Value};

/// The order of keywords in our files. All others stand in the place of `*`.
const ORDER: [&str; 23] = [
    "$schema",
    "$id",
    "title",
    "description",
    "$ref",
    "type",
    "*",
    "prefixItems",
    "items",
    "properties",
    "patternProperties",
    "required",
    "dependentRequired",
    "allOf",
    "anyOf",
    "oneOf",
    "not",
    "if",
    "then",
    "else",
    "additionalProperties",
    "unevaluatedProperties",
    "examples",
];

pub(super) fn wording(schema: &Schema<'_>) -> Map<String, Value> {
    let keywords = schema.keywords().filter(|(keyword, _)| is_wording(keyword));
    keywords.map(|(keyword, value)| (keyword.to_owned(), value.clone())).collect()
}

/// Gives the members of a copied schema the titles and descriptions that they have in `ours`.
pub(super) fn reword_members(copy: &mut Value, ours: &Schema<'_>) {
    for (name, ours) in Flat::of(ours).members() {
        let Some(member) = copy.get_mut("properties").and_then(|all| all.get_mut(&name)) else {
            continue;
        };
        if let Value::Object(keywords) = member {
            keywords.retain(|keyword, _| !matches!(&**keyword, "title" | "description"));
            keywords.extend(
                wording(&ours).into_iter().filter(|(keyword, _)| !keyword.starts_with("x-")),
            );
        }
        reword_members(member, &ours);
    }
}

/// `rules` with the words and examples of `ours`, or for what is new with those of `theirs`.
pub(super) fn dressed(
    mut rules: Map<String, Value>,
    theirs: &Schema<'_>,
    ours: Option<&Schema<'_>>,
) -> Value {
    rules.extend(wording(ours.unwrap_or(theirs)));
    let mut examples = ours.map(|ours| examples::carried_over(ours, theirs)).unwrap_or_default();
    if examples.is_empty() && ours.is_none_or(|ours| ours.json.get("examples").is_some()) {
        examples = examples::official(theirs);
    }
    rules.extend((!examples.is_empty()).then(|| ("examples".to_owned(), examples.into())));

    let rank = |keyword: &str| ORDER.iter().position(|known| *known == keyword);
    let our_rank = |keyword: &str| ours?.keywords().position(|(known, _)| known == keyword);
    let mut keywords: Vec<_> = rules.into_iter().collect();
    keywords.sort_by_key(|(keyword, _)| {
        (rank(keyword).or(rank("*")), our_rank(keyword).unwrap_or(usize::MAX))
    });
    keywords.into_iter().collect()
}
