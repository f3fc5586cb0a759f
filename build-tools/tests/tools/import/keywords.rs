//! Rules of every shape come through.

use super::standard::{LAYOUTS, Layout, Project, Release};
use crate::{files, write};
use serde_json::{Value, json};
use std::path::Path;
use ucri2_build_tools::{OnConflict, lint};

/// Imports a new `member` in a message, in a base and in a block, and then the next version on top.
fn in_each_place(member: &Value, check: impl Fn(&Project)) {
    for layout in LAYOUTS {
        let project = Project::new();
        let owners = ["rescue/call", "building_blocks/answerBase", "building_blocks/address"];
        let release = owners.iter().fold(Release::of(&["rescue"], "1.1"), |release, owner| {
            release.with(&format!("{owner}#/properties/extra"), member.clone())
        });
        project.import(&release, layout);
        project.import(&release.filed_as("1.2"), layout);
        for message in ["call", "answer"] {
            let later = project.schema(&format!("rescue/1.2/{message}"));
            assert_eq!(later["$ref"], format!("../1.1/{message}.schema.json"));
        }
        check(&project);
    }
}

#[test]
fn rules_and_annotations_that_import_does_not_look_into_are_carried_as_they_are() {
    let closed = |name: &str| json!({"type": "object", "properties": {name: {"type": "string"}}, "required": [name], "additionalProperties": false});
    let condition = |kind: &str| json!({"if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]}, "then": {"required": [kind]}});
    let members = json!({
        "secret": {"type": "string", "writeOnly": true, "contentEncoding": "base64", "contentMediaType": "image/png"},
        "old": {"type": "string", "format": "email", "deprecated": true, "readOnly": true, "default": "a@example.org", "x-unit": "none"},
        "step": {"type": "number", "multipleOf": 0.25},
        "pair": {"type": "array", "prefixItems": [{"type": "string"}, {"type": "integer"}], "items": false},
        "map": {"type": "object", "propertyNames": {"pattern": "^[a-z]+$"}, "additionalProperties": {"type": "integer"}},
        "keyed": {"type": "object", "patternProperties": {"^x": {"type": "string"}}, "additionalProperties": false},
        "either": {"anyOf": [closed("a"), closed("b")]},
        "titled": {"oneOf": [{"const": "a", "title": "Eins"}, {"const": "b", "title": "Zwei"}]},
        "conditional": {
            "type": "object",
            "properties": {"kind": {"enum": ["a", "b"]}, "a": {"type": "string"}, "b": {"type": "string"}},
            "allOf": [condition("a"), condition("b")],
        },
    });
    let member = json!({"type": "object", "properties": members});
    in_each_place(&member, |project| {
        for file in ["rescue/1.1/call", "building_blocks/1.1/address"] {
            assert_eq!(project.schema(file)["properties"]["extra"], member);
        }
    });
}

#[test]
fn a_reference_within_other_rules_finds_our_block() {
    in_each_place(&json!({"anyOf": [{"$ref": "point"}, {"type": "null"}]}), |project| {
        let branch = &project.schema("rescue/1.1/call")["properties"]["extra"]["anyOf"][0];
        assert_eq!(branch["$ref"], "../../building_blocks/1.0/point.schema.json");
    });
}

#[test]
fn a_block_may_contain_itself() {
    in_each_place(&json!({"type": "array", "items": {"$ref": "site"}}), |project| {
        assert_eq!(project.own_types("building_blocks/v1_1"), ["Address", "Site"]);
    });
}

#[test]
fn an_annotation_that_a_remaining_member_gains_is_taken() {
    let project = Project::new();
    let release = Release::of(&["rescue"], "1.1")
        .with("building_blocks/callBase#/properties/note/deprecated", json!(true));
    project.import(&release, Layout::WithBlocks);
    let expected =
        json!({"description": "English member note", "type": "string", "deprecated": true});
    assert_eq!(project.schema("building_blocks/1.1/callBase")["properties"]["note"], expected);
}

#[test]
fn a_message_that_narrows_an_inherited_member_and_adds_a_condition_keeps_our_words() {
    let project = Project::new();
    let release = Release::of(&["rescue"], "2.0")
        .with("rescue/call#/properties/note", json!({"maxLength": 9}))
        .with("rescue/answer#/if", json!({"properties": {"state": {"const": "no"}}}))
        .with("rescue/answer#/then", json!({"required": ["why"]}));
    project.import(&release, Layout::WithBlocks);
    assert!(!project.code("rescue/v2_0").contains("Amtlich"));
    assert_eq!(project.schema("rescue/2.0/call")["properties"]["note"], json!({"maxLength": 9}));
    assert_eq!(project.schema("rescue/2.0/answer")["then"], json!({"required": ["why"]}));
}

#[test]
fn a_refused_place_comes_in_once_the_place_that_the_refusal_names_is_waived() {
    for layout in LAYOUTS {
        for owner in ["rescue/call", "building_blocks/callBase", "building_blocks/address"] {
            let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
            let member = json!({"type": "array", "contains": {"const": 1}});
            let release =
                Release::of(&["rescue"], "1.1").with(&format!("{owner}#/properties/odd"), member);
            release.write_to(source.path(), layout);
            let refusal = project.try_import(source.path(), OnConflict::Report).unwrap_err();
            let [problem] = refusal.problems() else { panic!("{refusal}") };
            let file = problem.file.strip_prefix(source.path().to_str().unwrap()).unwrap();
            let at = format!("{}#{}", file[1..].trim_end_matches(".schema.json"), problem.pointer);
            let mut overrides = project.json("overrides.json");
            overrides["waivers"] = json!([{"at": at, "reason": "Not supported yet."}]);
            project.set("overrides.json", overrides);

            project.import(&release, layout);
            let folder = project.schemas().join("rescue/1.1");
            assert!(lint(&folder).unwrap().iter().all(|finding| !finding.is_error));
            assert!(project.code("").contains("pub odd: Option<RawJson>"), "{at}");
            assert!(files(&project.schemas()).values().any(|file| file.contains(r#""contains""#)));
            assert!(
                project.findings().iter().any(|finding| finding.starts_with("advice")
                    && finding.contains("Not supported yet."))
            );
        }
    }
}

#[test]
fn a_waived_object_keeps_our_words_and_its_references_find_our_blocks() {
    for layout in LAYOUTS {
        let project = Project::new();
        let waiver = json!({"at": "building_blocks/*/site", "reason": "Not supported yet."});
        project.set("overrides.json", json!({"waivers": [waiver]}));
        let rule = json!({"address": {"properties": {"near": {"$ref": "point"}}}});
        let release =
            Release::of(&["rescue"], "1.1").with("building_blocks/site#/dependentSchemas", rule);
        let (source, later) = (tempfile::tempdir().unwrap(), release.clone().filed_as("1.2"));
        release.write_to(source.path(), layout);
        later.with("building_blocks/address#/required", json!([])).write_to(source.path(), layout);
        project.try_import(source.path(), OnConflict::Report).unwrap();

        let site = match layout {
            Layout::Bundled => {
                project.schema("rescue/1.2/call")["$defs"]["site.schema.json"].take()
            }
            Layout::WithBlocks => project.schema("building_blocks/1.2/site"),
        };
        let target = |schema: &Value| schema["$ref"].as_str().unwrap().to_owned();
        let near = &site["dependentSchemas"]["address"]["properties"]["near"];
        assert!(target(near).ends_with("/1.0/point.schema.json"));
        assert!(target(&site["properties"]["address"]).ends_with("address.schema.json"));
        assert_eq!(site["properties"]["address"]["description"], "English member address");
    }
}

#[test]
fn alternatives_and_positions_that_remain_keep_our_titles() {
    let members = |language: &str, more: bool| {
        let titled = |name: &str, mut schema: Value| {
            schema["title"] = json!(format!("{language} {name}"));
            schema
        };
        let mut levels =
            vec![titled("low", json!({"const": 1})), titled("high", json!({"const": 2}))];
        levels.splice(0..0, more.then(|| titled("none", json!({"const": 0}))));
        let east = titled("east", json!({"type": "number", "maximum": if more { 9 } else { 5 }}));
        let grid = json!({"type": "array", "prefixItems": [east, titled("north", json!({"type": "number"}))], "items": false});
        json!({"type": "object", "properties": {"level": {"oneOf": levels}, "grid": grid}})
    };
    let project = Project::new();
    project.set("rescue/1.0/map.schema.json", members("English", false));
    project.import(
        &Release::of(&[], "1.1").with("rescue/map", members("Amtlich", true)),
        Layout::Bundled,
    );
    let mut expected = members("English", true);
    expected["properties"]["level"]["oneOf"][0]["title"] = json!("Amtlich none");
    let north = json!({"$ref": "../1.0/map.schema.json#/properties/grid/prefixItems/1"});
    expected["properties"]["grid"]["prefixItems"][1] = north;
    assert_eq!(project.schema("rescue/1.1/map")["properties"], expected["properties"]);
}

/// Each comes in as a new message, and then as the successor of a quite different one.
#[test]
fn every_schema_of_the_generators_own_tests_comes_in() {
    let cases = files(Path::new("../generator-tests/cases")).into_values();
    let cases = cases.map(|text| serde_json::from_str::<Value>(&text).unwrap());
    let cases: Vec<_> =
        cases.filter(|case| case.get("files").is_none() && case.get("waivers").is_none()).collect();
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    for (index, case) in cases.iter().enumerate() {
        for (version, name) in [("1.0", index), ("2.0", (index + 1) % cases.len())] {
            write(
                &source.path().join(format!("case{name}/{version}/m.schema.json")),
                case["schema"].to_string(),
            );
        }
    }
    project.try_import(source.path(), OnConflict::Report).unwrap();
    for (index, case) in cases.iter().enumerate() {
        let imported = project.schema(&format!("case{}/2.0/m", (index + 1) % cases.len()));
        let [theirs, ours] =
            [&case["schema"], &imported].map(|schema| jsonschema::validator_for(schema).unwrap());
        for test in case["tests"].as_array().unwrap().iter().filter_map(|test| test.get("data")) {
            assert_eq!(ours.is_valid(test), theirs.is_valid(test), "{test}");
        }
    }
}
