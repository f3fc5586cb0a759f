//! The table of keywords. Each one is enforced, an annotation, or refused; none is ignored.

use super::reasons::why_refused;
use crate::json::{JsonType, child_pointer, integer};
use crate::pattern::Pattern;
use serde_json::Value;

/// What a keyword's value must be.
#[derive(Clone, Copy)]
enum Takes {
    Anything,
    Text,
    Flag,
    False,
    Count,
    Number,
    Step,
    Values,
    Names,
    NamesByName,
    Types,
    Dialect,
    Pattern,
    Schema,
    Schemas,
    SchemasByName,
}

fn takes(keyword: &str) -> Option<Takes> {
    Some(match keyword {
        "const" | "default" => Takes::Anything,
        "$id" | "$ref" | "$comment" | "title" | "description" | "format" => Takes::Text,
        "contentEncoding" | "contentMediaType" => Takes::Text,
        "uniqueItems" | "deprecated" | "readOnly" | "writeOnly" => Takes::Flag,
        "unevaluatedProperties" => Takes::False,
        "minLength" | "maxLength" | "minItems" | "maxItems" | "minProperties" | "maxProperties" => {
            Takes::Count
        }
        "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" => Takes::Number,
        "multipleOf" => Takes::Step,
        "enum" | "examples" => Takes::Values,
        "required" => Takes::Names,
        "dependentRequired" => Takes::NamesByName,
        "type" => Takes::Types,
        "$schema" => Takes::Dialect,
        "pattern" => Takes::Pattern,
        "items" | "additionalProperties" | "propertyNames" => Takes::Schema,
        "not" | "if" | "then" | "else" => Takes::Schema,
        "allOf" | "anyOf" | "oneOf" | "prefixItems" => Takes::Schemas,
        "properties" | "patternProperties" | "$defs" | "definitions" => Takes::SchemasByName,
        _ if keyword.starts_with("x-") => Takes::Anything,
        _ => return None,
    })
}

/// Whether a keyword has no bearing of its own on what a schema accepts.
pub(crate) fn is_annotation(keyword: &str) -> bool {
    const ANNOTATIONS: [&str; 14] = [
        "$schema",
        "$id",
        "$comment",
        "$defs",
        "definitions",
        "readOnly",
        "writeOnly",
        "contentEncoding",
        "contentMediaType",
        "title",
        "description",
        "examples",
        "default",
        "deprecated",
    ];
    ANNOTATIONS.contains(&keyword) || keyword.starts_with("x-")
}

/// Refuses what is not in the table, and returns the pointers of all schemas in `root`.
pub(super) fn check(root: &Value, refuse: &mut dyn FnMut(&str, String)) -> Vec<String> {
    let mut schemas = Vec::new();
    visit(root, String::new(), &mut schemas, refuse);
    schemas
}

fn visit(
    schema: &Value,
    pointer: String,
    schemas: &mut Vec<String>,
    refuse: &mut dyn FnMut(&str, String),
) {
    if !schema.is_object() && !schema.is_boolean() {
        return refuse(&pointer, "expected a schema: an object, `true` or `false`".to_owned());
    }
    schemas.push(pointer.clone());
    for (keyword, value) in schema.as_object().into_iter().flatten() {
        let at = child_pointer(&pointer, keyword);
        match (takes(keyword), value) {
            (None, _) => why_refused(keyword, schema).into_iter().for_each(|why| refuse(&at, why)),
            (Some(Takes::Schema), Value::Array(_)) if keyword == "items" => {
                let why = "`items` as a list is the form of older drafts; use `prefixItems`";
                refuse(&at, why.to_owned());
            }
            (Some(Takes::Schema), _) => visit(value, at, schemas, refuse),
            (Some(Takes::Schemas), Value::Array(parts)) if !parts.is_empty() => {
                for (index, part) in parts.iter().enumerate() {
                    visit(part, format!("{at}/{index}"), schemas, refuse);
                }
            }
            (Some(Takes::SchemasByName), Value::Object(members)) => {
                for (name, member) in members {
                    let pattern = (keyword == "patternProperties").then(|| Pattern::new(name));
                    if let Some(Err(reason)) = pattern {
                        refuse(&at, format!("`patternProperties` cannot take `{name}`: {reason}"));
                    }
                    visit(member, child_pointer(&at, name), schemas, refuse);
                }
            }
            (Some(Takes::Pattern), Value::String(source)) => {
                if let Err(reason) = Pattern::new(source) {
                    refuse(&at, format!("this `pattern` cannot be enforced: {reason}"));
                }
            }
            (Some(takes), _) => {
                if let Some(expected) = unmet(takes, value) {
                    refuse(&at, format!("expected `{keyword}` to be {expected}"));
                }
            }
        }
    }
}

fn unmet(takes: Takes, value: &Value) -> Option<&'static str> {
    let is_names =
        |value: &Value| value.as_array().is_some_and(|names| names.iter().all(Value::is_string));
    let is_count = integer(value).is_some_and(|count| u32::try_from(count).is_ok());
    let (is_met, expected) = match takes {
        Takes::Anything | Takes::Schema => return None,
        Takes::Text | Takes::Pattern => (value.is_string(), "a string"),
        Takes::Flag => (value.is_boolean(), "`true` or `false`"),
        Takes::False => (
            value == false,
            "`false`; for the values of unlisted members use `additionalProperties`",
        ),
        Takes::Count => (is_count, "an integer from 0 to 4294967295"),
        Takes::Number => (value.is_number(), "a number"),
        Takes::Step => (value.as_f64() > Some(0.0), "a number above 0"),
        Takes::Values => (value.is_array(), "an array"),
        Takes::Names => (is_names(value), "an array of member names"),
        Takes::NamesByName => (
            value.as_object().is_some_and(|by_name| by_name.values().all(is_names)),
            "an object of arrays of member names",
        ),
        Takes::Types => {
            (JsonType::listed_in(value).is_some(), "the name of a JSON type, or an array of them")
        }
        Takes::Dialect => (
            value.as_str().is_some_and(|uri| uri.contains("://json-schema.org/")),
            "a dialect of json-schema.org",
        ),
        Takes::Schemas => (false, "an array of at least one schema"),
        Takes::SchemasByName => (false, "an object of schemas"),
    };
    (!is_met).then_some(expected)
}
