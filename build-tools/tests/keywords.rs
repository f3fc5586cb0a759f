//! `diff` on alternatives, conditions, maps, positions and steps. The jsonschema crate is the reference.

#[path = "../../generator-tests/src/random.rs"]
#[allow(dead_code)]
mod random;

#[path = "keywords/edits.rs"]
mod edits;

use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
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
        (
            json!({"const": false}),
            json!({"const": false, "oneOf": [{"type": "boolean"}, {"const": null}]}),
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
        (
            json!({"oneOf": [closed("a", &text)]}),
            json!({"oneOf": [closed("a", &integer), closed("a", &text)]}),
            "minor type",
            "major type",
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

#[test]
fn a_format_that_only_other_validators_check_is_a_change() {
    let (text, email) = (json!({"type": "string"}), json!({"type": "string", "format": "email"}));
    let level = |old, new| changes([old, new], &json!({})).unwrap()[0]["level"].clone();
    assert_eq!([level(&text, &email), level(&email, &text)], ["major", "minor"]);
}

#[test]
fn what_cannot_be_proved_is_major() {
    // Every such text is a time, but the proof knows no pattern for leap days.
    let pattern = "^2024-02-29T12:00:00Z$";
    let old = json!({"type": "string", "pattern": pattern});
    let new = json!({"type": "string", "pattern": pattern, "format": "date-time"});
    let [change] = &changes([&old, &new], &json!({})).unwrap()[..] else { panic!() };
    assert!(change["level"] == "major" && change.get("witness").is_none(), "{change}");
    assert!(change["description"].as_str().unwrap().contains("not proved"), "{change}");
}

/// `import` relies on this: where `diff` finds no change, there is none.
#[test]
fn same_and_minor_are_true_of_any_edit() {
    let tally = judge_edits(0..300);
    assert!(["same", "minor", "major"].iter().all(|grade| tally[grade] > 15), "{tally:?}");
}

#[test]
#[ignore = "slow: thousands of seeds"]
fn slow_same_and_minor_are_true_of_any_edit() {
    let tally = judge_edits(300..5300);
    println!("{tally:?}");
    // A comparer that called everything major would be safe, and useless.
    assert!(tally["major without evidence"] * 20 < tally["major"], "{tally:?}");
}

/// For each seed, edits one keyword of a random schema, and checks the report against the jsonschema
/// crate. Returns how often each outcome occurred.
fn judge_edits(seeds: Range<u64>) -> BTreeMap<&'static str, usize> {
    let mut tally = BTreeMap::from([("major without evidence", 0), ("wrong", 0)]);
    for seed in seeds {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let original = random::schema(rng, 2);
        let edited = edits::edit_one_keyword(rng, &original);
        let schemas = if rng.bool() { [&original, &edited] } else { [&edited, &original] };
        // Where a `format` excludes every listed value, we let the values win, and validators do not.
        if schemas.into_iter().any(edits::has_format_beside_values) {
            continue;
        }
        let outcomes = match changes(schemas, &json!({})) {
            Some(changes) => judge(rng, schemas, &changes).unwrap_or_else(|value| {
                println!(
                    "seed {seed} is wrong for {value}\n{}\n{}\n{}",
                    schemas[0],
                    schemas[1],
                    json!(changes)
                );
                vec!["wrong"]
            }),
            None => vec!["refused by the generator"],
        };
        outcomes.into_iter().for_each(|outcome| *tally.entry(outcome).or_default() += 1);
    }
    assert_eq!(tally["wrong"], 0, "{tally:?}");
    tally
}

/// Returns the outcomes to count, or a value that shows the report to be wrong.
fn judge(
    rng: &mut fastrand::Rng,
    schemas: [&Value; 2],
    changes: &[Value],
) -> Result<Vec<&'static str>, Value> {
    let [before, after] = validators(schemas);
    let mut values = edits::boundary_values(rng, schemas);
    for witness in changes.iter().filter_map(|change| change.get("witness")) {
        if before.is_valid(witness) == after.is_valid(witness) {
            return Err(witness.clone());
        }
        values.push(witness.clone());
    }
    values.retain(|value| before.is_valid(value) != after.is_valid(value));
    if changes.is_empty() {
        return values.pop().map_or(Ok(vec!["same"]), Err);
    }
    if changes.iter().any(|change| change["level"] == "major") {
        let is_about_presence = |change: &Value| {
            let description = change["description"].as_str().unwrap();
            change["rule"] == "required" || description.starts_with("needed ")
        };
        let has_evidence = values.iter().any(|value| before.is_valid(value))
            || changes.iter().any(is_about_presence);
        if !has_evidence {
            println!("no evidence\n{}\n{}\n{}", schemas[0], schemas[1], json!(changes));
        }
        return Ok(if has_evidence {
            vec!["major"]
        } else {
            vec!["major", "major without evidence"]
        });
    }
    // By the standard's rule a new optional member is minor, even if its name was free before.
    let new_members: Vec<_> = (changes.iter())
        .filter(|change| change["description"].as_str().unwrap().starts_with("new optional"))
        .map(|change| change["pointer"].as_str().unwrap().rsplit('/').next().unwrap())
        .collect();
    for value in values.iter().filter(|value| before.is_valid(value)) {
        let uses = |name: &&str| value.to_string().contains(&format!("\"{name}\":"));
        if !new_members.iter().any(uses) {
            return Err(value.clone());
        }
    }
    Ok(vec!["minor"])
}
