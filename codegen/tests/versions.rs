//! What a new version shares with the one before, and what `apps.json` makes of it.

use serde_json::{Value, json};
use std::collections::BTreeMap;
use ucri2_codegen::internal::{Analysis, Sources};

type Files = BTreeMap<String, String>;

/// The code and the notes for these files. Schema files are named without `.schema.json`.
fn generate(files: &[(&str, Value)]) -> Result<(Files, String), String> {
    let file = |(name, json): &(&str, Value)| {
        let suffix = if name.ends_with(".json") { "" } else { ".schema.json" };
        (format!("{name}{suffix}"), json.to_string().into_bytes())
    };
    let sources = Sources { root: "".into(), files: files.iter().map(file).collect() };
    let (code, notes) = Analysis::of(sources)
        .and_then(|analysis| analysis.library())
        .map_err(|error| error.to_string())?;
    Ok((code, notes.iter().map(|note| format!("{note}\n")).collect()))
}

fn object(members: Value, required: &[&str]) -> Value {
    json!({"type": "object", "properties": members, "required": required, "additionalProperties": false})
}

fn spot(length: u8) -> Value {
    object(json!({"code": {"type": "string", "maxLength": length}}), &[])
}

fn bundled(block: Value) -> Value {
    let mut message = object(json!({"at": {"$ref": "#/$defs/spot.schema.json"}}), &[]);
    message["$defs"] = json!({"spot.schema.json": block});
    message
}

#[test]
fn a_copy_is_the_block_of_its_major_version_or_the_apps_own_under_the_same_names() {
    let rename =
        json!({"at": "building_blocks/*/spot#/properties/code", "type": "Code", "reason": "."});
    let mut tree = vec![
        ("building_blocks/1.0/spot", spot(5)),
        ("overrides.json", json!({"names": [rename]})),
        ("same/1.1/m", bundled(spot(5))),
        ("odd/1.1/m", bundled(spot(9))),
        ("odd/1.2/m", bundled(spot(9))),
        ("same/2.0/m", bundled(spot(5))),
    ];
    let (before, _) = generate(&tree).unwrap();
    assert!(before["same/v1_1/mod.rs"].contains("building_blocks::v1_0::Spot;"));
    assert!(before["odd/v1_2/mod.rs"].contains("odd::v1_1::Spot;"));
    for own in ["odd/v1_1/mod.rs", "same/v2_0/mod.rs"] {
        assert!(before[own].contains("mod spot;") && before[own].contains("mod code;"));
    }

    let uses_block =
        object(json!({"at": {"$ref": "../../building_blocks/1.1/spot.schema.json"}}), &[]);
    tree.extend([
        ("a/1.1/m", bundled(spot(9))),
        ("a/2.0/m", bundled(spot(7))),
        ("b/1.1/m", uses_block),
        ("building_blocks/1.1/spot", spot(9)),
    ]);
    let (after, _) = generate(&tree).unwrap();
    for (path, code) in before.iter().filter(|(path, _)| path.matches('/').count() == 2) {
        assert_eq!(*code, after[path], "other apps have changed {path}");
    }
}

#[test]
fn a_declared_app_keeps_its_names_and_marks_in_the_next_version() {
    let members = |values: Value| object(json!({"kind": {"enum": values}}), &[]);
    let overrides = json!({
        "names": [
            {"at": "app/1.0/m#/properties/kind", "type": "Sort", "variants": {"a": "Alarm"}, "reason": "."},
            {"at": "app/1.0/m", "fields": {"kind": "sort"}, "reason": "."},
        ],
        "safeToShow": [{"at": "app/1.0/m", "members": ["kind"], "reason": "."}],
    });
    let mut tree = vec![
        ("app/1.0/m", members(json!(["a"]))),
        ("app/1.1/m", members(json!(["a", "b"]))),
        ("app/2.0/m", members(json!(["a", "c"]))),
        ("overrides.json", overrides),
    ];
    assert!(generate(&tree).unwrap().0["app/v2_0/mod.rs"].contains("::MKind;"));
    tree.push(("apps.json", json!({"apps": {"app": {}}})));
    let (files, _) = generate(&tree).unwrap();
    assert!(files["app/v2_0/mod.rs"].contains("#[path = \"../v1_0/m.rs\"]\nmod m;"));
    let code = files["app/v1_0/m.rs"].clone() + &files["app/v2_0/sort.rs"];
    for expected in ["pub sort: Option<Sort>", r#"Alarm: "a""#, ".safe_to_show()"] {
        assert!(code.contains(expected), "{expected} in {code}");
    }
}

#[test]
fn a_version_that_lacks_what_its_order_needs_gets_a_note_and_no_replies() {
    let id = json!({"type": "string", "format": "uuid"});
    let response = |required: &[&str]| {
        let entries = json!({"type": "array", "items": object(json!({"name": {}}), &[])});
        let members = json!({"requestId": id, "catalogueVersion": {"type": "string"}, "catalogue": entries, "owner": {}});
        object(members, required)
    };
    let request = object(json!({"requestId": id}), &["requestId"]);
    let (code, notes) = generate(&[
        ("app/1.0/request", request.clone()),
        ("app/1.0/response", response(&["catalogue"])),
        ("app/2.0/request", request.clone()),
        ("app/2.0/response", response(&["catalogue", "owner"])),
        ("app/3.0/request", request),
        ("apps.json", json!({"apps": {"app": {"order": "catalogue"}}})),
    ])
    .unwrap();
    let has_replies =
        ["1", "2", "3"].map(|major| code[&format!("app/v{major}_0/mod.rs")].contains("catalogue!"));
    assert_eq!(has_replies, [true, false, false]);
    assert_eq!(
        notes,
        "apps.json: the message `response` is gone in 3.0 (app/2.0/response). Declare where it went, \
         or if it is gone on purpose add to `changes`: {\"apps\": [\"app\"], \"since\": \"3.0\", \
         \"in\": \"response\", \"removed\": true}\n\
         app/2.0: this version gets no reply methods: `response` also requires `owner`\n\
         app/3.0: this version gets no reply methods: it has no message `response`\n"
    );
}

#[test]
fn a_completion_whose_outcomes_cannot_be_told_gets_a_note() {
    let notes = |statuses: Value, changes: Value| {
        let message = |time: &str, statuses: &Value| {
            let members = json!({
                "sharedIncidentId": {"type": "string", "format": "uuid"},
                time: {"type": "string", "format": "date-time"},
                "status": {"enum": statuses},
            });
            object(members, &["sharedIncidentId"])
        };
        let reply = message("acknowledgedByDispatcherAt", &json!(["accepted", "rejected"]));
        let first = json!(["completed_sucessfully", "aborted"]);
        let tree = [
            ("app/1.0/incident", reply.clone()),
            ("app/1.0/acknowledgement", reply.clone()),
            ("app/1.0/completion", message("completedAt", &first)),
            ("app/2.0/incident", reply.clone()),
            ("app/2.0/acknowledgement", reply),
            ("app/2.0/completion", message("completedAt", &statuses)),
            ("apps.json", json!({"apps": {"app": {"order": "handover"}}, "changes": changes})),
        ];
        let notes = generate(&tree).unwrap().1;
        notes.lines().filter(|note| note.starts_with("app/")).collect::<String>()
    };
    assert_eq!(notes(json!(["done", "aborted"]), json!([])), "");
    assert!(notes(json!(["done", "stopped"]), json!([])).contains("has no status `aborted`"));
    let three = json!(["done", "aborted", "handed_on"]);
    assert!(notes(three.clone(), json!([])).contains("has no status `completed_sucessfully`"));
    let renamed = json!({"since": "2.0", "member": "status", "value": "completed_sucessfully", "renamedTo": "done"});
    assert_eq!(notes(three, json!([renamed])), "");
}

#[test]
fn a_slip_in_the_declarations_is_refused_or_noted() {
    let with = |declared: Value| {
        let result = generate(&[("app/1.0/m", spot(1)), ("apps.json", declared)]);
        result.map_or_else(|error| format!("error {error}"), |(_, notes)| format!("note {notes}"))
    };
    let change = |change: Value| json!({"apps": {"app": {}}, "changes": [change]});
    for (declared, expected) in [
        (
            json!({"apps": {"app": {"order": "queue"}}}),
            "error apps.json#/apps/app: unknown variant `queue`",
        ),
        (
            json!({"apps": {"app": {}, "new": {"formerIds": ["app"]}}}),
            "error apps.json#/apps/new: the id `app`",
        ),
        (json!({"apps": {"ap": {}}}), "note apps.json#/apps/ap: there is no such app"),
        (
            json!({"apps": {"app": {"place": "where"}}}),
            "note apps.json#/apps/app/place: no version",
        ),
        (
            change(json!({"since": "1.0", "member": "code"})),
            "error apps.json#/changes/0: expected `member` with",
        ),
        (
            change(json!({"since": "2.0", "member": "a", "renamedTo": "b"})),
            "note apps.json#/changes/0: this change fits no",
        ),
    ] {
        assert!(with(declared.clone()).starts_with(expected), "{}", with(declared));
    }
}

#[test]
fn a_new_block_stays_with_its_app_when_another_app_brings_one_of_that_name() {
    let mut tree = vec![
        ("building_blocks/1.0/other", spot(1)),
        ("apps.json", json!({})),
        ("zeta/1.0/m", bundled(spot(5))),
    ];
    let (before, _) = generate(&tree).unwrap();
    tree.extend([("alpha/1.0/m", bundled(spot(9))), ("alpha/1.0/n", bundled(spot(9)))]);
    let (after, _) = generate(&tree).unwrap();
    assert!(before["zeta/v1_0/spot.rs"].contains("pub struct Spot "));
    assert_eq!(before["zeta/v1_0/mod.rs"], after["zeta/v1_0/mod.rs"]);
    assert!(after["alpha/v1_0/n.rs"].contains("use super::Spot;"));
}
