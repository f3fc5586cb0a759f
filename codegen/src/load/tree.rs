//! The files of a schema tree, parsed.

use crate::layout::{FileId, Spot};
use crate::problem::Problem;
use serde_json::Value;
use std::collections::HashMap;
use std::path::PathBuf;

/// One schema file.
pub struct File {
    /// Its identity, which comes from its path.
    pub id: FileId,
    /// Its content.
    pub json: Value,
    /// The pointers of all the schemas in it, outer ones first.
    pub schemas: Vec<String>,
}

/// A tree whose files are parsed, and whose references are resolved as far as they can be.
#[derive(Default)]
pub struct Tree {
    pub(super) root: PathBuf,
    /// The schema files, ordered by path.
    pub files: Vec<File>,
    pub(crate) side_files: HashMap<&'static str, Value>,
    /// The target of the `$ref` at each spot that has a sound one.
    pub(crate) targets: HashMap<Spot, Spot>,
}

impl Tree {
    /// The JSON at a spot.
    pub fn json(&self, spot: &Spot) -> &Value {
        self.files[spot.file].json.pointer(&spot.pointer).unwrap_or(&Value::Null)
    }

    /// The schema that the `$ref` at `spot` leads to.
    pub fn target(&self, spot: &Spot) -> Option<&Spot> {
        self.targets.get(spot)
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
