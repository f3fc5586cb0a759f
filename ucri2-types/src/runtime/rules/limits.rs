//! The limits of a list or a map.

use super::object::Rule;
use super::text::TextRule;
use crate::runtime::faults::{Fault, FaultKind, counted};

/// What a list or map must meet. Plain `Vec`s and maps cannot carry this themselves.
#[derive(Clone, Copy)]
pub struct Limits {
    pub(crate) min: usize,
    pub(crate) max: usize,
    pub(crate) is_unique: bool,
    pub(super) inner: Option<&'static Limits>,
    /// What the name of each member of a map must meet.
    pub(crate) keys: &'static [TextRule],
}

impl Limits {
    /// Any list or map.
    pub const NONE: Self =
        Self { min: 0, max: usize::MAX, is_unique: false, inner: None, keys: &[] };

    /// The limits of each item or value.
    #[inline]
    pub(crate) fn of_entries(&self) -> &'static Limits {
        self.inner.unwrap_or(&Self::NONE)
    }

    /// The limits of a map, as the rules of an object.
    pub(crate) fn as_rules(&self) -> [Rule; 2] {
        [Rule::MinProperties(self.min), Rule::MaxProperties(self.max)]
    }

    #[inline]
    pub(crate) fn allows_count(&self, count: usize) -> bool {
        self.min <= count && count <= self.max
    }

    /// The fault of a list with `count` items, if it has too few or too many.
    pub(crate) fn check_items(&self, count: usize) -> Result<(), Fault> {
        if count < self.min {
            Err(Fault::new(
                FaultKind::MinItems,
                format!("expected at least {}", counted(self.min, "item")),
            ))
        } else if count > self.max {
            Err(Fault::new(
                FaultKind::MaxItems,
                format!("expected at most {}", counted(self.max, "item")),
            ))
        } else {
            Ok(())
        }
    }
}

/// No limits yet, to start a chain of them.
pub const fn limits() -> Limits {
    Limits::NONE
}

pub(crate) fn duplicate_item() -> Fault {
    Fault::new(FaultKind::UniqueItems, "duplicate item")
}

/// The same chain of calls sets limits on a member, a case, and `Limits` itself.
macro_rules! limit_setters {
    ($($owner:ident $(.$field:ident)?),*) => {$(
        #[allow(missing_docs)]
        impl $owner {
            pub const fn min_items(mut self, count: usize) -> Self {
                self$(.$field)?.min = count;
                self
            }
            pub const fn max_items(mut self, count: usize) -> Self {
                self$(.$field)?.max = count;
                self
            }
            pub const fn min_properties(self, count: usize) -> Self {
                self.min_items(count)
            }
            pub const fn max_properties(self, count: usize) -> Self {
                self.max_items(count)
            }
            pub const fn unique_items(mut self) -> Self {
                self$(.$field)?.is_unique = true;
                self
            }
            pub const fn keys(mut self, rules: &'static [TextRule]) -> Self {
                self$(.$field)?.keys = rules;
                self
            }
            pub const fn each(mut self, inner: &'static Limits) -> Self {
                self$(.$field)?.inner = Some(inner);
                self
            }
        }
    )*};
}

pub(super) use limit_setters;

limit_setters!(Limits);
