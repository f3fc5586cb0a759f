//! Reads and checks a document in one pass, at any level.

mod choice;
mod deserialize;
mod document;
mod list;
mod mend;
mod number;
mod object;
mod object_state;
mod prose;
mod raw;
mod text;
mod union;

pub use choice::read_choice;
pub use deserialize::deserialize;
pub(crate) use document::{check_size, from_json, read};
pub(crate) use list::read_list;
pub use number::{read_float, read_integer};
pub use object::read_object;
pub(crate) use raw::read_raw;
pub(crate) use text::read_format;
pub use text::read_text;
pub use union::pick_case;
