//! The part of the runtime that generated tables call.

pub use crate::runtime::debug::redacted;
pub use crate::runtime::read::{Reader, Subject, deserialize, pick_case, read_object};
pub use crate::runtime::schema::{Definition, Described, Schemas};
#[cfg(feature = "schemars")]
pub use crate::runtime::schemars::json_schema;
pub use crate::runtime::table::{Case, Limits, Table};
pub use crate::runtime::values::number::{
    NumberRule, check_float, check_number, not_a_number, read_float, read_integer,
    words as number_words,
};
pub use crate::runtime::values::text::{TextRule, check_text, read_text, words as text_words};
pub use crate::runtime::values::{Choice, Literal, find_choice, read_choice};
pub use crate::runtime::view::{FieldVisitor, Object, Step, View, Wire};
pub use crate::runtime::write::{serialize, to_json};
pub use crate::{
    __integer as integer, __integer_enum as integer_enum, __json_enum as json_enum,
    __number as number, __object as object, __one_of as one_of, __schemas as schemas,
    __serde as serde, __serde_and_debug as serde_and_debug, __text as text,
    __text_enum as text_enum, __wrapper as wrapper,
};
#[cfg(feature = "schemars")]
pub use ::schemars;
pub use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

/// The words of a struct's table.
pub mod object_words {
    pub use crate::runtime::rule::words::*;
    pub use crate::runtime::table::{limits, optional, others, required};
}

/// The words of a union's table.
pub mod case_words {
    pub use crate::runtime::table::{
        array, boolean, integer, limits, number, object, string, tagged,
    };
}

/// A struct with every optional member absent, for a constructor to start from.
pub fn blank<T: Wire>() -> T {
    T::blank()
}

/// Stops the build unless the generator has the version of this crate.
pub const fn require_generator(version: &str) {
    assert!(
        version.eq_ignore_ascii_case(env!("CARGO_PKG_VERSION")),
        "ucri2-codegen and ucri2-types must have exactly the same version",
    );
}
