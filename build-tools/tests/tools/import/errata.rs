//! Changes to versions that we have, which `--overwrite` takes in.

use super::standard::{LAYOUTS, Layout, Project, Release};
use crate::{edit, files};
use serde_json::{Value, json};
use ucri2_build_tools::OnConflict;

const APPS: [&str; 2] = ["rescue", "guard"];
const ZIP: &str = "building_blocks/address#/properties/zip";

fn with_new_address(apps: &[&str], version: &str) -> Release {
    let gate = json!({"type": "string", "description": "Ganz neu"});
    Release::of(apps, version).with("building_blocks/address#/properties/gate", gate)
}

fn with_letters(release: Release) -> Release {
    release.with(&format!("{ZIP}/pattern"), json!("^[0-9A-Z]+$"))
}

/// Imports `releases` at once with `--overwrite`. Returns the summary and the schemas that changed.
fn overwrite(project: &Project, releases: &[Release], layout: Layout) -> (String, Vec<String>) {
    let (before, source) = (files(&project.schemas()), tempfile::tempdir().unwrap());
    releases.iter().for_each(|release| release.write_to(source.path(), layout));
    let summary = project.try_import(source.path(), OnConflict::Overwrite).unwrap();
    let mut after = files(&project.schemas());
    after.retain(|path, content| before.get(path) != Some(content));
    let names = after.keys().filter_map(|path| path.strip_suffix(".schema.json"));
    (summary, names.map(str::to_owned).collect())
}

#[test]
fn an_erratum_edits_the_file_with_the_rule_and_the_other_versions_keep_their_paths() {
    let releases =
        [Release::of(&APPS, "1.0"), with_new_address(&APPS, "1.1"), with_new_address(&APPS, "1.2")];
    // The corrected versions, the versions of `address` that change, and where each `Zip` is then.
    let cases: [(&[usize], &[usize], [usize; 3]); 4] = [
        (&[0, 1, 2], &[0], [0, 0, 0]),
        (&[0], &[0, 1], [0, 1, 1]),
        (&[1, 2], &[1], [0, 1, 1]),
        (&[0, 2], &[0, 1, 2], [0, 1, 0]),
    ];
    for ((corrected, changed, homes), layout) in cases.into_iter().zip(LAYOUTS.into_iter().cycle())
    {
        let project = Project::new();
        releases[1..].iter().for_each(|release| drop(project.import(release, layout)));
        let errata = Vec::from_iter(corrected.iter().map(|&it| with_letters(releases[it].clone())));
        let (_, mut files) = overwrite(&project, &errata, layout);
        files.retain(|name| name.ends_with("address"));
        assert_eq!(
            files,
            Vec::from_iter(changed.iter().map(|it| format!("building_blocks/1.{it}/address")))
        );
        let warning = project.regen();
        assert!(!warning.contains("removed") && !warning.contains("renamed"), "{warning}");
        let modules = &project.api()["modules"];
        for (minor, home) in homes.into_iter().enumerate() {
            assert_eq!(
                modules[format!("guard::v1_{minor}")]["Zip"],
                format!("building_blocks::v1_{home}::Zip")
            );
        }
    }
}

#[test]
fn an_erratum_to_every_version_changes_one_file_and_no_public_item() {
    for layout in LAYOUTS {
        let (project, next) = (Project::new(), with_new_address(&APPS, "1.1"));
        project.import(&next, layout);
        let (_, changed) =
            overwrite(&project, &[Release::of(&APPS, "1.0"), next].map(with_letters), layout);
        assert_eq!(changed, ["building_blocks/1.0/address"]);
        assert_eq!(project.regen(), "");
    }
}

#[test]
fn an_app_that_the_publisher_does_not_know_keeps_its_rules_and_does_not_hold_up_the_block() {
    let project = Project::with_apps(&["guard", "private", "rescue"]);
    let answers = "building_blocks/answerBase#/properties/state/enum";
    let erratum =
        with_letters(Release::of(&APPS, "1.0")).with(answers, json!(["yes", "no", "later"]));
    let (_, changed) = overwrite(&project, &[erratum], Layout::Bundled);
    let blocks = ["building_blocks/1.0/address", "building_blocks/1.0/answerBase"];
    assert_eq!(changed, [blocks, ["private/1.0/answer", "private/1.0/call"]].concat());
    assert!(!project.regen().contains("removed"));
    assert_eq!(
        project.own_types("private/v1_0"),
        ["Address", "Answer", "Call", "Site", "State", "Zip"]
    );
}

#[test]
fn a_changed_annotation_is_told_and_taken_in_on_request() {
    for layout in LAYOUTS {
        let project = Project::new();
        let erratum = Release::of(&APPS, "1.0")
            .with("building_blocks/callBase#/properties/note/deprecated", json!(true))
            .with(&format!("{ZIP}/default"), json!("0"));
        let told = [".note: is now deprecated", "annotation: address.zip: now has the default"];
        let summary = project.import(&erratum, layout);
        let not_taken = ["not imported", "no file changed", "`--overwrite`"];
        assert!(told.iter().chain(&not_taken).all(|it| summary.contains(it)), "{summary}");
        let (summary, changed) = overwrite(&project, &[erratum], layout);
        assert!(told.iter().all(|it| summary.contains(it)), "{summary}");
        assert_eq!(changed, ["building_blocks/1.0/address", "building_blocks/1.0/callBase"]);
        assert_eq!(project.schema(&changed[1])["properties"]["note"]["deprecated"], true);
    }
}

#[test]
fn a_format_beside_a_pattern_that_says_almost_the_same_is_taken_in() {
    let project = Project::new();
    let day =
        Release::of(&APPS, "1.0").with(&format!("{ZIP}/pattern"), json!(r"^\d{4}-\d{2}-\d{2}$"));
    overwrite(&project, std::slice::from_ref(&day), Layout::Bundled);
    for format in ["date", "email"] {
        let next = day.clone().with(&format!("{ZIP}/format"), json!(format));
        let (summary, _) = overwrite(&project, &[next], Layout::Bundled);
        assert!(summary.contains("major: address.zip"), "{summary}");
        assert_eq!(
            project.schema("building_blocks/1.0/address")["properties"]["zip"]["format"],
            format
        );
    }
}

#[test]
fn a_change_to_a_version_that_we_have_is_made_only_on_request_and_only_in_its_app() {
    for layout in LAYOUTS {
        let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
        project.import(&Release::of(&["guard"], "1.1"), layout);
        with_new_address(&["guard"], "1.0").write_to(source.path(), layout);
        let before = files(&project.schemas());
        let summary = project.try_import(source.path(), OnConflict::Report).unwrap();
        for part in ["not imported: guard/1.0: call", "address.gate", "`--overwrite`"] {
            assert!(summary.contains(part), "{summary}");
        }
        assert_eq!(files(&project.schemas()), before);

        project.try_import(source.path(), OnConflict::Overwrite).unwrap();
        let mut after = files(&project.schemas());
        after.retain(|path, content| before.get(path) != Some(content));
        let [first, later] =
            ["1.0", "1.1"].map(|version| format!("guard/{version}/call.schema.json"));
        assert_eq!(Vec::from_iter(after.keys()), [&first, &later, "upstream.json"]);
        insta::allow_duplicates!(insta::assert_snapshot!(project.regen(), @r"
        warning: these public items change, which can break programs:
        - in `guard::v1_0`:
          - no longer the type in `building_blocks::v1_0`: `Address`, `Site`
          - retyped by that: `Call::new`, `Call::site`
        "));
    }
}

#[test]
fn a_block_that_is_overwritten_for_all_who_use_it_stays_one_type() {
    for layout in LAYOUTS {
        let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
        with_new_address(&["rescue", "guard"], "1.0")
            .with(
                "building_blocks/answerBase#/properties/state/enum",
                json!(["yes", "no", "later"]),
            )
            .write_to(source.path(), layout);
        let before = files(&project.schemas());
        project.try_import(source.path(), OnConflict::Overwrite).unwrap();
        let mut after = files(&project.schemas());
        after.retain(|path, content| before.get(path) != Some(content));
        let blocks =
            ["address", "answerBase"].map(|name| format!("building_blocks/1.0/{name}.schema.json"));
        assert_eq!(Vec::from_iter(after.keys()), [&blocks[0], &blocks[1], "upstream.json"]);
        assert_eq!(project.regen(), "");
        assert!(project.code("building_blocks").contains("English member street"));
    }
}

#[test]
fn a_version_of_ours_that_accepts_more_is_said_to() {
    let narrower =
        Release::of(&["guard"], "1.0").with("guard/call#/properties/urgent", Value::Null);
    let summary = Project::new().import(&narrower, Layout::Bundled);
    assert!(
        summary.contains("accepts all of it and more") && summary.contains("no file changed"),
        "{summary}"
    );
}

#[test]
fn a_later_version_stays_as_it_is_when_the_one_that_it_refers_to_is_overwritten() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    edit(&project.schemas(), "guard/1.0/call", |call| {
        call["properties"]["kind"] = json!({"enum": ["a"]})
    });
    let with_kinds = |version, kinds: Value| {
        Release::of(&["guard"], version).with("guard/call#/properties/kind", json!({"enum": kinds}))
    };
    project.regen();
    project.import(&with_kinds("1.1", json!(["a"])), Layout::Bundled);
    with_kinds("1.0", json!(["a", "b"])).write_to(source.path(), Layout::Bundled);
    project.try_import(source.path(), OnConflict::Overwrite).unwrap();
    let kinds = |version| {
        project.schema(&format!("guard/{version}/call"))["properties"]["kind"]["enum"].take()
    };
    assert_eq!([kinds("1.0"), kinds("1.1")], [json!(["a", "b"]), json!(["a"])]);
}

#[test]
fn a_format_or_annotation_that_only_one_apps_copy_of_a_block_has_reaches_that_apps_code() {
    let project = Project::new();
    let street = json!({"type": "string", "format": "email", "deprecated": true});
    let corrected =
        Release::of(&["rescue"], "1.0").with("building_blocks/address#/properties/street", street);
    let (_, changed) =
        overwrite(&project, &[Release::of(&["guard"], "1.0"), corrected], Layout::Bundled);
    assert_eq!(changed, ["rescue/1.0/call"]);
    project.regen();
    assert!(project.code("rescue").contains("deprecated"));
    assert!(!project.code("building_blocks").contains("deprecated"));
}

/// Earlier releases wrote a member that several apps gained in the first app, for all of them.
#[test]
fn a_type_that_one_app_takes_from_another_is_corrected_where_it_is() {
    let project = Project::new();
    let shared = json!({"$ref": "../../rescue/1.0/call.schema.json#/properties/rank"});
    for (file, rank) in [("rescue/1.0/call", json!({"enum": [1]})), ("guard/1.0/call", shared)] {
        edit(&project.schemas(), file, |call| call["properties"]["rank"] = rank);
    }
    project.regen();
    let erratum = Release::of(&APPS, "1.0")
        .with("building_blocks/callBase#/properties/rank", json!({"enum": [1, 2]}));
    assert_eq!(overwrite(&project, &[erratum], Layout::WithBlocks).1, ["rescue/1.0/call"]);
    assert_eq!(project.regen(), "");
}

#[test]
fn an_erratum_for_one_app_takes_no_name_from_the_blocks_that_the_others_use() {
    let project = Project::new();
    let next = Release::of(&APPS, "1.1").with("building_blocks/point#/required", json!(["x"]));
    project.import(&next, Layout::Bundled);
    let mut homes = Vec::new();
    for app in APPS {
        overwrite(&project, &[with_letters(next.only(app))], Layout::Bundled);
        project.regen();
        let modules = &project.api()["modules"];
        homes.push(
            ["building_blocks", "rescue"]
                .map(|it| modules[format!("{it}::v1_1")]["Address"].clone()),
        );
    }
    let (old, new) = ("building_blocks::v1_0::Address", "building_blocks::v1_1::Address");
    assert_eq!(homes, [[old, "rescue::v1_1::Address"], [new, new]]);
}
