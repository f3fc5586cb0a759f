//! Reads and checks a document in one pass, at any level.

mod array;
mod choice;
mod deserialize;
mod document;
mod encoding;
mod indices;
mod list;
mod mend;
mod number;
mod object;
mod object_state;
mod prose;
mod raw;
mod sent_object;
mod text;
mod trial;
mod union;
mod unlisted;

pub use array::read_array;
pub use choice::{read_choice, read_known_text};
pub use deserialize::deserialize;
pub use document::read;
pub(crate) use document::{check_size, from_json};
pub(crate) use list::read_list;
pub(crate) use number::read_flag;
pub use number::{read_float, read_integer};
pub use object::read_object;
pub(crate) use raw::read_raw;
pub use text::read_text;
pub(crate) use text::{read_format, read_free_text, refuse_epoch};
pub use union::read_union;
