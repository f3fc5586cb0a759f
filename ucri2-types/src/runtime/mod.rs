//! The rules of reading and writing, which every generated type shares.

pub(crate) mod debug;
pub(crate) mod error;
pub(crate) mod fault;
pub(crate) mod json;
mod macros;
pub(crate) mod options;
pub(crate) mod read;
pub(crate) mod reading;
pub(crate) mod rule;
pub(crate) mod schema;
#[cfg(feature = "schemars")]
pub(crate) mod schemars;
pub(crate) mod table;
pub(crate) mod values;
pub(crate) mod view;
pub(crate) mod write;

pub mod wire;

pub use ::uuid::Uuid;
pub use debug::reveal;
pub use error::{Error, ErrorKind};
pub use fault::Fault;
pub use options::{Level, ReadOptions};
pub use reading::{Reading, Repair};
pub use values::{Date, Nullable, RawJson, Timestamp};

// What the layers above build on.
pub(crate) use fault::{PlaceMut, Printable};
pub(crate) use json::{Cursor, Node, write_string};
pub(crate) use read::{Subject, check_size, from_json, read};
pub(crate) use schema::{Definition, Described};
pub(crate) use values::Literal;
pub(crate) use view::{View, Wire};
pub(crate) use write::text::{close, entries, write as write_view};
pub(crate) use write::{check, to_json, unchecked_json};
