//! Puts a value out: as JSON text, through serde, or for `Debug`.

mod check;
mod debug;
mod document;
mod members;
mod serialize;
mod text;

pub use debug::{redacted, reveal};
pub use document::to_json;
pub(crate) use members::is_one_of;
pub use serialize::serialize;
pub(crate) use text::{meaning, unchecked_json};
