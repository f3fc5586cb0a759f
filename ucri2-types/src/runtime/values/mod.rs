//! The values that Rust has no type for: times, dates, `null` and JSON without a schema.

mod date;
mod format;
mod nullable;
mod raw_json;
mod respell;
mod time_conversions;
mod timestamp;

pub use date::Date;
pub(crate) use format::{Formatted, bad_format, parse_uuid};
pub use nullable::Nullable;
pub use raw_json::RawJson;
pub(crate) use respell::{respell_date, respell_time, respell_uuid};
pub use timestamp::Timestamp;
