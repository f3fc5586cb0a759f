//! The files that the generator reads and writes: hidden ones, byte-order marks, and names that
//! Windows cannot check out.

use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use ucri2_codegen::internal::{Analysis, Sources};

/// The generated files and the notes for a tree that has the same small message at each path.
fn generate(paths: &[&str]) -> (BTreeMap<String, String>, Vec<String>) {
    let schema = json!({"type": "object", "properties": {"kind": {"enum": ["a", "b"]}}});
    let file = |path| (format!("{path}.schema.json"), schema.to_string().into_bytes());
    let sources = Sources { root: "".into(), files: paths.iter().map(file).collect() };
    let (files, notes) = Analysis::of(sources).unwrap().library().unwrap();
    (files, notes.iter().map(ToString::to_string).collect())
}

/// Asserts that each `mod` item leads to one of the files, as rustc would resolve it.
fn assert_every_module_has_its_file(files: &BTreeMap<String, String>) {
    for (path, source) in files.iter().filter(|(path, _)| path.ends_with("mod.rs")) {
        let folder = path.trim_end_matches("mod.rs");
        for item in syn::parse_file(source).unwrap().items {
            let syn::Item::Mod(module @ syn::ItemMod { content: None, .. }) = item else {
                continue;
            };
            let attribute = module.attrs.iter().find(|it| it.path().is_ident("path"));
            let candidates = match attribute.map(|it| &it.meta.require_name_value().unwrap().value)
            {
                Some(value) => {
                    vec![syn::parse2::<syn::LitStr>(quote::quote!(#value)).unwrap().value()]
                }
                None => vec![format!("{}.rs", module.ident), format!("{}/mod.rs", module.ident)],
            };
            let exists = |relative: &String| match relative.strip_prefix("../") {
                Some(rest) => {
                    files.contains_key(&format!("{}/{rest}", folder.split('/').next().unwrap()))
                }
                None => files.contains_key(&format!("{folder}{relative}")),
            };
            assert!(candidates.iter().any(exists), "{path}: {candidates:?}");
        }
    }
}

#[test]
fn the_name_of_a_windows_device_stays_in_rust_but_not_on_disk() {
    let devices = ["aux", "con", "nul", "prn", "com1", "lpt9"];
    let paths = devices.map(|name| [format!("{name}/1.0/{name}"), format!("{name}/1.1/{name}")]);
    let (files, _) = generate(&Vec::from_iter(paths.iter().flatten().map(String::as_str)));
    for part in files.keys().flat_map(|path| path.split('/')) {
        assert!(!devices.contains(&part.split('.').next().unwrap()), "{part}");
    }
    assert!(files["mod.rs"].contains("pub mod aux;"));
    assert!(files["aux_/v1_0/mod.rs"].contains("pub use self::aux::Aux;"));
    assert_every_module_has_its_file(&files);
    assert!(generate(&["a/1.0/com10"]).0.contains_key("a/v1_0/com10.rs"));
}

#[test]
fn long_names_get_short_files_of_their_own() {
    let long = |middle: &str| format!("{0}_{middle}_{0}", "word".repeat(25));
    let paths = [("1.0", "one"), ("1.0", "two"), ("1.1", "one")]
        .map(|(version, middle)| format!("{}/{version}/{}", long("app"), long(middle)));
    let (files, _) = generate(&paths.each_ref().map(String::as_str));
    assert!(files.keys().all(|path| path.len() < 140), "{:?}", files.keys());
    assert_eq!(files.values().filter(|source| source.contains("pub enum Word")).count(), 2);
    assert_every_module_has_its_file(&files);
}

#[test]
fn names_that_differ_only_in_case_get_files_that_differ_in_more() {
    let (files, notes) = generate(&["app/1.0/crew", "app/1.0/Crew", "app/1.0/CREW", "App/1.0/m"]);
    assert_eq!(
        BTreeSet::from_iter(files.keys().map(|path| path.to_lowercase())).len(),
        files.len()
    );
    assert_every_module_has_its_file(&files);
    assert_eq!(notes.len(), 2);
    assert!(
        notes.iter().all(|note| note.contains("`app/1.0/CREW.schema.json` only in letter case"))
    );
}

#[test]
fn a_schema_file_that_windows_cannot_check_out_gets_a_note() {
    for (path, name) in
        [("a/1.0/AUX", "AUX.schema.json"), ("nul/1.0/m", "nul"), ("a:b/1.0/m", "a:b")]
    {
        let message = format!("Windows cannot check out a file or folder named `{name}`");
        assert_eq!(generate(&[path]).1, [format!("{path}.schema.json: {message}")]);
    }
    assert!(generate(&["console/1.0/auxiliary"]).1.is_empty());
}

#[test]
fn files_are_read_without_their_byte_order_mark() {
    let root = tempfile::tempdir().unwrap();
    fs::write(root.path().join("upstream.json"), "\u{feff}{}").unwrap();
    let files = Sources::read(root.path()).unwrap().files;
    assert_eq!(files, [("upstream.json".to_owned(), b"{}".to_vec())]);
}

#[test]
#[cfg(unix)]
fn a_dangling_link_is_ignored_unless_it_may_stand_for_a_schema() {
    let read_with_link = |path: &str| {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir_all(root.path().join("a/1.0")).unwrap();
        fs::write(root.path().join("a/1.0/m.schema.json"), "{}").unwrap();
        std::os::unix::fs::symlink("gone", root.path().join(path)).unwrap();
        Sources::read(root.path()).map(|sources| sources.files.len())
    };
    for path in ["a/1.0/.#m.schema.json", ".cache", "a/notes.txt", "a/1.0/m.schema.json~"] {
        assert_eq!(read_with_link(path), Ok(1), "{path}");
    }
    for path in ["a/1.0/other.schema.json", "a/1.1", "b"] {
        let error = read_with_link(path).unwrap_err().to_string();
        assert!(error.contains(&format!("{path}: this link leads nowhere")), "{error}");
    }
}
