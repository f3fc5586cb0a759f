//! Writes a value: as JSON text, through serde, or for `Debug`.

mod check;
mod debug;
mod serialize;
mod to_json;
mod unchecked;

pub(crate) use check::is_one_of;
pub use debug::{redacted, reveal};
pub use serialize::serialize;
pub use to_json::to_json;
pub(crate) use unchecked::{canonical_text, unchecked_json};
