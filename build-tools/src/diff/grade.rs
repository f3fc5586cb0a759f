//! The severity of a schema change, and the version bump that it requires.

use std::fmt;
use ucri2_codegen::internal::version_numbers;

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

impl Grade {
    /// What a step from one version number to another claims.
    pub(crate) fn of_step(from: &str, to: &str) -> Self {
        match (version_numbers(from), version_numbers(to)) {
            (from, to) if from.first() != to.first() => Self::Major,
            (from, to) if from.get(1) != to.get(1) => Self::Minor,
            _ => Self::Same,
        }
    }
}

impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["same", "minor", "major"][*self as usize])
    }
}
