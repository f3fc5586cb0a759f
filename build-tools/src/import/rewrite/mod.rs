//! Writes a message of the source in our layout: the rules are theirs, and all else is ours.

mod blocks;
mod bodies;
mod counterparts;
mod files;
mod links;
mod rewriter;
mod schemas;
mod wording;

pub(super) use files::{rewrite, rewrite_block};
pub(super) use rewriter::Layout;
