//! Reads an object into the fields of a struct.

mod members;
mod repairs;
mod state;
mod unlisted;

pub use members::read_object;
