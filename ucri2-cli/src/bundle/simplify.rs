//! Rewrites a type's schema with only those keywords from which generators make good classes.
//!
//! A rule is either kept or left out, so the result accepts whatever the original does. These are
//! left out for what quicktype or datamodel-code-generator make of them:
//!
//! - A rule across members, such as "a coordinate or an address", splits a class or loses a member.
//! - A `default` gets written as if it had been set, and the default of `ack` turns reports off.
//! - The format `date` becomes a point in time in C# and TypeScript, and is written back as one.
//! - A limit on a number or a text's length gives a C# class with an invented name.

use super::names::Names;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;

pub const DEFS: &str = "#/$defs/";

const KEPT: [&str; 6] = ["type", "deprecated", "enum", "required", "minItems", "maxItems"];
const DATE_PATTERN: &str = "^[0-9]{4}-[0-9]{2}-[0-9]{2}$";

/// The limits that move to the description, each with the words before its value.
const LIMITS: [(&str, &str); 7] = [
    ("minimum", "Minimum"),
    ("exclusiveMinimum", "Greater than"),
    ("maximum", "Maximum"),
    ("exclusiveMaximum", "Less than"),
    ("multipleOf", "A multiple of"),
    ("minLength", "Minimum length"),
    ("maxLength", "Maximum length"),
];

/// Whether a schema is of a text or number that is no enum. It is written out where it is used,
/// since a class around one string only gets in the way.
pub fn is_scalar(schema: &Value) -> bool {
    matches!(schema["type"].as_str(), Some("string" | "number" | "integer"))
        && schema.get("enum").or(schema.get("oneOf")).is_none()
}

pub struct Simplifier<'a> {
    /// What the schemas refer to, by key.
    pub parts: &'a BTreeMap<String, Value>,
    pub names: &'a Names<'a>,
}

impl Simplifier<'_> {
    /// The entry of `$defs` for a type. quicktype takes a class's name from the title.
    pub fn definition(&self, name: &str, schema: &Value) -> Value {
        let mut keywords = Map::from_iter([("title".to_owned(), json!(name))]);
        keywords.extend(self.keywords(schema));
        keywords.into()
    }

    /// The schema of a list's item, a map's value or an alternative. With a pattern, it would get
    /// a Python class with an invented name.
    fn unnamed(&self, schema: &Value) -> Value {
        if schema.is_boolean() {
            return schema.clone();
        }
        let mut keywords = self.keywords(schema);
        keywords.shift_remove("pattern");
        keywords.into()
    }

    fn keywords(&self, schema: &Value) -> Map<String, Value> {
        let key = schema["$ref"].as_str().map(|target| target.trim_start_matches(DEFS));
        let name = key.and_then(|key| self.names.get(key));
        if let (None, Some(scalar)) = (name, key.and_then(|key| self.parts.get(key))) {
            let mut inlined = scalar.as_object().cloned().unwrap_or_default();
            inlined.extend(schema.as_object().cloned().unwrap_or_default());
            inlined.shift_remove("$ref");
            return self.keywords(&inlined.into());
        }

        let mut keywords = Map::new();
        let mut add = |keyword: &str, value: Option<Value>| {
            keywords.extend(value.map(|value| (keyword.to_owned(), value)));
        };
        add("description", description(schema).map(Value::from));
        add("$ref", name.map(|name| json!(format!("{DEFS}{name}"))));
        for keyword in KEPT {
            add(keyword, schema.get(keyword).cloned());
        }
        let constants: Vec<_> =
            list(&schema["oneOf"]).filter_map(|case| case.get("const")).collect();
        match schema["type"].as_str() {
            _ if !constants.is_empty() => add("enum", Some(json!(constants))),
            Some("string") if schema["format"] == "date" => {
                add("pattern", Some(json!(DATE_PATTERN)));
            }
            Some("string") => {
                add("format", schema.get("format").cloned());
                let pattern = schema["pattern"].as_str();
                add("pattern", pattern.filter(|it| !repeats_a_group(it)).map(Value::from));
            }
            // `items` holds only for the items after a prefix, which generators do not know.
            Some("array") if schema.get("prefixItems").is_some() => add("items", Some(json!({}))),
            Some("array") => add("items", Some(self.unnamed(&schema["items"]))),
            Some("object") => {
                add("properties", schema["properties"].as_object().map(|all| self.members(all)));
                add("additionalProperties", Some(self.other_members(schema)));
            }
            // Without their limits, two alternatives may take the same value.
            None if schema["oneOf"].is_array() => {
                add("anyOf", Some(list(&schema["oneOf"]).map(|case| self.unnamed(case)).collect()));
            }
            _ => {}
        }
        keywords
    }

    fn members(&self, members: &Map<String, Value>) -> Value {
        let simplified = |(name, member): (&String, _)| (name.clone(), self.keywords(member));
        members.iter().map(simplified).collect()
    }

    /// An open object says so, since only then does a Python class keep members that it lacks.
    fn other_members(&self, object: &Value) -> Value {
        match object.get("additionalProperties") {
            Some(others) if object.get("patternProperties").is_none() => self.unnamed(others),
            _ => json!(true),
        }
    }
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// Whether a pattern repeats a whole group, as `([0-9]+\.?)+` does. Such a pattern can take
/// exponential time in the backtracking engines of Java, C#, JavaScript and Python.
fn repeats_a_group(pattern: &str) -> bool {
    [")+", ")*", "){"].iter().any(|repetition| pattern.contains(repetition))
}

/// A schema's description, followed by those of the rules left out that a sentence can state.
fn description(schema: &Value) -> Option<String> {
    let own = schema["description"].as_str().or(schema["title"].as_str());
    let mut paragraphs = Vec::from_iter(own.map(str::to_owned));

    let limit = |(keyword, words): &(&str, &str)| {
        let value = schema.get(keyword)?.to_string();
        Some(format!("{words}: {}.", value.strip_suffix(".0").unwrap_or(&value)))
    };
    let mut rules: Vec<_> = LIMITS.iter().filter_map(limit).collect();
    if schema["format"] == "date" {
        rules.push("Written as YYYY-MM-DD.".to_owned());
    }
    let alternatives: Option<Vec<_>> = list(&schema["anyOf"]).map(only_required_member).collect();
    if let Some(names) = alternatives.filter(|names| !names.is_empty()) {
        rules.push(format!("Needs at least one of `{}`.", names.join("`, `")));
    }
    if !rules.is_empty() {
        paragraphs.push(rules.join(" "));
    }

    let meaning = |case| Some(format!("{}: {}", Value::get(case, "const")?, description(case)?));
    paragraphs.extend(list(&schema["oneOf"]).filter_map(meaning));
    (!paragraphs.is_empty()).then(|| paragraphs.join("\n\n"))
}

/// The member's name, if a rule says no more than that one member is required.
fn only_required_member(rule: &Value) -> Option<&str> {
    let name = rule["required"][0].as_str()?;
    (*rule == json!({"required": [name]})).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_that_the_standard_does_not_use_yet_are_loosened() {
        let code = json!({"type": "string", "pattern": "^[A-Z]+$", "maxLength": 3});
        let parts = BTreeMap::from([("app.v1_0.Code".to_owned(), code)]);
        let simplifier = Simplifier { parts: &parts, names: &Names::reserving("Root") };
        let (code, described) = (json!({"$ref": "#/$defs/app.v1_0.Code"}), "Maximum length: 3.");
        let cases = [
            (
                json!({"type": "array", "uniqueItems": true, "items": code}),
                json!({"type": "array", "items": {"description": described, "type": "string"}}),
            ),
            (
                json!({"type": "array", "prefixItems": [code], "items": false}),
                json!({"type": "array", "items": {}}),
            ),
            (
                json!({"oneOf": [{"type": "null"}, code]}),
                json!({"anyOf": [{"type": "null"}, {"description": described, "type": "string"}]}),
            ),
            (
                json!({"type": "string", "anyOf": [{"enum": ["known"]}, code]}),
                json!({"type": "string"}),
            ),
            (
                json!({"type": "integer", "oneOf": [{"const": 1, "title": "One"}, {"const": 2}]}),
                json!({"description": "1: One", "type": "integer", "enum": [1, 2]}),
            ),
            (
                json!({
                    "type": "object",
                    "oneOf": [{"required": ["a"]}, {"required": ["b"]}],
                    "patternProperties": {"^x-": code},
                    "additionalProperties": false,
                }),
                json!({"type": "object", "additionalProperties": true}),
            ),
        ];
        for (schema, expected) in cases {
            assert_eq!(Value::from(simplifier.keywords(&schema)), expected, "{schema}");
        }
    }
}
