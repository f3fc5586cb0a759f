//! Decides whether a bundled copy of a shared schema (a building block) reuses that block's type.
//!
//! A bundled file carries a copy of each block, as `$defs/NAME.schema.json`. A copy with the rules
//! of a block in the same MAJOR version is that block. Any other is the app's own, so that what
//! comes in for one app changes nothing for another.

use super::normaliser::Normaliser;
use crate::json::pointer_below;
use crate::layout::{COPY_OF, DefinitionSite, FileId, Role, SchemaLocation, version_numbers};
use crate::model::{About, Kind, Model, NodeId};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

/// When a bundled copy of a block is replaced by that block.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CopyMerging {
    /// If generated code would check the same rules, so that one Rust type serves both.
    IfRulesMatch,
    /// Only if unchecked formats and annotations match too, so that a comparison misses nothing.
    IfAllMatches,
    Never,
}

/// For each block, the location and the node of each of its copies.
type Copies = BTreeMap<FileId, Vec<(DefinitionSite, NodeId)>>;

impl Normaliser<'_> {
    pub fn bundled_copies(&mut self) -> Copies {
        let mut copies = Copies::new();
        for (file, content) in
            self.tree.files.iter().enumerate().filter(|(_, file)| file.id.role() != Role::Block)
        {
            for name in content.json["$defs"]
                .as_object()
                .into_iter()
                .flat_map(|definitions| definitions.keys())
            {
                let Some(block) = content.id.bundled_block(name) else { continue };
                let location = SchemaLocation { file, pointer: "/$defs".to_owned() }.join(name);
                // It may differ only in an annotation, which merging it would lose.
                if self.tree.json(&location).get(COPY_OF).is_some() {
                    continue;
                }
                let node = self.node_at(&location);
                copies.entry(block).or_default().push((self.tree.place(&location), node));
            }
        }
        copies
    }
}

/// Replaces each copy that has the rules of its block, or of an earlier copy in the same app, by
/// that original.
pub(super) fn share(model: &mut Model, copies: Copies, merging: CopyMerging, declares_apps: bool) {
    let mut replacements = HashMap::new();
    let mut moves: HashMap<FileId, Vec<(DefinitionSite, DefinitionSite)>> = HashMap::new();
    let mut blocks: Vec<_> = model.blocks.iter().map(|(file, &id)| (file.clone(), id)).collect();
    // The copies that are types of their own, by the name of their block.
    let mut own_copies: Vec<(String, DefinitionSite, NodeId)> = Vec::new();
    let mut copies: Vec<_> = copies.into_iter().collect();
    copies.sort_by_cached_key(|(block, _)| version_numbers(&block.version));
    for (block, copies) in copies {
        if is_made_of_copies(model, &block, declares_apps) {
            blocks.push((block.clone(), most_common(model, &copies)));
        }
        let originals = originals(model, &blocks, &block);
        for (place, copy) in copies {
            let of_app = own_copies.iter().filter(|(name, other, _)| {
                *name == block.name
                    && other.file.app == place.file.app
                    && major(&other.file) == major(&place.file)
            });
            let found = of_app
                .map(|(_, place, id)| (place.clone(), *id))
                .chain(originals.iter().cloned())
                .filter_map(|(home, original)| Some((home, model.pair_up(copy, original)?)))
                .find(|(_, pairs)| {
                    merging != CopyMerging::IfAllMatches
                        || pairs.iter().all(|&(from, to)| have_same_extras(model, from, to))
                });
            let Some((home, pairs)) = found else {
                own_copies.push((block.name.clone(), place, copy));
                continue;
            };
            replacements.extend(
                pairs.into_iter().filter(|(from, to)| {
                    from != to && inside(&model[*from].place, &place).is_some()
                }),
            );
            moves.entry(place.file.clone()).or_default().push((place, home));
        }
    }
    let moved = |place: &mut DefinitionSite| {
        let mut copies = moves.get(&place.file).into_iter().flatten();
        if let Some(new) = copies.find_map(|(copy, home)| {
            let pointer = format!("{}{}", home.pointer, inside(place, copy)?);
            Some(DefinitionSite { file: home.file.clone(), pointer })
        }) {
            *place = new;
        }
    };
    for (index, node) in model.nodes.iter_mut().enumerate() {
        for child in node.kind.children_mut() {
            *child = std::iter::successors(Some(*child), |id| replacements.get(id).copied())
                .take(8)
                .last()
                .unwrap_or(*child);
        }
        if !replacements.contains_key(&NodeId(index)) {
            moved(&mut node.place);
        }
        if let Kind::Object(object) = &mut node.kind {
            object.members.iter_mut().flat_map(|member| &mut member.declared_in).for_each(moved);
        }
    }
}

/// Whether two nodes with the same rules also agree in what generated code does not check.
fn have_same_extras(model: &Model, left: NodeId, right: NodeId) -> bool {
    let extras = |id: NodeId| {
        let mut extras = BTreeMap::from([(None, model[id].about.clone())]);
        if let Kind::Object(object) = &model[id].kind {
            extras.extend(object.members.iter().map(|it| (Some(&it.name), it.about.clone())));
        }
        for about in extras.values_mut() {
            // These were compared with the rules.
            about.waived.clear();
            // A tree with block files has its own wording, so every official copy would differ.
            if !model.blocks.is_empty() {
                (about.wording, about.values) = Default::default();
            }
        }
        extras
    };
    extras(left) == extras(right)
}

fn major(file: &FileId) -> Option<u64> {
    version_numbers(&file.version).first().copied()
}

/// Whether `other` is a block of this name, in this or an earlier version of the same MAJOR.
fn precedes(other: &FileId, block: &FileId) -> bool {
    other.name == block.name
        && major(other) == major(block)
        && version_numbers(&other.version) <= version_numbers(&block.version)
}

/// Whether a block that has no file is defined by its copies. That is so in a tree without any
/// block files. In a tree without `apps.json` it is also so if the version has files for other
/// blocks, because such trees were released with those names.
fn is_made_of_copies(model: &Model, block: &FileId, declares_apps: bool) -> bool {
    let mut files = model.blocks.keys();
    model.blocks.is_empty()
        || (!declares_apps
            && files.clone().any(|file| file.version == block.version)
            && !files.any(|file| precedes(file, block)))
}

/// The blocks whose type a copy of `block` may reuse, oldest first. If older versions exist, the
/// file for the copy's own version is left out: another app may have added it, and that must not
/// change the types of this one.
fn originals(
    model: &Model,
    blocks: &[(FileId, NodeId)],
    block: &FileId,
) -> Vec<(DefinitionSite, NodeId)> {
    let mut found: Vec<_> = blocks.iter().filter(|(file, _)| precedes(file, block)).collect();
    found.sort_by_cached_key(|(file, _)| version_numbers(&file.version));
    if model.blocks.is_empty() {
        found.retain(|(file, _)| file == block);
    } else if found.len() > 1 {
        found.retain(|(file, _)| file != block);
    }
    let home = |file: &FileId| DefinitionSite { file: file.clone(), pointer: String::new() };
    found.into_iter().map(|(file, id)| (home(file), *id)).collect()
}

/// The pointer from `outer` to `place`, if `place` is in it.
fn inside<'p>(place: &'p DefinitionSite, outer: &DefinitionSite) -> Option<&'p str> {
    if place.file == outer.file { pointer_below(&place.pointer, &outer.pointer) } else { None }
}

/// Picks the copy that most others agree with, first in rules and then in wording. That way a new
/// app with a differing copy changes nothing for the rest.
fn most_common(model: &Model, copies: &[(DefinitionSite, NodeId)]) -> NodeId {
    let mut groups: Vec<Vec<NodeId>> = Vec::new();
    for &(_, copy) in copies {
        match groups.iter_mut().find(|group| model.pair_up(copy, group[0]).is_some()) {
            Some(group) => group.push(copy),
            None => groups.push(vec![copy]),
        }
    }
    let largest = groups.into_iter().min_by_key(|group| Reverse(group.len())).unwrap_or_default();
    let mut counts = HashMap::<_, usize>::new();
    largest.iter().for_each(|&copy| *counts.entry(wording(model, copy)).or_default() += 1);
    largest
        .into_iter()
        .min_by_key(|&copy| Reverse(counts[&wording(model, copy)]))
        .unwrap_or(copies[0].1)
}

fn wording(model: &Model, id: NodeId) -> Vec<&About> {
    let members = match &model[id].kind {
        Kind::Object(object) => &object.members[..],
        _ => &[],
    };
    members.iter().map(|member| &member.about).chain([&model[id].about]).collect()
}
