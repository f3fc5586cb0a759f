//! The parsed files of a schema tree, and the problems that point into them.

use super::drafts::Rewriting;
use crate::json::{enclosing_pointers, unescape_step, value_at};
use crate::layout::{APPS_FILE, DefinitionSite, FileId, SchemaLocation};
use crate::problem::Problem;
use serde_json::Value;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

/// One schema file.
pub struct File {
    /// Its identity, which comes from its path.
    pub id: FileId,
    /// Its content, as JSON Schema 2020-12.
    pub json: Value,
    /// The pointers of all the schemas in it, outer ones first.
    pub schemas: Vec<String>,
    /// Its content as it is on disk.
    pub(super) published: Value,
    pub(super) rewriting: Rewriting,
}

/// Something in a schema that the generator cannot enforce, or that makes no sense.
#[derive(Clone)]
pub(crate) struct Refusal {
    /// The keyword, or the schema as a whole. Where several schemas were merged into one, the
    /// pointer may not exist in the file.
    pub at: SchemaLocation,
    /// The cause, and what to write instead.
    pub message: String,
    /// The keywords whose waiver would lift this refusal, the best one first.
    pub keywords: Vec<SchemaLocation>,
}

impl Refusal {
    pub fn of_keyword(at: SchemaLocation, message: impl Into<String>) -> Self {
        Self { keywords: vec![at.clone()], at, message: message.into() }
    }

    /// A refusal that only a waiver for the whole value lifts.
    pub fn of_value(at: SchemaLocation, message: impl Into<String>) -> Self {
        Self { at, message: message.into(), keywords: Vec::new() }
    }
}

/// A schema that has waived keywords.
pub(super) struct PartlyWaived {
    pub keywords: Vec<String>,
    /// The schema without them.
    pub rest: Value,
}

/// A tree whose files are parsed, and whose references are resolved as far as they can be.
#[derive(Default)]
pub struct Tree {
    pub(super) root: PathBuf,
    /// The schema files, ordered by path.
    pub files: Vec<File>,
    /// The content of `overrides.json` and `apps.json`, by those names.
    pub(crate) side_files: HashMap<&'static str, Value>,
    /// All that [`Tree::locations`] returns, as a set.
    pub(super) schemas: HashSet<SchemaLocation>,
    /// The target of the `$ref` at each location that has a valid one.
    pub(crate) targets: HashMap<SchemaLocation, SchemaLocation>,
    /// What was refused before any schemas were merged.
    pub(super) refusals: Vec<Refusal>,
    /// The keywords that no draft knows.
    pub(super) unknown_keywords: Vec<SchemaLocation>,
    /// The keywords that we accept, but that an earlier release refused. A waiver for the value
    /// around one stays in effect, so that a stored tree keeps its types.
    pub(super) once_refused: Vec<SchemaLocation>,
    /// The schemas whose whole value is waived.
    pub(super) waived_values: HashSet<SchemaLocation>,
    /// The schemas within a waived value that have a refused keyword. Their rules cannot be read,
    /// so a condition that refers to one cannot be enforced either.
    pub(crate) unreadable_values: HashSet<SchemaLocation>,
    pub(super) partly_waived: HashMap<SchemaLocation, PartlyWaived>,
}

impl Tree {
    /// Whether it has an `apps.json`.
    pub(crate) fn declares_apps(&self) -> bool {
        self.side_files.contains_key(APPS_FILE)
    }

    /// The JSON at a location.
    pub fn json(&self, location: &SchemaLocation) -> &Value {
        value_at(&self.files[location.file].json, &location.pointer).unwrap_or(&Value::Null)
    }

    /// The schema at a location without its waived keywords, and those keywords.
    pub(crate) fn enforced(&self, location: &SchemaLocation) -> (&Value, &[String]) {
        match self.partly_waived.get(location) {
            Some(PartlyWaived { rest, keywords }) => (rest, keywords),
            None => (self.json(location), &[]),
        }
    }

    /// Whether the whole value that the schema at `location` describes is waived.
    pub(crate) fn is_waived_value(&self, location: &SchemaLocation) -> bool {
        self.waived_values.contains(location) || self.unreadable_values.contains(location)
    }

    /// Whether `location` is a value that is waived as a whole, or lies in one.
    pub(crate) fn is_in_waived_value(&self, location: &SchemaLocation) -> bool {
        enclosing(location).any(|outer| self.is_waived_value(&outer))
    }

    /// The schemas that are waived as a whole, or have a waived keyword.
    pub(crate) fn waived_locations(&self) -> impl Iterator<Item = &SchemaLocation> {
        self.waived_values.iter().chain(&self.unreadable_values).chain(self.partly_waived.keys())
    }

    /// The schema that the `$ref` at `location` leads to.
    pub fn target(&self, location: &SchemaLocation) -> Option<&SchemaLocation> {
        self.targets.get(location)
    }

    /// Every schema of every file.
    pub fn locations(&self) -> impl Iterator<Item = SchemaLocation> {
        self.files.iter().enumerate().flat_map(|(file, content)| {
            content
                .schemas
                .iter()
                .map(move |pointer| SchemaLocation { file, pointer: pointer.clone() })
        })
    }

    /// Converts a location to one that names its file, and so holds outside this tree too.
    pub fn place(&self, location: &SchemaLocation) -> DefinitionSite {
        DefinitionSite {
            file: self.files[location.file].id.clone(),
            pointer: location.pointer.clone(),
        }
    }

    /// Maps a location in the 2020-12 form back to the file on disk. If it does not exist there,
    /// this returns the nearest one around it that does.
    pub fn published(&self, location: &SchemaLocation) -> DefinitionSite {
        let file = &self.files[location.file];
        let pointer = file.rewriting.published_pointer(&location.pointer);
        let found =
            enclosing_pointers(&pointer).rfind(|outer| value_at(&file.published, outer).is_some());
        DefinitionSite { file: file.id.clone(), pointer: found.unwrap_or_default().to_owned() }
    }

    /// The keyword at `location`, as the file on disk spells it.
    pub(crate) fn published_keyword(&self, location: &SchemaLocation) -> String {
        let pointer = self.files[location.file].rewriting.published_pointer(&location.pointer);
        split_keyword(&SchemaLocation { file: location.file, pointer }).1
    }

    /// The schema of the value that the keyword or schema at `location` is about.
    pub(super) fn value_around(&self, location: &SchemaLocation) -> SchemaLocation {
        let schema = enclosing(location).rfind(|outer| self.schemas.contains(outer));
        let place = self.place(schema.as_ref().unwrap_or(location));
        SchemaLocation { file: location.file, pointer: place.value_pointer().to_owned() }
    }

    /// A problem at a location.
    pub fn problem(&self, location: &SchemaLocation, message: impl Into<String>) -> Problem {
        let DefinitionSite { file, pointer } = self.published(location);
        self.problem_in(&file.path(), &pointer, message)
    }

    /// Turns a refusal into a problem, with `ending` after its message. If its location is not in
    /// the file, because schemas were merged there, the problem points to its first keyword.
    pub(crate) fn problem_for(&self, refusal: &Refusal, ending: &str) -> Problem {
        let at = match refusal.keywords.first() {
            Some(keyword) if self.json(&refusal.at).is_null() => keyword,
            _ => &refusal.at,
        };
        self.problem(at, format!("{}{ending}", refusal.message))
    }

    pub(crate) fn problem_in(
        &self,
        path: &str,
        pointer: &str,
        message: impl Into<String>,
    ) -> Problem {
        Problem::new(self.root.join(path).display(), pointer, message)
    }

    /// Each keyword that has no effect, with the reason: no draft knows it, or the draft of its
    /// file ignores it.
    pub fn keywords_without_effect(&self) -> impl Iterator<Item = (SchemaLocation, String)> {
        let unknown = self.unknown_keywords.iter().map(|location| {
            let keyword = split_keyword(location).1;
            (
                location.clone(),
                format!("`{keyword}` is not a keyword, and is read as an annotation"),
            )
        });
        let ignored = self.files.iter().enumerate().flat_map(|(file, content)| {
            let ignored = content.rewriting.ignored.iter().cloned();
            ignored.map(move |(pointer, why)| (SchemaLocation { file, pointer }, why))
        });
        unknown.chain(ignored)
    }
}

/// The locations from the root of its file down to `location`.
pub(super) fn enclosing(
    location: &SchemaLocation,
) -> impl DoubleEndedIterator<Item = SchemaLocation> {
    enclosing_pointers(&location.pointer)
        .map(|outer| SchemaLocation { file: location.file, pointer: outer.to_owned() })
}

/// Splits the location of a keyword into that of its schema, and the keyword's name.
pub(super) fn split_keyword(location: &SchemaLocation) -> (SchemaLocation, String) {
    let (schema, keyword) = location.pointer.rsplit_once('/').unwrap_or_default();
    (SchemaLocation { file: location.file, pointer: schema.to_owned() }, unescape_step(keyword))
}
