//! The Rust type of a field, and the choice of a primitive type for an integer.

use crate::model::{Integers, NodeId};

/// A Rust type as it is written in a field.
#[derive(Clone, PartialEq)]
pub(crate) enum Shape {
    Generated(NodeId),
    Runtime(&'static str),
    Primitive(String),
    Unit,
    String,
    Vec(Box<Shape>),
    Map(Box<Shape>),
    Tuple(Vec<Shape>),
    Box(Box<Shape>),
    Nullable(Box<Shape>),
}

/// Returns the minimum and maximum of an integer, if they are exactly those of a Rust type of 8, 16
/// or 32 bits.
pub(super) fn narrow_ends(rules: &Integers) -> Option<(i128, i128)> {
    let ends = |bits: u32| [(0, (1 << bits) - 1), (-1 << (bits - 1), (1 << (bits - 1)) - 1)];
    [8, 16, 32]
        .into_iter()
        .flat_map(ends)
        .find(|&(min, max)| rules.range.keywords() == [("minimum", min), ("maximum", max)])
}

/// Whether a primitive type enforces all the rules of an integer, so that it needs no checked type.
pub(super) fn is_plain_integer(rules: &Integers) -> bool {
    rules.step == 1
        && (matches!(rules.range.keywords()[..], [] | [("minimum", 0)])
            || narrow_ends(rules).is_some())
}
