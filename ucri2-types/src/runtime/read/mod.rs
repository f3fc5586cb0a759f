//! Reads and checks JSON text in one pass, at any level. There is a file for each kind of value.

mod broken_rules;
mod choice;
mod deserialize;
mod document;
mod first_value;
mod list;
mod mojibake;
mod number;
mod object;
mod raw;
mod text;
mod union;

pub use choice::{read_choice, read_known_text};
pub use deserialize::deserialize;
pub use document::read;
pub(crate) use document::{check_size, from_json};
pub use list::read_array;
pub(crate) use list::read_list;
pub(crate) use number::read_bool;
pub use number::{read_float, read_integer};
pub use object::read_object;
pub(crate) use raw::read_raw;
pub use text::read_text;
pub(crate) use text::{read_format, read_plain_text, reject_unix_time};
pub use union::read_union;
