//! Warnings about the files of a tree that do not stop the generator.

use super::tree::Tree;
use crate::layout::{OVERRIDES_FILE, SchemaLocation, is_windows_device};
use crate::problem::Problem;
use serde_json::json;
use std::collections::HashMap;

impl Tree {
    /// Warns of each file in which draft 4 ignores rules, and of each path that cannot be checked
    /// out on Windows or macOS.
    pub(crate) fn file_notes(&self) -> Vec<Problem> {
        let mut notes = Vec::new();
        let mut by_lowercase_path = HashMap::new();
        for (file, content) in self.files.iter().enumerate() {
            let schema_keyword = SchemaLocation { file, pointer: "/$schema".to_owned() };
            notes.extend(self.draft_4_hint(file).map(|hint| self.problem(&schema_keyword, hint)));

            let path = content.id.path();
            let first = by_lowercase_path.entry(path.to_lowercase()).or_insert(path.clone());
            if *first != path {
                let message = format!(
                    "this path differs from `{first}` only in letter case, so Windows and macOS \
                     can check out only one of the two"
                );
                notes.push(self.problem_in(&path, "", message));
            } else if let Some(name) = path.split('/').find(|name| is_invalid_on_windows(name)) {
                let message = format!("Windows cannot check out a file or folder named `{name}`");
                notes.push(self.problem_in(&path, "", message));
            }
        }
        notes
    }

    /// Names the rules of a file that draft 4 ignores, if there are any, and how to enforce them.
    /// Earlier releases did enforce them, so a tree may otherwise lose types without a word.
    pub(super) fn draft_4_hint(&self, file: usize) -> Option<String> {
        let file = &self.files[file];
        let keywords = &file.rewriting.ignored_in_draft_4;
        if keywords.is_empty() {
            return None;
        }
        let keywords: Vec<_> = keywords.iter().map(|keyword| format!("`{keyword}`")).collect();
        Some(format!(
            "draft 4 ignores a rule of a later draft and a rule beside `$ref`, as here: {}. To \
             read the file as 2020-12, put {{\"at\": {}, \"keyword\": \"$schema\", \
             \"reason\": \"…\"}} among the `waivers` in {OVERRIDES_FILE}",
            keywords.join(", "),
            json!(file.id.to_string()),
        ))
    }
}

fn is_invalid_on_windows(name: &str) -> bool {
    is_windows_device(name)
        || name.ends_with(['.', ' '])
        || name.contains(|c: char| c < ' ' || r#"<>:"\|?*"#.contains(c))
}
