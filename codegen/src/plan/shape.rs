//! The Rust type of a field, and which limits a primitive integer type can stand for.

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

/// The ends of an integer type narrower than 64 bits, if those are just the limits.
pub(super) fn narrow_ends(rules: &Integers) -> Option<(i128, i128)> {
    let ends = |bits: u32| [(0, (1 << bits) - 1), (-1 << (bits - 1), (1 << (bits - 1)) - 1)];
    [8, 16, 32]
        .into_iter()
        .flat_map(ends)
        .find(|&(min, max)| rules.range.keywords() == [("minimum", min), ("maximum", max)])
}

/// Whether a primitive type says all that the rules do.
pub(super) fn is_plain_integer(rules: &Integers) -> bool {
    rules.step == 1
        && (matches!(rules.range.keywords()[..], [] | [("minimum", 0)])
            || narrow_ends(rules).is_some())
}
