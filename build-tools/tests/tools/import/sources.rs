//! Where a source may lie, and what is wrong with a faulty one.

use super::standard::{LAYOUTS, Layout, Project, Release};
use crate::{SCHEMAS, files, official, write};
use serde_json::{Value, json};
use std::path::Path;
use ucri2_build_tools::{Import, OnConflict};

fn next() -> Release {
    Release::of(&["rescue", "guard"], "1.1")
}

fn problems(project: &Project, source: &Path) -> String {
    let error = project.try_import(source, OnConflict::Report).unwrap_err().to_string();
    error
        .replace(source.to_str().unwrap(), "SOURCE")
        .replace(project.schemas().to_str().unwrap(), "schemas")
}

#[test]
fn a_checkout_is_searched_for_both_layouts_and_the_rest_is_skipped() {
    let (project, checkout) = (Project::new(), tempfile::tempdir().unwrap());
    let at = |path: &str| checkout.path().join(path);
    next().write_to(&at("spec/apps"), Layout::Bundled);
    let ahead = next().with("guard/call#/properties/draft", json!({"type": "string"}));
    ahead
        .with("guard/update", json!({"type": "object"}))
        .write_to(&at("spec/staging/apps"), Layout::WithBlocks);
    for path in [
        "package.json",
        "spec/apps/index.json",
        "spec/apps/rescue/1.1/examples/call.json",
        "spec/api/2.0/openapi.json",
        "node_modules/apps/x/1.0/m.schema.json",
        ".git/apps/x/1.0/m.schema.json",
        "test/fixtures/x/1.0/m.schema.json",
    ] {
        write(&at(path), "not even JSON");
    }
    insta::assert_snapshot!(project.try_import(checkout.path(), OnConflict::Report).unwrap(), @r"
    read 4 messages from SOURCE/spec/apps and SOURCE/spec/staging/apps
    new: guard/1.1: answer, call (from 1.0)
    new: rescue/1.1: answer, call (from 1.0)
    note: skipped 1 other schema file, starting with SOURCE/test/fixtures/x/1.0/m.schema.json
    note: staging differs from the bundled file in guard/1.1/call, and alone has guard/1.1/update. That is not released yet, and not imported. To take it, run `cargo xtask import SOURCE/spec/staging/apps --overwrite`
    wrote 5 files

    Next:
    - Run `cargo xtask regen`.
    ");
}

#[test]
fn one_app_version_or_file_may_be_named() {
    for layout in LAYOUTS {
        let source = tempfile::tempdir().unwrap();
        next().write_to(source.path(), layout);
        let project = Project::new();
        for (part, count) in [("guard", 2), ("guard/1.1", 2), ("guard/1.1/call.schema.json", 1)] {
            let import =
                Import::new(&source.path().join(part), &project.schemas(), OnConflict::Report)
                    .unwrap();
            let written: Vec<_> = import.paths().filter(|path| *path != "upstream.json").collect();
            assert!(
                written.len() == count && written.iter().all(|path| path.starts_with("guard/1.1/")),
                "{written:?}"
            );
        }
    }
}

#[test]
fn one_app_of_a_checkout_comes_in_as_it_does_with_all() {
    let checkout = tempfile::tempdir().unwrap();
    let release = next().with("building_blocks/callBase#/properties/rank", json!({"enum": [1, 2]}));
    release.write_to(&checkout.path().join("apps"), Layout::Bundled);
    release.write_to(&checkout.path().join("staging/apps"), Layout::WithBlocks);
    let [together, one_by_one] = [&[""][..], &["apps/rescue", "apps/guard/1.1"]].map(|parts| {
        let project = Project::new();
        for part in parts {
            project.try_import(&checkout.path().join(part), OnConflict::Report).unwrap();
        }
        files(&project.schemas())
    });
    assert!(
        together == one_by_one
            && together["building_blocks/1.1/callBase.schema.json"].contains("rank")
    );
}

#[test]
fn byte_order_marks_and_hidden_files_make_no_difference() {
    let [plain, marked] = ["", "\u{feff}"].map(|mark| {
        let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
        for (path, content) in files(&project.schemas()) {
            write(&project.schemas().join(path), format!("{mark}{content}"));
        }
        let folder = source.path().join("guard/1.1");
        write(
            &folder.join("call.schema.json"),
            format!(r#"{mark}{{"$ref": "../1.0/call.schema.json"}}"#),
        );
        #[cfg(unix)]
        std::os::unix::fs::symlink("nowhere", folder.join(".#call.schema.json")).unwrap();
        project.try_import(&folder, OnConflict::Report).unwrap();
        project.schema("guard/1.1/call")
    });
    assert!(plain == marked && plain["$ref"] == "../1.0/call.schema.json", "{plain}{marked}");
}

#[test]
fn a_source_without_building_blocks_may_refer_to_ours() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    let message = json!({"type": "object", "properties": {"at": {"$ref": "../../building_blocks/1.0/site.schema.json"}}});
    write(&source.path().join("ferry/1.0/trip.schema.json"), message.to_string());
    project.try_import(source.path(), OnConflict::Report).unwrap();
    assert_eq!(project.schema("ferry/1.0/trip")["properties"], message["properties"]);
}

#[test]
fn an_empty_tree_takes_a_whole_release() {
    let [schemas, source] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    next().write_to(source.path(), Layout::WithBlocks);
    Import::new(source.path(), schemas.path(), OnConflict::Report).unwrap().write().unwrap();
    let [blocks, messages] = [5, 4];
    assert_eq!(files(schemas.path()).len(), blocks + messages + 1);
}

#[test]
fn every_problem_of_a_faulty_source_is_named() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    next()
        .with("building_blocks/point", Value::Null)
        .with("rescue/call#/properties/urgent/contains", json!({}))
        .with("guard/call#/properties/size", json!({"type": "integer", "minimum": "2"}))
        .write_to(source.path(), Layout::WithBlocks);
    write(&source.path().join("guard/1.1/answer.schema.json"), "{\"type\": ");
    write(&source.path().join("ferry/trip.schema.json"), "{}");
    write(
        &source.path().join("ferry/1.0/trip.json"),
        r#"{"$schema": "https://json-schema.org/draft/2020-12/schema"}"#,
    );
    let found = problems(&project, source.path());
    let places: Vec<_> = found.lines().map(|line| line.split(": ").next().unwrap()).collect();
    let expected = [
        "SOURCE/building_blocks/1.1/site.schema.json#/properties/point/$ref",
        "SOURCE/ferry/1.0/trip.json",
        "SOURCE/ferry/trip.schema.json",
        "SOURCE/guard/1.1/answer.schema.json",
        "SOURCE/guard/1.1/call.schema.json#/properties/size/minimum",
        "SOURCE/rescue/1.1/call.schema.json#/properties/urgent/contains",
    ];
    assert_eq!(places, expected, "{found}");
}

#[test]
fn a_folder_without_one_clear_tree_is_refused() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    assert!(problems(&project, source.path()).starts_with("SOURCE: there is no message here"));
    assert!(problems(&project, &source.path().join("absent")).starts_with("SOURCE: "));
    for release in ["a/apps", "b/apps"] {
        next().write_to(&source.path().join(release), Layout::Bundled);
    }
    assert_eq!(
        problems(&project, source.path()),
        "SOURCE: holds several trees; name one of SOURCE/a/apps, SOURCE/b/apps"
    );
}

#[test]
fn nothing_is_written_if_the_result_would_not_generate() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    let name =
        json!({"at": "rescue/1.0/call", "fields": {"urgent": "is_urgent"}, "reason": "A flag."});
    project.set("overrides.json", json!({"names": [name]}));
    let release =
        Release::of(&["rescue"], "1.0").with("rescue/call#/properties/urgent", Value::Null);
    release.write_to(source.path(), Layout::Bundled);
    let error = project.try_import(source.path(), OnConflict::Overwrite).unwrap_err().to_string();
    assert!(error.contains("overrides.json#/names/0/fields/urgent: after the import: "), "{error}");
}

#[test]
fn a_file_that_cannot_be_written_undoes_the_others() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    next().write_to(source.path(), Layout::Bundled);
    write(&project.schemas().join("rescue/1.1"), "a file where the folder belongs");
    let before = files(&project.schemas());
    let error = Import::new(source.path(), &project.schemas(), OnConflict::Report)
        .unwrap()
        .write()
        .unwrap_err();
    assert!(error.problems()[0].file.ends_with("rescue/1.1/answer.schema.json"));
    assert!(files(&project.schemas()) == before && !project.schemas().join("guard/1.1").exists());
}

#[test]
fn another_version_or_other_rules_of_the_brokers_api_are_pointed_out() {
    let (project, source) = (Project::new(), tempfile::tempdir().unwrap());
    project.set("transport/2.0/info.schema.json", json!({"type": "object"}));
    next().write_to(&source.path().join("apps"), Layout::Bundled);
    let note = |path: &str, version: &str, rules: Value| {
        let api = json!({"openapi": "3.1.0", "info": {"version": version}, "components": rules});
        write(&source.path().join(path), api.to_string());
        let summary = project.try_import(source.path(), OnConflict::Report).unwrap();
        std::fs::remove_file(source.path().join(path)).unwrap();
        summary.lines().find(|line| line.contains("API")).unwrap_or_default().to_owned()
    };
    assert_eq!(note("api/2.0.0/client.json", "0.1", json!({"description": "Eins"})), "");
    assert_eq!(note("api/client.json", "0.1", json!({"description": "Zwei"})), "");
    assert!(note("api/client.json", "0.1", json!({"maximum": 5})).contains("has other rules"));
    assert!(note("api/client.json", "2.1", json!({})).contains("has version 2.1"));
    assert!(note("api/crm/3.0.0/client.json", "0.1", json!({})).contains("has version 3.0.0"));
}

#[test]
#[ignore = "needs the official files in ../shared"]
fn no_official_release_so_far_changes_a_file() {
    let releases = ["release-2.0.0", "release-2.0.0/staging", "release-0.0.7", "drafts"];
    for release in releases.map(official) {
        let import = Import::new(&release, Path::new(SCHEMAS), OnConflict::Report).unwrap();
        let summary = import.summary();
        assert!(
            import.paths().next().is_none() && !summary.contains("ours, not imported"),
            "{summary}"
        );
    }
}
