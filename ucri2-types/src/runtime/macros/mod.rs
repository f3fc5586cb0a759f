//! The macros that turn a generated table into trait impls.
//!
//! They only connect a type to the runtime. No rule lives here. They spell out every path, since a
//! schema may define a type of any name.
//!
//! In a debug build every method is `#[inline]`. Nothing is inlined there, but machine code is then
//! made only for the types that a program uses, as it is for the generic code of serde.

mod checked;
mod common;
mod enums;
mod structs;
