//! The files of a schema tree, as bytes.

use super::parse;
use crate::layout::OVERRIDES_FILE;
use crate::problem::{Error, Problem};
use serde_json::json;
use std::path::{Path, PathBuf};

/// The JSON files of a schema tree, before any of them is understood.
pub struct Sources {
    /// What to call the tree in a problem.
    pub root: PathBuf,
    /// Each file's path within the tree, with `/` between its parts, and its bytes.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Sources {
    /// Reads every JSON file below `root`. Hidden files and files of other kinds are no schemas.
    pub fn read(root: &Path) -> Result<Self, Error> {
        let (mut files, mut problems) = (Vec::new(), Vec::new());
        let is_visible = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        for entry in
            walkdir::WalkDir::new(root).follow_links(true).into_iter().filter_entry(is_visible)
        {
            let path = match entry {
                Ok(entry) if entry.depth() == 0 && !entry.file_type().is_dir() => {
                    return Err(
                        Problem::new(root.display(), "", "expected a folder of schemas").into()
                    );
                }
                Ok(entry) if entry.file_type().is_file() => entry.into_path(),
                Ok(_) => continue,
                Err(error) => {
                    let cause =
                        error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                    problems.push(Problem::new(error.path().unwrap_or(root).display(), "", cause));
                    continue;
                }
            };
            let parts =
                path.strip_prefix(root).unwrap_or(&path).iter().map(|part| part.to_string_lossy());
            let relative = parts.collect::<Vec<_>>().join("/");
            if Self::wants(&relative) {
                match std::fs::read(&path) {
                    Ok(bytes) => files.push((relative, bytes)),
                    Err(error) => {
                        problems.push(Problem::new(path.display(), "", error.to_string()))
                    }
                }
            }
        }
        Error::unless_empty(problems)?;
        Ok(Self { root: root.to_owned(), files })
    }

    /// These files with the waivers of `other` in place of any `overrides.json` of their own.
    #[must_use]
    pub fn with_waivers_of(mut self, other: &Self) -> Self {
        let side_file = other.files.iter().find(|(path, _)| path == OVERRIDES_FILE);
        let waivers =
            side_file.and_then(|(_, bytes)| parse::json(bytes).ok()?.get("waivers").cloned());
        self.files.retain(|(path, _)| path != OVERRIDES_FILE);
        let bytes = waivers.map(|waivers| json!({"waivers": waivers}).to_string().into_bytes());
        self.files.extend(bytes.map(|bytes| (OVERRIDES_FILE.to_owned(), bytes)));
        self
    }

    /// Whether a file of this path is part of a tree.
    pub fn wants(path: &str) -> bool {
        path.to_lowercase().ends_with(".json") && !path.split('/').any(|part| part.starts_with('.'))
    }
}
