//! Notices a new state of the broker's API. Its OpenAPI files are not imported.

use super::source::read_file;
use crate::upstream::{Upstream, hash};
use serde_json::Value;
use std::path::{Path, PathBuf};
use ucri2_codegen::internal::{FileId, Role, version_numbers};

/// What the OpenAPI files of transport version 2.0 give as their own version.
const MISSTATED_VERSION: &str = "0.1";

/// A note for each of `files` that describes another API than we have. `root` is their folder.
pub(super) fn notes(
    root: &Path,
    files: &[PathBuf],
    ours: &[&FileId],
    upstream: &mut Upstream,
) -> Vec<String> {
    let number = |version: &str| Vec::from_iter(version_numbers(version).into_iter().take(2));
    let transports = ours.iter().filter(|file| file.role() == Role::Transport);
    let known: Vec<_> = transports.map(|file| number(&file.version)).collect();
    let (has_record, mut notes) = (!upstream.broker_api.is_empty(), Vec::new());
    if known.is_empty() {
        return notes;
    }
    for file in files {
        let text = String::from_utf8(read_file(&root.join(file)).unwrap_or_default());
        let text = text.unwrap_or_default();
        let json: Value = serde_json::from_str(&text).unwrap_or_default();
        if json.get("openapi").is_none() && !text.lines().any(|line| line.starts_with("openapi:")) {
            continue;
        }
        let in_yaml = text.lines().find_map(|line| line.strip_prefix("  version:"));
        let stated = json["info"]["version"]
            .as_str()
            .or(in_yaml.map(|it| it.trim_matches([' ', '"', '\''])));
        let folders = file.parent().into_iter().flatten().filter_map(|folder| folder.to_str());
        let folders =
            folders.skip_while(|folder| *folder != "api").filter(|it| !number(it).is_empty());
        let mut versions = folders.chain(stated.filter(|version| *version != MISSTATED_VERSION));
        let is_new =
            json.is_object() && upstream.broker_api.insert(hash(&rules(&json).to_string()));
        let news = match versions.find(|version| !known.contains(&number(version))) {
            Some(version) => {
                format!("has version {version} of the broker's API, which we do not have")
            }
            None if is_new && has_record => {
                "has other rules for the broker's API than the last import saw".to_owned()
            }
            None => continue,
        };
        let file = root.join(file);
        notes.push(format!(
            "{} {news}; transport schemas are written by hand, see docs/spec-bump.md",
            file.display()
        ));
    }
    notes
}

/// An OpenAPI document without its prose.
fn rules(json: &Value) -> Value {
    match json {
        Value::Object(members) => {
            let is_prose = |key: &str, value: &Value| match key {
                "description" | "summary" | "title" => value.is_string(),
                _ => matches!(key, "example" | "examples"),
            };
            let mut kept: Vec<_> =
                members.iter().filter(|(key, value)| !is_prose(key, value)).collect();
            kept.sort_by_key(|(key, _)| *key);
            kept.into_iter().map(|(key, value)| (key.clone(), rules(value))).collect()
        }
        Value::Array(items) => items.iter().map(rules).collect(),
        _ => json.clone(),
    }
}
