//! What the generator refuses, and what makes no difference to it.

#[path = "../../generator-tests/src/waivers.rs"]
mod waivers;

use serde_json::{Value, json};
use std::collections::BTreeMap;
use ucri2_codegen::internal::{Analysis, Sources};

const MESSAGE: &str = "app/1.0/message.schema.json";

fn generate(files: &[(&str, String)]) -> Result<BTreeMap<String, String>, String> {
    let files =
        files.iter().map(|(path, text)| ((*path).to_owned(), text.clone().into_bytes())).collect();
    let generated = Analysis::of(Sources { root: "".into(), files })
        .and_then(|analysis| analysis.library_files());
    generated.map_err(|error| error.to_string())
}

fn object(members: Value) -> String {
    json!({"type": "object", "properties": members}).to_string()
}

#[test]
fn every_keyword_outside_the_table_is_refused_with_its_place() {
    for keyword in [
        "contains",
        "minContains",
        "dependentSchemas",
        "unevaluatedItems",
        "contentSchema",
        "$dynamicRef",
        "nullable",
        "maxlength",
    ] {
        let error = generate(&[(MESSAGE, json!({"$defs": {"unused": {keyword: {}}}}).to_string())])
            .unwrap_err();
        let start = format!("{MESSAGE}#/$defs/unused/{keyword}: `{keyword}` ");
        assert!(
            error.starts_with(&start) && error.contains(r#""app/1.0/message#/$defs/unused""#),
            "{error}"
        );
    }
}

/// Schemas with just one thing wrong, whatever else follows from it.
fn one_cause_each() -> Value {
    let closed = |member: Value| json!({"type": "object", "properties": {"kind": member}, "required": ["kind"]});
    json!([
        {"type": "array", "contains": {}, "minContains": 2, "maxContains": 3},
        {"type": "array", "items": [{}, {}], "additionalItems": false, "minItems": 2},
        {"type": "array", "prefixItems": [{"not": {"type": "string"}}], "items": false, "minItems": 1},
        {"oneOf": [{"type": "array", "contains": {}}, {"type": "array", "maxItems": 0}]},
        {"oneOf": [closed(json!({"const": "a", "nullable": true})), closed(json!({"const": "b"}))]},
        {"not": {"contains": {}}},
        {"if": {"properties": {"a": {"minLength": 2}}}, "then": {"required": ["b"]}},
        {"type": "object", "if": {"required": ["a"]}, "then": {"properties": {"b": {"const": 1}}}, "unevaluatedProperties": false},
        {"type": "object", "properties": {"a": {"type": "string", "format": "uuid"}}, "not": {"properties": {"a": {"const": "x"}}, "required": ["a"]}},
        {"patternProperties": {"^a": {"type": "string"}, "^b": {"type": "integer"}}},
        {"type": "object", "patternProperties": {"^(?!a)": {}}},
        {"propertyNames": {"anyOf": [{"const": "a"}, {"minLength": 3}]}},
        {"oneOf": [{"enum": ["a"]}, {"type": "string"}]},
        {"anyOf": [{"type": "object", "properties": {"a": {"type": "string"}}}, {"type": "object", "minProperties": 1}]},
        {"$ref": "https://example.org/elsewhere", "type": "object"},
        {"type": "array", "allOf": [{"if": {"contains": {"const": 1}}, "then": {"contains": {"const": 2}}}]},
        {"type": "object", "if": {"required": ["a"]}, "then": {"required": ["b"]}, "else": {"minProperties": 2}},
        {"$schema": "http://json-schema.org/draft-07/schema#", "type": "object", "dependencies": {"a": ["b"], "c": {"minProperties": 2}}},
        {"$schema": "http://json-schema.org/draft-07/schema#", "type": "array", "items": [{"type": "string", "pattern": "(?=a)"}]},
        {"type": "string", "maxLenght": 3},
    ])
}

#[test]
fn one_cause_gives_one_error_and_the_waiver_that_it_names_lets_it_through() {
    let mut errors = Vec::new();
    for schema in one_cause_each().as_array().unwrap() {
        let message = (MESSAGE, object(json!({"it": schema, "other": {"type": "string"}})));
        let error = generate(std::slice::from_ref(&message)).unwrap_err();
        assert_eq!(error.lines().count(), 1, "{error}");
        errors.push(error.replace(" to `waivers` in overrides.json", ""));
        let side_file = ("overrides.json", waivers::suggested(&error).to_string());
        let files = generate(&[message, side_file]).unwrap_or_else(|error| panic!("{error}"));
        let code: String = files.into_values().collect();
        assert!(code.contains("UNCHECKED") && code.contains("pub other: Option<String>"), "{code}");
    }
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn a_waiver_needs_a_reason_and_a_refusal() {
    let with = |member: Value, waiver: Value| {
        let side_file = json!({"waivers": [waiver]}).to_string();
        generate(&[(MESSAGE, object(json!({"a": member}))), ("overrides.json", side_file)])
    };
    let at_keyword = json!({"at": "app/*/message#/properties/a/contains", "reason": "Later."});
    let code = with(json!({"contains": {}}), at_keyword.clone()).unwrap();
    assert!(code["app/v1_0/message.rs"].contains("pub a: Option<RawJson>"));
    assert!(
        with(json!({}), at_keyword).unwrap_err().contains("#/waivers/0: nothing is refused at")
    );
    let silent = json!({"at": "app/*/message#/properties/a", "reason": " "});
    assert!(
        with(json!({"contains": {}}), silent)
            .unwrap_err()
            .contains("#/waivers/0: expected a reason")
    );
}

#[test]
fn all_problems_of_a_tree_come_in_one_run() {
    let claim = |title| json!({"$id": "https://example.org/twice", "title": title}).to_string();
    let members = json!({
        "dangling": {"$ref": "#/$defs/gone"},
        "remote": {"$ref": "https://example.org/elsewhere"},
        "ambiguous": {"$ref": "https://example.org/twice"},
        "intoBroken": {"$ref": "broken.schema.json"},
        "endless": {"allOf": [{"$ref": "#/properties/endless"}]},
        "ownParent": {"type": "object", "properties": {"me": {"$ref": "#/properties/ownParent"}}, "required": ["me"]},
        "length": {"type": "string", "minLength": 3, "maxLength": 2},
        "tooShort": {"type": "string", "pattern": "^a{3}$", "maxLength": 2},
        "range": {"type": "integer", "minimum": 1, "maximum": 4, "multipleOf": 5},
        "floats": {"type": "number", "exclusiveMinimum": 1, "maximum": 1},
        "items": {"type": "array", "minItems": 2, "maxItems": 1},
        "types": {"allOf": [{"type": "string"}, {"type": "null"}]},
        "values": {"type": "integer", "enum": ["1"]},
        "closed": {"type": "object", "required": ["a"], "additionalProperties": false},
        "presence": {"type": "object", "required": ["a"], "not": {"required": ["a"]}},
        "overlap": {"oneOf": [{"type": "integer"}, {"type": "number"}]},
        "untagged": {"oneOf": [{"type": "object", "maxProperties": 3}, {"type": "object", "minProperties": 3}]},
        "step": {"type": "number", "multipleOf": 2, "minimum": 0.5, "maximum": 1.5},
        "lookAhead": {"type": "string", "pattern": "^(?!0)"},
        "backReference": {"type": "string", "pattern": "(a)\\1"},
        "huge": {"type": "string", "pattern": "(a{999}){999}"},
        "malformed": {"type": "text", "minLength": -1, "required": "a", "items": [{}]},
    });
    let required: Vec<_> = members.as_object().unwrap().keys().collect();
    let message = json!({"type": "object", "required": required, "properties": members});
    insta::assert_snapshot!(
        generate(&[
            (MESSAGE, message.to_string()),
            ("app/1.0/broken.schema.json", "{\n\"type\": }".into()),
            ("app/1.0/repeated.schema.json", r#"{"title": "a", "title": "b"}"#.into()),
            ("app/1.0/message.json", "{}".into()),
            ("app/message.schema.json", "{}".into()),
            ("apps/app/message.schema.json", "{}".into()),
            ("building_blocks/1.0/a.schema.json", claim("a")),
            ("building_blocks/1.0/b.schema.json", claim("b")),
        ])
        .unwrap_err()
        .lines()
        .map(|line| line.split(" To leave ").next().unwrap())
        .collect::<Vec<_>>()
        .join("\n")
    );
}

#[test]
fn a_side_file_entry_needs_a_reason_a_usable_name_and_a_match() {
    let with = |side_file: Value| {
        generate(&[(MESSAGE, object(json!({"a": {}}))), ("overrides.json", side_file.to_string())])
    };
    let renamed = with(
        json!({"names": [{"at": "app/*/message", "fields": {"a": "alarm"}, "reason": "Clearer."}]}),
    )
    .unwrap();
    assert!(renamed["app/v1_0/message.rs"].contains(r#"alarm: optional("a")"#));
    for (side_file, expected) in [
        (
            json!({"names": [{"at": "app/*/message", "type": "Alarm"}]}),
            "#/names/0: missing field `reason`",
        ),
        (
            json!({"names": [{"at": "app/*/message", "type": "String", "reason": "."}]}),
            "#/names/0/type: `String` is not usable",
        ),
        (
            json!({"names": [{"at": "app/2.0/message", "type": "Alarm", "reason": "."}]}),
            "#/names/0/type: this entry matches nothing",
        ),
        (
            json!({"safeToShow": [{"at": "app/*/message", "members": ["a", "b"], "reason": "."}]}),
            "#/safeToShow/0/members/1: this entry matches nothing",
        ),
    ] {
        let error = with(side_file).unwrap_err();
        assert!(error.starts_with(&format!("overrides.json{expected}")), "{error}");
    }
}

#[test]
fn a_byte_order_mark_crlf_or_an_id_that_nothing_needs_changes_nothing() {
    let text = format!(
        "{:#}",
        json!({"$id": "https://example.org/twice", "type": "object", "description": "a\nb"})
    );
    let other = (
        "app/1.0/other.schema.json",
        json!({"$id": "https://example.org/twice", "type": "object"}).to_string(),
    );
    let saved_on_windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    assert_eq!(
        generate(&[(MESSAGE, saved_on_windows), other.clone()]).unwrap(),
        generate(&[other, (MESSAGE, text)]).unwrap()
    );
}

#[test]
fn bundled_copies_of_a_block_become_one_type_and_an_odd_one_stays_local() {
    let bundled = |block: Value| {
        json!({"type": "object", "properties": {"at": {"$ref": "#/$defs/spot.schema.json"}}, "$defs": {"spot.schema.json": block}}).to_string()
    };
    let spot = |length: u8| {
        bundled(
            json!({"type": "object", "properties": {"code": {"type": "string", "maxLength": length}}}),
        )
    };
    let two = [("b/1.1/m.schema.json", spot(5)), ("c/1.1/m.schema.json", spot(5))];
    let (before, after) = (
        generate(&two).unwrap(),
        generate(&[&two[..], &[("a/1.1/m.schema.json", spot(9))]].concat()).unwrap(),
    );
    assert!(
        after["c/v1_1/m.rs"].contains("use super::Spot;")
            && after["a/v1_1/spot.rs"].contains("pub struct Spot ")
    );
    assert_eq!(before["building_blocks/v1_1/spot.rs"], after["building_blocks/v1_1/spot.rs"]);
}

#[test]
fn a_rival_in_another_spelling_renames_nothing() {
    let usual =
        ("fire_watch/1.0/roll_call.schema.json", object(json!({"crewList": {"enum": ["a"]}})));
    let rivals = ["fireWatch/1.0/roll_call.schema.json", "fire_watch/1.0/RollCall.schema.json"]
        .map(|path| (path, usual.1.clone()));
    let (before, after) = (
        generate(std::slice::from_ref(&usual)).unwrap(),
        generate(&[&rivals[..], &[usual]].concat()).unwrap(),
    );
    assert_eq!(before["fire_watch/v1_0/roll_call.rs"], after["fire_watch/v1_0/roll_call.rs"]);
}

#[test]
fn a_long_pattern_without_anchors_gets_an_example() {
    let pattern = format!("{}{}x", "&".repeat(30), ".".repeat(30));
    let files =
        generate(&[(MESSAGE, json!({"type": "string", "pattern": pattern}).to_string())]).unwrap();
    assert!(
        files["app/v1_0/schemas.json"].contains(&format!("[\"{}\"]", pattern.replace('.', "a")))
    );
}

#[test]
fn long_chains_of_references_are_refused_before_the_stack_is() {
    for link in
        [|next| json!({"$ref": next}), |next| json!({"type": "array", "items": {"$ref": next}})]
    {
        let mut schema = json!({"$ref": "#/$defs/0", "$defs": {"3000": {}}});
        (0..3000).for_each(|number| {
            schema["$defs"][number.to_string()] = link(format!("#/$defs/{}", number + 1))
        });
        assert!(generate(&[(MESSAGE, schema.to_string())]).unwrap_err().contains("more than 100"));
    }
}

#[test]
fn nesting_that_may_be_too_deep_for_rustc_gets_a_note() {
    let notes = |levels| {
        let wrap = |inner, _| json!({"type": "object", "additionalProperties": inner});
        let schema = (0..levels).fold(json!({"$ref": "#"}), wrap);
        let files = vec![(MESSAGE.to_owned(), schema.to_string().into_bytes())];
        Analysis::of(Sources { root: "".into(), files }).unwrap().library().unwrap().1
    };
    assert_eq!(notes(20), []);
    assert!(notes(40)[0].message.starts_with("this message is nested 40 levels deep"));
}

#[test]
fn random_schemas_are_refused_or_generated_with_an_example() {
    assert_refused_or_generated(120);
}

#[test]
#[ignore = "slow: generates 600 schemas"]
fn slow_many_random_schemas_are_refused_or_generated_with_an_example() {
    assert_refused_or_generated(600);
}

fn assert_refused_or_generated(count: usize) {
    fn schema(rng: &mut fastrand::Rng, depth: u8) -> Value {
        let mut keywords = json!({});
        for _ in 0..rng.usize(..4) {
            let choice = rng.u8(..if depth == 0 { 8 } else { 13 });
            let mut inner = || schema(rng, depth - 1);
            let (keyword, value) = match choice {
                0 | 1 => (
                    "type",
                    json!(["object", "array", "string", "integer", ["number", "null"]])
                        [rng.usize(..5)]
                    .clone(),
                ),
                2 => ("required", json!([["a"], ["b"]][rng.usize(..2)])),
                3 => (
                    ["minimum", "maxLength", "minItems", "maxProperties"][rng.usize(..4)],
                    json!(rng.u8(..3)),
                ),
                4 => (
                    "enum",
                    json!([json!(null), json!("a"), json!(1), json!({})][rng.usize(..4)..]),
                ),
                5 => ("$ref", json!("#")),
                6 => ("unevaluatedProperties", json!(false)),
                7 => ("uniqueItems", json!(true)),
                8 => ("properties", json!({"a": inner(), "b": inner()})),
                9 => ("items", inner()),
                10 => ("additionalProperties", inner()),
                11 => ("allOf", json!([inner(), inner()])),
                _ => ("oneOf", json!([inner(), inner()])),
            };
            keywords[keyword] = value;
        }
        keywords
    }
    let (rng, mut generated) = (&mut fastrand::Rng::with_seed(8), 0);
    for schema in (0..count).map(|_| schema(rng, 2)) {
        match generate(&[(MESSAGE, schema.to_string())]) {
            Ok(files) => {
                let schemas: Value = serde_json::from_str(&files["app/v1_0/schemas.json"]).unwrap();
                assert!(schemas["Message"]["examples"].is_array(), "{schema}");
                generated += 1;
            }
            Err(error) => assert!(error.starts_with(MESSAGE), "{schema}: {error}"),
        }
    }
    assert!(generated > count / 3, "{generated}");
}
