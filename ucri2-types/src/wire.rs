//! What generated code calls. It is tied to one exact version of the generator, and is no part of
//! this crate's promise of compatibility.

pub use crate::messages::wire::*;
pub use crate::runtime::wire::*;
