//! The keywords of JSON Schema 2020-12: which are enforced, which are annotations, and why the
//! others are refused.

use crate::json::{JsonType, child_pointer, integer};
use crate::pattern::Pattern;
use crate::spelling::{edit_distance, letters};
use serde_json::Value;

/// What a keyword's value must be.
#[derive(Clone, Copy, PartialEq)]
enum ValueKind {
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

const RULES: &[(ValueKind, &[&str])] = &[
    (ValueKind::Types, &["type"]),
    (ValueKind::Anything, &["const"]),
    (ValueKind::Values, &["enum"]),
    (ValueKind::Text, &["$ref", "format", "pattern"]),
    (ValueKind::Flag, &["uniqueItems"]),
    (ValueKind::False, &["unevaluatedProperties"]),
    (ValueKind::Number, &["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]),
    (ValueKind::PositiveNumber, &["multipleOf"]),
    (ValueKind::Count, &["minLength", "maxLength", "minItems", "maxItems"]),
    (ValueKind::Count, &["minProperties", "maxProperties", "minContains", "maxContains"]),
    (ValueKind::Names, &["required"]),
    (ValueKind::NamesByName, &["dependentRequired"]),
    (ValueKind::Schema, &["items", "additionalProperties", "propertyNames"]),
    (ValueKind::Schema, &["not", "if", "then", "else"]),
    (ValueKind::Schema, &["contains", "unevaluatedItems", "additionalItems", "contentSchema"]),
    (ValueKind::Schemas, &["allOf", "anyOf", "oneOf", "prefixItems"]),
    (ValueKind::SchemasByName, &["properties", "patternProperties", "dependentSchemas"]),
];

const ANNOTATIONS: &[(ValueKind, &[&str])] = &[
    (ValueKind::Text, &["title", "description", "$comment", "$schema", "$id", "$anchor"]),
    (ValueKind::Text, &["contentEncoding", "contentMediaType"]),
    (ValueKind::Anything, &["default"]),
    (ValueKind::Values, &["examples"]),
    (ValueKind::Flag, &["deprecated", "readOnly", "writeOnly"]),
    (ValueKind::SchemasByName, &["$defs", "definitions"]),
];

/// Unknown keywords that published schemas often have. Each looks like a typo of a real keyword,
/// but is accepted as an annotation.
const COMMON_ANNOTATIONS: [&str; 8] =
    ["example", "comment", "comments", "id", "schema", "definition", "descriptions", "defaults"];

fn look_up(table: &[(ValueKind, &[&str])], keyword: &str) -> Option<ValueKind> {
    table
        .iter()
        .find(|(_, keywords)| keywords.contains(&keyword))
        .map(|&(value_kind, _)| value_kind)
}

fn value_kind(keyword: &str) -> Option<ValueKind> {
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

/// Whether a keyword is unknown to every draft and dialect, and so is read as an annotation. That
/// excludes likely typos, which are refused, and `x-` extensions.
pub(super) fn is_unknown(keyword: &str, value: &Value) -> bool {
    value_kind(keyword).is_none()
        && !keyword.starts_with("x-")
        && why_refused(keyword, value).is_none()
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
    match (value_kind(keyword), value) {
        (Some(ValueKind::Schema | ValueKind::False), Value::Object(_) | Value::Bool(_)) => {
            vec![(String::new(), value)]
        }
        (Some(ValueKind::Schemas), Value::Array(schemas)) => {
            schemas.iter().enumerate().map(|(index, inner)| (format!("/{index}"), inner)).collect()
        }
        (Some(ValueKind::SchemasByName), Value::Object(schemas)) => {
            schemas.iter().map(|(name, inner)| (child_pointer("", name), inner)).collect()
        }
        _ => Vec::new(),
    }
}

/// Copies a keyword's value, and replaces each schema in it by the result of `map`. That is called
/// with the schema's pointer within the value, and the schema.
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

/// Returns why the generator refuses this keyword with this value, or `None` if it accepts it.
pub(super) fn why_refused(keyword: &str, value: &Value) -> Option<String> {
    if let Some(reason) = why_unsupported(keyword) {
        return Some(format!("cannot be enforced: {reason}"));
    }
    let Some(value_kind) = value_kind(keyword) else {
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
        _ => expected(value_kind, value).map(|expected| format!("must be {expected}")),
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

/// Returns the real keyword of which `unknown` is probably a typo or an abbreviation.
fn intended_keyword(unknown: &str, value: &Value) -> Option<&'static str> {
    if value_kind(unknown).is_some()
        || unknown.starts_with("x-")
        || COMMON_ANNOTATIONS.contains(&unknown)
    {
        return None;
    }
    let has_all_letters = |keyword: &str| keyword.chars().all(|letter| unknown.contains(letter));
    let distance = |value_kind: ValueKind, keyword: &str| {
        let (distance, fits) =
            (edit_distance(unknown, keyword), expected(value_kind, value).is_none());
        let is_typo = match letters(keyword).len() {
            // Many words are one letter from a short keyword, as `note` is from `not`.
            ..=3 => distance == 0,
            4..=5 if value_kind == ValueKind::Anything => distance <= 1 && has_all_letters(keyword),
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
            && value_kind != ValueKind::Anything;
        (is_typo || is_abbreviation).then_some(distance)
    };
    let known = RULES.iter().chain(ANNOTATIONS).flat_map(|&(value_kind, keywords)| {
        keywords.iter().filter_map(move |&keyword| Some((distance(value_kind, keyword)?, keyword)))
    });
    known.min_by_key(|&(distance, _)| distance).map(|(_, keyword)| keyword)
}

/// Describes what a keyword's value must be, or returns `None` if `value` is valid.
fn expected(value_kind: ValueKind, value: &Value) -> Option<&'static str> {
    let is_names =
        |value: &Value| value.as_array().is_some_and(|names| names.iter().all(Value::is_string));
    let is_count = integer(value).is_some_and(|count| u32::try_from(count).is_ok());
    let (is_met, expected) = match value_kind {
        ValueKind::Anything => return None,
        ValueKind::Text => (value.is_string(), "a string"),
        ValueKind::Flag => (value.is_boolean(), "`true` or `false`"),
        ValueKind::False => (
            value == false,
            "`false`; for the values of unlisted members use `additionalProperties`",
        ),
        ValueKind::Count => (is_count, "an integer from 0 to 4294967295"),
        ValueKind::Number => (value.is_number(), "a number"),
        ValueKind::PositiveNumber => (value.as_f64() > Some(0.0), "a number above 0"),
        ValueKind::Values => (value.is_array(), "an array"),
        ValueKind::Names => (is_names(value), "an array of member names"),
        ValueKind::NamesByName => (
            value.as_object().is_some_and(|by_name| by_name.values().all(is_names)),
            "an object of arrays of member names",
        ),
        ValueKind::Types => {
            (JsonType::listed_in(value).is_some(), "the name of a JSON type, or an array of them")
        }
        ValueKind::Schema => {
            (value.is_object() || value.is_boolean(), "a schema: an object, `true` or `false`")
        }
        ValueKind::Schemas => {
            (value.as_array().is_some_and(|all| !all.is_empty()), "an array of at least one schema")
        }
        ValueKind::SchemasByName => (value.is_object(), "an object of schemas"),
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
