//! Older drafts, annotations, schemas that no value can meet, and the waivers for all these.

#[path = "../../generator-tests/src/waivers.rs"]
mod waivers;

use serde_json::{Value, json};
use ucri2_codegen::internal::{Analysis, Sources};

const DRAFT_4: &str = "http://json-schema.org/draft-04/schema#";
const DRAFT_7: &str = "http://json-schema.org/draft-07/schema#";

fn analyse(schema: &Value, overrides: &Value) -> Result<Analysis, String> {
    let files = [("a/1.0/m.schema.json", schema), ("overrides.json", overrides)];
    let files = files.map(|(path, json)| (path.to_owned(), json.to_string().into_bytes())).into();
    Analysis::of(Sources { root: "".into(), files }).map_err(|error| error.to_string())
}

fn error(schema: &Value) -> String {
    analyse(schema, &json!({})).err().unwrap()
}

/// All generated files as one text, and the notes.
fn generate(schema: &Value, overrides: &Value) -> (String, Vec<String>) {
    let (files, notes) = analyse(schema, overrides).unwrap().library().unwrap();
    (files.into_values().collect(), notes.iter().map(ToString::to_string).collect())
}

fn with_member(member: Value) -> Value {
    json!({"$schema": DRAFT_7, "type": "object", "properties": {"it": member}, "required": ["it"], "definitions": {"text": {"type": "string"}}})
}

#[test]
fn the_loaded_tree_is_in_the_form_of_2020_12() {
    let member = json!({"$id": "#pair", "items": [{"$ref": "#pair", "type": "null", "title": "Inner"}], "additionalItems": false});
    let tree = analyse(&with_member(member), &json!({})).unwrap().tree;
    assert_eq!(tree.files[0].json["$schema"], "https://json-schema.org/draft/2020-12/schema");
    let expected =
        json!({"prefixItems": [{"$ref": "#/properties/it", "title": "Inner"}], "items": false});
    assert_eq!(tree.files[0].json["properties"]["it"], expected);
}

#[test]
fn draft_4_is_rewritten_with_its_own_meaning() {
    let schema = json!({
        "$schema": DRAFT_4, "id": "https://example.org/m", "minimum": 1, "exclusiveMinimum": true,
        "maximum": 5, "exclusiveMaximum": false, "const": 2,
        "items": {"id": "#item", "exclusiveMaximum": true, "additionalProperties": {"$ref": "#item", "type": "null"}},
    });
    let tree = analyse(&schema, &json!({})).unwrap().tree;
    let expected = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema", "$id": "https://example.org/m",
        "exclusiveMinimum": 1, "maximum": 5, "items": {"additionalProperties": {"$ref": "#/items"}},
    });
    assert_eq!(tree.files[0].json, expected);
    let expected = [
        "`const` has no effect in draft 4, which does not have it",
        "`exclusiveMaximum` has no effect without `maximum`",
        "`type` has no effect beside `$ref` in draft 4",
    ];
    assert_eq!(Vec::from_iter(tree.keywords_without_effect().map(|(_, why)| why)), expected);
}

#[test]
fn an_error_in_draft_4_names_the_keyword_as_it_is_published() {
    let schema = json!({"$schema": DRAFT_4, "maximum": "5", "exclusiveMaximum": true});
    assert!(error(&schema).starts_with("a/1.0/m.schema.json#/maximum: `maximum` must be a number"));
}

/// The generated files of `schema` when it names draft 4, and when it names no draft.
fn as_draft_4_and_2020(schema: Value, overrides: &Value) -> [String; 2] {
    let mut old = schema.clone();
    old["$schema"] = json!(DRAFT_4);
    [generate(&old, overrides).0, generate(&schema, &json!({})).0]
}

#[test]
fn a_draft_4_file_that_was_once_read_as_2020_12_keeps_its_types() {
    let members = json!({
        "count": {"type": "integer", "minimum": 1, "exclusiveMaximum": 9},
        "kind": {"$ref": "#/definitions/kind", "description": "Which one."},
    });
    let plain =
        json!({"type": "object", "properties": members, "definitions": {"kind": {"enum": ["a"]}}});
    let with_later_rules = json!({
        "$id": "https://example.org/m", "type": "object", "unevaluatedProperties": false,
        "properties": {"tag": {"const": "a"}, "code": {"$ref": "#/$defs/text", "maxLength": 3}},
        "$defs": {"text": {"type": "string"}},
    });
    for schema in [plain, with_later_rules] {
        let [draft_4, earlier] = as_draft_4_and_2020(schema, &json!({}));
        assert_eq!(draft_4, earlier);
    }
}

#[test]
fn a_rule_that_draft_4_ignores_gets_a_note_with_the_waiver_that_brings_its_type_back() {
    let schema =
        json!({"$schema": DRAFT_4, "type": "object", "properties": {"tag": {"const": "a"}}});
    let (code, notes) = generate(&schema, &json!({}));
    assert!(
        !code.contains("MTag") && notes.len() == 1 && notes[0].contains("`const`"),
        "{notes:?}"
    );
    let waiver = &notes[0][notes[0].find('{').unwrap()..=notes[0].find('}').unwrap()];
    let overrides = json!({"waivers": [serde_json::from_str::<Value>(waiver).unwrap()]});
    let (code, notes) = generate(&schema, &overrides);
    assert!(code.contains("pub enum MTag ") && notes.is_empty());

    let case =
        |tag| json!({"type": "object", "properties": {"tag": {"const": tag}}, "required": ["tag"]});
    let tagged = json!({"$schema": DRAFT_4, "oneOf": [case("a"), case("b")]});
    assert!(error(&tagged).contains(waiver), "{}", error(&tagged));
    assert!(generate(&tagged, &overrides).0.contains("pub enum M "));
}

#[test]
fn the_waivers_that_draft_4_once_needed_stay_in_effect() {
    let member = json!({"id": "it", "type": "integer", "maximum": 5, "exclusiveMaximum": true});
    let schema = json!({"$schema": DRAFT_4, "type": "object", "properties": {"it": member}});
    let waiver = |at: &str, keyword: Option<&str>| json!({"at": format!("a/*/m{at}"), "keyword": keyword, "reason": "Later."});
    for (waivers, expected) in [
        (
            vec![waiver("", Some("$schema")), waiver("#/properties/it", Some("exclusiveMaximum"))],
            "where maximum(5)",
        ),
        (vec![waiver("#/properties/it", None)], "pub it: Option<RawJson>"),
        (vec![waiver("", None)], "pub struct M(pub RawJson)"),
    ] {
        let (code, _) = generate(&schema, &json!({"waivers": waivers}));
        assert!(code.contains(expected), "{code}");
    }
}

#[test]
fn any_other_draft_is_refused_by_its_name_until_it_is_waived() {
    for (uri, name) in [
        ("http://json-schema.org/draft-03/schema#", "names draft 3 "),
        ("https://json-schema.org/draft/next/schema", "names draft next "),
        ("https://example.org/own", "names the dialect `https://example.org/own`"),
    ] {
        let schema =
            json!({"$schema": uri, "type": "object", "properties": {"a": {"type": "string"}}});
        let error = error(&schema);
        assert!(error.contains("#/$schema: ") && error.contains(name), "{error}");
        assert!(generate(&schema, &waivers::suggested(&error)).0.contains("a: Option<String>"));
    }
}

#[test]
fn a_waiver_for_a_whole_value_outlives_the_refusal_that_it_was_written_for() {
    for member in [
        json!({"type": "string", "example": "a"}),
        json!({"type": "array", "items": [{}]}),
        json!({"type": "array", "additionalItems": false}),
        json!({"type": "object", "dependencies": {"a": ["b"]}}),
        json!({"$id": "#it", "$ref": "#/definitions/text"}),
        json!({"type": "string", "$anchor": "it"}),
        json!({"type": "object", "properties": {"a": {"type": "integer", "enum": ["1"]}}}),
    ] {
        let overrides = json!({"waivers": [{"at": "a/*/m#/properties/it", "reason": "Later."}]});
        assert!(generate(&with_member(member), &overrides).0.contains("pub it: RawJson"));
    }
}

#[test]
fn a_waiver_for_a_member_in_a_condition_still_covers_the_object() {
    let branch = |name: &str| json!({"properties": {name: {"const": 1}}, "required": [name]});
    let schema = json!({"type": "object", "anyOf": [branch("a"), branch("b")], "unevaluatedProperties": false});
    let overrides =
        json!({"waivers": [{"at": "a/1.0/m#/anyOf/0/properties/a", "reason": "Later."}]});
    assert!(generate(&schema, &overrides).0.contains("pub struct M(pub RawJson)"));
}

#[test]
fn names_are_given_to_places_as_they_are_published() {
    let schema = with_member(json!({"type": "array", "items": [{"enum": ["a"]}]}));
    let name =
        json!({"at": "a/*/m#/properties/it/items/0", "type": "Letter", "reason": "Clearer."});
    assert!(generate(&schema, &json!({"names": [name]})).0.contains("pub enum Letter "));
}

#[test]
fn a_waiver_for_an_older_draft_also_fits_the_rewritten_file() {
    let schema = with_member(json!({"items": [{"dependencies": {"a": {"minProperties": 2}}}]}));
    let overrides = waivers::suggested(&error(&schema));
    let expected =
        json!({"at": "a/1.0/m#/properties/it/items/0", "keyword": "dependencies", "reason": "…"});
    assert_eq!(overrides["waivers"], json!([expected]));
    let rewritten = &analyse(&schema, &overrides).unwrap().tree.files[0].json;
    assert!(generate(rewritten, &overrides).0.contains("`dependentSchemas`"));
}

#[test]
fn a_member_that_no_value_can_meet_is_forbidden_if_optional_and_refused_if_required() {
    let fixed = |value: &str| json!({"type": "object", "properties": {"sort": {"const": value}}});
    let mut schema = with_member(json!({"allOf": [fixed("craft"), fixed("boat")]}));
    let (code, notes) = generate(&schema, &json!({}));
    let start = "a/1.0/m.schema.json#/properties/it/allOf/1/properties/sort/const: contradictory";
    assert!(
        !code.contains("pub sort") && notes.len() == 1 && notes[0].starts_with(start),
        "{notes:?}"
    );

    schema["properties"]["it"]["required"] = json!(["sort"]);
    assert!(error(&schema).starts_with(start), "{}", error(&schema));
    schema["required"] = json!([]);
    assert!(!generate(&schema, &json!({})).0.contains("pub it"));
}

#[test]
fn a_keyword_that_depends_on_a_waived_one_needs_a_waiver_too() {
    let map = json!({"type": "object", "patternProperties": {"^(?!a)": {}}, "additionalProperties": false});
    let overrides = waivers::suggested(&error(&with_member(map)));
    let keywords: Vec<_> =
        overrides["waivers"].as_array().unwrap().iter().map(|entry| &entry["keyword"]).collect();
    assert_eq!(keywords, ["additionalProperties", "patternProperties"]);
}

#[test]
fn a_missing_example_is_a_note_that_names_the_obstacle() {
    let leap_day = json!({"type": "string", "format": "date", "pattern": "-02-29$"});
    let (code, notes) = generate(&with_member(leap_day), &json!({}));
    assert!(code.contains("pub struct M ") && !code.contains("\"examples\""));
    assert!(
        notes[0].starts_with("a/1.0/m.schema.json#/properties/it: cannot make up"),
        "{notes:?}"
    );
}

#[test]
fn a_made_up_example_meets_the_waived_rules() {
    let item = json!({"type": "object", "properties": {"role": {"enum": ["medic", "leader"]}}, "required": ["role"]});
    let crew = json!({"type": "array", "items": item, "contains": {"properties": {"role": {"const": "leader"}}}});
    for keyword in [json!("contains"), json!(null)] {
        let waiver = json!({"at": "a/*/m#/properties/it", "keyword": keyword, "reason": "Later."});
        let (code, notes) = generate(&with_member(crew.clone()), &json!({"waivers": [waiver]}));
        assert!(code.contains(r#""examples":[{"it":[{"role":"leader"}]}]"#) && notes.is_empty());
    }
}
