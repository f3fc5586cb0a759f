//! Each kind of bump, from both layouts. Every import here also proves that it breaks no public
//! item, and that importing again changes nothing.

use super::standard::{LAYOUTS, Layout, Project, Release};
use crate::files;
use serde_json::{Value, json};
use ucri2_build_tools::OnConflict;

fn new_text() -> Value {
    json!({"type": "string", "description": "Ganz neu"})
}

fn with_new_address(apps: &[&str], version: &str) -> Release {
    Release::of(apps, version).with("building_blocks/address#/properties/gate", new_text())
}

#[test]
fn what_we_have_changes_no_file() {
    let project = Project::new();
    let before = files(&project.schemas());
    for layout in LAYOUTS {
        let summary = project.import(&Release::of(&["rescue", "guard"], "1.0"), layout);
        assert_eq!(
            summary,
            "read 4 messages from SOURCE\nsame as ours: 4 messages\nno file changed\n"
        );
    }
    assert_eq!(files(&project.schemas()), before);
}

#[test]
fn a_new_member_gives_the_earlier_file_with_that_member() {
    for layout in LAYOUTS {
        let project = Project::new();
        let release =
            Release::of(&["rescue"], "1.1").with("rescue/call#/properties/phone", new_text());
        insta::allow_duplicates!(insta::assert_snapshot!(project.import(&release, layout), @r"
        read 2 messages from SOURCE
        new: rescue/1.1: answer, call (from 1.0)
          minor: call.phone: new optional member: text (in rescue/1.1/call)
        wrote 3 files

        Next:
        - Run `cargo xtask regen`.
        - Run `cargo xtask lint`, which lists 1 description to reword or review.
        "));
        let mut expected = project.schema("rescue/1.0/call");
        expected["$schema"] = json!("https://json-schema.org/draft/2020-12/schema");
        expected["x-supersedes"] = json!("rescue/1.0/call");
        expected.as_object_mut().unwrap().shift_remove("examples");
        expected["properties"]["phone"] = new_text();
        assert_eq!(project.schema("rescue/1.1/call"), expected);
        assert_eq!(project.schema("rescue/1.1/answer")["$ref"], "../1.0/answer.schema.json");
        assert_eq!(project.own_types("rescue/v1_1"), ["Answer", "Call"]);
        assert!(project.code("rescue/v1_1").contains(r#""street": "English street""#));
    }
}

#[test]
fn a_block_that_one_app_changes_leaves_the_other_apps_alone() {
    for layout in LAYOUTS {
        let project = Project::new();
        project.import(&Release::of(&["rescue"], "1.1"), layout);
        let before = files(&project.schemas());
        project.import(&with_new_address(&["guard"], "1.1"), layout);
        assert_eq!(project.own_types("building_blocks/v1_1"), ["Address", "Site"]);
        assert_eq!(project.code("building_blocks/v1_1").matches("Amtlich").count(), 0);
        let mut after = files(&project.schemas());
        after.retain(|path, content| before.get(path) != Some(content));
        let new = [
            "building_blocks/1.1/address",
            "building_blocks/1.1/site",
            "guard/1.1/answer",
            "guard/1.1/call",
        ];
        let new = new.map(|name| format!("{name}.schema.json"));
        assert_eq!(
            Vec::from_iter(after.into_keys()),
            [&new[..], &["upstream.json".to_owned()]].concat()
        );
    }
}

#[test]
fn a_later_version_shares_the_block_that_an_earlier_one_changed_also_within_one_import() {
    for layout in LAYOUTS {
        let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
        with_new_address(&["guard"], "1.9").write_to(source.path(), layout);
        let tenth =
            with_new_address(&["guard"], "1.10").with("guard/call#/properties/phone", new_text());
        tenth.write_to(source.path(), layout);
        let summary = project.try_import(source.path(), OnConflict::Report).unwrap();
        assert!(summary.contains("guard/1.10: answer, call (from 1.9)"), "{summary}");
        project.regen();
        assert_eq!(project.own_types("guard/v1_10"), ["Answer", "Call"]);
    }
}

#[test]
fn a_type_keeps_its_name_when_the_source_makes_a_block_of_it() {
    for layout in LAYOUTS {
        let project = Project::new();
        let unit = |members| json!({"type": "object", "properties": members});
        let inline = Release::of(&["rescue"], "1.1")
            .with("rescue/call#/properties/unit", unit(json!({"id": new_text()})));
        project.import(&inline, layout);
        let named = Release::of(&["rescue"], "1.2")
            .with("building_blocks/vehicle", unit(json!({"id": new_text(), "kind": new_text()})))
            .with("rescue/call#/properties/unit", json!({"$ref": "vehicle"}));
        project.import(&named, layout);
        assert_eq!(project.own_types("rescue/v1_2"), ["Answer", "Call", "CallUnit"]);
    }
}

#[test]
fn a_version_after_one_that_was_dropped_in_shares_our_blocks() {
    let project = Project::new();
    Release::of(&["rescue"], "1.1").write_to(&project.schemas(), Layout::Bundled);
    project.import(
        &Release::of(&["rescue"], "1.2").with("rescue/call#/properties/phone", new_text()),
        Layout::Bundled,
    );
    assert_eq!(project.api()["modules"]["rescue::v1_2"]["Site"], "building_blocks::v1_0::Site");
    assert_eq!(project.schema("rescue/1.2/call").get("$defs"), None);
}

#[test]
fn a_tree_of_bundled_files_keeps_its_paths() {
    let project = Project::new();
    std::fs::remove_dir_all(project.schemas()).unwrap();
    Release::of(&["rescue", "guard"], "1.0").write_to(&project.schemas(), Layout::Bundled);
    project.regen();
    project.import(&with_new_address(&["rescue", "guard"], "1.1"), Layout::WithBlocks);
    assert_eq!(project.own_types("building_blocks/v1_1"), ["Address", "Site"]);
}

#[test]
fn a_changed_base_keeps_its_descriptions_marks_and_types() {
    for layout in LAYOUTS {
        let project = Project::new();
        let release = Release::of(&["rescue"], "2.0")
            .with("building_blocks/callBase#/properties/note/maxLength", json!(80))
            .with("building_blocks/answerBase#/properties/why", Value::Null);
        project.import(&release, layout);
        assert_eq!(project.own_types("rescue/v2_0"), ["Answer", "Call"]);
        assert_eq!(project.own_types("building_blocks/v2_0"), ["CallBaseNote"]);
        let code = project.code("rescue/v2_0");
        assert!(code.contains("English member note") && !code.contains("Amtlich"), "{code}");
        assert!(
            code.contains(r#"optional("note").safe_to_show()"#)
                && code.contains("pub state: State"),
            "{code}"
        );
    }
}

#[test]
fn a_new_major_with_members_renamed_removed_and_tightened() {
    for layout in LAYOUTS {
        let project = Project::new();
        let street = json!({"type": "string", "description": "Amtlich member street"});
        let release = Release::of(&["rescue"], "2.0")
            .with("rescue/call#/properties/urgent", Value::Null)
            .with("rescue/call#/properties/level", json!({"type": "integer", "minimum": 3}))
            .with("rescue/call#/required", json!(["site", "level"]))
            .with("rescue/call#/examples", Value::Null)
            .with("building_blocks/address#/properties/street", Value::Null)
            .with("building_blocks/address#/properties/road", street)
            .with("building_blocks/address#/required", json!([]))
            .with("building_blocks/address#/properties/zip/maxLength", json!(5));
        let summary = project.import(&release, layout);
        let renaming =
            r#"{"since": "2.0", "block": "address", "member": "street", "renamedTo": "road"}"#;
        assert!(summary.contains(renaming) && !summary.contains("understates"), "{summary}");
        let example = json!({"id": "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317", "site": {"address": {"road": "English street", "zip": "04999"}}, "level": 3});
        assert_eq!(project.schema("rescue/2.0/call")["examples"], json!([example]));
        assert!(project.own_types("building_blocks/v2_0").contains(&"Zip".to_owned()));

        let mut apps = project.json("apps.json");
        apps["changes"] = json!([serde_json::from_str::<Value>(renaming).unwrap()]);
        project.set("apps.json", apps);
        assert_eq!(project.regen(), "");
        assert!(project.findings().iter().all(|finding| !finding.contains("`street`")));
    }
}

#[test]
fn a_value_with_a_new_spelling_is_suggested_until_it_is_declared() {
    let with_gear = |version, values: Value| {
        let gear = json!({"type": "array", "items": {"enum": values}});
        Release::of(&["rescue"], version).with("rescue/call#/properties/gear", gear)
    };
    let line = r#"{"apps": ["rescue"], "since": "2.0", "in": "call", "member": "/gear", "value": "lader", "renamedTo": "ladder"}"#;
    for is_declared in [false, true] {
        let project = Project::new();
        project.import(&with_gear("1.1", json!(["lader", "rope", "boat"])), Layout::Bundled);
        if is_declared {
            let mut apps = project.json("apps.json");
            apps["changes"] = json!([serde_json::from_str::<Value>(line).unwrap()]);
            project.set("apps.json", apps);
        }
        let next = with_gear("2.0", json!(["sonar", "ladder", "boat"]));
        let summary = project.import(&next, Layout::Bundled);
        assert_eq!(summary.matches("renamedTo").count(), usize::from(!is_declared), "{summary}");
        assert_eq!(summary.contains(line), !is_declared);
        assert_eq!(project.code("rescue").contains(r#""lader", "ladder")"#), is_declared);
    }
}

#[test]
fn a_version_number_that_says_too_little_is_pointed_out() {
    let release =
        Release::of(&["rescue"], "1.1").with("rescue/call#/required", json!(["site", "urgent"]));
    let summary = Project::new().import(&release, Layout::Bundled);
    assert!(summary.contains("the number understates a major change"), "{summary}");
}

#[test]
fn a_new_app_shares_our_blocks_and_bases_and_is_told_what_to_declare() {
    for (layout, version) in
        [(Layout::Bundled, "0.3"), (Layout::WithBlocks, "1.0"), (Layout::Bundled, "2.1")]
    {
        let project = Project::new();
        let release = Release::of(&["rescue"], version)
            .renamed("rescue/call", "ferry/request")
            .renamed("rescue/answer", "ferry/response");
        let summary = project.import(&release, layout);
        assert!(summary.contains(r#""ferry": {}"#) && summary.contains("`requestId`"), "{summary}");
        let module = format!("ferry/v{}", version.replace('.', "_"));
        assert_eq!(project.own_types(&module), ["Request", "Response"]);
        let code = project.code(&module);
        assert!(
            code.contains("English member note") && code.contains("Amtlich member urgent"),
            "{code}"
        );
    }
}

#[test]
fn an_app_with_a_new_id_takes_the_words_of_its_former_one() {
    let project = Project::new();
    project.set("apps.json", json!({"apps": {"rescue": {}, "watch": {"formerIds": ["guard"]}}}));
    let summary = project
        .import(&Release::of(&["guard"], "1.1").renamed("guard/", "watch/"), Layout::Bundled);
    assert!(
        summary.contains("new: watch/1.1: answer, call (from 1.0)") && !summary.contains("entry"),
        "{summary}"
    );
    assert!(!project.code("watch").contains("Amtlich"));
}

#[test]
fn a_new_message_comes_in_and_one_that_is_gone_stays_where_it_was() {
    for layout in LAYOUTS {
        let project = Project::new();
        let update = json!({"type": "object", "properties": {"site": {"$ref": "site"}}});
        let release = Release::of(&["rescue"], "1.1")
            .with("rescue/answer", Value::Null)
            .with("rescue/update", update);
        let summary = project.import(&release, layout);
        assert!(
            summary.contains("answer: the message is gone")
                && summary.contains("\"removed\": true"),
            "{summary}"
        );
        assert_eq!(project.own_types("rescue/v1_1"), ["Call", "Update"]);
    }
}

#[test]
fn the_entry_that_is_suggested_for_a_new_app_works_when_it_is_pasted() {
    let object = |members: Value, required: Value| json!({"type": "object", "properties": members, "required": required});
    let (text, id) = (json!({"type": "string"}), json!(["requestId"]));
    let list = json!({"type": "array", "items": object(json!({"name": text}), json!([]))});
    let catalogue = json!({"requestId": text, "catalogueVersion": text, "catalogue": list});
    for (response, has_order) in [
        (object(catalogue, json!(["requestId", "catalogue"])), true),
        (object(json!({"requestId": text, "beds": text}), id.clone()), false),
    ] {
        let project = Project::new();
        let request = object(json!({"requestId": text}), id.clone());
        let release =
            Release::of(&[], "1.0").with("beds/request", request).with("beds/response", response);
        let summary = project.import(&release, Layout::Bundled);
        let line = summary.lines().find(|line| line.trim().starts_with(r#""beds":"#)).unwrap();
        let entry: Value = serde_json::from_str(&format!("{{{line}}}")).unwrap();
        let mut apps = project.json("apps.json");
        apps["apps"]["beds"] = entry["beds"].clone();
        project.set("apps.json", apps);
        project.regen();
        assert_eq!(project.findings(), [""; 0]);
        assert_eq!(project.api()["types"]["beds::v1_0::Request"]["respond"].is_object(), has_order);
    }
}

#[test]
fn a_new_app_takes_a_changed_block_from_building_blocks_whether_it_comes_first_or_last() {
    let established = with_new_address(&["rescue"], "1.1");
    let new = with_new_address(&["ferry"], "1.0");
    for order in [[&established, &new], [&new, &established]] {
        let project = Project::new();
        order.iter().for_each(|release| drop(project.import(release, Layout::Bundled)));
        let modules = &project.api()["modules"];
        for module in ["ferry::v1_0", "rescue::v1_1"] {
            assert_eq!(modules[module]["Site"], "building_blocks::v1_1::Site");
        }
        assert_eq!(project.schema("ferry/1.0/call").get("$defs"), None);
    }
}

#[test]
fn a_new_block_that_two_new_apps_use_belongs_to_neither() {
    let with_bed = |apps: &[&str]| {
        let bed = json!({"type": "object", "properties": {"ward": new_text()}});
        Release::of(apps, "1.0")
            .with("building_blocks/aux", bed)
            .with("building_blocks/callBase#/properties/bed", json!({"$ref": "aux"}))
    };
    let project = Project::new();
    for app in ["ferry", "clinic", "hospice"] {
        project.import(&with_bed(&[app]), Layout::Bundled);
    }
    for module in ["ferry::v1_0", "clinic::v1_0", "hospice::v1_0"] {
        assert_eq!(project.api()["modules"][module]["Aux"], "building_blocks::v1_0::Aux");
    }
    // Windows cannot check out `aux.schema.json`.
    assert!(files(&project.schemas()).contains_key("building_blocks/1.0/aux_.schema.json"));
}

#[test]
fn a_new_app_that_annotates_one_of_our_blocks_differently_is_told_so() {
    let release = Release::of(&["ferry"], "1.0")
        .with("building_blocks/point#/properties/x/description", json!("Hochwert"))
        .with("building_blocks/address#/properties/zip/deprecated", json!(true));
    let summary = Project::new().import(&release, Layout::Bundled);
    for told in [
        "annotation: point.x: the official description has changed",
        r#"now: "Hochwert""#,
        "annotation: address.zip: is now deprecated",
        "ferry/1.0/call has its own copy of `address`, `site`",
    ] {
        assert_eq!(summary.matches(told).count(), 1, "{told} in {summary}");
    }
}

#[test]
fn a_member_that_is_gone_is_told_for_the_version_that_lacks_it() {
    let release =
        Release::of(&["rescue"], "2.0").with("building_blocks/site#/properties/point", Value::Null);
    let summary = Project::new().import(&release, Layout::Bundled);
    assert!(summary.contains("site.point (building block, 2.0)"), "{summary}");
}
