//! The rules of reading and writing, which every generated type shares.
//!
//! Each folder is a layer, and imports only from those that stand before it here.
//!
//! | Layer | Holds |
//! |---|---|
//! | `json` | JSON text without a schema: a cursor, a tree, finding members, pointers |
//! | `faults` | what is reported: `Fault`, `Error`, `Repair`, `Reading` |
//! | `values` | `Timestamp`, `Date`, `Nullable`, `RawJson`, and parsing UUIDs |
//! | `rules` | the tables that generated code fills, and the fault that each rule gives |
//! | `interface` | the trait `Wire`, with the `Reader` that it reads from and the `View` that it gives |
//! | `write` | a value as checked JSON text, through serde, and for `Debug` |
//! | `read` | text into a value, with lenient repairs and warnings |
//! | `impls` | `Wire` for the types that are not generated |
//! | `schema` | the JSON Schema of a type |
//! | `macros` | what a generated table expands to, in the crate that calls them |
//! | `wire.rs` | the list of all that generated code may call |
//!
//! A new keyword is a rule in `rules`, listed in `wire::rules`, which `read` and `write/check.rs`
//! enforce.
//!
//! Every user compiles this crate, so code off the fast path prefers plain loops: each chain of
//! iterator adapters is compiled anew, and `flat_map` or `collect` costs as much as a page of code.
//! What few programs need is `#[inline]`, so that only those programs compile it.

mod faults;
mod impls;
mod interface;
pub(crate) mod json;
mod macros;
mod read;
mod rules;
mod schema;
mod values;
mod write;

pub mod wire;

pub use ::uuid::Uuid;
pub use faults::{Error, ErrorKind, Fault, Reading, Repair};
pub use interface::{Level, ReadOptions};
pub use values::{Date, Nullable, RawJson, Timestamp};
pub use write::reveal;

// What the layers above build on.
pub(crate) use faults::{FaultKind, MAX_FAULTS, PlaceMut, Printable, Remedy, Subject};
pub(crate) use interface::{View, Wire};
pub(crate) use json::{
    Content, Cursor, Node, canonical_json, same_but_for_case, sort, write_string,
};
pub(crate) use read::{check_size, from_json, read};
pub(crate) use rules::Literal;
pub(crate) use schema::{Definition, Described};
pub(crate) use write::{to_json, unchecked_json};
