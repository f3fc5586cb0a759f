//! What `regen` and `diff` say of the public items of the generated code.

use crate::*;
use serde_json::json;
use ucri2_build_tools::{Regeneration, compare};

fn object(members: Value, required: &[&str]) -> Value {
    json!({"type": "object", "properties": members, "required": required, "additionalProperties": false})
}

fn markdown(old: &Path, new: &Path) -> String {
    let report =
        compare(old.to_str().unwrap(), new.to_str().unwrap(), old, None).unwrap().to_markdown();
    report.split_once("## In Rust\n\n").unwrap().1.to_owned()
}

/// What `regen` names on the way from one tree to another. `diff` must name the same.
fn broken(old: &TempDir, new: &TempDir) -> String {
    let out = tempfile::tempdir().unwrap();
    let folder = out.path().join("generated");
    let first = Regeneration::new(old.path(), &folder).unwrap();
    first.write().unwrap();
    assert_eq!(first.broken_items(), "");
    let said = Regeneration::new(new.path(), &folder).unwrap().broken_items();
    let list = said.split_once('\n').unwrap_or_default().1;
    let report = markdown(old.path(), new.path());
    assert!(report.split("\n## Changed types").next().unwrap().ends_with(list));
    list.to_owned()
}

/// Checks that in every module, the name of a field's type stands for that type.
pub fn assert_exports_are_field_types(api: &Value) {
    for (module, exports) in
        api["modules"].as_object().unwrap().iter().filter(|(it, _)| it.contains("::"))
    {
        let exported = exports.as_object().unwrap().values().filter_map(Value::as_str);
        let mut used: Vec<_> =
            exported.filter(|path| path.starts_with(&format!("{module}::"))).collect();
        let mut next = 0;
        while let Some(path) = used.get(next).copied() {
            assert_eq!(exports[path.rsplit("::").next().unwrap()], path, "in {module}");
            let items = api["types"][path].as_object().unwrap().values();
            let fields =
                items.filter_map(|item| item["type"].as_str()).filter(|it| !it.starts_with("fn("));
            for inner in fields.flat_map(|it| it.split(['<', '>', '(', ')', ',', ' '])) {
                used.extend(Some(inner).filter(|it| it.contains("::") && !used.contains(it)));
            }
            next += 1;
        }
    }
}

#[test]
fn a_tree_with_a_copy_for_each_app_keeps_its_paths_and_exports_the_right_types() {
    let members = json!({"age": {"type": "integer", "maximum": 9}, "kind": {"enum": ["a"]}});
    let age = json!({"$ref": "../../building_blocks/1.0/base.schema.json#/properties/age"});
    let mut copying = object(json!({"who": {"$ref": "#/$defs/patient.schema.json"}}), &[]);
    copying["$defs"] = json!({"patient.schema.json": object(json!({"age": age, "kind": {"enum": ["a", "b"]}}), &[])});
    let root = tree(&[
        ("building_blocks/1.0/base", &object(members, &[])),
        (
            "care/1.0/m",
            &object(json!({"who": {"$ref": "../../building_blocks/1.0/base.schema.json"}}), &[]),
        ),
        ("care/1.1/m", &copying),
        ("care/1.2/m", &copying),
    ]);
    let places =
        ["base", "patient"].map(|block| format!("building_blocks/*/{block}#/properties/kind"));
    let names = json!({"names": [{"at": places, "type": "Kind", "reason": "Shorter."}]});
    write(&root.path().join("overrides.json"), names.to_string());
    write(&root.path().join("apps.json"), r#"{"apps": {"care": {}}}"#);
    let folder = root.path().join(".generated");
    Regeneration::new(root.path(), &folder).unwrap().write().unwrap();
    let api = serde_json::from_str(&files(&folder)["api.json"]).unwrap();
    assert_exports_are_field_types(&api);
    let exports = &api["modules"]["care::v1_2"];
    assert_eq!([&exports["Kind"], &exports["KindBlock"]], ["care::v1_1::Kind"; 2]);
}

#[test]
fn additions_break_nothing() {
    let before = object(json!({"kind": {"enum": ["a"]}}), &[]);
    let after = object(json!({"kind": {"enum": ["a", "b"]}, "more": {"type": "string"}}), &[]);
    let (old, new) =
        (tree(&[("a/1.0/m", &before)]), tree(&[("a/1.0/m", &after), ("a/1.1/m", &after)]));
    assert_eq!(broken(&old, &new), "");
    let report = markdown(old.path(), new.path());
    assert!(report.starts_with("No public item is removed, renamed or retyped.\n"), "{report}");
    assert!(report.contains("\n+    pub more: Option<String>,\n"), "{report}");
}

#[test]
fn each_item_that_is_removed_or_retyped_is_named() {
    let text = json!({"type": "string"});
    let before =
        object(json!({"kind": {"enum": ["a", "b"]}, "name": text, "gone": {"enum": ["x"]}}), &[]);
    let after = object(json!({"kind": {"enum": ["a"]}, "name": text}), &["name"]);
    let old = tree(&[("a/1.0/m", &before), ("b/1.0/m", &before), ("b/2.0/m", &before)]);
    insta::assert_snapshot!(broken(&old, &tree(&[("a/1.0/m", &after)])), @r"
    - removed with all that is in it: `b`
    - in the crate's root:
      - removed: `AnyMessage::BV1_0M`, `AnyMessage::BV2_0M`
    - in `a::v1_0`:
      - removed: `M::gone`, `MGone`, `MKind::B`
      - retyped: `M::name`: was `Option<String>`, now `String`
      - retyped: `M::new`: was `fn() -> Self`, now `fn(name: impl Into<String>) -> Self`
    ");
}

#[test]
fn a_renaming_is_told_once_although_the_wire_is_the_same() {
    let block = object(json!({"kind": {"enum": ["a"]}}), &["kind"]);
    let user = object(json!({"at": {"$ref": "../../building_blocks/1.0/spot.schema.json"}}), &[]);
    let [old, new] = [(); 2].map(|()| {
        tree(&[("building_blocks/1.0/spot", &block), ("a/1.0/m", &user), ("b/1.0/m", &user)])
    });
    let names = json!([
        {"at": "building_blocks/1.0/spot", "type": "Place", "fields": {"kind": "sort"}, "reason": "Clearer."},
        {"at": "building_blocks/1.0/spot#/properties/kind", "type": "SpotKind", "variants": {"a": "First"}, "reason": "Clearer."},
    ]);
    write(&new.path().join("overrides.json"), json!({"names": names}).to_string());
    insta::assert_snapshot!(broken(&old, &new), @r"
    - in `a::v1_0`, `b::v1_0`, `building_blocks::v1_0`:
      - renamed: `Spot` to `Place`
    - in `building_blocks::v1_0`:
      - renamed: `Spot::kind` to `sort`, `SpotKind::A` to `First`
    ");
}

#[test]
fn reply_methods_that_go_are_named_and_the_generator_says_why() {
    let id = json!({"type": "string", "format": "uuid"});
    let list = json!({"type": "array", "minItems": 1, "items": object(json!({"name": {"type": "string"}}), &["name"])});
    let members =
        json!({"requestId": id, "catalogueVersion": {"type": "string"}, "catalogue": list});
    let response = object(members, &["requestId", "catalogueVersion", "catalogue"]);
    let request = object(json!({"requestId": id}), &["requestId"]);
    let old = tree(&[("a/1.0/request", &request), ("a/1.0/response", &response)]);
    let new = tree(&[("a/1.0/request", &request)]);
    for root in [&old, &new] {
        write(&root.path().join("apps.json"), r#"{"apps": {"a": {"order": "catalogue"}}}"#);
    }
    let said = broken(&old, &new);
    assert!(said.contains("removed: `Request::respond`, `Response`"), "{said}");
    let regeneration = Regeneration::new(new.path(), &new.path().join("out")).unwrap();
    assert!(regeneration.notes().iter().any(|note| note.message.contains("response")));
}

#[test]
fn two_version_folders_say_what_a_porter_must_change() {
    let spot = object(json!({"x": {"type": "boolean"}}), &[]);
    let shared = json!({"$ref": "../../building_blocks/1.0/spot.schema.json"});
    let first = object(json!({"at": shared, "flag": {"type": "boolean"}}), &[]);
    let mut second = object(json!({"at": {"$ref": "#/$defs/spot.schema.json"}}), &[]);
    second["$defs"] = json!({"spot.schema.json": object(json!({"x": {"type": "string"}}), &[])});
    let root = tree(&[
        ("building_blocks/1.0/spot", &spot),
        ("a/1.0/m", &first),
        ("a/1.1/m", &first),
        ("a/2.0/m", &second),
    ]);
    let from_first =
        |version| markdown(&root.path().join("a/1.0"), &root.path().join("a").join(version));
    assert_eq!(
        from_first("1.1"),
        "To port a program, use `a::v1_1` in place of `a::v1_0`. No item is removed, renamed or retyped.\n"
    );
    insta::assert_snapshot!(from_first("2.0"));
}

#[test]
fn a_type_that_changes_alike_in_two_apps_is_shown_once() {
    let before = object(json!({"kind": {"enum": ["a"]}}), &[]);
    let after = object(json!({"kind": {"enum": ["a", "b"]}}), &[]);
    let old = [("a/1.0/m", &before), ("b/1.0/m", &before)];
    let new = [old, [("a/1.1/m", &after), ("b/1.1/m", &after)]].concat();
    let report = markdown(tree(&old).path(), tree(&new).path());
    assert_eq!(report.matches("```diff").count(), 1, "{report}");
    for part in ["--- a::v1_0::MKind\n+++ a::v1_1::MKind\n", "\n+    B,\n", "for `b::v1_1::MKind`"]
    {
        assert!(report.contains(part), "{part} in {report}");
    }
}
