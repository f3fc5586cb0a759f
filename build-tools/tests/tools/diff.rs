use crate::*;
use serde_json::json;
use ucri2_build_tools::{Comparison, Grade, Regeneration, compare};

fn folders(old: &Path, new: &Path, only_version: Option<&str>) -> Comparison {
    compare(old.to_str().unwrap(), new.to_str().unwrap(), Path::new(SCHEMAS), only_version).unwrap()
}

/// The changes to a member deep in a message, as `LEVEL RULE`. The jsonschema crate checks each witness.
fn graded(old: &Value, new: &Value) -> String {
    let [old, new] = [old, new].map(|member| {
        let item = json!({"type": "object", "properties": {"x": member}});
        let members = json!({"id": {"type": "string", "format": "uuid"}, "list": {"type": "array", "minItems": 2, "items": item}});
        json!({"type": "object", "required": ["id"], "properties": members})
    });
    let report: Value = serde_json::from_str(
        &folders(tree(&[("a/1.0/m", &old)]).path(), tree(&[("a/1.0/m", &new)]).path(), None)
            .to_json(),
    )
    .unwrap();
    let [old, new] = [old, new]
        .map(|schema| jsonschema::options().should_validate_formats(true).build(&schema).unwrap());
    let grade = |change: &Value| {
        assert!(change["pointer"].as_str().unwrap().starts_with("/list/0/x"));
        assert_ne!(old.is_valid(&change["witness"]), new.is_valid(&change["witness"]), "{change}");
        format!("{} {}", change["level"].as_str().unwrap(), change["rule"].as_str().unwrap())
    };
    report["changes"].as_array().unwrap().iter().map(grade).collect::<Vec<_>>().join(", ")
}

#[test]
fn each_change_is_graded_and_proved_in_both_directions() {
    let of = |kind: &str, mut keywords: Value| {
        keywords["type"] = json!(kind);
        keywords
    };
    let (text, integer, number, list) =
        (|k| of("string", k), |k| of("integer", k), |k| of("number", k), |k| of("array", k));
    let object = |mut keywords: Value| {
        keywords["properties"] = json!({"a": {"type": "boolean"}, "b": {"type": "boolean"}});
        of("object", keywords)
    };
    let closed = |members: Value, required: &[&str]| {
        of(
            "object",
            json!({"properties": members, "required": required, "additionalProperties": false}),
        )
    };
    let (none, one, two) = (json!({}), json!({"a": {}}), json!({"a": {}, "b": {}}));
    let tagged = |tags: &[&str]| json!({"oneOf": tags.iter().map(|tag| closed(json!({"k": {"const": tag}}), &["k"])).collect::<Vec<_>>()});
    for (old, new, forward, backward) in [
        (text(json!({"title": "a"})), json!({"allOf": [text(json!({"minLength": 0}))]}), "", ""),
        (
            text(json!({"pattern": "^\\d+$"})),
            text(json!({"pattern": "^[0-9]*$", "minLength": 1})),
            "",
            "",
        ),
        (integer(json!({"minimum": 1})), integer(json!({"exclusiveMinimum": 0})), "", ""),
        (
            text(json!({"maxLength": 5})),
            text(json!({"maxLength": 5000})),
            "minor maxLength",
            "major maxLength",
        ),
        (
            text(json!({"pattern": "^(ab)+$"})),
            text(json!({"pattern": "^(ab)+$", "maxLength": 6})),
            "major maxLength",
            "minor maxLength",
        ),
        (
            text(json!({"pattern": "^[A-Z]{2}$"})),
            text(json!({"pattern": "^[A-Z]{2,3}$"})),
            "minor pattern",
            "major pattern",
        ),
        (text(none.clone()), text(json!({"format": "date"})), "major format", "minor format"),
        (text(json!({"format": "uuid"})), text(json!({"format": "uuid", "maxLength": 36})), "", ""),
        (
            text(json!({"pattern": "^\\d{4}-\\d\\d-\\d\\d$"})),
            text(json!({"pattern": "^\\d{4}-\\d\\d-\\d\\d$", "format": "date"})),
            "major format",
            "minor format",
        ),
        (
            text(json!({"format": "date"})),
            text(json!({"format": "date", "pattern": "^\\d{4}-"})),
            "",
            "",
        ),
        (json!({"enum": ["a", "b"]}), text(json!({"pattern": "^[ab]$"})), "", ""),
        (
            text(json!({"format": "date-time"})),
            text(json!({"format": "date-time", "maxLength": 25})),
            "major maxLength",
            "minor maxLength",
        ),
        (integer(none.clone()), integer(json!({"minimum": 0})), "major minimum", "minor minimum"),
        (json!({"enum": [1, "a", null]}), json!({"enum": ["a", 1.0]}), "major type", "minor type"),
        (
            object(json!({"required": ["a"]})),
            object(json!({"anyOf": [{"required": ["a"]}]})),
            "",
            "",
        ),
        (
            of("object", json!({"additionalProperties": text(none.clone())})),
            object(json!({"additionalProperties": text(none.clone())})),
            "major properties, major properties",
            "major properties, major properties",
        ),
        (json!({"enum": ["a"]}), json!({"enum": ["b", "a"]}), "minor enum", "major enum"),
        (json!({"enum": ["text"]}), text(none.clone()), "minor enum", "major enum"),
        (
            number(json!({"maximum": 90})),
            number(json!({"exclusiveMaximum": 90})),
            "major exclusiveMaximum",
            "minor exclusiveMaximum",
        ),
        (number(json!({"minimum": -1.5})), number(none.clone()), "minor minimum", "major minimum"),
        (
            integer(json!({"multipleOf": 2})),
            integer(json!({"multipleOf": 4})),
            "major multipleOf",
            "minor multipleOf",
        ),
        (integer(none.clone()), number(none.clone()), "minor type", "major type"),
        (integer(none.clone()), text(none.clone()), "major type", "major type"),
        (text(none.clone()), json!({"type": ["string", "null"]}), "minor type", "major type"),
        (tagged(&["a", "b"]), tagged(&["c", "b", "a"]), "minor type", "major type"),
        (
            list(json!({"minItems": 1})),
            list(json!({"maxItems": 3})),
            "major maxItems, minor minItems",
            "major minItems, minor maxItems",
        ),
        (
            list(none.clone()),
            list(json!({"uniqueItems": true})),
            "major uniqueItems",
            "minor uniqueItems",
        ),
        (
            closed(one.clone(), &[]),
            closed(two.clone(), &[]),
            "minor properties",
            "major properties",
        ),
        (closed(one.clone(), &[]), closed(two, &["b"]), "major required", "major required"),
        (closed(one.clone(), &[]), closed(one, &["a"]), "major required", "major required"),
        (
            object(none.clone()),
            object(json!({"additionalProperties": false})),
            "major unevaluatedProperties",
            "minor unevaluatedProperties",
        ),
        (
            object(none.clone()),
            object(json!({"minProperties": 1})),
            "major minProperties",
            "minor minProperties",
        ),
        (
            object(none.clone()),
            object(json!({"anyOf": [{"required": ["a"]}, {"required": ["b"]}]})),
            "major anyOf",
            "major anyOf",
        ),
        (
            object(none),
            object(json!({"dependentRequired": {"a": ["b"]}})),
            "major dependentRequired",
            "major dependentRequired",
        ),
    ] {
        assert_eq!([graded(&old, &new), graded(&new, &old)], [forward, backward], "{old} to {new}");
    }
}

#[test]
fn a_change_to_a_block_is_told_once_and_an_understated_version_is_pointed_out() {
    let spot = |length: u8| json!({"type": "object", "properties": {"code": {"type": "string", "maxLength": length}}});
    let user = json!({"type": "object", "properties": {"at": {"$ref": "../../building_blocks/1.0/spot.schema.json"}}});
    let old = tree(&[
        ("building_blocks/1.0/spot", &spot(5)),
        ("a/1.0/m", &user),
        ("b/1.0/m", &user),
        ("gone/1.0/m", &user),
    ]);
    let new = tree(&[
        ("building_blocks/1.0/spot", &spot(4)),
        ("a/1.0/m", &user),
        ("b/1.0/m", &user),
        ("b/1.1/m", &user),
        ("b/2.0/m", &user),
    ]);
    let comparison = folders(old.path(), new.path(), None);
    insta::assert_snapshot!("block_as_text", comparison.to_text());
    insta::assert_snapshot!("block_as_markdown", comparison.to_markdown());
}

#[test]
fn two_versions_of_an_app_give_a_report_to_port_by() {
    let app = Path::new(SCHEMAS).join("incident_transfer_police");
    insta::assert_snapshot!(folders(&app.join("0.1"), &app.join("1.0"), None).to_text());
}

#[test]
fn two_transport_versions_can_be_compared_in_a_tree_or_alone() {
    for root in [our_schemas(), first_release()] {
        let [old, new] =
            ["2.0", "2.0.900"].map(|version| root.path().join("transport").join(version));
        copy(&old, &new, &|text| text.replace("transport/2.0/", "transport/2.0.900/"));
        edit(&new, "payload", |payload| payload["properties"]["added"] = json!({"type": "string"}));
        let comparison = folders(&old, &new, None);
        assert_eq!(comparison.verdict(), Grade::Minor);
        assert_eq!(comparison.to_text().matches("payload.added: new optional member").count(), 1);
    }
}

#[test]
fn an_error_elsewhere_in_the_tree_is_shown_when_two_version_folders_are_compared() {
    let (object, broken) = (json!({"type": "object"}), json!({"$ref": "missing.schema.json"}));
    let root = tree(&[("a/1.0/m", &object), ("a/1.1/m", &object), ("b/1.0/m", &broken)]);
    write(&root.path().join("apps.json"), "{}");
    let text = folders(&root.path().join("a/1.0"), &root.path().join("a/1.1"), None).to_text();
    assert_eq!(text.matches("warning: declared renamings").count(), 1, "{text}");
    assert!(text.starts_with("same") && text.contains("missing.schema.json"), "{text}");
}

#[test]
fn a_version_folder_may_have_a_byte_order_mark_and_refer_to_another() {
    let root = tree(&[("a/1.0/m", &json!({"type": "object"}))]);
    let [old, new] = ["a/1.0", "a/1.1"].map(|folder| root.path().join(folder));
    write(&new.join("m.schema.json"), "\u{feff}{\"$ref\": \"../1.0/m.schema.json\"}");
    assert_eq!(folders(&old, &new, None).verdict(), Grade::Same);
    assert_eq!(ucri2_build_tools::lint(&new).unwrap(), []);
}

#[test]
fn annotations_are_told_apart_from_graded_changes_and_with_the_name_of_their_member() {
    let block = |silent: &str, room: Value| {
        let silent = json!({"type": "boolean", "description": silent});
        json!({"type": "object", "properties": {"silent": silent, "room": room}})
    };
    let message = |version: &str| {
        let remark = json!({"$ref": format!("../../building_blocks/{version}/remark.schema.json")});
        json!({"type": "object", "properties": {"first": remark, "more": {"type": "array", "items": remark}}})
    };
    let old = block("Show it.", json!({"type": "string", "default": "hall"}));
    let new = block("Hide it.", json!({"type": "string", "default": "yard", "deprecated": true}));
    let root = tree(&[
        ("building_blocks/1.0/remark", &old),
        ("building_blocks/1.1/remark", &new),
        ("a/1.0/m", &message("1.0")),
        ("a/1.1/m", &message("1.1")),
    ]);
    let comparison = folders(&root.path().join("a/1.0"), &root.path().join("a/1.1"), None);
    insta::assert_snapshot!(comparison.to_text(), @r#"
    same: both sides accept exactly the same messages

    Descriptions and other annotations, which no validator checks:

    remark.room: is now deprecated
      in a/1.1/m at /first/room, /more/*/room

    remark.room: the default was `"hall"`, now `"yard"`
      in a/1.1/m at /first/room, /more/*/room

    remark.silent: the description was "Show it.", now "Hide it."
      in a/1.1/m at /first/silent, /more/*/silent
    "#);
    let json: Value = serde_json::from_str(&comparison.to_json()).unwrap();
    assert_eq!((&json["changes"], json["annotations"].as_array().unwrap().len()), (&json!([]), 6));
    assert!(comparison.to_markdown().contains("- `remark.room`: is now deprecated.\n"));
    assert!(differences_page(root.path()).contains("- `remark.silent`: the description was"));
}

#[test]
fn an_undeclared_move_or_respelling_is_pointed_out_as_a_guess() {
    let object = |members: Value| json!({"type": "object", "properties": members, "additionalProperties": false});
    let old = object(json!({"floor": {"type": "string"}, "end": {"enum": ["sucess", "x"]}}));
    let indoor = object(json!({"floor": {"type": "string"}}));
    let new = object(json!({"indoor": indoor, "end": {"enum": ["success", "x"]}}));
    let root = tree(&[("a/1.0/m", &old), ("a/2.0/m", &new)]);
    write(&root.path().join("apps.json"), "{}");
    let text = folders(&root.path().join("a/1.0"), &root.path().join("a/2.0"), None).to_text();
    assert!(text.contains("; probably moved to `indoor.floor`\n"), "{text}");
    assert!(text.contains("; `sucess` is probably renamed to `success`\n"), "{text}");
}

#[test]
fn the_description_of_an_alternative_is_compared_too() {
    let message = |words: &str| {
        let code =
            json!({"oneOf": [{"type": "integer", "description": words}, {"type": "string"}]});
        tree(&[("a/1.0/m", &json!({"type": "object", "properties": {"code": code}}))])
    };
    let text = folders(message("Metres").path(), message("Feet").path(), None).to_text();
    assert!(text.contains("m.code: the description was \"Metres\", now \"Feet\"\n"), "{text}");
}

fn differences_page(root: &Path) -> String {
    let folder = root.join(".generated");
    Regeneration::new(root, &folder).unwrap().write().unwrap();
    fs::read_to_string(folder.join("differences.md")).unwrap()
}

#[test]
fn a_changed_official_description_is_told_although_ours_is_the_same() {
    let first = json!({"type": "object", "properties": {"silent": {"type": "boolean"}, "id": {}}});
    let root = tree(&[("a/1.0/m", &first), ("a/1.1/m", &json!({"$ref": "../1.0/m.schema.json"}))]);
    let messages = json!({"a/1.0/m": {"/silent": "1", "/id": "2"}, "a/1.1/m": {"/silent": "3"}});
    write(&root.path().join("upstream.json"), json!({"messages": messages}).to_string());
    let comparison = folders(&root.path().join("a/1.0"), &root.path().join("a/1.1"), None);
    for report in [comparison.to_markdown(), differences_page(root.path())] {
        assert!(report.contains("`m.silent`: the official description has changed"), "{report}");
        assert!(!report.contains("m.id"), "{report}");
    }
}

#[test]
#[ignore = "needs the official files in ../shared"]
fn our_1_0_accepts_exactly_what_both_official_layouts_do() {
    let [bundled, staging] = ["release-2.0.0/apps", "release-2.0.0/staging"].map(official);
    let ours = first_release();
    for comparison in
        [folders(&bundled, &staging, None), folders(&bundled, ours.path(), Some("1.0"))]
    {
        assert_eq!(comparison.verdict(), Grade::Same, "{}", comparison.to_text());
    }
}

#[test]
#[ignore = "needs the official files in ../shared"]
fn our_0_1_differs_from_each_edition_only_by_the_other() {
    for edition in ["release-0.0.7/apps", "drafts/apps"].map(official) {
        let report: Value =
            serde_json::from_str(&folders(&edition, first_release().path(), Some("0.1")).to_json())
                .unwrap();
        assert_eq!(report["verdict"], "minor");
        for change in report["changes"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|change| change["rule"] != "message")
        {
            assert!(
                [
                    "incident_transfer_police/0.1/incident",
                    "incident_transfer_with_patient/0.1/incident"
                ]
                .contains(&change["message"].as_str().unwrap())
            );
        }
    }
}

#[test]
fn a_change_to_one_bundled_copy_of_a_block_is_not_hidden_by_the_other_copies() {
    let bundled = |code: &Value| {
        let spot = json!({"type": "object", "properties": {"code": code}});
        let members = json!({"at": {"$ref": "#/$defs/spot.schema.json"}});
        json!({"type": "object", "properties": members, "$defs": {"spot.schema.json": spot}})
    };
    let plain = bundled(&json!({"type": "string"}));
    let with_last = |last| tree(&[("a/1.0/m", &plain), ("b/1.0/m", &plain), ("c/1.0/m", &last)]);
    let old = with_last(plain.clone());
    for (keyword, value, grade) in [
        ("format", json!("email"), Grade::Major),
        ("deprecated", json!(true), Grade::Same),
        ("description", json!("Counted from the top."), Grade::Same),
    ] {
        let new = with_last(bundled(&json!({"type": "string", keyword: value})));
        let comparison = folders(old.path(), new.path(), None);
        let report = comparison.to_json();
        assert_eq!(comparison.verdict(), grade, "{report}");
        assert!(report.contains(keyword) && !report.contains("a/1.0/m"), "{report}");
    }
}
