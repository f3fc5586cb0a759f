//! Writes messages of the source as files of our tree: their rules, and all else ours.
//!
//! What has not changed becomes a reference, so it stays one Rust type. A changed building block
//! is written once, for all messages.

mod annotations;
mod blocks;
mod files;
mod objects;
mod rewriter;
mod values;

pub(super) use rewriter::{Incoming, Rewriter, Strategy};
