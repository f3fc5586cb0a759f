//! The macros that turn a generated table into trait impls.
//!
//! They only connect a type to the runtime. No rule lives here. They spell out every path, since a
//! schema may define a type of any name.

mod checked;
mod common;
mod enums;
mod structs;
