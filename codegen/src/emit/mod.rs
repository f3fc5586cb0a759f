//! Writes the plan out as Rust source.

mod app_docs;
mod apps;
mod arrays;
mod docs;
mod enums;
mod example;
mod fields;
mod file;
mod modules;
mod notes;
mod print;
mod rules;
mod scalars;
mod schemas;
mod source;
mod structs;

pub(crate) use modules::{emit, type_definitions};
pub(crate) use source::Target;
