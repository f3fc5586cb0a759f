//! The keywords of JSON Schema 2020-12: which are enforced, which are annotations, and why the
//! others are refused.

use crate::json::{JsonType, child_pointer, integer};
use crate::pattern::Pattern;
use crate::spelling::{edit_distance, letters};
use serde_json::Value;

/// What a keyword's value must be.
#[derive(Clone, Copy, PartialEq)]
enum Takes {
    Anything,
    Text,
    Flag,
    False,
    Count,
    Number,
    PositiveNumber,
    Values,
    Names,
    NamesByName,
    Types,
    Schema,
    Schemas,
    SchemasByName,
}

const RULES: &[(Takes, &[&str])] = &[
    (Takes::Types, &["type"]),
    (Takes::Anything, &["const"]),
    (Takes::Values, &["enum"]),
    (Takes::Text, &["$ref", "format", "pattern"]),
    (Takes::Flag, &["uniqueItems"]),
    (Takes::False, &["unevaluatedProperties"]),
    (Takes::Number, &["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]),
    (Takes::PositiveNumber, &["multipleOf"]),
    (Takes::Count, &["minLength", "maxLength", "minItems", "maxItems"]),
    (Takes::Count, &["minProperties", "maxProperties", "minContains", "maxContains"]),
    (Takes::Names, &["required"]),
    (Takes::NamesByName, &["dependentRequired"]),
    (Takes::Schema, &["items", "additionalProperties", "propertyNames"]),
    (Takes::Schema, &["not", "if", "then", "else"]),
    (Takes::Schema, &["contains", "unevaluatedItems", "additionalItems", "contentSchema"]),
    (Takes::Schemas, &["allOf", "anyOf", "oneOf", "prefixItems"]),
    (Takes::SchemasByName, &["properties", "patternProperties", "dependentSchemas"]),
];

const ANNOTATIONS: &[(Takes, &[&str])] = &[
    (Takes::Text, &["title", "description", "$comment", "$schema", "$id", "$anchor"]),
    (Takes::Text, &["contentEncoding", "contentMediaType"]),
    (Takes::Anything, &["default"]),
    (Takes::Values, &["examples"]),
    (Takes::Flag, &["deprecated", "readOnly", "writeOnly"]),
    (Takes::SchemasByName, &["$defs", "definitions"]),
];

/// Annotations that published schemas often have. They are close to a keyword, and no typos.
const COMMON_ANNOTATIONS: [&str; 8] =
    ["example", "comment", "comments", "id", "schema", "definition", "descriptions", "defaults"];

fn look_up(table: &[(Takes, &[&str])], keyword: &str) -> Option<Takes> {
    table.iter().find(|(_, keywords)| keywords.contains(&keyword)).map(|&(takes, _)| takes)
}

fn takes(keyword: &str) -> Option<Takes> {
    look_up(RULES, keyword).or_else(|| look_up(ANNOTATIONS, keyword))
}

/// Whether JSON Schema 2020-12 has this keyword, and it affects validation.
pub(crate) fn is_validation_keyword(keyword: &str) -> bool {
    look_up(RULES, keyword).is_some()
}

/// Whether a keyword is a rule, enforced or not. All others are annotations.
pub fn is_rule(keyword: &str, value: &Value) -> bool {
    is_validation_keyword(keyword)
        || why_unsupported(keyword).is_some()
        || intended_keyword(keyword, value).is_some_and(is_validation_keyword)
}

/// Whether no draft or dialect knows this keyword, and it is no typo and no `x-` extension.
pub(super) fn is_unknown(keyword: &str, value: &Value) -> bool {
    takes(keyword).is_none() && !keyword.starts_with("x-") && why_refused(keyword, value).is_none()
}

/// The keywords that only qualify `keyword`, and so are refused and waived with it.
pub(crate) fn companions(keyword: &str) -> &'static [&'static str] {
    match keyword {
        "contains" => &["minContains", "maxContains"],
        "items" => &["additionalItems"],
        "if" => &["then", "else"],
        _ => &[],
    }
}

/// The schemas in a keyword's value, each with its pointer within that value.
pub(crate) fn subschemas<'v>(keyword: &str, value: &'v Value) -> Vec<(String, &'v Value)> {
    match (takes(keyword), value) {
        (Some(Takes::Schema | Takes::False), Value::Object(_) | Value::Bool(_)) => {
            vec![(String::new(), value)]
        }
        (Some(Takes::Schemas), Value::Array(schemas)) => {
            schemas.iter().enumerate().map(|(index, inner)| (format!("/{index}"), inner)).collect()
        }
        (Some(Takes::SchemasByName), Value::Object(schemas)) => {
            schemas.iter().map(|(name, inner)| (child_pointer("", name), inner)).collect()
        }
        _ => Vec::new(),
    }
}

/// A keyword's value, with each schema in it replaced by what `map` gives for its pointer.
pub(crate) fn map_subschemas(
    keyword: &str,
    value: &Value,
    mut map: impl FnMut(&str, &Value) -> Value,
) -> Value {
    let schemas = subschemas(keyword, value);
    let mut mapped = schemas.iter().map(|(pointer, inner)| map(pointer, inner));
    match (schemas.first(), value) {
        (None, _) => value.clone(),
        (Some((pointer, _)), _) if pointer.is_empty() => mapped.next().unwrap_or_default(),
        (_, Value::Object(by_name)) => by_name.keys().cloned().zip(mapped).collect(),
        _ => mapped.collect(),
    }
}

/// Why the generator does not take this keyword with this value.
pub(super) fn why_refused(keyword: &str, value: &Value) -> Option<String> {
    if let Some(reason) = why_unsupported(keyword) {
        return Some(format!("cannot be enforced: {reason}"));
    }
    let Some(takes) = takes(keyword) else {
        let intended = intended_keyword(keyword, value)?;
        return Some(format!("is not a keyword; did you mean `{intended}`?"));
    };
    match (keyword, value) {
        ("pattern", Value::String(source)) => {
            Pattern::new(source).err().map(|reason| format!("cannot be enforced: {reason}"))
        }
        ("patternProperties", Value::Object(schemas)) => schemas.keys().find_map(|source| {
            Some(format!("cannot be enforced with `{source}`: {}", Pattern::new(source).err()?))
        }),
        ("items", Value::Array(_)) => Some(
            "must be one schema in 2020-12; use `prefixItems`, or name an older draft in `$schema`"
                .to_owned(),
        ),
        _ => expected(takes, value).map(|expected| format!("must be {expected}")),
    }
}

fn why_unsupported(keyword: &str) -> Option<&'static str> {
    Some(match keyword {
        "contains" | "minContains" | "maxContains" => {
            "it checks items against a second schema, and a list has one item type"
        }
        "dependentSchemas" => {
            "it makes the rules of one member depend on another, and a field has one type"
        }
        "unevaluatedItems" => {
            "the generator does not track which items other keywords have checked"
        }
        "additionalItems" | "dependencies" => {
            "it belongs to an older draft; name that draft in `$schema`"
        }
        "contentSchema" => "the generated code does not decode what a text holds",
        "$dynamicRef" | "$dynamicAnchor" | "$recursiveRef" | "$recursiveAnchor" => {
            "its target depends on the path taken to it, and a field has one type; use `$ref`"
        }
        "$vocabulary" => "it belongs in a meta-schema, and can change what keywords mean",
        "nullable" => "it belongs to OpenAPI; add \"null\" to `type`",
        "discriminator" => "it belongs to OpenAPI; a required `const` does the same",
        "divisibleBy" | "disallow" | "extends" | "maxDecimal" | "requires" => {
            "it belongs to draft 3 or earlier"
        }
        "formatMinimum"
        | "formatMaximum"
        | "formatExclusiveMinimum"
        | "formatExclusiveMaximum"
        | "exclusiveRange"
        | "regexp"
        | "patternRequired"
        | "prohibited"
        | "allRequired"
        | "anyRequired"
        | "oneRequired"
        | "deepRequired"
        | "deepProperties"
        | "uniqueItemProperties"
        | "uniqueKeys"
        | "propertyDependencies"
        | "optionalProperties"
        | "bsonType" => "it is a rule of another dialect, not of JSON Schema",
        _ => return None,
    })
}

/// The keyword that an unknown one is probably a typo or an abbreviation of.
fn intended_keyword(unknown: &str, value: &Value) -> Option<&'static str> {
    if takes(unknown).is_some()
        || unknown.starts_with("x-")
        || COMMON_ANNOTATIONS.contains(&unknown)
    {
        return None;
    }
    let has_all_letters = |keyword: &str| keyword.chars().all(|letter| unknown.contains(letter));
    let distance = |takes: Takes, keyword: &str| {
        let (distance, fits) = (edit_distance(unknown, keyword), expected(takes, value).is_none());
        let is_typo = match letters(keyword).len() {
            // Many words are one letter from a short keyword, as `note` is from `not`.
            ..=3 => distance == 0,
            4..=5 if takes == Takes::Anything => distance <= 1 && has_all_letters(keyword),
            4..=5 => distance == 0 || (distance == 1 && fits),
            6..=9 => distance <= 1,
            10..=15 => distance <= 2,
            _ => distance <= 3,
        };
        let is_abbreviation = unknown.len() >= 3
            && keyword.starts_with(unknown.strip_suffix('s').unwrap_or(unknown))
            && is_validation_keyword(keyword)
            && (value.is_number() || value.is_boolean())
            && fits
            && takes != Takes::Anything;
        (is_typo || is_abbreviation).then_some(distance)
    };
    let known = RULES.iter().chain(ANNOTATIONS).flat_map(|&(takes, keywords)| {
        keywords.iter().filter_map(move |&keyword| Some((distance(takes, keyword)?, keyword)))
    });
    known.min_by_key(|&(distance, _)| distance).map(|(_, keyword)| keyword)
}

/// What the value should be, if it is not.
fn expected(takes: Takes, value: &Value) -> Option<&'static str> {
    let is_names =
        |value: &Value| value.as_array().is_some_and(|names| names.iter().all(Value::is_string));
    let is_count = integer(value).is_some_and(|count| u32::try_from(count).is_ok());
    let (is_met, expected) = match takes {
        Takes::Anything => return None,
        Takes::Text => (value.is_string(), "a string"),
        Takes::Flag => (value.is_boolean(), "`true` or `false`"),
        Takes::False => (
            value == false,
            "`false`; for the values of unlisted members use `additionalProperties`",
        ),
        Takes::Count => (is_count, "an integer from 0 to 4294967295"),
        Takes::Number => (value.is_number(), "a number"),
        Takes::PositiveNumber => (value.as_f64() > Some(0.0), "a number above 0"),
        Takes::Values => (value.is_array(), "an array"),
        Takes::Names => (is_names(value), "an array of member names"),
        Takes::NamesByName => (
            value.as_object().is_some_and(|by_name| by_name.values().all(is_names)),
            "an object of arrays of member names",
        ),
        Takes::Types => {
            (JsonType::listed_in(value).is_some(), "the name of a JSON type, or an array of them")
        }
        Takes::Schema => {
            (value.is_object() || value.is_boolean(), "a schema: an object, `true` or `false`")
        }
        Takes::Schemas => {
            (value.as_array().is_some_and(|all| !all.is_empty()), "an array of at least one schema")
        }
        Takes::SchemasByName => (value.is_object(), "an object of schemas"),
    };
    (!is_met).then_some(expected)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn typos_are_told_from_annotations() {
        for (unknown, value, intended) in [
            ("maxLenght", json!(3), Some("maxLength")),
            ("max_length", json!("3"), Some("maxLength")),
            ("requried", json!(["a"]), Some("required")),
            ("additionalProperty", json!(false), Some("additionalProperties")),
            ("additionalProps", json!(false), Some("additionalProperties")),
            ("max", json!(3), Some("maximum")),
            ("ref", json!("#/a"), Some("$ref")),
            ("typ", json!("string"), Some("type")),
            ("oneof", json!([{}]), Some("oneOf")),
            ("writeonly", json!(true), Some("writeOnly")),
            ("note", json!("a"), None),
            ("item", json!("a"), None),
            ("href", json!("a"), None),
            ("oid", json!("1.2"), None),
            ("cost", json!(3), None),
            ("unit", json!("m"), None),
            ("form", json!("a"), None),
            ("example", json!([1]), None),
            ("comment", json!("a"), None),
            ("version", json!(1), None),
            ("enumNames", json!(["a"]), None),
            ("x-type", json!("string"), None),
        ] {
            assert_eq!(super::intended_keyword(unknown, &value), intended, "{unknown}");
        }
    }
}
