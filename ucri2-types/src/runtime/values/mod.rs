//! The values that Rust has no type for: times, dates, `null` and JSON without a schema.

mod date;
mod foreign_times;
mod format;
mod nullable;
mod raw_json;
mod respell;
mod timestamp;
mod uuid;

pub(crate) use self::uuid::parse_uuid;
pub use date::Date;
pub(crate) use format::{Spelled, bad_format};
pub use nullable::Nullable;
pub use raw_json::RawJson;
pub(crate) use respell::{respell_date, respell_time, respell_uuid};
pub use timestamp::Timestamp;
