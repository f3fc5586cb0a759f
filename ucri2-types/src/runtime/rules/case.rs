//! The rows of a union's table.

use super::limits::{Limits, limit_setters};

/// One row of a union's table: which JSON values the variant takes.
pub struct Case {
    pub(crate) takes: Takes,
    /// The limits of a list or map in the variant.
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Takes {
    Boolean,
    Number,
    Integer,
    Text,
    Array,
    Object,
    /// An object in which the member with this name has this JSON value.
    Tagged(&'static str, &'static str),
}

macro_rules! cases {
    ($($name:ident => $takes:ident,)*) => {$(
        #[doc = concat!("The variant for a JSON ", stringify!($name), ".")]
        pub const fn $name() -> Case {
            Case { takes: Takes::$takes, limits: Limits::NONE }
        }
    )*};
}

cases! {
    boolean => Boolean,
    number => Number,
    integer => Integer,
    string => Text,
    array => Array,
    object => Object,
}

/// The variant for an object whose member `name` has the JSON `value`.
pub const fn tagged(name: &'static str, value: &'static str) -> Case {
    Case { takes: Takes::Tagged(name, value), limits: Limits::NONE }
}

limit_setters!(Case.limits);
