//! Limits on how many there are of something.

use crate::json::integer;
use serde_json::Value;

/// How many characters, items or members there may be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Count {
    pub min: usize,
    pub max: Option<usize>,
}

impl Count {
    /// The strictest of the limits `minNOUN` and `maxNOUN` that `schemas` have.
    pub(crate) fn of<'s>(schemas: impl IntoIterator<Item = &'s Value>, noun: &str) -> Self {
        let (min, max) = (format!("min{noun}"), format!("max{noun}"));
        let limit = |value: &Value| usize::try_from(integer(value)?).ok();
        let own = |schema: &Value| Self {
            min: limit(&schema[&min]).unwrap_or(0),
            max: limit(&schema[&max]),
        };
        schemas.into_iter().map(own).fold(Self::default(), Self::and)
    }

    /// Whether `count` is within the limits.
    pub fn allows(self, count: usize) -> bool {
        count >= self.min && self.max.is_none_or(|max| count <= max)
    }

    /// Whether it allows no count above `limit`. `None` is no limit.
    pub(crate) fn stays_within(self, limit: Option<usize>) -> bool {
        limit.is_none_or(|limit| self.max.is_some_and(|max| max <= limit))
    }

    /// The limits that a count within both has.
    pub(crate) fn and(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.into_iter().chain(other.max).min() }
    }

    pub(crate) fn is_impossible(self) -> bool {
        !self.allows(self.min)
    }
}
