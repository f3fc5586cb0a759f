//! The kinds of value that messages are made of.

mod choice;
mod containers;
mod date;
mod foreign_times;
mod format;
mod nullable;
pub(crate) mod number;
pub(crate) mod pattern;
mod raw_json;
pub(crate) mod text;
mod timestamp;

pub use choice::{Choice, Literal, find_choice, read_choice};
pub use date::Date;
pub use nullable::Nullable;
pub use raw_json::RawJson;
pub use timestamp::Timestamp;
