//! The table of an array whose first items each have a type of their own.

use super::limits::{Limits, limit_setters};
use super::table::Role;
use super::text::TextRule;

/// The items of a tuple or struct, in the order of its fields.
pub struct ArrayTable {
    /// The rows that stand for one item each.
    pub(crate) positions: &'static [Item],
    /// What each item after those must meet, if any is allowed.
    further: Option<&'static Limits>,
    limits: Limits,
}

impl ArrayTable {
    /// Runs when the generated code is compiled.
    pub const fn new(rows: &'static [Item], mut limits: Limits) -> Self {
        let (positions, further) = match rows {
            [positions @ .., Item { role: Role::Others, limits }] => (positions, Some(limits)),
            _ => (rows, None),
        };
        while limits.min < positions.len() && matches!(positions[limits.min].role, Role::Required) {
            limits.min += 1;
        }
        if further.is_none() && limits.max > positions.len() {
            limits.max = positions.len();
        }
        Self { positions, further, limits }
    }

    /// The limits of the whole array, together with those of the member that holds it.
    pub(crate) fn limits_within(&self, outer: &Limits) -> Limits {
        Limits {
            min: self.limits.min.max(outer.min),
            max: self.limits.max.min(outer.max),
            is_unique: self.limits.is_unique || outer.is_unique,
            ..*outer
        }
    }

    /// Returns the limits of the item at `index`. A tuple has no table of its own, so the limits
    /// that the enclosing member sets for its items take precedence.
    pub(crate) fn limits_at(&self, index: usize, outer: &Limits) -> &'static Limits {
        outer.inner.unwrap_or_else(|| match self.positions.get(index) {
            Some(item) => &item.limits,
            None => self.further.unwrap_or(&Limits::NONE).of_entries(),
        })
    }
}

/// One row of an array's table.
pub struct Item {
    pub(crate) role: Role,
    limits: Limits,
}

/// An item that must be present.
pub const fn item() -> Item {
    Item { role: Role::Required, limits: Limits::NONE }
}

/// An item that may be absent, if all after it are.
pub const fn optional_item() -> Item {
    Item { role: Role::Optional, limits: Limits::NONE }
}

/// The list of all further items. It comes last.
pub const fn further_items() -> Item {
    Item { role: Role::Others, limits: Limits::NONE }
}

limit_setters!(Item.limits);
