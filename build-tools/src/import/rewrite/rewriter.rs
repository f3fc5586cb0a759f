//! What is known while one file is rewritten.

use super::blocks::Blocks;
use crate::import::schema::Schema;
use serde_json::Value;
use ucri2_codegen::internal::FileId;

/// Who decides which members are inherited from a base, and which are written out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Our earlier file, wherever the source's rules allow it.
    Ours,
    /// The source.
    Theirs,
}

pub(super) struct Rewriter<'t> {
    /// The file that is written.
    pub file: &'t FileId,
    /// What it stands for in the source.
    pub source: Schema<'t>,
    /// Our nearest version of it.
    pub earlier: Option<Schema<'t>>,
    pub blocks: Blocks<'t>,
    pub layout: Layout,
    pub definitions: Vec<Definition<'t>>,
    /// The schemas of the source whose bases are being written out, which must not go on for ever.
    pub under_way: Vec<Schema<'t>>,
}

/// A schema that the new file holds under a name.
pub(super) struct Definition<'t> {
    /// `$defs`, or `definitions`.
    pub section: &'static str,
    pub key: String,
    /// The key that it was meant to have, which another may have taken.
    pub wanted_key: String,
    /// The schema of either tree that it stands for.
    pub meaning: Schema<'t>,
    pub json: Value,
}
