//! JSON text, without any schema.
//!
//! serde_json is not used to read: it gives no byte offsets, rounds large numbers before a
//! visitor sees them, and stops at the first fault.

mod canonical;
mod cursor;
mod decimal;
mod find;
mod pointer;
mod sort;
mod string;
mod suggest;
mod syntax;
mod tree;

pub(crate) use canonical::canonical_json;
pub(crate) use cursor::{Cursor, Entry, text_of};
pub(crate) use decimal::Decimal;
pub use find::{Members, member, span_in, span_of, text_member};
pub(crate) use find::{each_member_called, skip};
pub(crate) use pointer::pointers_at;
pub use pointer::{child_pointer, segments};
pub(crate) use sort::sort;
pub(crate) use string::{close, write_string};
pub use suggest::suggest;
pub(crate) use suggest::{same_but_for_case, the_only};
pub use syntax::ParseResult;
pub(crate) use syntax::{MAX_DEPTH, Problem, SyntaxError, too_deep};
pub(crate) use tree::{Content, Node};
