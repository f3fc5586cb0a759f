//! Brings a folder of generated files up to date, or says how it differs.

use crate::api::Changes;
use crate::diff::differences_page;
use crate::plural::counted;
use crate::staging::{problem_with, write_all_or_none};
use similar::TextDiff;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};
use ucri2_codegen::internal::{API_FILE, Analysis, Api, Sources};
use ucri2_codegen::{Error, Problem};

type Files = BTreeMap<String, Vec<u8>>;

/// The code that a schema tree gives, beside what a folder holds now.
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
        let analysis = Analysis::of(Sources::read(schemas)?)?;
        let (mut files, notes) = analysis.library()?;
        files.insert("differences.md".to_owned(), differences_page(&analysis));
        let wanted = files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect();
        let mut present = Files::new();
        if folder.exists() {
            read_folder(folder, "", &mut present).map_err(problem_with(folder))?;
        }
        Ok(Self { folder: folder.to_owned(), present, wanted, notes })
    }

    /// Whether the folder holds just the generated files.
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
        let api = |files: &Files| serde_json::from_slice::<Api>(files.get(API_FILE)?).ok();
        let apis = api(&self.present).zip(api(&self.wanted));
        match apis.map(|(old, new)| Changes::between(&old, &new).to_list()) {
            Some(list) if !list.is_empty() => {
                format!("warning: these public items change, which can break programs:\n{list}")
            }
            _ => String::new(),
        }
    }

    /// What the generator has to say although it went on, such as that a version gets no replies.
    pub fn notes(&self) -> &[Problem] {
        &self.notes
    }

    /// Updates the folder. Files that are right already are not touched, so nothing rebuilds.
    ///
    /// # Errors
    /// If a file cannot be written. The folder is then as it was.
    pub fn write(&self) -> Result<(), Error> {
        let content = |path| (path, self.wanted.get(path).map(Vec::as_slice));
        Ok(write_all_or_none(&self.folder, self.differing().map(content))?)
    }
}

/// A few files by name, and many by their modules.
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

fn read_folder(folder: &Path, prefix: &str, files: &mut Files) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            read_folder(&entry.path(), &format!("{path}/"), files)?;
        } else {
            files.insert(path, fs::read(entry.path())?);
        }
    }
    Ok(())
}
