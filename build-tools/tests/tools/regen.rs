use crate::*;
use serde_json::json;
use ucri2_build_tools::Regeneration;

const COMMITTED: &str = "../ucri2-types/src/generated";

/// The lines of Rust that a regeneration adds and removes.
pub fn changed_lines(regeneration: &Regeneration) -> [usize; 2] {
    let diff = regeneration.diff();
    let of_rust = diff
        .split("--- a/")
        .filter(|file| file.lines().next().is_some_and(|path| path.ends_with(".rs")));
    let lines: Vec<_> = of_rust.flat_map(|file| file.lines().skip(2)).collect();
    ['+', '-'].map(|sign| lines.iter().filter(|line| line.starts_with(sign)).count())
}

#[test]
fn the_committed_code_is_what_the_schemas_give() {
    let regeneration = Regeneration::new(Path::new(SCHEMAS), Path::new(COMMITTED)).unwrap();
    assert!(
        regeneration.is_up_to_date(),
        "{}\nThe generated code is out of date. Run `cargo xtask regen`.",
        regeneration.diff()
    );
}

#[test]
fn writing_adds_changes_and_removes_files_and_says_so() {
    let (schemas, out) =
        (tree(&[("a/1.0/m", &json!({"type": "object"}))]), tempfile::tempdir().unwrap());
    let folder = out.path().join("generated");
    let regeneration = || Regeneration::new(schemas.path(), &folder).unwrap();
    regeneration().write().unwrap();
    fs::remove_file(folder.join("a/mod.rs")).unwrap();
    write(&folder.join("mod.rs"), "edited");
    write(&folder.join("gone/v1_0/m.rs"), fs::read(folder.join("a/v1_0/m.rs")).unwrap());
    assert_eq!(
        regeneration().summary(),
        "added 1 file: a/mod.rs\nchanged 1 file: mod.rs\nremoved 1 file: gone/v1_0/m.rs\n"
    );
    regeneration().write().unwrap();
    assert!(regeneration().is_up_to_date() && !folder.join("gone").exists());
    assert_eq!(fs::read_dir(out.path()).unwrap().count(), 1);
}

#[test]
fn only_generated_files_are_checked_and_deleted() {
    let message = json!({"type": "object"});
    let schemas = tree(&[("a/1.0/m", &message), ("b/1.0/m", &message)]);
    let out = tempfile::tempdir().unwrap();
    let regeneration = || Regeneration::new(schemas.path(), out.path()).unwrap();
    regeneration().write().unwrap();
    let others = [".DS_Store", ".git/config", "b/v1_0/.m.rs.swp", "b/v1_0/own.rs", "notes.txt"];
    others.iter().for_each(|path| write(&out.path().join(path), "written by hand"));
    #[cfg(unix)]
    std::os::unix::fs::symlink("gone", out.path().join("a/.#mod.rs")).unwrap();
    assert!(regeneration().is_up_to_date());
    let noted: Vec<_> = regeneration().notes().iter().map(|it| PathBuf::from(&it.file)).collect();
    assert_eq!(noted, ["b/v1_0/own.rs", "notes.txt"].map(|path| out.path().join(path)));

    fs::remove_dir_all(schemas.path().join("b")).unwrap();
    regeneration().write().unwrap();
    let mut left = files(out.path());
    assert!(others.iter().all(|path| left.remove(*path).is_some()));
    assert!(left.keys().all(|path| !path.starts_with("b/")), "{:?}", left.keys());
}

#[test]
fn a_version_folder_with_a_byte_order_mark_finds_what_it_refers_to() {
    let schemas = tree(&[("a/1.0/m", &json!({"type": "object"}))]);
    let reference = json!({"$ref": "../1.0/m.schema.json"});
    write(&schemas.path().join("a/1.1/m.schema.json"), format!("\u{feff}{reference}"));
    let findings = ucri2_build_tools::lint(&schemas.path().join("a/1.1")).unwrap();
    assert!(findings.iter().all(|finding| !finding.is_error));
}

#[test]
fn a_new_optional_member_is_three_lines_for_each_struct() {
    let out = tempfile::tempdir().unwrap();
    let folder = out.path().join("generated");
    Regeneration::new(first_release().path(), &folder).unwrap().write().unwrap();
    let added = |file: &str, member: Value| {
        let schemas = first_release();
        edit(schemas.path(), file, |schema| schema["properties"]["addedInThisTest"] = member);
        changed_lines(&Regeneration::new(schemas.path(), &folder).unwrap())
    };
    let flag = || json!({"type": "boolean"});
    assert_eq!(added("building_blocks/1.0/address", flag()), [3, 0]);
    assert_eq!(added("building_blocks/1.0/personBase", flag()), [4 * 3, 0]);
    // A type of its own also takes a short file, and a line in each module that exports it.
    let pattern = json!({"type": "string", "pattern": "^(N|R)TW$"});
    assert!(matches!(added("building_blocks/1.0/address", pattern), [..=21, 1]));
}

#[test]
fn a_new_app_or_version_changes_no_type_that_is_there() {
    let schemas = our_schemas();
    let block = json!({"$ref": "../../building_blocks/1.0/personBase.schema.json"});
    write(
        &schemas.path().join("aaa/1.0/person.schema.json"),
        json!({"type": "object", "properties": {"who": block}}).to_string(),
    );
    let [old, new] = ["1.0", "1.0.900"].map(|it| schemas.path().join("notification_text").join(it));
    copy(&old, &new, &|text| text.replace("text/1.0/", "text/1.0.900/"));
    let regeneration = Regeneration::new(schemas.path(), Path::new(COMMITTED)).unwrap();
    assert!(matches!(changed_lines(&regeneration), [(1..), 0]));
}

#[test]
fn our_tree_exports_the_types_that_its_fields_have() {
    let api = fs::read(Path::new(COMMITTED).join("api.json")).unwrap();
    api::assert_exports_are_field_types(&serde_json::from_slice(&api).unwrap());
}

#[test]
fn no_app_gets_the_name_of_a_module_that_the_library_has() {
    let library = fs::read_to_string("../ucri2-types/src/lib.rs").unwrap();
    let declared = library.lines().filter_map(|line| line.strip_suffix(';')).filter_map(|line| {
        let module = line.split_once("mod ").or(line.split_once("pub use broker::"))?.1;
        Some(module).filter(|name| name.chars().all(|it| it.is_ascii_lowercase()))
    });
    let (schemas, names) = (tree(&[]), Vec::from_iter(declared.chain(["differences"])));
    for name in &names {
        write(&schemas.path().join(format!("{name}/1.0/m.schema.json")), "true");
    }
    let folder = schemas.path().join(".generated");
    Regeneration::new(schemas.path(), &folder).unwrap().write().unwrap();
    assert!(names.len() > 5 && names.iter().all(|name| folder.join(format!("{name}_")).is_dir()));
}

#[test]
fn the_german_terms_are_copied_and_a_tree_may_lack_them() {
    let (schemas, out) =
        (tree(&[("a/1.0/m", &json!({"type": "object"}))]), tempfile::tempdir().unwrap());
    let terms = || {
        Regeneration::new(schemas.path(), out.path()).unwrap().write().unwrap();
        files(out.path())["terms.ini"].split_once('\n').unwrap().1.to_owned()
    };
    assert_eq!(terms(), "");
    write(&schemas.path().join("terms.ini"), "\u{feff}# Ours\r\n[members]\r\nstreet = Straße");
    assert_eq!(terms(), "[members]\nstreet = Straße\n");
}
