//! Reads a schema tree: its layout, its JSON, its keywords and its references.

mod json;
mod keywords;
mod layout;
mod references;

pub(crate) use keywords::is_annotation;
pub use layout::{FileId, Role, SIDE_FILE, UPSTREAM_FILE};

use crate::problem::{Error, Problem};
use serde_json::Value;
use std::collections::HashMap;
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

    /// Whether a file of this path is part of a tree.
    pub fn wants(path: &str) -> bool {
        path.to_lowercase().ends_with(".json") && !path.split('/').any(|part| part.starts_with('.'))
    }
}

/// One schema file.
pub struct File {
    /// Its identity, which comes from its path.
    pub id: FileId,
    /// Its content.
    pub json: Value,
    /// The pointers of all the schemas in it, outer ones first.
    pub schemas: Vec<String>,
}

/// A schema in a file of the tree.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Spot {
    /// The index of the file.
    pub file: usize,
    /// The JSON pointer within it.
    pub pointer: String,
}

impl Spot {
    /// The spot at `name` within this one.
    pub fn join(&self, name: impl ToString) -> Self {
        Self { file: self.file, pointer: child_pointer(&self.pointer, &name.to_string()) }
    }
}

/// The pointer to `name` within `pointer`.
pub fn child_pointer(pointer: &str, name: &str) -> String {
    format!("{pointer}/{}", name.replace('~', "~0").replace('/', "~1"))
}

/// A tree whose files are parsed, and whose references are resolved as far as they can be.
pub struct Tree {
    root: PathBuf,
    /// The schema files, ordered by path.
    pub files: Vec<File>,
    pub(crate) side_file: Option<Value>,
    /// The target of the `$ref` at each spot that has a sound one.
    pub(crate) targets: HashMap<Spot, Spot>,
}

impl Tree {
    /// Goes on after a problem, so that one run finds them all.
    pub(crate) fn load(mut sources: Sources, problems: &mut Vec<Problem>) -> Self {
        sources.files.sort();
        let mut tree = Self {
            root: sources.root,
            files: Vec::new(),
            side_file: None,
            targets: HashMap::new(),
        };
        let mut broken = Vec::new();
        for (path, bytes) in sources.files.into_iter().filter(|(path, _)| path != UPSTREAM_FILE) {
            let mut refuse = |pointer: &str, message| {
                problems.push(Problem::new(tree.root.join(&path).display(), pointer, message));
            };
            let id = (path != SIDE_FILE).then(|| FileId::from_path(&path)).transpose();
            match (id, json::parse(&bytes)) {
                (Err(message), _) => refuse("", message),
                (Ok(id), Err(message)) => {
                    refuse("", message);
                    broken.extend(id.map(|id| id.path()));
                }
                (Ok(None), Ok(json)) => tree.side_file = Some(json),
                (Ok(Some(id)), Ok(json)) => {
                    let schemas = keywords::check(&json, &mut refuse);
                    tree.files.push(File { id, json, schemas });
                }
            }
        }
        tree.targets = references::resolve(&tree, &broken, problems);
        tree
    }

    /// The JSON at a spot.
    pub fn json(&self, spot: &Spot) -> &Value {
        self.files[spot.file].json.pointer(&spot.pointer).unwrap_or(&Value::Null)
    }

    /// Every schema of every file.
    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        self.files.iter().enumerate().flat_map(|(file, content)| {
            content.schemas.iter().map(move |pointer| Spot { file, pointer: pointer.clone() })
        })
    }

    /// A problem at a spot.
    pub fn problem(&self, spot: &Spot, message: impl Into<String>) -> Problem {
        self.problem_in(&self.files[spot.file].id.path(), &spot.pointer, message)
    }

    pub(crate) fn problem_in(
        &self,
        path: &str,
        pointer: &str,
        message: impl Into<String>,
    ) -> Problem {
        Problem::new(self.root.join(path).display(), pointer, message)
    }
}
