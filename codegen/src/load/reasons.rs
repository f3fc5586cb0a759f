//! Why a keyword is refused, and what to write in its place.

use serde_json::Value;

/// The keywords that the generator takes, for finding a slip in spelling.
const TAKEN: &str = "$schema $id $ref $defs $comment type enum const title description default \
    examples deprecated readOnly writeOnly contentEncoding contentMediaType format pattern \
    minLength maxLength minimum maximum exclusiveMinimum exclusiveMaximum multipleOf items \
    prefixItems minItems maxItems uniqueItems properties patternProperties additionalProperties \
    unevaluatedProperties propertyNames required dependentRequired minProperties maxProperties \
    allOf anyOf oneOf not if then else definitions";

/// The refusal of `keyword` in `schema`. `None` if that of a keyword beside it has the same cause.
pub(super) fn why_refused(keyword: &str, schema: &Value) -> Option<String> {
    let has = |other: &str| schema.get(other).is_some();
    let reason = match keyword {
        "minContains" | "maxContains" if has("contains") => return None,
        "maxContains" if has("minContains") => return None,
        "additionalItems" if schema["items"].is_array() => return None,
        "contains" | "minContains" | "maxContains" => {
            "it judges items by a second schema, and a list has one item type; put the rule into \
             `items` or `prefixItems`"
        }
        "dependentSchemas" | "dependencies" => {
            "it makes the rules of members depend on each other; for presence and fixed values \
             use `dependentRequired`, or `if` and `then`"
        }
        "unevaluatedItems" | "additionalItems" => {
            "the generator does not track which items other keywords have judged; use `items` \
             beside `prefixItems`"
        }
        "contentSchema" => "the generated code does not decode what a text holds; remove it",
        "$anchor" => "`$ref` finds a schema only by its file and pointer; refer to it in that way",
        "$dynamicRef" | "$dynamicAnchor" | "$recursiveRef" | "$recursiveAnchor" => {
            "its target depends on the way taken to it, and a field has one type; use `$ref`"
        }
        "$vocabulary" => {
            "it belongs in a meta-schema, and can change what keywords mean; remove it"
        }
        "nullable" => "it is OpenAPI's and not JSON Schema's; add \"null\" to `type`",
        "discriminator" => {
            "it is OpenAPI's and not JSON Schema's; a required `const` does the same"
        }
        "example" => "it is OpenAPI's and not JSON Schema's; use `examples`",
        _ => return Some(unknown(keyword)),
    };
    Some(format!("the keyword `{keyword}` cannot be enforced: {reason}"))
}

fn unknown(keyword: &str) -> String {
    let letters = |name: &str| {
        let mut letters: Vec<_> =
            name.to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
        letters.sort_unstable();
        letters.dedup();
        letters
    };
    let is_meant = |taken: &&str| {
        letters(taken) == letters(keyword) && taken.len().abs_diff(keyword.len()) < 3
    };
    let way_out = match TAKEN.split_whitespace().find(is_meant) {
        Some(meant) => format!("write `{meant}` if that is meant"),
        None => format!("call it `x-{keyword}` if it is only a note"),
    };
    format!(
        "the keyword `{keyword}` cannot be enforced: JSON Schema 2020-12 gives it no meaning; {way_out}"
    )
}
