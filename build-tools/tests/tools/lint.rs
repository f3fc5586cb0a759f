use crate::*;
use serde_json::json;
use ucri2_build_tools::{Finding, lint};

fn findings(root: &Path) -> String {
    lint(root)
        .unwrap()
        .iter()
        .map(|finding| format!("{finding}\n").replace(&format!("{}/", root.display()), ""))
        .collect()
}

#[test]
fn our_schemas_have_no_error_and_draw_no_advice() {
    let mut findings = lint(Path::new(SCHEMAS)).unwrap();
    // Right after an import, descriptions wait to be reworded or reviewed, and official files may be
    // dropped in with whatever errata their examples have. Neither must fail the tests.
    findings.retain(|Finding { problem, is_error, .. }| {
        let is_of_first_release = is_first_release(&problem.file);
        if *is_error {
            is_of_first_release || !problem.pointer.contains("/examples/")
        } else {
            is_of_first_release && !problem.message.contains("reword")
                || problem.file.ends_with("overrides.json")
        }
    });
    assert_eq!(findings, []);
}

#[test]
fn known_advice_is_not_repeated_and_an_outdated_entry_is_pointed_out() {
    let text = json!({"type": "string", "pattern": "^(a+)+$"});
    let schema = json!({"type": "object", "properties": {"old": text, "new": text}});
    let root = tree(&[("a/1.0/m", &schema)]);
    let entry = |name: &str, says: &str| json!({"at": format!("a/*/m#/properties/{name}/pattern"), "says": says, "reason": "Theirs."});
    let known = [entry("old", "exponential"), entry("new", "something else")];
    write(&root.path().join("overrides.json"), json!({"knownAdvice": known}).to_string());
    let places = |tree: &Path| {
        Vec::from_iter(lint(tree).unwrap().into_iter().map(|finding| finding.problem.pointer))
    };
    assert_eq!(places(root.path()), ["/properties/new/pattern", "/knownAdvice/1"]);
    assert_eq!(places(&root.path().join("a/1.0")), ["/properties/new/pattern"]);
    write(&root.path().join("overrides.json"), r#"{"knownAdvice": [{"at": "a", "says": "b"}]}"#);
    assert!(findings(root.path()).contains("#/knownAdvice/0: missing field `reason`"));
}

#[test]
fn a_changed_official_description_is_pointed_out_in_the_version_that_changed_it() {
    let first = json!({"type": "object", "properties": {"silent": {"description": "a"}}});
    let root = tree(&[("a/1.0/m", &first), ("a/1.1/m", &json!({"$ref": "../1.0/m.schema.json"}))]);
    // This is the FNV-1a hash of "a".
    let review =
        json!({"cause": "description", "changedIn": "a/1.1/m", "ours": "af63dc4c8601ec8c"});
    let upstream = json!({"toReview": {"a/1.0/m#/properties/silent": review}});
    write(&root.path().join("upstream.json"), upstream.to_string());
    let found = findings(root.path());
    assert!(found.starts_with("advice: a/1.1/m.schema.json: an official description"), "{found}");
    assert!(found.contains("/properties/silent"), "{found}");
}

#[test]
fn each_kind_of_mistake_is_found() {
    let schema = json!({
        "$id": "https://example.org/a/1.1/m.schema.json",
        "type": "object",
        "properties": {
            "day": {"type": "string", "format": "date", "examples": ["2026-01-31", "31.01.2026"]},
            "state": {"type": "string", "format": "uuid", "enum": ["on"]},
            "mail": {"type": "string", "format": "email"},
            "words": {"type": "string", "pattern": "^(\\w+ ?)*$"},
            "refused": {"contains": {}},
            "weight": {"type": "number", "unit": "kg", "x-colour": "red"},
            "height": {"type": "number", "unit": "m", "additionalItems": false},
        },
        "required": ["dai"],
        "examples": [{"state": "off"}],
    });
    insta::assert_snapshot!(findings(tree(&[("a/1.0/m", &schema)]).path()));
}

#[test]
fn conditions_and_name_patterns_draw_advice_only_where_it_is_due() {
    let (when, needs) = (
        json!({"properties": {"a": {"const": true}}, "required": ["a"]}),
        json!({"required": ["b"]}),
    );
    let object = |mut keywords: Value| {
        keywords["type"] = json!("object");
        keywords["properties"] = json!({"a": {"type": "boolean"}, "b": {"type": "string"}});
        keywords
    };
    let schema = json!({"type": "object", "properties": {
        "sound": object(json!({"if": when, "then": needs})),
        "test": object(json!({"if": when})),
        "result": object(json!({"else": needs})),
        "map": {"type": "object", "patternProperties": {"^(x+)+$": {"type": "string"}}, "dependentRequired": {"x": ["xx"]}},
    }});
    let found = lint(tree(&[("a/1.0/m", &schema)]).path()).unwrap();
    let places: Vec<_> =
        found.iter().map(|finding| (&*finding.problem.pointer, finding.is_error)).collect();
    let expected = [
        "/properties/map/patternProperties/^(x+)+$",
        "/properties/result/else",
        "/properties/test/if",
    ];
    assert_eq!(places, expected.map(|pointer| (pointer, false)), "{found:?}");
}

#[test]
#[ignore = "needs the official schemas in ../shared"]
fn the_official_errata_are_found() {
    let official = Path::new("../../shared/ucri2");
    let (release, drafts) = (official.join("release-2.0.0/staging"), official.join("drafts/apps"));
    let found = findings(&release) + &findings(&drafts);
    for erratum in [
        "patient_transfer/1.0/incident.schema.json#/$id",
        "/dateOfBirth: the example fails",
        "/status/format",
        "/destination/pattern",
    ] {
        assert!(found.contains(erratum), "{erratum} in {found}");
    }
}
