//! Random edits to a schema, and values near the limits of its rules.

use crate::random;
use fastrand::Rng;
use serde_json::{Value, json};

/// Values for each keyword that the generator enforces, and for some annotations.
fn keyword_values(rng: &mut Rng) -> Value {
    let schemas = json!([random::schema(rng, 0), random::schema(rng, 1), true, false]);
    let (inner, counts, limits) =
        (&schemas[0], json!([0, 1, 2, 3, 10]), json!([-1, 0, 1, 2, 2.5, 7]));
    let conditions = json!([
        {"required": ["a"]},
        {"required": ["b"]},
        {"properties": {"kind": {"const": "a"}}},
        {"not": {"required": ["x1"]}},
    ]);
    let branches = json!([[inner], [inner, schemas[1]], [conditions[0], conditions[1]]]);
    let patterns = ["^a", "b$", "^[ab]$", "^[0-9-]+$", r"^\d{4}-\d\d-\d\d$", "^.{2}$", ""];
    let mut values = json!({
        "type": ["string", "integer", "number", "object", "array", ["string", "null"], ["integer", "string"]],
        "const": ["a", 1, null, {"a": 1}],
        "enum": [["a"], ["a", "b", "ab"], [0, 1, 2], [true, false], ["2026-03-14", null]],
        "format": ["date", "date", "date-time", "uuid", "email", "ipv4"],
        "pattern": patterns,
        "multipleOf": [0.25, 0.5, 1, 1.5, 2, 3],
        "uniqueItems": [true, false],
        "prefixItems": [[inner], [inner, schemas[1]]],
        "required": [[], ["a"], ["b", "kind"]],
        "properties": [{}, {"a": inner}, {"b": inner, "x1": schemas[1]}, {"kind": false}],
        "patternProperties": [{"^x": inner}, {"^[ab]": inner}, {"1$": false}],
        "propertyNames": [{"maxLength": 1}, {"minLength": 2}, {"pattern": "^[a-k]"}, {"enum": ["a", "x1"]}],
        "unevaluatedProperties": [false],
        "dependentRequired": [{"a": ["b"]}, {"kind": ["a", "x1"]}],
        "description": ["Words."],
        "default": ["a"],
        "deprecated": [true],
    });
    for (keywords, choices) in [
        ("minimum maximum exclusiveMinimum exclusiveMaximum", limits),
        ("minLength maxLength minItems maxItems minProperties maxProperties", counts),
        ("items additionalProperties", schemas.clone()),
        ("allOf anyOf oneOf", branches),
        ("not if then else", conditions),
    ] {
        keywords.split(' ').for_each(|keyword| values[keyword] = choices.clone());
    }
    values
}

/// The keywords that have an effect on values of a type.
fn keywords_of(json_type: &Value) -> Option<&'static str> {
    Some(match json_type.as_str()? {
        "string" => "format format pattern minLength maxLength enum",
        "integer" | "number" => "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf enum",
        "array" => "items prefixItems minItems maxItems uniqueItems",
        "object" => {
            "properties required patternProperties additionalProperties unevaluatedProperties \
             propertyNames minProperties maxProperties dependentRequired not anyOf oneOf"
        }
        _ => return None,
    })
}

/// The pointers of `schema` and of all the schemas in it.
fn schema_pointers(schema: &Value, pointer: &str, found: &mut Vec<String>) {
    let Value::Object(keywords) = schema else { return };
    found.push(pointer.to_owned());
    for (keyword, value) in keywords {
        let mut visit = |inner, step: &str| {
            schema_pointers(inner, &format!("{pointer}/{keyword}{step}"), found);
        };
        match (keyword.as_str(), value) {
            ("const" | "enum" | "dependentRequired", _) => {}
            ("properties" | "patternProperties", Value::Object(by_name)) => {
                by_name.iter().for_each(|(name, inner)| visit(inner, &format!("/{name}")));
            }
            (_, Value::Array(list)) => {
                list.iter().enumerate().for_each(|(index, it)| visit(it, &format!("/{index}")));
            }
            _ => visit(value, ""),
        }
    }
}

/// Whether a schema in `schema` has a `format`, and also lists values or has branches that may.
pub fn has_format_beside_values(schema: &Value) -> bool {
    let mut pointers = Vec::new();
    schema_pointers(schema, "", &mut pointers);
    pointers.iter().filter_map(|pointer| schema.pointer(pointer)).any(|inner| {
        let has = |keyword| inner.get(keyword).is_some();
        has("format") && ["enum", "const", "allOf", "anyOf", "oneOf"].into_iter().any(has)
    })
}

/// Adds, removes or alters one keyword, anywhere in `schema`.
pub fn edit_one_keyword(rng: &mut Rng, schema: &Value) -> Value {
    let (mut edited, mut pointers, values) = (schema.clone(), Vec::new(), keyword_values(rng));
    schema_pointers(schema, "", &mut pointers);
    let target = edited.pointer_mut(&rng.choice(pointers).unwrap()).unwrap();
    let fitting = keywords_of(&target["type"]).map(|all| Vec::from_iter(all.split_whitespace()));
    let keywords = target.as_object_mut().unwrap();
    let present = rng.choice(Vec::from_iter(keywords.keys().cloned()));
    let keyword = match (rng.u8(..8), present, fitting) {
        (0, Some(keyword), _) => {
            keywords.shift_remove(&keyword);
            return edited;
        }
        // One more member, value or alternative is the most common edit in practice.
        (1 | 2, Some(keyword), _) if remove_one_entry(rng, &mut keywords[&keyword]) => {
            return edited;
        }
        (1..=3, Some(keyword), _) if values.get(&keyword).is_some() => keyword,
        (..=6, _, Some(fitting)) => rng.choice(fitting).unwrap().to_owned(),
        _ => rng.choice(values.as_object().unwrap().keys()).unwrap().clone(),
    };
    let value = rng.choice(values[&keyword].as_array().unwrap()).unwrap();
    keywords.insert(keyword, value.clone());
    edited
}

/// Returns whether `value` had an entry to spare.
fn remove_one_entry(rng: &mut Rng, value: &mut Value) -> bool {
    match value {
        Value::Array(items) if items.len() > 1 => drop(items.remove(rng.usize(..items.len()))),
        Value::Object(members) if !members.is_empty() => {
            let name = rng.choice(members.keys()).unwrap().clone();
            members.shift_remove(&name);
        }
        _ => return false,
    }
    true
}

/// Values that nearly meet one of the schemas, with one part replaced by a value at or beside a
/// limit that the schemas can have.
pub fn boundary_values(rng: &mut Rng, schemas: [&Value; 2]) -> Vec<Value> {
    let texts = [
        "",
        "a",
        "b",
        "c",
        "ab",
        "ba",
        "aab",
        "0",
        "-",
        "12",
        "2026-03-14",
        "2021-02-30",
        "0000-00-00",
        "aaaaaaaaab",
        "aaaaaaaaaab",
        "2026-03-14T12:00:00Z",
        "a@example.org",
        "192.0.2.1",
        "5a3e1c70-8d24-4b6f-9e15-000000000000",
    ];
    let numbers = (-8..=32).map(|quarters| f64::from(quarters) / 4.0).chain([0.1, -100.0, 100.0]);
    let mut parts: Vec<Value> = texts.into_iter().map(Value::from).collect();
    parts.extend(numbers.map(|it| if it.fract() == 0.0 { json!(it as i64) } else { json!(it) }));
    parts.extend([json!(null), json!(true), json!(false), json!({}), json!({"a": 1})]);
    parts.extend([0, 1, 2, 3, 4, 10, 11].map(|length| json!(vec!["a"; length])));

    let mut values = parts.clone();
    for round in 0..300 {
        let mut value = random::value(rng, schemas[round % 2]);
        values.push(value.clone());
        let part = rng.choice(&parts).unwrap().clone();
        replace_part(rng, &mut value, part);
        values.push(value);
    }
    values
}

fn replace_part(rng: &mut Rng, value: &mut Value, part: Value) {
    match value {
        Value::Array(items) if items.is_empty() || rng.u8(..5) == 0 => items.push(part),
        Value::Array(items) => {
            let index = rng.usize(..items.len());
            replace_part(rng, &mut items[index], part);
        }
        Value::Object(members) => {
            let names = ["a", "b", "kind", "x1", "x", "c", "other", "b1"];
            let entry = members.entry(rng.choice(names).unwrap()).or_insert(Value::Null);
            replace_part(rng, entry, part);
        }
        _ => *value = part,
    }
}
