//! `import`, `regen`, `diff` and `lint`, on the project's schemas, small ones, and the official ones.

mod api;
mod diff;
mod import;
mod lint;
mod regen;
mod revisions;

use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const SCHEMAS: &str = "../schemas";

/// A file of the material beside the checkout, which only ignored tests read.
fn shared(path: &str) -> PathBuf {
    let found = Path::new("../../shared").join(path);
    assert!(found.exists(), "../shared/{path} is missing");
    found
}

fn official(path: &str) -> PathBuf {
    shared(&format!("ucri2/{path}"))
}

fn write(path: &Path, content: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// The content of each file below `root`, by its path from there.
fn files(root: &Path) -> BTreeMap<String, String> {
    let entries = walkdir::WalkDir::new(root).into_iter().map(Result::unwrap);
    let read = |path: PathBuf| {
        let name = path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
        (name, fs::read_to_string(path).unwrap())
    };
    entries
        .filter(|entry| entry.file_type().is_file())
        .map(|entry| read(entry.into_path()))
        .collect()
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

/// Whether a file, or a message, is of a version that was there before any bump.
fn is_first_release(path: &str) -> bool {
    const FOLDERS: [&str; 12] = [
        "building_blocks",
        "classification_catalogue",
        "incident_transfer",
        "incident_transfer_police",
        "incident_transfer_with_patient",
        "notification_text",
        "patient_transfer",
        "patient_transport",
        "resouce_type_catalogue",
        "resource_request",
        "resource_type_catalogue",
        "transport_layer_messages",
    ];
    match path.rsplit(['/', '\\']).collect::<Vec<_>>()[..] {
        [_, "0.1" | "1.0", folder, ..] => FOLDERS.contains(&folder),
        [_, version, folder, ..] => (folder, version) == ("transport", "2.0"),
        _ => false,
    }
}

/// A copy of the schemas that were there before any bump, without the configuration files.
fn first_release() -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (path, content) in files(Path::new(SCHEMAS)) {
        if is_first_release(&path) {
            write(&root.path().join(path), content);
        }
    }
    root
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
