//! `diff` on alternatives, conditions, maps, positions and steps. The jsonschema crate is the reference.

#[path = "../../generator-tests/src/random.rs"]
#[allow(dead_code)]
mod random;

use serde_json::{Value, json};
use std::fs;
use std::path::Path;
use ucri2_build_tools::compare;

/// The changes from one schema to another. `None` if the generator refuses one.
fn changes(schemas: [&Value; 2], side_file: &Value) -> Option<Vec<Value>> {
    let trees = schemas.map(|schema| {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir_all(root.path().join("a/1.0")).unwrap();
        fs::write(root.path().join("a/1.0/m.schema.json"), schema.to_string()).unwrap();
        fs::write(root.path().join("overrides.json"), side_file.to_string()).unwrap();
        root
    });
    let [old, new] = trees.each_ref().map(|root| root.path().to_str().unwrap());
    let report = compare(old, new, Path::new(""), None).ok()?.to_json();
    serde_json::from_value(serde_json::from_str::<Value>(&report).unwrap()["changes"].take()).ok()
}

fn validators(schemas: [&Value; 2]) -> [jsonschema::Validator; 2] {
    schemas.map(|schema| jsonschema::options().should_validate_formats(true).build(schema).unwrap())
}

/// Each change as `LEVEL RULE`. Each must have a witness that just one side accepts.
fn graded(old: &Value, new: &Value) -> String {
    let [before, after] = validators([old, new]);
    let grade = |change: &Value| {
        let witness = change.get("witness").unwrap_or_else(|| panic!("no witness: {change}"));
        assert_ne!(before.is_valid(witness), after.is_valid(witness), "{change}");
        format!("{} {}", change["level"].as_str().unwrap(), change["rule"].as_str().unwrap())
    };
    changes([old, new], &json!({})).unwrap().iter().map(grade).collect::<Vec<_>>().join(", ")
}

#[test]
fn each_change_is_graded_and_proved_in_both_directions() {
    let (text, integer) = (json!({"type": "string"}), json!({"type": "integer"}));
    let closed = |name: &str, of: &Value| json!({"type": "object", "properties": {name: of}, "required": [name], "additionalProperties": false});
    let needs_cause = |values: Value| {
        let members = json!({"status": {"enum": ["yes", "no", "later"]}, "cause": text});
        let test = json!({"properties": {"status": {"enum": values}}});
        json!({"type": "object", "properties": members, "required": ["status"], "if": test, "then": {"required": ["cause"]}})
    };
    let known_or = |known: Value, length: u8| json!({"anyOf": [{"enum": known}, {"type": "string", "maxLength": length}]});
    let named = |length: u8| json!({"type": "object", "propertyNames": {"maxLength": length}});
    let matching = |pattern: &str, rest: bool| json!({"type": "object", "patternProperties": {pattern: integer}, "additionalProperties": rest});
    let pair = |second: &Value, rest: bool| json!({"type": "array", "prefixItems": [text, second], "items": rest});
    let step = |step: f64| json!({"type": "number", "multipleOf": step});
    for (old, new, forward, backward) in [
        (json!({"type": ["string", "null"]}), json!({"anyOf": [{"type": "null"}, text]}), "", ""),
        (
            json!({"enum": ["a", "b"]}),
            json!({"oneOf": [{"const": "b", "title": "B"}, {"const": "a"}]}),
            "",
            "",
        ),
        (known_or(json!(["a"]), 3), known_or(json!(["a", "b"]), 3), "", ""),
        (
            known_or(json!(["a"]), 3),
            known_or(json!(["a", "longer"]), 3),
            "minor maxLength",
            "major maxLength",
        ),
        (
            known_or(json!(["a"]), 3),
            known_or(json!(["a"]), 2),
            "major maxLength",
            "minor maxLength",
        ),
        (json!({"enum": ["a"]}), known_or(json!(["a"]), 3), "minor enum", "major enum"),
        (
            json!({"oneOf": [closed("a", &text), closed("b", &text)]}),
            json!({"oneOf": [closed("c", &text), closed("b", &text), closed("a", &text)]}),
            "minor type",
            "major type",
        ),
        (
            needs_cause(json!(["no"])),
            needs_cause(json!(["no", "later"])),
            "major then",
            "major then",
        ),
        (named(3), named(4), "minor propertyNames", "major propertyNames"),
        (
            matching("^x", false),
            matching("^[xy]", false),
            "minor propertyNames",
            "major propertyNames",
        ),
        (matching("^x", true), matching("^[xy]", true), "major type", "minor type"),
        (
            pair(&integer, false),
            pair(&json!({"type": "number"}), false),
            "minor type",
            "major type",
        ),
        (pair(&integer, false), pair(&integer, true), "minor maxItems", "major maxItems"),
        (step(0.5), step(0.1), "minor multipleOf", "major multipleOf"),
        (step(0.01), json!({"type": "number"}), "minor multipleOf", "major multipleOf"),
    ] {
        assert_eq!([graded(&old, &new), graded(&new, &old)], [forward, backward], "{old}\n{new}");
    }
}

/// The changes from one version of a required member to another, with the waivers that each needs.
fn changes_behind_waivers(members: [&Value; 2], is_whole: bool) -> Vec<Value> {
    let schemas = members.map(|member| {
        let definitions = json!({"role": member.get("x-role").unwrap_or(&json!(true))});
        json!({"type": "object", "properties": {"it": member}, "required": ["it"], "$defs": definitions})
    });
    let keyword = (!is_whole).then_some("contains");
    let waiver = json!({"at": "a/*/m#/properties/it", "keyword": keyword, "reason": "Later."});
    let changes = changes(schemas.each_ref(), &json!({"waivers": [waiver]})).unwrap();
    let [before, after] = validators(schemas.each_ref());
    for witness in changes.iter().filter_map(|change| change.get("witness")) {
        assert_ne!(before.is_valid(witness), after.is_valid(witness), "{witness}");
    }
    changes
}

#[test]
fn a_waived_rule_that_is_new_or_has_changed_is_major() {
    let list = |role: u8, title: &str| json!({"type": "array", "x-role": {"const": role, "title": title}, "contains": {"$ref": "#/$defs/role"}});
    let plain = json!({"type": "array"});
    for is_whole in [false, true] {
        assert!(changes_behind_waivers([&list(1, "a"), &list(1, "b")], is_whole).is_empty());
        for old in [&plain, &list(2, "a")] {
            let changes = changes_behind_waivers([old, &list(1, "a")], is_whole);
            let change = changes.iter().find(|change| change["rule"] == "waiver").unwrap();
            assert!(change["level"] == "major" && change.get("witness").is_none(), "{change}");
        }
    }
    let [removal] = &changes_behind_waivers([&list(1, "a"), &plain], false)[..] else { panic!() };
    assert_eq!(removal["level"], "minor");
}

#[test]
fn a_witness_meets_the_waived_rules() {
    let member = |limit: u8| {
        let members = json!({"size": {"type": "integer", "maximum": limit}});
        json!({"type": "object", "properties": members, "contains": {}})
    };
    let changes = changes_behind_waivers([&member(3), &member(2)], false);
    assert_eq!(changes[0]["witness"], json!({"it": {"size": 3}}));
    let list = |most: u8| json!({"type": "array", "maxItems": most, "contains": {"const": "a"}});
    assert_eq!(changes_behind_waivers([&list(3), &list(2)], false)[0]["level"], "major");
}

/// `import` relies on this: where `diff` finds no change, there is none.
#[test]
fn no_difference_between_random_schemas_is_missed_and_no_witness_is_false() {
    let (rng, mut differing) = (&mut fastrand::Rng::with_seed(23), 0);
    for _ in 0..700 {
        let old = random::schema(rng, 2);
        let new = without_a_keyword(rng, &old);
        let Some(changes) = changes([&old, &new], &json!({})) else { continue };
        let [before, after] = validators([&old, &new]);
        let tells_apart = |value: &Value| before.is_valid(value) != after.is_valid(value);
        for witness in changes.iter().filter_map(|change| change.get("witness")) {
            assert!(tells_apart(witness), "{old}\n{new}\n{witness}");
        }
        if let Some(value) = (0..60).map(|_| random::value(rng, &old)).find(tells_apart) {
            assert!(!changes.is_empty(), "{old}\n{new}\n{value}");
            differing += 1;
        }
    }
    assert!(differing > 80, "{differing}");
}

/// The schema with one member of one of its objects left out.
fn without_a_keyword(rng: &mut fastrand::Rng, schema: &Value) -> Value {
    let mut schema = schema.clone();
    match &mut schema {
        Value::Array(items) if !items.is_empty() => {
            let index = rng.usize(..items.len());
            items[index] = without_a_keyword(rng, &items[index]);
        }
        Value::Object(members) if !members.is_empty() => {
            let name = members.keys().nth(rng.usize(..members.len())).unwrap().clone();
            match without_a_keyword(rng, &members[&name]) {
                inner if inner != members[&name] && rng.bool() => members[&name] = inner,
                _ => drop(members.shift_remove(&name)),
            }
        }
        _ => {}
    }
    schema
}
