//! Decides whether a schema of our tree can stand for an imported one.

use super::definition::{Definition, Part, Rules, Use};
use super::errata::Edits;
use super::schema::{Schema, Schemas};
use std::collections::{BTreeSet, HashSet};
use ucri2_codegen::internal::{DefinitionSite, Role, SchemaLocation, version_numbers};

/// Our tree, and what an erratum is about to do to it.
pub(super) struct Reuse<'p, 't> {
    pub ours: &'t Schemas,
    pub edits: &'p Edits<'p, 't>,
    /// The versions that some waiver names, as opposed to a waiver for every version.
    waived_versions: BTreeSet<String>,
    /// The schemas of which each version needs a type of its own, such as the messages.
    per_version: HashSet<SchemaLocation>,
}

impl<'p, 't> Reuse<'p, 't> {
    pub fn new(
        ours: &'t Schemas,
        edits: &'p Edits<'p, 't>,
        waived_versions: BTreeSet<String>,
    ) -> Self {
        let model = &ours.analysis.model;
        let roots = model.documents.values().map(|document| document.root);
        let nodes = roots.chain(ours.analysis.history().answered_parts);
        let per_version = nodes.map(|node| model[node].source.clone()).collect();
        Self { ours, edits, waived_versions, per_version }
    }

    /// Whether `ours` has these rules once the import is done. For a part of a definition that an
    /// erratum changes the answer is no, since that is not known until the definition is written.
    pub fn will_have(&self, ours: &Schema<'t>, rules: &Rules<'t>) -> bool {
        let definition = ours.definition();
        if !self.edits.changed.contains(&definition.location) {
            return rules.is_equivalent(&Rules::of(ours));
        }
        definition == *ours
            && self.edits.rewritten[&ours.location].definition.rules.is_equivalent(rules)
    }

    /// The definition of ours that can stand for `linked`, which the one at `from` refers to.
    pub fn definition(&self, linked: Use<'p, 't>, from: &DefinitionSite) -> Option<Schema<'t>> {
        let Definition { rules, origin, is_reworded, .. } = linked.definition;
        let origin = origin.iter().filter(|origin| self.may_keep(origin, from));
        let can_stand_for_it = |ours: &&Schema<'t>| {
            self.will_have(ours, rules) && self.may_share(linked, ours, &rules.schema, *is_reworded)
        };
        origin.chain(candidates(linked, from)).find(can_stand_for_it).cloned()
    }

    /// The schemas of ours whose type `part` may have if the rules are the same, the likeliest
    /// first. `outer` is the place of the definition that it is in.
    pub fn types_for(
        &self,
        by: Use<'p, 't>,
        part: &Part<'t>,
        outer: &DefinitionSite,
    ) -> Vec<Schema<'t>> {
        let origin = part.origin.iter().filter(|origin| self.may_keep(origin, outer)).cloned();
        let others = candidates(by, outer).filter_map(|it| it.below(&part.pointer));
        let mut found: Vec<_> = origin.chain(others.map(|it| it.resolved())).collect();
        found.retain(|it| it.has_type() && self.may_share(by, it, &part.theirs, part.is_reworded));
        found
    }

    /// Whether the definition at `from` may refer to `origin`. It must not start to use another
    /// app's copy of a block, from which it has only taken its wording, and a block must not start
    /// to use anything of an app.
    fn may_keep(&self, origin: &Schema<'t>, from: &DefinitionSite) -> bool {
        let is_foreign_copy = origin.block().is_some() && origin.file().app != from.file.app;
        let uses_it = |old: Schema<'t>| {
            old.outline().iter().any(|(_, inner)| inner.merged().parts.contains(origin))
        };
        origin.file().role() == Role::Block
            || (from.file.role() != Role::Block && !is_foreign_copy)
            || self.ours.at_place(from).is_some_and(uses_it)
    }

    /// Whether the message of `by` may have the type of `ours` for `theirs`, rules apart.
    fn may_share(
        &self,
        by: Use<'p, 't>,
        ours: &Schema<'t>,
        theirs: &Schema<'t>,
        is_reworded: bool,
    ) -> bool {
        let file = by.message.file;
        let has_old_wording = is_reworded
            && !by.message.is_erratum
            && version_numbers(&ours.file().version) < by.message.worded_since;
        // A waiver for this version would be left with nothing to apply to.
        let loses_waiver = ours.file().version != file.version
            && self.waived_versions.contains(&file.version)
            && !std::ptr::eq(theirs.tree, self.ours)
            && theirs.reaches_waiver();
        // A message that only refers to another still gets a type of its own.
        let is_whole_message = *theirs == by.message.definitions[0].rules.schema.original();
        let mut inside = ours.outline().into_iter().skip(usize::from(is_whole_message));
        let belongs_to_another_version = inside.any(|(_, inner)| {
            let inner = inner.resolved();
            self.per_version.contains(&inner.location) && inner.file().folder() != file.folder()
        });
        !(has_old_wording || loses_waiver || belongs_to_another_version)
    }
}

/// The definitions that the one at `from` may start to refer to, in place of `linked`.
fn candidates<'p, 't>(
    linked: Use<'p, 't>,
    from: &DefinitionSite,
) -> impl Iterator<Item = &'p Schema<'t>> {
    linked.definition.candidates.iter().filter(move |it| {
        let is_in_reach = it.file().role() == Role::Block || it.file().app == from.file.app;
        is_in_reach && suits_erratum(linked, &it.place(), it.copied_from())
    })
}

/// Whether `linked` may turn to the definition at `place`, which is a copy of `copied_from` if that
/// is given. An erratum moves a message only to a block between the one that it had and its own
/// version, or to a copy of the one that it had. From there a later erratum can bring it back.
pub(super) fn suits_erratum<'t>(
    linked: Use<'_, 't>,
    place: &DefinitionSite,
    copied_from: Option<Schema<'t>>,
) -> bool {
    if !linked.message.is_erratum {
        return true;
    }
    let is_later = linked.message.file.is_older_than(&place.file);
    !is_later
        && linked.definition.original_block().is_none_or(|block| match copied_from {
            Some(other) => other == block,
            None => !place.file.is_older_than(block.file()),
        })
}
