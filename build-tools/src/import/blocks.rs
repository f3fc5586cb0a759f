//! Finds the shared schemas (building blocks) that imported messages can reuse, and the files to
//! which changed blocks may be written.

use super::schema::{Merged, Schema, Schemas};
use std::cmp::Reverse;
use std::collections::HashSet;
use ucri2_codegen::internal::{FileId, Role, version_numbers};

/// With fewer members than this, a match may be a coincidence.
const MIN_MEMBERS: usize = 2;

pub(super) struct Blocks<'t> {
    /// Our block files, and the copies in our messages, the nearest version first.
    ours: Vec<Schema<'t>>,
    /// The blocks that the new messages use, once for each message.
    theirs: Vec<Schema<'t>>,
    version: &'t str,
    /// The block files that may not be written. `None` if none may.
    taken: Option<HashSet<FileId>>,
}

impl<'t> Blocks<'t> {
    /// For `messages` of one version. With `replace`, a file is free if no other message uses it.
    pub fn new(tree: &'t Schemas, messages: &[&Schema<'t>], replace: bool) -> Self {
        let version = &messages[0].file().version;
        let files: Vec<_> = tree.roots().filter(|root| root.file().role() == Role::Block).collect();
        let is_block = |schema: &Schema<'_>| matches!(schema.block(), Some((_, "")));
        let copies = tree.messages().flat_map(|root| root.listed("$defs")).map(|(_, copy)| copy);
        let mut ours: Vec<_> = files.iter().cloned().chain(copies.filter(is_block)).collect();
        let (number, of) =
            (version_numbers(version), |it: &Schema<'_>| version_numbers(&it.file().version));
        // The blocks of a draft, which has a version 0.x, are not taken up again.
        if number[0] > 0 && files.iter().any(|block| of(block)[0] > 0) {
            ours.retain(|block| of(block)[0] > 0);
        }
        ours.sort_by_cached_key(|it| {
            ((of(it) > number).then(|| of(it)), Reverse(of(it)), !it.is_root())
        });

        let mut theirs = Vec::new();
        for message in messages {
            let mut seen = HashSet::new();
            let used = message.outline().into_iter().map(|(_, schema)| schema.resolved());
            theirs.extend(used.filter(|it| is_block(it) && seen.insert(it.spot.clone())));
        }

        let model = &tree.analysis.model;
        let is_new = |file: &FileId| messages.iter().any(|message| message.file() == file);
        let others = model.documents.iter().filter(|(file, _)| !(replace && is_new(file)));
        let used = model.reachable(others.map(|(_, document)| document.root));
        let places = used.into_iter().flat_map(|id| model[id].defining_places());
        let blocks = places.filter(|it| it.pointer.is_empty() && it.file.role() == Role::Block);
        let mut taken: HashSet<_> = blocks.map(|place| place.file.clone()).collect();
        // In a tree of bundled files the copies make up the blocks, and a file would displace them.
        let has_files = taken.iter().all(|file| tree.root(file).is_some());
        taken.extend(files.iter().filter(|_| !replace).map(|root| root.file().clone()));
        Self { ours, theirs, version, taken: has_files.then_some(taken) }
    }

    /// The file for the block `name` in this version, if that is still free.
    pub fn claim(&mut self, name: &str) -> Option<FileId> {
        let [app, version, name] = [FileId::BLOCKS, self.version, name].map(str::to_owned);
        let is_file_name =
            !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\\']);
        let file = FileId { app, version, name };
        (is_file_name && self.taken.as_mut()?.insert(file.clone())).then_some(file)
    }

    /// Whether more of the new messages change this block in another way. `ours` is its last state.
    pub fn is_outvoted(&self, theirs: &Schema<'_>, ours: Option<&Schema<'_>>) -> bool {
        let rivals = self.theirs.iter().filter(|other| other.block() == theirs.block());
        let changed = rivals.filter(|other| ours.is_none_or(|ours| !ours.is_equivalent(other)));
        let (same, different): (Vec<_>, Vec<_>) = changed.partition(|it| it.is_equivalent(theirs));
        different.len() > same.len()
    }

    /// What we have under the name that `schema` has in its tree.
    pub fn namesakes(&self, schema: &Schema<'_>) -> Vec<Schema<'t>> {
        let Some((name, pointer)) = schema.block() else { return Vec::new() };
        let named = self.ours.iter().filter(|block| block.block() == Some((name, "")));
        named.filter_map(|block| block.below(pointer)).map(|found| found.original()).collect()
    }

    /// The largest base of ours whose members a new object has. A bundled file names no bases.
    pub fn base_of(&self, theirs: &Merged<'_>) -> Option<Schema<'t>> {
        let named = theirs.parts.iter().rev().skip(1).flat_map(|base| self.namesakes(base));
        let open = self.within(theirs).into_iter().chain(named).filter(|it| it.merged().is_open());
        let sized = open.map(|base| (base.merged().members().len(), base));
        let largest = sized.filter(|(size, _)| *size > 0).min_by_key(|(size, _)| Reverse(*size));
        largest.map(|(_, base)| base)
    }

    /// The blocks whose members the object `theirs` has, by their names.
    pub fn within(&self, theirs: &Merged<'_>) -> Vec<Schema<'t>> {
        let is_object = theirs.value("type").is_some_and(|of| of == "object");
        let is_within = |block: &&Schema<'_>| {
            let members = block.merged().members();
            members.len() >= MIN_MEMBERS
                && members.iter().all(|(name, _)| theirs.member(name).is_some())
        };
        self.ours.iter().filter(|block| is_object && is_within(block)).cloned().collect()
    }
}
