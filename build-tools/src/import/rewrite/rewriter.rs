//! The state of one rewriting, and the test for what may be shared with our tree.

use super::blocks::Blocks;
use crate::import::origins::Origins;
use crate::import::schema::{Schema, Schemas};
use serde_json::Value;
use std::collections::{BTreeMap, HashMap, HashSet};
use ucri2_codegen::internal::{FileId, Place, Spot, version_numbers};

/// A message of the source.
pub(in crate::import) struct Incoming<'t> {
    pub theirs: Schema<'t>,
    /// Our nearest version of it.
    pub earlier: Option<Schema<'t>>,
    pub origins: Origins<'t>,
}

/// How much a rewriting attempts. If the result is wrong, the next one attempts less.
#[derive(Default)]
pub(in crate::import) struct Strategy {
    /// Whether a block's own file may be overwritten, if only these messages use it.
    pub replaces_blocks: bool,
    /// Whether what a waiver covers may be a reference. The waiver may then match nothing.
    pub shares_waived: bool,
    /// The messages that keep the source's layout.
    pub verbatim: HashSet<FileId>,
}

/// Rewrites messages that all have one version number.
pub(in crate::import) struct Rewriter<'r, 't> {
    pub(super) ours: &'t Schemas,
    pub(super) strategy: &'r Strategy,
    /// The one that is being rewritten.
    pub(super) message: &'r Incoming<'t>,
    pub(super) blocks: Blocks<'t>,
    /// The schemas of ours of which each version needs a type of its own, such as the messages.
    pub(super) per_version: HashSet<Spot>,
    /// The schemas in our messages that are being overwritten with other rules.
    outdated: HashSet<Spot>,
    /// The blocks, definitions and new members that this version has so far.
    pub(super) known: Vec<Known<'t>>,
    pub(super) new_bases: Vec<Base<'t>>,
    /// The files, and the definitions in them.
    pub(super) output: BTreeMap<Place, Value>,
    /// The objects whose bases are being written out, which must not go on for ever.
    pub(super) in_progress: Vec<Schema<'t>>,
}

/// Something that has been written, and that an equivalent schema with the same key refers to.
pub(super) struct Known<'t> {
    pub key: String,
    pub schema: Schema<'t>,
    pub place: Place,
}

/// Some members of an object.
#[derive(Clone)]
pub(super) struct Members<'t> {
    pub listed: Vec<(String, Schema<'t>)>,
    pub required: Vec<&'t str>,
}

/// A building block that objects inherit members from.
#[derive(Clone)]
pub(super) struct Base<'t> {
    pub place: Place,
    pub members: Members<'t>,
}

impl<'r, 't> Rewriter<'r, 't> {
    /// `members` are those that other apps have brought in this version, each with its key.
    pub fn new(
        ours: &'t Schemas,
        messages: &'r [Incoming<'t>],
        members: &[(String, Schema<'t>)],
        strategy: &'r Strategy,
    ) -> Self {
        let model = &ours.analysis.model;
        let roots = model.documents.values().map(|document| document.root);
        let per_version = roots.chain(ours.analysis.history().answered_parts);
        let mut outdated = HashSet::new();
        for Incoming { theirs, .. } in messages {
            let Some(root) = ours.root(theirs.file()) else { continue };
            let new: HashMap<_, _> = theirs.outline().into_iter().collect();
            for (path, old) in root.outline() {
                if new.get(&path).is_none_or(|new| !old.is_equivalent(new)) {
                    let own =
                        [old.resolved(), old].into_iter().filter(|it| it.file() == root.file());
                    outdated.extend(own.map(|schema| schema.spot));
                }
            }
        }
        let known = |(key, schema): &(String, Schema<'t>)| Known {
            key: key.clone(),
            schema: schema.clone(),
            place: schema.place(),
        };
        let theirs: Vec<_> = messages.iter().map(|message| &message.theirs).collect();
        Self {
            ours,
            strategy,
            message: &messages[0],
            blocks: Blocks::new(ours, &theirs, strategy.replaces_blocks),
            per_version: per_version.map(|node| model[node].source.clone()).collect(),
            outdated,
            known: members.iter().map(known).collect(),
            new_bases: Vec::new(),
            output: BTreeMap::new(),
            in_progress: Vec::new(),
        }
    }

    pub(super) fn is_verbatim(&self) -> bool {
        self.strategy.verbatim.contains(self.message.theirs.file())
    }

    /// Whether `theirs` has the rules of `ours`, and none of its members has taken another's meaning.
    pub(super) fn is_unchanged(&self, ours: &Schema<'t>, theirs: &Schema<'t>) -> bool {
        let Incoming { earlier, origins, .. } = self.message;
        let version = |schema: &Schema<'_>| version_numbers(&schema.file().version);
        let has_old_meanings = !origins.moved.is_empty()
            && std::ptr::eq(ours.tree, self.ours)
            && earlier.as_ref().is_some_and(|earlier| version(ours) <= version(earlier));
        let has_moved = |(_, inner): &(String, Schema<'_>)| origins.moved.contains_key(&inner.spot);
        ours.is_equivalent(theirs)
            && !(has_old_meanings && theirs.outline()[1..].iter().any(has_moved))
    }

    /// Whether a `$ref` to `ours`, written at `at`, can stand for `theirs`.
    pub(super) fn can_share(&self, at: &Place, ours: &Schema<'t>, theirs: &Schema<'t>) -> bool {
        let target = ours.resolved();
        // A message is its own type in any case.
        let mut inside = ours.outline().into_iter().skip(usize::from(at.pointer.is_empty()));
        ![&at.file, self.message.theirs.file()].contains(&target.file())
            && !self.outdated.contains(&target.spot)
            && !inside.any(|(_, inner)| self.per_version.contains(&inner.resolved().spot))
            && !self.must_stay(theirs)
            && self.is_unchanged(ours, theirs)
    }

    /// Whether `theirs` has to be written at its own place, because a waiver names that.
    pub(super) fn must_stay(&self, theirs: &Schema<'t>) -> bool {
        !self.strategy.shares_waived
            && theirs
                .outline()
                .iter()
                .any(|(_, it)| it.resolved().merged().parts.iter().any(Schema::has_waiver))
    }
}
