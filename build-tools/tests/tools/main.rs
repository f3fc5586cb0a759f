//! `regen`, `diff` and `lint`, on the project's schemas, small ones, and the official ones.

mod diff;
mod lint;
mod regen;

use serde_json::Value;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const SCHEMAS: &str = "../schemas";

fn official(path: &str) -> Option<PathBuf> {
    let found = Some(Path::new("../../shared/ucri2").join(path)).filter(|path| path.exists());
    if found.is_none() {
        // Not `eprintln!`, which the test runner would swallow.
        let _ = writeln!(std::io::stderr(), "skipped: ../shared/ucri2/{path} is absent");
    }
    found
}

fn write(path: &Path, content: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// A tree of these schemas, each named `APP/VERSION/NAME`.
fn tree(schemas: &[(&str, &Value)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    schemas.iter().for_each(|(name, schema)| {
        write(&root.path().join(format!("{name}.schema.json")), schema.to_string())
    });
    root
}

/// Copies a tree, with `edit` applied to each path and content.
fn copy(from: &Path, to: &Path, edit: &dyn Fn(&str) -> String) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let to =
            to.join(edit(&format!("/{}/", entry.file_name().to_str().unwrap())).trim_matches('/'));
        match entry.path() {
            folder if folder.is_dir() => copy(&folder, &to, edit),
            file => write(&to, edit(&fs::read_to_string(file).unwrap())),
        }
    }
}

fn our_schemas() -> TempDir {
    let root = tempfile::tempdir().unwrap();
    copy(Path::new(SCHEMAS), root.path(), &str::to_owned);
    root
}

fn edit(root: &Path, name: &str, change: impl FnOnce(&mut Value)) {
    let path = root.join(format!("{name}.schema.json"));
    let mut schema = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    change(&mut schema);
    write(&path, schema.to_string());
}
