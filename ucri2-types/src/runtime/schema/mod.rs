//! The JSON Schema of each type.

mod definition;
#[cfg(feature = "schemars")]
mod schemars;

#[cfg(feature = "schemars")]
pub use self::schemars::json_schema;
pub use definition::{Definition, Described, Schemas, subject_of};
