//! JSON text, without any schema.
//!
//! serde_json is not used to read: it gives no byte offsets, rounds large numbers before a
//! visitor sees them, and stops at the first fault.

mod cursor;
mod decimal;
mod key;
mod order;
mod pointer;
mod string;
mod syntax;
mod tree;
mod walk;

pub(crate) use cursor::Cursor;
pub(crate) use decimal::Decimal;
pub(crate) use key::{Key, WINDOW};
pub(crate) use order::sort;
pub(crate) use pointer::{pointers_at, push_segment};
pub(crate) use string::{close, write_string};
pub use syntax::Syntax;
pub(crate) use syntax::{MAX_DEPTH, Parsed, Problem, too_deep};
pub(crate) use tree::Node;
pub(crate) use walk::Entry;
