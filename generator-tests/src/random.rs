//! Small schemas made of the enforced keywords, and values for them, from a seed.

use fastrand::Rng;
use serde_json::{Map, Value, json};

const NAMES: [&str; 4] = ["a", "b", "kind", "x1"];

fn pick(rng: &mut Rng, choices: Value) -> Value {
    choices[rng.usize(..choices.as_array().map_or(1, Vec::len))].clone()
}

fn name(rng: &mut Rng) -> &'static str {
    NAMES[rng.usize(..NAMES.len())]
}

fn scalar(rng: &mut Rng) -> Value {
    pick(
        rng,
        json!([
            null,
            true,
            false,
            0,
            1,
            2,
            3,
            -1,
            0.5,
            1.25,
            6,
            "",
            "a",
            "b",
            "ab",
            "x1",
            "2026-03-14"
        ]),
    )
}

/// Gives `schema` some of `keywords`, each with one of its values.
fn with_some(mut schema: Value, rng: &mut Rng, keywords: Value) -> Value {
    for (keyword, choices) in keywords.as_object().into_iter().flatten() {
        if rng.u8(..4) == 0 {
            schema[keyword] = pick(rng, choices.clone());
        }
    }
    schema
}

/// A schema that nests at most `depth` levels.
pub fn schema(rng: &mut Rng, depth: u8) -> Value {
    let mut schema = match rng.u8(if depth == 0 { 0..6 } else { 3..16 }) {
        0 => pick(
            rng,
            json!([{"type": "boolean"}, {"type": "null"}, {}, {"type": ["string", "null"]}]),
        ),
        1 => json!({"const": scalar(rng), "title": name(rng)}),
        2 => json!({"enum": [scalar(rng), "a", "b"]}),
        3 | 4 => text(rng),
        5 => number(rng),
        6 | 7 => array(rng, depth - 1),
        8..=11 => object(rng, depth - 1),
        _ => alternatives(rng, depth - 1),
    };
    if let Some(keywords) = schema.as_object_mut()
        && rng.u8(..12) == 0
    {
        keywords.remove("type");
    }
    schema
}

fn text(rng: &mut Rng) -> Value {
    let keywords =
        json!({"minLength": [1, 2], "maxLength": [1, 2, 10], "pattern": ["^a", "b$", "^[0-9-]+$"]});
    match rng.u8(..8) {
        0 => json!({"type": "string", "format": "date"}),
        _ => with_some(json!({"type": "string"}), rng, keywords),
    }
}

fn number(rng: &mut Rng) -> Value {
    let keywords = json!({"minimum": [0, 2], "exclusiveMaximum": [1, 2.5, 7], "multipleOf": [0.25, 0.5, 1.5, 2]});
    with_some(json!({"type": pick(rng, json!(["integer", "number"]))}), rng, keywords)
}

fn array(rng: &mut Rng, depth: u8) -> Value {
    let mut array = json!({"type": "array"});
    if rng.bool() {
        array["prefixItems"] = (0..rng.usize(1..3)).map(|_| schema(rng, depth)).collect();
    }
    let items = json!([false, schema(rng, depth), schema(rng, depth)]);
    with_some(
        array,
        rng,
        json!({"items": items, "minItems": [1, 2], "maxItems": [2, 3], "uniqueItems": [true]}),
    )
}

fn object(rng: &mut Rng, depth: u8) -> Value {
    let members: Map<_, _> =
        (0..rng.usize(..4)).map(|_| (name(rng).to_owned(), schema(rng, depth))).collect();
    let required: Vec<_> = members.keys().filter(|_| rng.bool()).collect();
    let mut object = json!({"type": "object", "required": required, "properties": members});
    let inner = schema(rng, depth);
    let keywords = json!({
        "additionalProperties": [false, false, schema(rng, depth)],
        "unevaluatedProperties": [false],
        "patternProperties": [{"^x": inner}, {"^x": inner, "^b": inner}, {"^k": false}],
        "propertyNames": [{"maxLength": 2}, {"enum": ["a", "b", "kind"]}, {"pattern": "^[a-k]"}],
    });
    object = with_some(object, rng, keywords);
    match rng.u8(..10) {
        0 | 1 => object["allOf"] = json!([conditional(rng), conditional(rng)]),
        2 | 3 => object["allOf"] = json!([conditional(rng)]),
        4 => object[["anyOf", "oneOf"][rng.usize(..2)]] = json!([condition(rng), condition(rng)]),
        5 => object["not"] = condition(rng),
        6 => object["dependentRequired"] = json!({name(rng): [name(rng)]}),
        7 => object[["minProperties", "maxProperties"][rng.usize(..2)]] = json!(2),
        _ => {}
    }
    object
}

fn conditional(rng: &mut Rng) -> Value {
    let otherwise = json!({"else": [condition(rng)]});
    with_some(json!({"if": condition(rng), "then": condition(rng)}), rng, otherwise)
}

fn condition(rng: &mut Rng) -> Value {
    let (name, value) = (name(rng), scalar(rng));
    pick(
        rng,
        json!([
            {"required": [name]},
            {"not": {"required": [name]}},
            {"properties": {name: {"const": value}}},
            {"properties": {name: {"enum": [value, "a"]}}, "required": [name]},
            {"properties": {name: {"not": {"const": value}}}},
        ]),
    )
}

fn alternatives(rng: &mut Rng, depth: u8) -> Value {
    let are_objects = rng.u8(..3) == 0;
    let mut branch = |_| {
        if !are_objects {
            return schema(rng, depth);
        }
        let (own, tag) = (name(rng), scalar(rng));
        let member = if own == "kind" { json!({"const": tag}) } else { schema(rng, 0) };
        let object = json!({"type": "object", "properties": {own: member}, "required": [own]});
        with_some(
            object,
            rng,
            json!({"additionalProperties": [false], "unevaluatedProperties": [false], "maxProperties": [1]}),
        )
    };
    let branches: Vec<_> = (0..2).map(&mut branch).collect();
    let around = json!({"unevaluatedProperties": [false]});
    let keyword = ["anyOf", "oneOf"][rng.usize(..2)];
    with_some(json!({keyword: branches}), rng, if are_objects { around } else { json!({}) })
}

/// Adds rules that the generator refuses to some of the schemas in `schema`.
pub fn add_refused_keywords(rng: &mut Rng, schema: &mut Value) {
    let Value::Object(keywords) = schema else { return };
    for (keyword, value) in keywords.iter_mut() {
        let inner: Vec<_> = match (keyword.as_str(), value) {
            ("properties" | "patternProperties", Value::Object(all)) => all.values_mut().collect(),
            ("allOf" | "anyOf" | "oneOf" | "prefixItems", Value::Array(all)) => {
                all.iter_mut().collect()
            }
            ("dependentRequired" | "const", _) => Vec::new(),
            (_, value) => vec![value],
        };
        inner.into_iter().for_each(|inner| add_refused_keywords(rng, inner));
    }
    let (keyword, rule) = match rng.u8(..24) {
        0 => ("contains", self::schema(rng, 0)),
        1 => ("pattern", json!("^(?!a)")),
        2 => ("dependentSchemas", json!({name(rng): object(rng, 0)})),
        3 => ("not", self::schema(rng, 0)),
        4 => ("patternProperties", json!({"^(?!a)": self::schema(rng, 0)})),
        _ => return,
    };
    keywords.insert(keyword.to_owned(), rule);
}

/// A value that often meets `schema`, or nearly does.
pub fn value(rng: &mut Rng, schema: &Value) -> Value {
    let schema = if rng.u8(..12) == 0 { &Value::Null } else { schema };
    if schema.get("properties").is_none()
        && let Some(branches) = schema.get("anyOf").or(schema.get("oneOf"))
    {
        let branch = pick(rng, branches.clone());
        return value(rng, &branch);
    }
    if let Some(fixed) =
        schema.get("const").cloned().or_else(|| Some(pick(rng, schema.get("enum")?.clone())))
    {
        return fixed;
    }
    match schema["type"].as_str().unwrap_or(["array", "object", "", "", ""][rng.usize(..5)]) {
        "array" => {
            let of = |index| schema["prefixItems"].get(index).unwrap_or(&schema["items"]);
            (0..rng.usize(..4)).map(|index| value(rng, of(index))).collect()
        }
        "object" => {
            let is_required = |name: &str| {
                schema["required"].as_array().is_some_and(|names| names.contains(&json!(name)))
            };
            let mut members = Map::new();
            for name in NAMES {
                if rng.u8(..10) < if is_required(name) { 9 } else { 3 } {
                    let of = schema["properties"]
                        .get(name)
                        .unwrap_or(&schema["patternProperties"]["^x"]);
                    members.insert(name.to_owned(), value(rng, of));
                }
            }
            members.into()
        }
        "string" => pick(rng, json!(["", "a", "b", "ab", "x1", "2026-03-14"])),
        "integer" | "number" => pick(rng, json!([0, 1, 2, 3, -1, 0.5, 1.25, 1.5, 0.1, 6])),
        _ => scalar(rng),
    }
}
