//! Releases as the publisher makes them: changed building blocks, and every app at once.

use super::standard::{LAYOUTS, Layout, Project, Release};
use crate::api::assert_exports_are_field_types;
use crate::{SCHEMAS, copy, edit, files, our_schemas};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;
use ucri2_build_tools::{Grade, Import, OnConflict, Regeneration, compare};

const APPS: [&str; 2] = ["rescue", "guard"];

fn text(description: &str) -> Value {
    json!({"type": "string", "description": description})
}

fn count(project: &Project, text: &str) -> usize {
    files(&project.schemas()).values().map(|file| file.matches(text).count()).sum()
}

fn import(project: &Project, release: &Release, layout: Layout, is_app_by_app: bool) {
    if is_app_by_app {
        APPS.iter().for_each(|app| drop(project.import(&release.only(app), layout)));
    } else {
        project.import(release, layout);
    }
}

#[test]
fn each_change_is_written_once_and_gives_one_type_for_all_apps() {
    let release = Release::of(&APPS, "1.1")
        .with("building_blocks/address#/properties/gate", text("Tor"))
        .with("building_blocks/answerBase#/properties/state/enum", json!(["yes", "no", "later"]))
        .with(
            "building_blocks/callBase#/properties/rank",
            json!({"enum": [1, 2], "description": "Rang"}),
        );
    for (layout, is_app_by_app) in LAYOUTS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let project = Project::new();
        import(&project, &release, layout, is_app_by_app);
        assert_eq!(["\"Tor\"", "\"later\"", "\"Rang\""].map(|new| count(&project, new)), [1; 3]);
        let api = project.api();
        let [rescue, guard] = APPS.map(|app| &api["modules"][format!("{app}::v1_1")]);
        for (name, path) in rescue.as_object().unwrap() {
            assert_eq!(*path == guard[name], name != "Call" && name != "Answer", "{name}");
        }
        for (name, version) in [("Address", 1), ("Site", 1), ("State", 1), ("Zip", 0), ("Point", 0)]
        {
            assert_eq!(rescue[name], format!("building_blocks::v1_{version}::{name}"));
        }
        // A type needs a source file only if its own members have changed.
        let new_files = files(&project.generated().join("building_blocks/v1_1"));
        assert!(new_files.contains_key("address.rs") && !new_files.contains_key("site.rs"));
    }
}

#[test]
fn a_member_that_bundled_files_gain_and_then_change_stays_one_type() {
    for is_app_by_app in [false, true] {
        let project = Project::new();
        for (version, ranks) in [("1.1", json!([1, 2])), ("1.2", json!([1, 2, 3]))] {
            let rank = json!({"enum": ranks, "description": "Rang"});
            let release =
                Release::of(&APPS, version).with("building_blocks/callBase#/properties/rank", rank);
            import(&project, &release, Layout::Bundled, is_app_by_app);
        }
        let modules = &project.api()["modules"];
        let rank = modules["guard::v1_2"]["CallRank"].as_str().unwrap();
        assert!(rank.contains("v1_2") && modules["rescue::v1_2"]["CallRank"] == rank);
    }
}

#[test]
fn the_report_and_the_page_tell_each_change_once() {
    let (before, project) = (Project::new(), Project::new());
    let release =
        Release::of(&APPS, "1.1").with("building_blocks/address#/properties/gate", text("Tor"));
    project.import(&release, Layout::Bundled);
    let next = release.filed_as("2.0").with("building_blocks/point#/required", json!(["x"]));
    project.import(&next.only("guard"), Layout::Bundled);
    let [old, new] = [&before, &project].map(|it| it.schemas().display().to_string());
    let comparison = compare(&old, &new, Path::new(SCHEMAS), None).unwrap();
    assert_eq!(comparison.verdict(), Grade::Major);
    assert_eq!(comparison.to_text().matches("address.gate").count(), 1);
    let minor = compare(&old, &new, Path::new(SCHEMAS), Some("1.1")).unwrap();
    assert!(minor.verdict() == Grade::Minor && minor.to_text().contains("address.gate"));
    let page = &files(&project.generated())["differences.md"];
    insta::assert_snapshot!(&page[page.find("## ").unwrap()..], @r"
    ## From 1.1 to 2.0: major

    - major: `point.y` (building block, 2.0): is no longer required.
      In `call` of `guard`.

    ## From 1.0 to 1.1: minor

    - minor: `address.gate` (building block, 1.1): new optional member: text.
      In `call` of `guard`, `rescue`.
    ");
}

#[test]
fn a_rival_definition_stays_with_its_app_and_the_usual_one_gets_the_block() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    let with_gate = |app: &str, of: &str| {
        let gate = json!({"type": of});
        let release =
            Release::of(&["rescue"], "1.1").with("building_blocks/address#/properties/gate", gate);
        release.renamed("rescue/", &format!("{app}/")).write_to(source.path(), Layout::Bundled);
    };
    with_gate("ambulance", "integer");
    APPS.iter().for_each(|app| with_gate(app, "string"));
    project.try_import(source.path(), OnConflict::Report).unwrap();
    assert_eq!(project.regen(), "");
    assert_eq!(project.own_types("building_blocks/v1_1"), ["Address", "Site"]);
    assert_eq!(project.own_types("ambulance/v1_1"), ["Address", "Answer", "Call", "Site"]);
    assert_eq!(project.own_types("guard/v1_1"), ["Answer", "Call"]);
}

#[test]
fn an_app_that_skips_a_version_gets_the_types_and_translations_of_that_version() {
    for layout in LAYOUTS {
        let project = Project::new();
        let release = Release::of(&APPS, "1.1")
            .with("building_blocks/address#/properties/gate", text("Tor"))
            .with("building_blocks/address#/properties/zip/maxLength", json!(5));
        project.import(&release.only("rescue"), layout);
        edit(&project.schemas(), "building_blocks/1.1/address", |it| {
            it["properties"]["gate"] = text("Gate.")
        });
        let next = release.filed_as("1.2").with("building_blocks/address#/required", json!([]));
        project.import(&next.only("guard"), layout);
        assert_eq!(count(&project, "\"Tor\""), 0);
        assert_eq!(project.api()["modules"]["guard::v1_2"]["Zip"], "building_blocks::v1_1::Zip");
    }
}

#[test]
fn a_waiver_for_one_version_does_not_keep_the_rest_of_a_release_from_sharing() {
    for layout in LAYOUTS {
        let project = Project::new();
        let odd = json!({"type": "array", "contains": {"const": 1}});
        let (mut overrides, source) =
            (project.json("overrides.json"), tempfile::tempdir().unwrap());
        let waivers = ["1.1", "1.2"].map(|version| {
            let release =
                Release::of(&APPS, version).with("rescue/call#/properties/odd", odd.clone());
            release.write_to(source.path(), layout);
            let at = format!("rescue/{version}/call#/properties/odd");
            json!({"at": at, "keyword": "contains", "reason": "Not supported."})
        });
        overrides["waivers"] = json!(waivers);
        project.set("overrides.json", overrides);
        project.try_import(source.path(), OnConflict::Report).unwrap();
        assert_eq!(project.regen(), "");
        assert_eq!(project.schema("guard/1.2/call")["$ref"], "../1.0/call.schema.json");
        assert_eq!(project.api()["modules"]["rescue::v1_2"]["Site"], "building_blocks::v1_0::Site");
    }
}

/// `note` becomes `id`, `id` becomes `key`, and the street moves into an object.
fn with_meanings_moved(version: &str) -> Release {
    let id = json!({"type": "string", "format": "uuid", "description": "Amtlich member id"});
    let way = json!({"type": "object", "properties": {"road": text("Amtlich member street")}});
    Release::of(&APPS, version)
        .with(
            "building_blocks/callBase#/properties",
            json!({"key": id, "id": text("Amtlich member note")}),
        )
        .with("building_blocks/callBase#/required", json!(["key"]))
        .with("building_blocks/address#/properties/street", Value::Null)
        .with("building_blocks/address#/properties/way", way)
        .with("building_blocks/address#/required", json!([]))
}

#[test]
fn descriptions_marks_and_examples_follow_a_meaning_to_its_new_name() {
    for (layout, is_app_by_app) in LAYOUTS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let project = Project::new();
        let mut overrides = project.json("overrides.json");
        let name = json!({"at": "building_blocks/*/callBase", "fields": {"id": "call_id"}, "reason": "Clearer."});
        overrides["names"].as_array_mut().unwrap().push(name);
        project.set("overrides.json", overrides);
        project.regen();
        import(&project, &with_meanings_moved("2.0"), layout, is_app_by_app);

        let base = &project.schema("building_blocks/2.0/callBase")["properties"];
        assert_eq!(
            [&base["key"]["description"], &base["id"]["description"]],
            ["English member id", "English member note"]
        );
        assert_eq!(count(&project, "Amtlich"), 0);
        let code = project.code("guard/v2_0");
        assert!(code.contains(r#"call_id: required("key") =>"#), "{code}");
        assert!(code.contains(r#" id: optional("id").safe_to_show()"#), "{code}");
        let example = &project.schema("guard/2.0/call")["examples"][0];
        assert_eq!(example["site"]["address"]["way"]["road"], "English street");
        assert!(example["key"].is_string() && example.get("id").is_none());
    }
}

#[test]
fn the_suggested_entries_close_every_gap_and_a_porter_is_told_of_each() {
    let project = Project::new();
    let report = project.import(&with_meanings_moved("2.0"), Layout::Bundled);
    let entries: Vec<Value> =
        report.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let told: Vec<_> =
        entries.iter().map(|it| json!([it["member"], it["renamedTo"], it["movedTo"]])).collect();
    assert_eq!(
        json!(told),
        json!([["id", "key", null], ["note", "id", null], ["street", null, "way/road"]])
    );
    assert!(project.findings().iter().any(|finding| finding.contains("apps.json")));

    let mut apps = project.json("apps.json");
    apps["changes"] = entries.into();
    project.set("apps.json", apps);
    assert!(project.findings().iter().all(|finding| !finding.contains("apps.json")));
    let [old, new] =
        ["1.0", "2.0"].map(|it| project.schemas().join("guard").join(it).display().to_string());
    let report = compare(&old, &new, Path::new(SCHEMAS), None).unwrap().to_markdown();
    for expected in [
        "Renamed to `key`",
        "Moved to `way.road`",
        "- renamed: `Call::id` to `key`, `Call::note` to `id`\n",
        "- moved: `Address::street` to `AddressWay::road`\n",
    ] {
        assert!(report.contains(expected), "{expected} in {report}");
    }
}

#[test]
fn a_long_name_is_pointed_out_with_an_entry_that_shortens_it() {
    let project = Project::new();
    let item = json!({"type": "object", "properties": {"at": text("Wo")}});
    let outer =
        json!({"type": "object", "properties": {"answer": {"type": "array", "items": item}}});
    let release =
        Release::of(&[], "1.0").with("ferry/crossing_with_vehicles_and_passengers", outer);
    let report = project.import(&release, Layout::Bundled);
    let entry = &report[report.find("{\"at\"").unwrap()..=report.rfind('}').unwrap()];
    assert!(project.findings().iter().any(|finding| finding.contains(entry)));

    let mut overrides = project.json("overrides.json");
    overrides["names"].as_array_mut().unwrap().push(serde_json::from_str(entry).unwrap());
    project.set("overrides.json", overrides);
    project.regen();
    assert_eq!(project.own_types("ferry/v1_0")[0], "AnswerItem");
    assert!(project.findings().iter().all(|finding| !finding.contains("is long")));
}

/// The JSON Schema of each type, with every reference replaced by what it refers to.
fn rules_of_types(project: &Project) -> BTreeMap<String, Value> {
    fn inlined(schema: &Value, all: &BTreeMap<String, Value>) -> Value {
        match (schema["$ref"].as_str(), schema) {
            (Some(target), _) => inlined(&all[&target["#/$defs/".len()..].replace('.', "::")], all),
            (_, Value::Object(keywords)) => {
                keywords.iter().map(|(key, it)| (key, inlined(it, all))).collect()
            }
            _ => schema.clone(),
        }
    }
    let mut all = BTreeMap::new();
    for (path, text) in files(&project.generated()) {
        let Some(module) = path.strip_suffix("schemas.json") else { continue };
        let types: BTreeMap<String, Value> = serde_json::from_str(&text).unwrap();
        all.extend(types.into_iter().map(|(name, it)| (module.replace('/', "::") + &name, it)));
    }
    all.iter().map(|(path, schema)| (path.clone(), inlined(schema, &all))).collect()
}

#[test]
#[ignore = "slow: dozens of imports"]
fn slow_random_sequences_of_releases_make_a_type_only_for_new_rules() {
    for seed in 0..2 {
        let (mut random, project) = (fastrand::Rng::with_seed(seed), Project::new());
        let mut release = Release::of(&APPS, "1.0");
        for step in 1..=5 {
            release = release.filed_as(&format!("{}.{step}", 1 + step / 4));
            for change in 0..random.usize(1..=3) {
                let blocks = ["point", "address", "site", "callBase", "answerBase"];
                let block = format!("building_blocks/{}#", random.choice(blocks).unwrap());
                let (name, new) = (format!("m{step}x{change}"), step * 10 + change);
                let (at, mut value) = match random.u8(..5) {
                    0 => (format!("{block}/properties/{name}"), json!({"type": "boolean"})),
                    1 => (format!("{block}/properties/{name}"), json!({"enum": [name]})),
                    2 => (
                        format!("{block}/properties/{name}"),
                        json!({"type": "array", "items": {"type": "integer", "maximum": new}}),
                    ),
                    3 => (
                        "building_blocks/address#/properties/zip".to_owned(),
                        json!({"type": "string", "maxLength": new}),
                    ),
                    _ => (
                        "building_blocks/answerBase#/properties/state".to_owned(),
                        json!({"enum": ["yes", "no", name]}),
                    ),
                };
                value["description"] =
                    json!(format!("Amtlich member {}", at.rsplit('/').next().unwrap()));
                release = release.with(&at, value);
            }
            // This checks that no public item has changed.
            import(&project, &release, random.choice(LAYOUTS).unwrap(), random.bool());
        }
        assert_exports_are_field_types(&project.api());
        let mut types = rules_of_types(&project);
        types.retain(|path, it| {
            it.is_object() && !path.ends_with("::Call") && !path.ends_with("::Answer")
        });
        for (path, rules) in &types {
            let twin = types.iter().find(|(other, it)| *other != path && *it == rules);
            assert_eq!(twin.map(|(other, _)| other), None, "{path}, with seed {seed}");
        }
    }
}

/// A copy of our schemas, and the folder of their generated code.
fn our_project() -> (tempfile::TempDir, tempfile::TempDir) {
    let (schemas, generated) = (our_schemas(), tempfile::tempdir().unwrap());
    Regeneration::new(schemas.path(), generated.path()).unwrap().write().unwrap();
    (schemas, generated)
}

#[test]
fn a_version_is_retired_by_importing_the_later_one_from_a_copy_of_our_tree() {
    let (project, kept) = (Project::new(), tempfile::tempdir().unwrap());
    let kind = json!({"enum": ["a"], "description": "Art"});
    let first = Release::of(&["guard"], "1.1").with("guard/call#/properties/kind", kind);
    project.import(&first, Layout::Bundled);
    project.import(
        &first.filed_as("1.2").with("guard/call#/properties/phone", text("Ruf")),
        Layout::Bundled,
    );
    let names = |api: Value| {
        Vec::from_iter(api["modules"]["guard::v1_2"].as_object().unwrap().keys().cloned())
    };
    let before = names(project.api());

    copy(&project.schemas(), kept.path(), &str::to_owned);
    std::fs::remove_dir_all(project.schemas().join("guard")).unwrap();
    project.try_import(&kept.path().join("guard/1.2"), OnConflict::Report).unwrap();
    assert!(
        project.regen().contains("removed with all that is in it: `guard::v1_0`, `guard::v1_1`")
    );
    assert_eq!(names(project.api()), before);
    assert_eq!(project.schema("guard/1.2/answer")["description"], "English answer");
    assert_eq!(project.schema("guard/1.2/call")["examples"].as_array().map(Vec::len), Some(1));
}

#[test]
fn a_new_transport_version_needs_source_text_only_for_the_body_that_changed() {
    let ((schemas, generated), source) = (our_project(), tempfile::tempdir().unwrap());
    let folder = source.path().join("transport/2.0.900");
    copy(&schemas.path().join("transport/2.0"), &folder, &|it| {
        it.replace("transport/2.0/", "transport/2.0.900/")
    });
    edit(&folder, "payload", |payload| payload["properties"]["hops"] = text("Hops."));
    Import::new(source.path(), schemas.path(), OnConflict::Report).unwrap().write().unwrap();
    Regeneration::new(schemas.path(), generated.path()).unwrap().write().unwrap();
    let written = files(&generated.path().join("transport/v2_0_900"));
    assert_eq!(Vec::from_iter(written.keys()), ["mod.rs", "payload.rs", "schemas.json"]);
}
