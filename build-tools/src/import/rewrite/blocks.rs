//! The building blocks of ours that a new file may use.

use crate::import::flat::Flat;
use crate::import::outline::are_alike;
use crate::import::schema::{Schema, Schemas};
use std::cmp::Reverse;
use ucri2_codegen::internal::{FileId, Role, version_numbers};

/// With fewer members than this, a likeness may be chance.
const MIN_MEMBERS: usize = 2;

fn major(version: &str) -> u64 {
    version_numbers(version).first().copied().unwrap_or_default()
}

/// The nearest version first.
pub(super) struct Blocks<'t>(Vec<Schema<'t>>);

impl<'t> Blocks<'t> {
    /// The block files, and the changed blocks in messages of `apps`, which are the ids that the
    /// app of `file` has had.
    pub fn for_file(ours: &'t Schemas, file: &FileId, apps: &[String]) -> Self {
        let is_later = |block: &Schema<'_>| {
            version_numbers(&block.file().version) > version_numbers(&file.version)
        };
        let mut blocks: Vec<_> =
            ours.roots().filter(|root| root.file().role() == Role::Block).collect();
        // What a later MAJOR has replaced is not taken up again.
        let reached = blocks.iter().filter(|block| !is_later(block));
        let oldest = reached.map(|block| major(&block.file().version)).max().unwrap_or_default();
        blocks.retain(|block| major(&block.file().version) >= oldest);
        for root in ours.messages().filter(|root| apps.contains(&root.file().app)) {
            let copies = root.listed("$defs").into_iter().map(|(_, copy)| copy);
            blocks.extend(copies.filter(|copy| {
                copy.block().is_some() && !is_later(copy) && major(&copy.file().version) >= oldest
            }));
        }
        blocks.sort_by_key(|block| {
            let version = version_numbers(&block.file().version);
            (is_later(block).then(|| version.clone()), Reverse(version), !block.is_root())
        });
        Self(blocks)
    }

    /// What we have under the name that `theirs` has in the source.
    pub fn namesakes(&self, theirs: &Schema<'_>) -> Vec<Schema<'t>> {
        let Some((name, pointer)) = theirs.block() else { return Vec::new() };
        let named = self.0.iter().filter(|block| block.block() == Some((name, "")));
        named.filter_map(|block| block.below(pointer)).map(|found| found.essence()).collect()
    }

    /// A block that is just the object `theirs`, whatever the source calls it.
    pub fn twin(&self, theirs: &Schema<'_>) -> Option<Schema<'t>> {
        let flat = Flat::of(theirs);
        self.within(&flat).find(|block| are_alike(block, theirs)).cloned()
    }

    /// The largest base of ours whose members a new object has. A bundled file names no bases.
    pub fn base_of(&self, theirs: &Flat<'_>) -> Option<Schema<'t>> {
        let named = theirs.parts.iter().rev().skip(1).flat_map(|base| self.namesakes(base));
        let open =
            self.within(theirs).cloned().chain(named).filter(|base| Flat::of(base).is_open());
        let sized = open.map(|base| (Flat::of(&base).members().len(), base));
        let largest = sized.filter(|(size, _)| *size > 0).min_by_key(|(size, _)| Reverse(*size));
        largest.map(|(_, base)| base)
    }

    /// The blocks whose members the object `theirs` has, by their names.
    fn within(&self, theirs: &Flat<'_>) -> impl Iterator<Item = &Schema<'t>> {
        let is_object = theirs.value("type").is_some_and(|of| of == "object");
        self.0.iter().filter(move |_| is_object).filter(|block| {
            let members = Flat::of(block).members();
            members.len() >= MIN_MEMBERS
                && members.iter().all(|(name, _)| theirs.member(name).is_some())
        })
    }
}
