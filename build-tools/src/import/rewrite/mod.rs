//! Writes a message of the source in our layout: the rules are theirs, and all else is ours.

mod blocks;
mod bodies;
mod counterparts;
mod links;
mod message;
mod rewriter;
mod schemas;
mod wording;

pub(super) use message::rewrite;
pub(super) use rewriter::Layout;
