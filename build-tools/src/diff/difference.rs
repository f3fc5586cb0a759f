//! The comparison of two single schemas, for the tools beside `diff`.

use super::compare::{Change, Comparer};
use super::grade::Grade;
use ucri2_codegen::internal::{Model, NodeId, Place};

/// One way in which two schemas accept different values.
pub(crate) struct Difference {
    /// Where in a value.
    pub pointer: String,
    pub grade: Grade,
    pub description: String,
    /// The schema that changed. One change may show at several pointers.
    pub place: Place,
    /// The old and the new name, if this is one half of what looks like a renaming.
    pub renaming: Option<[String; 2]>,
}

/// Empty if both accept the same values.
pub(crate) fn differences(old: (&Model, NodeId), new: (&Model, NodeId)) -> Vec<Difference> {
    let plain = |Change { pointer, grade, description, place, renaming, .. }| Difference {
        pointer,
        grade,
        description,
        place,
        renaming,
    };
    Comparer::new(old.0, new.0).message(old.1, new.1).into_iter().map(plain).collect()
}
