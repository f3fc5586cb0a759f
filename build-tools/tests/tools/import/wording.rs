//! Descriptions and examples, and what `lint` says of them.

use super::standard::{LAYOUTS, Layout, Project, Release};
use crate::{copy, edit, files};
use serde_json::json;
use ucri2_build_tools::{OnConflict, mark_reviewed};

#[test]
fn the_publishers_words_are_advice_until_they_are_reworded() {
    let project = Project::new();
    assert_eq!(project.findings(), [""; 0]);
    let phone = json!({"type": "string", "title": "Telefon", "description": "Rufnummer"});
    project.import(
        &Release::of(&["rescue"], "1.1").with("rescue/call#/properties/phone", phone),
        Layout::Bundled,
    );
    assert_eq!(
        project.findings(),
        [
            "advice: rescue/1.1/call.schema.json#/properties/phone: this is still the publisher's wording; reword it"
        ]
    );
    edit(&project.schemas(), "rescue/1.1/call", |call| {
        call["properties"]["phone"]["description"] = json!("Phone.")
    });
    assert_eq!(project.findings(), [""; 0]);
    let upstream = &files(&project.schemas())["upstream.json"];
    assert!(!upstream.contains("Rufnummer") && !upstream.contains("Amtlich"));
}

#[test]
fn a_changed_official_description_is_advice_until_ours_is_reworded_or_reviewed() {
    for (layout, version) in
        [(Layout::Bundled, "1.1"), (Layout::WithBlocks, "1.1"), (Layout::Bundled, "1.0")]
    {
        let project = Project::new();
        let release = Release::of(&["rescue"], version)
            .with("building_blocks/point#/properties/x/description", json!("Rechtswert"))
            .with("building_blocks/point#/properties/y/description", json!("Hochwert"));
        let summary = project.import(&release, layout);
        let told = "annotation: point.x: the official description has changed";
        assert!(summary.contains(told) && summary.contains(r#"now: "Rechtswert""#), "{summary}");
        let advice = |member| {
            format!(
                "advice: building_blocks/{version}/point.schema.json#/properties/{member}: the official description has changed in rescue/{version}/call; reword our description, or if it still holds run `cargo xtask lint --reviewed`"
            )
        };
        assert_eq!(project.findings(), [advice("x"), advice("y")]);
        edit(&project.schemas(), &format!("building_blocks/{version}/point"), |point| {
            point["properties"]["x"]["description"] = json!("North.")
        });
        assert_eq!(project.findings(), [advice("y")]);
        mark_reviewed(&project.schemas()).unwrap();
        project.import(&release, layout);
        project.import(&release.filed_as("1.2"), layout);
        assert_eq!(project.findings(), [""; 0]);
    }
}

#[test]
fn a_description_of_a_value_whose_rules_changed_is_to_be_reviewed() {
    let project = Project::new();
    let release = Release::of(&["rescue"], "2.0")
        .with("building_blocks/address#/properties/zip/maxLength", json!(5));
    project.import(&release, Layout::Bundled);
    let findings = project.findings();
    assert!(
        matches!(&findings[..], [only] if only.contains("/properties/zip: the rules have changed in rescue/2.0/call")),
        "{findings:?}"
    );
}

#[test]
fn the_description_of_an_object_whose_required_members_changed_is_to_be_reviewed() {
    let project = Project::new();
    let release =
        Release::of(&["rescue"], "2.0").with("building_blocks/point#/required", json!(["x"]));
    project.import(&release, Layout::Bundled);
    let findings = project.findings();
    let expected = "advice: building_blocks/2.0/point.schema.json: the rules have changed";
    assert!(matches!(&findings[..], [only] if only.starts_with(expected)), "{findings:?}");
}

#[test]
fn two_members_that_only_swap_their_descriptions_are_taken_for_a_renaming() {
    let release = Release::of(&["rescue"], "2.0")
        .with("building_blocks/point#/properties/x/description", json!("Amtlich member y"))
        .with("building_blocks/point#/properties/y/description", json!("Amtlich  member x"));
    let summary = Project::new().import(&release, Layout::Bundled);
    assert!(
        summary.contains(r#""x", "renamedTo": "y""#)
            && summary.contains(r#""y", "renamedTo": "x""#),
        "{summary}"
    );
}

#[test]
fn a_source_in_our_own_words_gives_no_advice() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    copy(&project.schemas(), source.path(), &|text| text.replace("/1.0/", "/1.1/"));
    project.try_import(source.path(), OnConflict::Report).unwrap();
    assert_eq!(project.schema("guard/1.1/call")["$ref"], "../1.0/call.schema.json");
    assert_eq!(project.findings(), [""; 0]);
}

#[test]
fn official_examples_are_respelled_and_one_that_fails_otherwise_is_left_out() {
    let of = |format| json!({"type": "string", "format": format});
    let members = json!({"born": of("date"), "at": of("date-time"), "id": of("uuid"), "code": {"type": "string"}});
    let id = "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317";
    let tolerated = json!({"born": "19751104", "at": "2026-03-14 18:22:40", "id": format!("urn:uuid:{id}"), "code": "19751104"});
    let strict =
        json!({"born": "1975-11-04", "at": "2026-03-14T18:22:40Z", "id": id, "code": "19751104"});
    let failing = json!({"born": "19751304", "code": "kept"});
    for layout in LAYOUTS {
        let project = Project::new();
        let message =
            |examples| json!({"type": "object", "properties": members, "examples": examples});
        let release = Release::of(&[], "1.0")
            .with("birth/both", message(json!([failing, tolerated])))
            .with("birth/failing", message(json!([failing])));
        let summary = project.import(&release, layout);
        assert!(summary.contains("birth/1.0/both refuses 1 example of its own"), "{summary}");
        assert_eq!(project.schema("birth/1.0/both")["examples"], json!([strict]));
        assert_eq!(project.schema("birth/1.0/failing")["examples"], json!([{"code": "kept"}]));
        assert_eq!(project.findings(), [""; 0]);
    }
}

#[test]
fn our_example_takes_a_new_required_member_from_the_official_one() {
    let project = Project::new();
    let release = Release::of(&["rescue"], "2.0")
        .with("rescue/call#/properties/unit", json!({"type": "string"}))
        .with("rescue/call#/required", json!(["site", "unit"]))
        .with("rescue/call#/examples/0/unit", json!("Florian 1"));
    project.import(&release, Layout::Bundled);
    let mut expected = project.schema("rescue/1.0/call")["examples"].take();
    expected[0]["unit"] = json!("Florian 1");
    assert_eq!(project.schema("rescue/2.0/call")["examples"], expected);
}

#[test]
fn a_broken_record_of_fingerprints_is_an_error() {
    let project = Project::new();
    project.set("upstream.json", json!({"messages": []}));
    assert!(project.findings()[0].starts_with("error: upstream.json: cannot be read"));
    let error = project.try_import(&project.schemas(), OnConflict::Report).unwrap_err();
    assert!(error.problems()[0].file.ends_with("upstream.json"));
}

#[test]
fn a_new_description_of_a_member_can_be_reworded_in_its_version_and_keeps_the_type() {
    let project = Project::new();
    let release = Release::of(&["rescue", "guard"], "1.1")
        .with("building_blocks/address#/properties/zip/description", json!("Anders"));
    project.import(&release.only("rescue"), Layout::Bundled);
    edit(&project.schemas(), "building_blocks/1.1/address", |address| {
        address["properties"]["zip"]["description"] = json!("Reworded.")
    });
    project.import(&release.only("guard"), Layout::Bundled);
    assert_eq!(project.findings(), [""; 0]);
    assert_eq!(project.own_types("building_blocks/v1_1"), ["Address", "Site"]);
    assert!(project.code("building_blocks/v1_1").contains("/// Reworded."));
    assert!(!project.code("building_blocks/v1_0").contains("Reworded."));
}

#[test]
fn a_description_that_is_still_the_publishers_follows_the_publisher() {
    let project = Project::new();
    for (version, text) in [("1.1", "Ruf"), ("1.2", "Rückruf")] {
        let phone = json!({"type": "string", "description": text});
        let release =
            Release::of(&["rescue"], version).with("rescue/call#/properties/phone", phone.clone());
        project.import(&release, Layout::Bundled);
        assert_eq!(project.schema(&format!("rescue/{version}/call"))["properties"]["phone"], phone);
    }
}
