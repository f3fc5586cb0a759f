//! The part of the runtime that generated tables call.

pub use super::faults::{Subject, for_type};
pub use super::interface::{Array, FieldVisitor, Object, Reader, Union, View, Wire};
pub use super::json::ParseResult;
pub use super::read::{
    deserialize, read, read_array, read_choice, read_float, read_integer, read_known_text,
    read_object, read_text, read_union,
};
pub use super::rules::choice::find_choice;
pub use super::rules::number::{check_float, check_number, exact_float, parse_number};
pub use super::rules::text::check_text;
pub use super::rules::{ArrayTable, Case, Choice, Limits, Literal, NumberRule, Table, TextRule};
#[cfg(feature = "schemars")]
pub use super::schema::json_schema;
pub use super::schema::{Definition, Described, Schemas, subject_of};
pub use super::write::{redacted, serialize, to_json};
pub use crate::{
    __array as array, __from as from, __integer as integer, __integer_enum as integer_enum,
    __json_enum as json_enum, __number as number, __object as object, __one_of as one_of,
    __open_enum as open_enum, __schemas as schemas, __serde as serde,
    __serde_and_debug as serde_and_debug, __text as text, __text_enum as text_enum,
    __wrapper as wrapper,
};
#[cfg(feature = "schemars")]
pub use ::schemars;
pub use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

/// JSON text without a schema, for the `ucri2` command.
pub mod json {
    pub use crate::runtime::json::{
        Members, child_pointer, member, segments, span_in, span_of, suggest, text_member,
    };
}

/// The functions with which a table states its rules, named after the keywords of JSON Schema.
pub mod rules {
    pub use crate::runtime::rules::Literal::{Integer, Json, Text};
    pub use crate::runtime::rules::NumberRule::{
        DecimalStep as decimal_step, ExclusiveMaximum as exclusive_maximum,
        ExclusiveMinimum as exclusive_minimum, Maximum as maximum, Minimum as minimum,
        MultipleOf as multiple_of,
    };
    pub use crate::runtime::rules::Rule::{
        AllOf as all_of, AnyOf as any_of, Has as has, Is as is, MaxProperties as max_properties,
        MinProperties as min_properties, Needs as needs, Not as not, OneOf as one_of,
        Unless as unless, When as when,
    };
    pub use crate::runtime::rules::TextRule::{
        Format as format, Listed as listed, MaxLength as max_length, MinLength as min_length,
        Program as program, Runs as pattern,
    };
    pub use crate::runtime::rules::array::{further_items, item, optional_item};
    pub use crate::runtime::rules::case::{
        any, array, boolean, integer, number, object, string, tagged,
    };
    pub use crate::runtime::rules::limits::limits;
    pub use crate::runtime::rules::pattern::{Instruction::*, run};
    pub use crate::runtime::rules::table::{matching, optional, others, required};
}

/// A struct with every optional member absent, for a constructor to start from.
pub fn blank<T: Wire>() -> T {
    T::blank()
}

/// The list that a setter stores.
pub fn list<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().collect()
}

/// The list of texts that a setter stores.
pub fn texts(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}

/// Stops the build unless the generator has the version of this crate.
pub const fn require_generator(version: &str) {
    assert!(
        version.eq_ignore_ascii_case(env!("CARGO_PKG_VERSION")),
        "ucri2-codegen and ucri2-types must have exactly the same version",
    );
}
