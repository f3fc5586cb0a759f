//! Finds the shared schemas (building blocks) of ours that an imported message may reuse.

use super::schema::{Merged, Schema, Schemas};
use std::cmp::Reverse;
use ucri2_codegen::internal::{FileId, Role, version_numbers};

/// With fewer members than this, a match may be a coincidence.
const MIN_MEMBERS: usize = 2;

/// The usual limit on a file's name is 255 bytes, and that includes the ending.
const MAX_NAME_BYTES: usize = 200;

/// Our block files, and the copies of blocks in our messages, the nearest version first.
pub(super) struct Blocks<'t>(Vec<Schema<'t>>);

impl<'t> Blocks<'t> {
    pub fn new(tree: &'t Schemas, message: &FileId) -> Self {
        let files: Vec<_> = tree.roots().filter(|root| root.file().role() == Role::Block).collect();
        let mut blocks: Vec<_> = files.iter().cloned().chain(tree.copies()).collect();
        let version = |block: &Schema<'_>| version_numbers(&block.file().version);
        let own_version = version_numbers(&message.version);
        // The blocks of a draft, which has a version 0.x, are not taken up again.
        if own_version[0] > 0 && files.iter().any(|block| version(block)[0] > 0) {
            blocks.retain(|block| version(block)[0] > 0);
        }
        blocks.sort_by_cached_key(|block| {
            let later = Some(version(block)).filter(|version| *version > own_version);
            (!block.is_root(), later, Reverse(version(block)))
        });
        Self(blocks)
    }

    /// What we have under the name that `schema` has in its tree.
    pub fn of_same_name(&self, schema: &Schema<'_>) -> Vec<Schema<'t>> {
        let Some((name, pointer)) = schema.block() else { return Vec::new() };
        let has_name = |block: &&Schema<'_>| block.block().is_some_and(|it| is_same(it.0, name));
        let named = self.0.iter().filter(has_name);
        named.filter_map(|block| block.below(pointer)).map(|found| found.original()).collect()
    }

    /// The largest base of ours whose members a new object has. A bundled file names no bases.
    pub fn base_of(&self, theirs: &Merged<'_>) -> Option<Schema<'t>> {
        let named = theirs.parts.iter().rev().skip(1).flat_map(|base| self.of_same_name(base));
        let open = self.within(theirs).into_iter().chain(named).filter(|it| it.merged().is_open());
        let sized = open.map(|base| (base.merged().members().len(), base));
        let largest = sized.filter(|(size, _)| *size > 0).min_by_key(|(size, _)| Reverse(*size));
        largest.map(|(_, base)| base)
    }

    /// The block files whose members the object `theirs` has, by their names.
    pub fn within(&self, theirs: &Merged<'_>) -> Vec<Schema<'t>> {
        if theirs.value("type").is_none_or(|of| of != "object") {
            return Vec::new();
        }
        let is_within = |block: &&Schema<'_>| {
            let members = block.merged().members();
            members.len() >= MIN_MEMBERS
                && members.iter().all(|(name, _)| theirs.member(name).is_some())
        };
        self.0.iter().filter(|block| block.is_root()).filter(is_within).cloned().collect()
    }
}

/// Whether two names are those of one block, in a file or in a copy.
pub(super) fn is_same(a: &str, b: &str) -> bool {
    a == b
        || (a.len().abs_diff(b.len()) == 1 && file_name(a).is_some_and(|a| file_name(b) == Some(a)))
}

/// The file for the block `name` in `version`, if every system allows a file of such a name.
pub(super) fn file_for(name: &str, version: &str) -> Option<FileId> {
    Some(FileId {
        app: FileId::BLOCKS.to_owned(),
        version: version.to_owned(),
        name: file_name(name)?,
    })
}

fn file_name(name: &str) -> Option<String> {
    let is_forbidden =
        |character: char| character.is_control() || r#"/\<>:"|?*"#.contains(character);
    if name.is_empty()
        || name.len() > MAX_NAME_BYTES
        || name.starts_with('.')
        || name.contains(is_forbidden)
    {
        return None;
    }
    // Windows keeps these names for devices, whatever follows the first dot.
    let (stem, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
    let is_device = matches!(
        stem.to_ascii_lowercase().as_bytes(),
        b"aux"
            | b"con"
            | b"nul"
            | b"prn"
            | [b'c', b'o', b'm', b'0'..=b'9']
            | [b'l', b'p', b't', b'0'..=b'9']
    );
    Some(if is_device { format!("{stem}_{rest}") } else { name.to_owned() })
}
