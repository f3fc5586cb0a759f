//! Puts a value out: as JSON text, through serde, or for `Debug`.

mod check;
mod debug;
mod document;
mod serialize;
mod text;

pub(crate) use check::check;
pub use debug::{redacted, reveal};
pub use document::to_json;
pub use serialize::serialize;
pub(crate) use text::{entries, meaning, unchecked_json, write as write_view};
