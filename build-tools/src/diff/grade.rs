//! The weight of a change.

use std::fmt;

/// How much a change asks of a version number, by the standard's rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// Only wording or layout differs.
    Same,
    /// Something optional was added, or a limit widened.
    Minor,
    /// A once valid message is refused, or what is required has changed.
    Major,
}

impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["same", "minor", "major"][*self as usize])
    }
}
