//! The rules of reading and writing, which every generated type shares.

pub(crate) mod catalogue;
pub(crate) mod debug;
pub(crate) mod error;
pub(crate) mod fault;
pub(crate) mod json;
mod macros;
pub(crate) mod message;
pub(crate) mod options;
pub(crate) mod read;
pub(crate) mod reading;
pub(crate) mod rule;
pub(crate) mod schema;
#[cfg(feature = "schemars")]
pub(crate) mod schemars;
pub(crate) mod table;
pub(crate) mod values;
pub(crate) mod view;
pub(crate) mod write;
