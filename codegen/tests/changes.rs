//! The entries of `changes` in `apps.json`: those that are missing, and those that are wrong.

use serde_json::{Value, json};
use ucri2_codegen::internal::{Analysis, Sources};

fn object(members: Value) -> Value {
    json!({"type": "object", "properties": members, "additionalProperties": false})
}

fn text(description: &str) -> Value {
    json!({"type": "string", "description": description})
}

/// Two apps in two versions, whose message holds the building block `part` twice.
fn analysis(parts: [&Value; 2], changes: &[Value]) -> Result<Analysis, String> {
    let apps = json!({"apps": {"a": {}, "b": {}}, "changes": changes});
    let mut files = vec![("apps.json".to_owned(), apps)];
    for (version, part) in ["1.0", "2.0"].into_iter().zip(parts) {
        let block = format!("building_blocks/{version}/part.schema.json");
        let part_ref = json!({"$ref": format!("../../{block}")});
        let message =
            object(json!({"one": part_ref, "many": {"type": "array", "items": part_ref}}));
        files.push((block, part.clone()));
        files.extend(
            ["a", "b"].map(|app| (format!("{app}/{version}/m.schema.json"), message.clone())),
        );
    }
    let files = files.into_iter().map(|(path, json)| (path, json.to_string().into_bytes()));
    let sources = Sources { root: "".into(), files: files.collect() };
    Analysis::of(sources).map_err(|error| error.to_string())
}

fn notes(parts: [&Value; 2], changes: &[Value]) -> Result<Vec<String>, String> {
    let (_, notes) = analysis(parts, changes)?.library().map_err(|error| error.to_string())?;
    Ok(notes.iter().map(ToString::to_string).collect())
}

fn entry(more: Value) -> Value {
    let mut entry = json!({"since": "2.0", "block": "part"});
    entry.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    entry
}

/// Checks that each note ends in one of these entries, and that pasting them leaves no note.
#[track_caller]
fn assert_gaps(old: Value, new: Value, expected: &[Value]) {
    let parts = [&object(old), &object(new)];
    let pasted = |note: &String| serde_json::from_str(&note[note.rfind(": {").unwrap() + 2..]);
    let found: Vec<Value> =
        notes(parts, &[]).unwrap().iter().map(|it| pasted(it).unwrap()).collect();
    assert_eq!(found, expected.iter().cloned().map(entry).collect::<Vec<_>>());
    assert_eq!(notes(parts, &found).unwrap(), [""; 0]);
}

#[test]
fn our_own_tree_has_no_gap_and_no_idle_entry() {
    let sources = Sources::read("../schemas".as_ref()).unwrap();
    let notes = Analysis::of(sources).unwrap().notes();
    let about_apps = notes.iter().filter(|note| note.file.ends_with("apps.json"));
    assert_eq!(about_apps.map(ToString::to_string).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn names_that_change_places_are_found_by_their_descriptions() {
    let (family, given) = (text("Family name."), text("Given name."));
    let old = json!({"name": family, "surname": given});
    let renamed = |old, new| json!({"member": old, "renamedTo": new});
    let expected = [renamed("name", "surname"), renamed("surname", "firstName")];
    assert_gaps(old.clone(), json!({"surname": family, "firstName": given}), &expected);
    let expected = [renamed("name", "surname"), renamed("surname", "name")];
    assert_gaps(old, json!({"name": given, "surname": family}), &expected);
}

#[test]
fn half_of_a_swap_is_a_gap_even_without_descriptions() {
    let any = json!({"type": "string"});
    let old = object(json!({"name": any, "surname": any}));
    let new = object(json!({"surname": any, "firstName": any}));
    let [note] = &notes([&old, &new], &[]).unwrap()[..] else { panic!() };
    assert_eq!(
        note,
        "apps.json: the member `name` is gone in 2.0 (a/1.0/m at /many/*/name, and 3 more). New \
         there: `firstName`. Declare where it went, or if it is gone on purpose add to `changes`: \
         {\"since\": \"2.0\", \"block\": \"part\", \"member\": \"name\", \"removed\": true}"
    );
    let half = entry(json!({"member": "name", "renamedTo": "surname"}));
    let [note] = &notes([&old, &new], std::slice::from_ref(&half)).unwrap()[..] else { panic!() };
    assert!(note.contains("the member `surname` is replaced by `name` in 2.0"), "{note}");
    for rest in [
        json!({"renamedTo": "firstName"}),
        json!({"renamedTo": "surname"}),
        json!({"removed": true}),
    ] {
        let mut rest = entry(rest);
        rest["member"] = "surname".into();
        assert_eq!(notes([&old, &new], &[half.clone(), rest]).unwrap(), [""; 0]);
    }
}

#[test]
fn each_kind_of_change_is_named_once_with_its_entry() {
    let (any, integer) = (json!({"type": "string"}), json!({"type": "integer"}));
    let list = json!({"type": "array", "items": any});
    let (flat, nested) = (json!({"floor": any}), json!({"indoor": object(json!({"floor": any}))}));
    for (old, new, expected) in [
        (
            json!({"phone": any}),
            json!({"phone": list}),
            json!({"member": "phone", "becameList": true}),
        ),
        (
            json!({"phone": list}),
            json!({"phone": any}),
            json!({"member": "phone", "removed": true}),
        ),
        (json!({"code": integer}), json!({"code": any}), json!({"member": "code", "digits": 1})),
        (json!({"fax": any}), json!({"email": any}), json!({"member": "fax", "removed": true})),
        (
            json!({"info": any}),
            json!({"information": any}),
            json!({"member": "info", "renamedTo": "information"}),
        ),
        (flat.clone(), nested.clone(), json!({"member": "floor", "movedTo": "indoor/floor"})),
        (nested, flat, json!({"member": "floor", "movedTo": "../floor"})),
        (
            json!({"end": {"enum": ["sucessful", "aborted"]}}),
            json!({"end": {"enum": ["successful", "aborted", "other"]}}),
            json!({"member": "end", "value": "sucessful", "renamedTo": "successful"}),
        ),
        (
            json!({"codes": {"type": "array", "items": {"enum": [1, 2]}}}),
            json!({"codes": {"type": "array", "items": {"enum": [1, 3]}}}),
            json!({"member": "codes", "value": 2, "removed": true}),
        ),
    ] {
        assert_gaps(old, new, &[expected]);
    }
}

#[test]
fn what_only_widens_or_narrows_is_no_gap() {
    let old =
        json!({"count": {"type": "integer"}, "code": {"type": "string"}, "kind": {"enum": ["a"]}});
    let new = json!({
        "count": {"type": ["number", "null"]},
        "code": {"type": "string", "maxLength": 3},
        "kind": {"type": "string"},
        "more": {"type": "boolean"},
    });
    assert_gaps(old, new, &[]);
}

#[test]
fn a_wrong_or_outdated_entry_is_refused() {
    let any = json!({"type": "string"});
    let old = object(json!({"floor": any, "room": any}));
    let new = object(json!({"room": any, "level": any, "indoor": object(json!({"floor": any}))}));
    let moved = |to| json!({"member": "floor", "movedTo": to});
    for (changes, expected) in [
        (
            vec![moved("indor/floor")],
            "0: this change does not fit a/1.0/m at /one/floor: 2.0 has no member at `indor/floor`",
        ),
        (vec![moved("../many/*/level")], "cannot enter or leave a list"),
        (
            vec![moved("indoor/floor"), moved("level")],
            "1: this change contradicts another: /changes/0 already",
        ),
        (
            vec![moved("level"), json!({"member": "room", "movedTo": "level"})],
            "contradicts another",
        ),
        (
            vec![moved("level"), json!({"member": "floor", "removed": true})],
            "another entry says where it went",
        ),
        (vec![json!({"member": "room", "removed": true})], "it is not gone in 2.0"),
        (
            vec![json!({"member": "room", "becameList": true})],
            "does not change from one value to a list",
        ),
        (
            vec![json!({"member": "room", "movedTo": "a", "removed": true})],
            "expected `member` with one of",
        ),
        (
            vec![json!({"member": "room", "value": "a", "movedTo": "b"})],
            "expected `value` with `removed`",
        ),
    ] {
        let changes: Vec<_> = changes.into_iter().map(entry).collect();
        let error = notes([&old, &new], &changes).unwrap_err();
        assert!(error.starts_with("apps.json#/changes/") && error.contains(expected), "{error}");
    }
}

#[test]
fn the_history_says_what_became_of_each_member() {
    let any = json!({"type": "string"});
    let old = object(json!({"owner": object(json!({"name": any})), "fax": any}));
    let new =
        object(json!({"owners": {"type": "array", "items": object(json!({"surname": any}))}}));
    let changes = [
        json!({"member": "owner", "renamedTo": "owners", "becameList": true}),
        json!({"member": "name", "renamedTo": "surname"}),
        json!({"member": "fax", "removed": true}),
    ];
    let analysis = analysis([&old, &new], &changes.map(entry)).unwrap();
    let history = analysis.history();
    let newest = analysis.model.documents.keys().next_back().unwrap();
    let step = history.predecessor(newest).unwrap();
    assert_eq!(step.old.to_string(), "b/1.0/m");
    assert_eq!(step.new_path("/many/*/owner/name").unwrap(), "/many/*/owners/*/surname");
    assert_eq!(step.new_path("/one/fax"), None);
}

#[test]
fn an_unlisted_app_gets_one_note() {
    let file = |version, members| {
        (format!("a/{version}/m.schema.json"), object(members).to_string().into_bytes())
    };
    let files = vec![file("1.0", json!({"x": {}, "y": {}})), file("2.0", json!({"z": {}}))];
    let notes = Analysis::of(Sources { root: "".into(), files }).unwrap().notes();
    let expected = "a: conversion cannot follow these changes: the member `x` is gone in 2.0; the \
                    member `y` is gone in 2.0. To get an entry for each, add \"a\": {} to `apps` in \
                    apps.json";
    assert_eq!(notes.iter().map(ToString::to_string).collect::<Vec<_>>(), [expected]);
}
