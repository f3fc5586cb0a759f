//! Connects the types that are not generated to reading and writing.

mod containers;
mod scalars;
mod serde_and_debug;
mod tuples;
mod values;
