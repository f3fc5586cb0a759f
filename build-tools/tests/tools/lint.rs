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
fn our_schemas_have_no_error_and_the_oid_pattern_draws_advice() {
    let findings = lint(Path::new(SCHEMAS)).unwrap();
    // Official files may be dropped in unchanged, with whatever errata their examples have.
    let is_erratum = |finding: &Finding| {
        finding.problem.pointer.contains("/examples/") && !is_first_release(&finding.problem.file)
    };
    assert!(
        findings.iter().all(|finding| !finding.is_error || is_erratum(finding)),
        "{findings:?}"
    );
    assert!(findings.iter().any(|finding| finding.problem.file.ends_with("oid.schema.json")));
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
