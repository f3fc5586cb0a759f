//! What generated code calls. It is tied to one exact version of the generator, and is no part of
//! this crate's promise of compatibility.

pub use crate::messages::wire::*;
pub use crate::runtime::wire::*;

/// The German terms of `schemas/terms.ini`, for the HTML that the `ucri2` command writes.
pub const GERMAN_TERMS: &str = include_str!("generated/terms.ini");
