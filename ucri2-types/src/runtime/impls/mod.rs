//! Connects the types that are not generated to reading and writing.

mod containers;
mod scalars;
mod values;
