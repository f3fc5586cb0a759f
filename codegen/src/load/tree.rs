//! The files of a schema tree, parsed.

use crate::layout::{APPS_FILE, FileId, OVERRIDES_FILE, Place, Spot};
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

/// Something in a schema that the generator cannot enforce, or that makes no sense.
#[derive(Clone)]
pub struct Refusal {
    /// The keyword, or the schema as a whole.
    pub at: Spot,
    /// Why, and what to write in its place.
    pub message: String,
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
    /// What was refused before any schemas were merged.
    pub(crate) refusals: Vec<Refusal>,
}

impl Tree {
    /// Whether it has an `apps.json`.
    pub(crate) fn declares_apps(&self) -> bool {
        self.side_files.contains_key(APPS_FILE)
    }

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

    /// A spot with the name of its file.
    pub fn place(&self, spot: &Spot) -> Place {
        Place { file: self.files[spot.file].id.clone(), pointer: spot.pointer.clone() }
    }

    /// The schema of the value that the keyword or schema at `spot` is about.
    pub(crate) fn value_around(&self, spot: &Spot) -> Spot {
        let is_around = |schema: &&String| {
            spot.is_within(&Spot { file: spot.file, pointer: (*schema).clone() })
        };
        let schema =
            self.files[spot.file].schemas.iter().rfind(is_around).cloned().unwrap_or_default();
        let place = self.place(&Spot { file: spot.file, pointer: schema });
        Spot { file: spot.file, pointer: place.value_pointer().to_owned() }
    }

    /// A refusal as its reader gets it, with the waiver that would cover it.
    pub(crate) fn explain(&self, refusal: &Refusal) -> Problem {
        let place = Value::from(self.place(&self.value_around(&refusal.at)).to_string());
        let waiver = format!(r#"{{"at": {place}, "reason": "…"}}"#);
        let message = format!(
            "{}. To leave the value unchecked, add {waiver} to `waivers` in {OVERRIDES_FILE}",
            refusal.message
        );
        self.problem(&refusal.at, message)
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
