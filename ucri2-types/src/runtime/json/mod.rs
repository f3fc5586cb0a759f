//! JSON text, without any schema.
//!
//! serde_json is not used to read: it gives no byte offsets, rounds large numbers before a
//! visitor sees them, and stops at the first fault.

mod cursor;
mod decimal;
mod locate;
mod string;
mod syntax;
mod tree;

pub(crate) use cursor::Cursor;
pub(crate) use decimal::Decimal;
pub(crate) use locate::{pointers_at, push_segment};
pub(crate) use string::{Quoted, write_string};
pub use syntax::Syntax;
pub(crate) use syntax::{Parsed, Problem, too_deep};
pub(crate) use tree::Node;
