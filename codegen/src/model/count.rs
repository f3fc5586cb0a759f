//! Limits on how many there are of something.

/// How many characters, items or members there may be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Count {
    pub min: usize,
    pub max: Option<usize>,
}

impl Count {
    /// Whether `count` is within the limits.
    pub fn allows(self, count: usize) -> bool {
        count >= self.min && self.max.is_none_or(|max| count <= max)
    }

    /// The limits that a count within both has.
    pub(crate) fn and(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.into_iter().chain(other.max).min() }
    }

    pub(crate) fn is_impossible(self) -> bool {
        !self.allows(self.min)
    }
}
