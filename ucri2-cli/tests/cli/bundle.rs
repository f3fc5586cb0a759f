//! `schema --all`. What real generators make of it is checked by `.ci/check-classes`.

use crate::*;
use std::collections::{BTreeMap, BTreeSet};
use ucri2_types::AnyMessage;

fn bundle(version: &str) -> Value {
    let run = run(&format!("schema --all {version}"), "");
    assert_eq!((run.status, run.err.as_str()), (0, ""));
    serde_json::from_str(&run.out).unwrap()
}

fn validator(bundle: &Value) -> jsonschema::Validator {
    jsonschema::options().should_validate_formats(true).build(bundle).unwrap()
}

fn versions() -> BTreeSet<&'static str> {
    AnyMessage::TYPES.iter().map(|of| of.app_version).collect()
}

/// A schema and all schemas within it.
fn subschemas(schema: &Value) -> Vec<&Value> {
    let members = schema["properties"].as_object().into_iter().flat_map(|all| all.values());
    let cases = schema["anyOf"].as_array().into_iter().flatten();
    let inner = members.chain(cases).chain(schema.get("items"));
    inner.flat_map(subschemas).chain([schema]).collect()
}

#[test]
fn each_bundle_accepts_the_example_of_each_message_and_body() {
    for version in versions() {
        let bundle = bundle(version);
        let validator = validator(&bundle);
        for of in AnyMessage::TYPES.iter().filter(|of| of.app_version == version) {
            let (name, example) = (of.to_string(), AnyMessage::example_of(*of).unwrap());
            assert!(validator.is_valid(&json!({&name: example})), "{of}");
            assert!(!validator.is_valid(&json!({&name: []})), "{of} has no schema");
        }
    }
    let validator = validator(&bundle("1.0"));
    for name in run("list", "").out.lines().filter(|name| name.starts_with("transport/")) {
        let example: Value =
            serde_json::from_str(&run(&format!("example {name}"), "").out).unwrap();
        assert!(validator.is_valid(&json!({name: example})), "{name}");
        assert!(!validator.is_valid(&json!({name: []})), "{name} has no schema");
    }
}

#[test]
fn each_type_stands_once_under_a_plain_name() {
    let bundle = bundle("1.0");
    let definitions = bundle["$defs"].as_object().unwrap();
    for user in ["Location", "Patient", "Person", "PersonPoliceRelevant", "ReachablePatient"] {
        assert_eq!(definitions[user]["properties"]["address"]["$ref"], "#/$defs/Address", "{user}");
    }
    assert!(definitions["Address"]["description"].as_str().unwrap().contains("postal address"));
    // The payload is a body of its own, and a part of others.
    let payload = &bundle["properties"]["transport/2.0/payload"]["$ref"];
    assert_eq!(definitions["SenderRequest"]["properties"]["payload"]["$ref"], *payload);
    assert_eq!(bundle["properties"][INCIDENT]["$ref"], "#/$defs/IncidentTransferIncident");
    for (name, definition) in definitions {
        assert_eq!(definition["title"], *name);
    }
}

#[test]
fn no_keyword_is_left_that_spoils_a_class() {
    for version in versions() {
        for (name, definition) in bundle(version)["$defs"].as_object().unwrap() {
            for schema in subschemas(definition) {
                for keyword in ["allOf", "oneOf", "if", "not", "default", "minimum", "maxLength"] {
                    assert!(schema.get(keyword).is_none(), "{name} has {keyword}");
                }
                assert!(schema["format"] != "date", "{name}");
                assert!(schema["type"] != "object" || schema.get("anyOf").is_none(), "{name}");
            }
        }
    }
}

#[test]
fn a_rule_that_is_left_out_is_told_in_the_description() {
    let definitions = &bundle("1.0")["$defs"];
    for (place, words) in [
        ("/Location", "Needs at least one of `coordinate`, `address`."),
        ("/Coordinate/properties/lat", "Minimum: -90. Maximum: 90."),
        ("/Patient/properties/dateOfBirth", "Written as YYYY-MM-DD."),
    ] {
        let description = definitions.pointer(place).unwrap()["description"].as_str().unwrap();
        assert!(description.ends_with(words), "{description}");
    }
    // The pattern of an OID takes exponential time in most engines, and that of a country does not.
    assert_eq!(definitions["Envelope"]["properties"]["source"].get("pattern"), None);
    assert_eq!(definitions["Address"]["properties"]["country"]["pattern"], "^[A-Z]{2}$");
}

#[test]
fn a_renamed_app_comes_under_one_id_and_delivery_reports_always_come() {
    let has = |bundle: &Value, name: &str| bundle["properties"].get(name).is_some();
    let (old, new) = (bundle("0.1"), bundle("1.0"));
    let (misspelled, corrected) =
        ("resouce_type_catalogue/0.1/request", "resource_type_catalogue/1.0/request");
    assert!(has(&old, misspelled) && !has(&old, corrected));
    assert!(has(&new, corrected) && !has(&new, misspelled));
    assert!(has(&old, "transport_layer_messages/1.0/message_delivery_status"));
}

#[test]
fn an_unknown_version_gets_a_list_of_the_known_ones() {
    let refused = run("schema --all 0.9", "");
    assert_eq!((refused.status, refused.out.as_str()), (2, ""));
    assert!(refused.err.contains("0.9") && refused.err.contains("0.1, 1.0"), "{refused}");
    assert_eq!(run(&format!("schema --all 1.0 {INCIDENT}"), "").status, 2);
    assert_eq!(run("schema", "").status, 2);
}

#[test]
#[ignore = "needs ../shared"]
fn each_bundle_accepts_every_valid_conformance_case() {
    for version in ["0.1", "1.0"] {
        let validator = validator(&bundle(version));
        let path = format!("../../shared/conformance/messages-{version}.jsonl");
        let mut counts = BTreeMap::new();
        for line in std::fs::read_to_string(path).unwrap().lines() {
            let case: Value = serde_json::from_str(line).unwrap();
            let text = |member: &str| case[member].as_str().unwrap();
            let name = ["appId", "appVersion", "schemaId"].map(text).join("/");
            let message = serde_json::from_str::<Value>(text("data"));
            let is_accepted = message.is_ok_and(|it| validator.is_valid(&json!({&name: it})));
            assert!(is_accepted || text("verdict") != "valid", "{name}: {}", case["what"]);
            *counts.entry((text("verdict").to_owned(), is_accepted)).or_insert(0) += 1;
        }
        println!("{version}, by verdict and whether the bundle accepts: {counts:?}");
        let invalid = |is_accepted| counts[&("invalid".to_owned(), is_accepted)];
        assert!(invalid(false) > 2 * invalid(true), "{counts:?}");
    }
}
