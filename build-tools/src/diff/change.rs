//! One difference between two schemas.

use super::grade::Grade;
use serde_json::Value;
use ucri2_codegen::internal::{DefinitionSite, FileId, child_pointer};

/// The old or the new schema, as an index into a pair.
pub(super) type Side = usize;
pub(super) const OLD: Side = 0;
pub(super) const NEW: Side = 1;

#[derive(Clone)]
pub(crate) struct Change {
    /// A JSON pointer into the value that is being compared. In a finished change, that is the
    /// message.
    pub pointer: String,
    /// The keyword that has changed.
    pub rule: &'static str,
    pub grade: Grade,
    pub description: String,
    /// The schema that changed, and in it the member. This is what groups changes.
    pub place: DefinitionSite,
    /// The old and the new name, if this is one half of what looks like a renaming.
    pub renaming: Option<[String; 2]>,
    /// A value that this side accepts, and the other refuses.
    pub witness: Option<(Side, Value)>,
}

impl Change {
    pub fn new(
        place: &DefinitionSite,
        rule: &'static str,
        grade: Grade,
        description: String,
        witness: Option<(Side, Value)>,
    ) -> Self {
        Self {
            pointer: String::new(),
            rule,
            grade,
            description,
            place: place.clone(),
            renaming: None,
            witness,
        }
    }

    pub fn of_message(file: &FileId, grade: Grade, description: &str) -> Self {
        Self::new(
            &DefinitionSite { file: file.clone(), pointer: String::new() },
            "message",
            grade,
            description.to_owned(),
            None,
        )
    }

    /// The change as seen from the object or list around it, which `wrap` builds for a witness.
    pub fn within(mut self, name: &str, wrap: impl FnOnce(Side, Value) -> Option<Value>) -> Self {
        self.pointer.insert_str(0, &child_pointer("", name));
        self.witness = self.witness.and_then(|(side, value)| Some((side, wrap(side, value)?)));
        self
    }
}

/// The grade of a change after which only `side` accepts some value.
pub(super) fn grade_if_only(side: Side) -> Grade {
    if side == OLD { Grade::Major } else { Grade::Minor }
}
