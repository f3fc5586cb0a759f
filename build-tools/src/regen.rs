//! Brings a folder of generated files up to date, or says how it differs.

use crate::api::ApiChanges;
use crate::diff::differences_page;
use crate::plural::counted;
use crate::staging::{problem_with, write_all_or_none};
use crate::upstream::Upstream;
use similar::TextDiff;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use ucri2_codegen::internal::{API_FILE, Analysis, Api, Sources};
use ucri2_codegen::{Error, Problem};
use walkdir::WalkDir;

type Files = BTreeMap<String, Vec<u8>>;

/// The code that a schema tree generates, compared with what a folder holds now.
///
/// Only generated files count. Hidden files in the folder are ignored, and any other file that the
/// generator did not write is left alone and named in the [`notes`](Self::notes).
pub struct Regeneration {
    folder: PathBuf,
    present: Files,
    wanted: Files,
    notes: Vec<Problem>,
}

impl Regeneration {
    /// Generates the code for `schemas` in memory, and reads `folder`, which need not exist.
    ///
    /// # Errors
    /// With every problem in the schemas, or if the folder cannot be read.
    pub fn new(schemas: &Path, folder: &Path) -> Result<Self, Error> {
        let sources = Sources::read(schemas)?;
        let upstream = Upstream::of(&sources)?;
        let analysis = Analysis::of(sources)?;
        let (mut files, mut notes) = analysis.library()?;
        files.insert("differences.md".to_owned(), differences_page(&analysis, &upstream));
        let wanted: Files =
            files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect();
        let mut present = Files::new();
        for path in visible_files(folder)? {
            let file = folder.join(&path);
            let content = if file.is_file() {
                Some(fs::read(&file).map_err(problem_with(&file))?)
            } else {
                None
            };
            match content {
                Some(bytes) if wanted.contains_key(&path) || is_generated(&path, &bytes) => {
                    present.insert(path, bytes);
                }
                _ if wanted.contains_key(&path) => {}
                _ => {
                    let message = "this file was not generated, and is left as it is";
                    notes.push(Problem::new(file.display(), "", message));
                }
            }
        }
        Ok(Self { folder: folder.to_owned(), present, wanted, notes })
    }

    /// Whether every generated file is in the folder as it should be, and no outdated one is left.
    pub fn is_up_to_date(&self) -> bool {
        self.present == self.wanted
    }

    fn differing(&self) -> impl Iterator<Item = &str> {
        let paths: BTreeSet<_> = self.present.keys().chain(self.wanted.keys()).collect();
        paths
            .into_iter()
            .filter(|path| self.present.get(*path) != self.wanted.get(*path))
            .map(String::as_str)
    }

    /// A unified diff from what is there to what should be.
    pub fn diff(&self) -> String {
        let of_file = |path: &str| {
            let text = |files: &Files| {
                String::from_utf8_lossy(files.get(path).map_or(&[], Vec::as_slice)).into_owned()
            };
            let (old, new) = (text(&self.present), text(&self.wanted));
            TextDiff::from_lines(&old, &new)
                .unified_diff()
                .header(&format!("a/{path}"), &format!("b/{path}"))
                .to_string()
        };
        self.differing().map(of_file).collect()
    }

    /// What [`write`](Self::write) adds, changes and removes, in a few lines.
    pub fn summary(&self) -> String {
        let mut by_action: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for path in self.differing() {
            let action = match (self.present.contains_key(path), self.wanted.contains_key(path)) {
                (false, _) => "added",
                (true, true) => "changed",
                (true, false) => "removed",
            };
            by_action.entry(action).or_default().push(path);
        }
        let line = |(action, paths): (&str, Vec<&str>)| format!("{action} {}\n", describe(&paths));
        let lines: String = by_action.into_iter().map(line).collect();
        if lines.is_empty() { format!("up to date: {} files\n", self.wanted.len()) } else { lines }
    }

    /// Names each public item that [`write`](Self::write) removes, renames or retypes, so that a
    /// program may no longer compile. Empty if there is none.
    pub fn broken_items(&self) -> String {
        if self.is_up_to_date() {
            return String::new();
        }
        let api = |files: &Files| {
            serde_json::from_slice::<Api>(Sources::without_bom(files.get(API_FILE)?)).ok()
        };
        let apis = api(&self.present).zip(api(&self.wanted));
        match apis.map(|(old, new)| ApiChanges::between(&old, &new).to_list()) {
            Some(list) if !list.is_empty() => {
                format!("warning: these public items change, which can break programs:\n{list}")
            }
            _ => String::new(),
        }
    }

    /// Warnings that did not stop the generator, such as that a version gets no reply methods.
    pub fn notes(&self) -> &[Problem] {
        &self.notes
    }

    /// Updates the folder, and deletes the generated files that are no longer needed. Files that
    /// are right already are not touched, so nothing rebuilds.
    ///
    /// # Errors
    /// If a file cannot be written. The folder is then as it was.
    pub fn write(&self) -> Result<(), Error> {
        let content = |path| (path, self.wanted.get(path).map(Vec::as_slice));
        Ok(write_all_or_none(&self.folder, self.differing().map(content))?)
    }
}

/// Lists `paths` for the summary: by name if they are few, and else by their folders.
fn describe(paths: &[&str]) -> String {
    const MAX_NAMED: usize = 12;
    let modules: BTreeSet<_> = paths
        .iter()
        .map(|path| path.rsplit_once('/').map_or(*path, |(folder, _)| folder))
        .collect();
    let outer: BTreeSet<_> = modules.iter().filter_map(|it| Some(it.rsplit_once('/')?.0)).collect();
    let names: Vec<_> = if paths.len() <= MAX_NAMED {
        paths.to_vec()
    } else {
        modules.difference(&outer).copied().collect()
    };
    let more = if names.len() > MAX_NAMED { ", …" } else { "" };
    format!(
        "{}: {}{more}",
        counted(paths.len(), "file"),
        names[..names.len().min(MAX_NAMED)].join(", ")
    )
}

/// The paths of the files and links below `folder`, with `/` between their parts. Hidden ones are
/// left out.
fn visible_files(folder: &Path) -> Result<Vec<String>, Problem> {
    let mut paths = Vec::new();
    if !folder.exists() {
        return Ok(paths);
    }
    let entries = WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
    for entry in entries.filter_entry(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
        let entry = entry.map_err(|error| problem_with(folder)(error.into()))?;
        if !entry.file_type().is_dir() {
            let parts = entry.path().strip_prefix(folder).unwrap_or(entry.path()).iter();
            paths.push(parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"));
        }
    }
    Ok(paths)
}

/// Whether a file starts as the generator's files do, so that deleting it loses nobody's work. An
/// empty Rust file counts too.
fn is_generated(path: &str, content: &[u8]) -> bool {
    let content = Sources::without_bom(content);
    if path.ends_with(".rs") {
        content.is_empty() || content.starts_with(b"// Generated by `cargo xtask regen`")
    } else {
        path.ends_with("/schemas.json") && content.starts_with(br#"{"$comment":"Generated."#)
    }
}
