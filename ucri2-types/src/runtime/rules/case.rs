//! The table of a `oneOf`: which JSON values each variant accepts.

use super::limits::{Limits, limit_setters};
use super::object::Rule;
use super::text::TextRule;

/// One row of a union's table: which JSON values the variant takes.
pub struct Case {
    pub(crate) accepts: Accepts,
    /// What tells the variant's objects from those of the others.
    pub(crate) condition: Option<&'static Rule>,
    /// The limits of a list or map in the variant.
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Accepts {
    Any,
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
    ($($name:ident => $accepts:ident,)*) => {$(
        #[doc = concat!("The variant for a JSON ", stringify!($name), ".")]
        pub const fn $name() -> Case {
            Case { accepts: Accepts::$accepts, condition: None, limits: Limits::NONE }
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
    Case { accepts: Accepts::Tagged(name, value), condition: None, limits: Limits::NONE }
}

/// A variant that is tried on a value of any JSON type.
pub const fn any() -> Case {
    Case { accepts: Accepts::Any, condition: None, limits: Limits::NONE }
}

impl Case {
    /// Takes only the objects whose members, as they were sent, meet `condition`.
    pub const fn only_if(mut self, condition: &'static Rule) -> Self {
        self.condition = Some(condition);
        self
    }
}

impl Accepts {
    /// Whether a value that starts with this byte is of the right JSON type.
    pub(crate) fn may_start_with(self, first: u8) -> bool {
        match self {
            Self::Any => true,
            Self::Boolean => matches!(first, b't' | b'f'),
            Self::Number | Self::Integer => matches!(first, b'-' | b'0'..=b'9'),
            Self::Text => first == b'"',
            Self::Array => first == b'[',
            Self::Object | Self::Tagged(..) => first == b'{',
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Any => "a listed value",
            Self::Boolean => "a boolean",
            Self::Number => "a number",
            Self::Integer => "an integer",
            Self::Text => "a string",
            Self::Array => "an array",
            Self::Object | Self::Tagged(..) => "an object",
        }
    }
}

limit_setters!(Case.limits);
