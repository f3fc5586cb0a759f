//! Runs the Rust snippets of the README and of each page in `docs/` as doctests.
//!
//! The published crates cannot do this, since their packages do not contain those pages. Rustdoc
//! takes a code block without a language for Rust, so give every other block one, such as `text`.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
