//! Gives the bundled layout the same types as the one with separate building blocks.
//!
//! A bundled file carries its own copy of each block, as `$defs/NAME.schema.json`. Copies that
//! agree become one node, placed where the block's own file would be.

use super::Normaliser;
use crate::load::{FileId, Role, Spot};
use crate::model::{About, Kind, Model, NodeId, Place};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

/// The copies of each block: where one stands, and its node.
type Copies = BTreeMap<FileId, Vec<(Place, NodeId)>>;

impl Normaliser<'_> {
    pub(super) fn bundled_copies(&mut self) -> Copies {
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
                let spot = Spot { file, pointer: "/$defs".to_owned() }.join(name);
                let node = self.node(std::slice::from_ref(&spot), &spot);
                copies.entry(block).or_default().push((self.place(&spot), node));
            }
        }
        copies
    }
}

pub(super) fn share(model: &mut Model, copies: Copies) {
    let mut replacements = HashMap::new();
    let mut moves: HashMap<FileId, Vec<(Place, FileId)>> = HashMap::new();
    for (block, copies) in copies {
        let original =
            model.blocks.get(&block).copied().unwrap_or_else(|| most_common(model, &copies));
        for (place, copy) in copies {
            let Some(pairs) = pair_up(model, copy, original) else { continue };
            replacements.extend(
                pairs.into_iter().filter(|(from, to)| {
                    from != to && inside(&model[*from].place, &place).is_some()
                }),
            );
            moves.entry(place.file.clone()).or_default().push((place, block.clone()));
        }
    }
    let moved = |place: &mut Place| {
        let mut copies = moves.get(&place.file).into_iter().flatten();
        if let Some(new) = copies.find_map(|(copy, block)| {
            Some(Place { file: block.clone(), pointer: inside(place, copy)?.to_owned() })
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

/// The pointer from `outer` to `place`, if `place` is in it.
fn inside<'p>(place: &'p Place, outer: &Place) -> Option<&'p str> {
    let rest = place.pointer.strip_prefix(&outer.pointer).filter(|_| place.file == outer.file)?;
    (rest.is_empty() || rest.starts_with('/')).then_some(rest)
}

/// The copy that most others agree with, in rules and then in wording. So one more app with a copy
/// of its own changes nothing for the rest.
fn most_common(model: &Model, copies: &[(Place, NodeId)]) -> NodeId {
    let mut groups: Vec<Vec<NodeId>> = Vec::new();
    for &(_, copy) in copies {
        match groups.iter_mut().find(|group| pair_up(model, copy, group[0]).is_some()) {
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

/// The nodes that correspond to each other, if the two have the same rules throughout.
fn pair_up(model: &Model, left: NodeId, right: NodeId) -> Option<Vec<(NodeId, NodeId)>> {
    let (mut pairs, mut next) = (vec![(left, right)], 0);
    while let Some(&(left, right)) = pairs.get(next) {
        let ((left_rules, left_children), (right_rules, right_children)) =
            (outline(model, left), outline(model, right));
        if left_rules != right_rules {
            return None;
        }
        for pair in left_children.into_iter().zip(right_children) {
            if !pairs.contains(&pair) {
                pairs.push(pair);
            }
        }
        next += 1;
    }
    Some(pairs)
}

/// A node's own rules without wording or order, and its children.
fn outline(model: &Model, id: NodeId) -> (Kind, Vec<NodeId>) {
    let mut kind = model[id].kind.clone();
    if let Kind::Object(object) = &mut kind {
        object.members.sort_by(|a, b| a.name.cmp(&b.name));
        for member in &mut object.members {
            (member.about, member.declared_in) = Default::default();
        }
    }
    let children =
        kind.children_mut().into_iter().map(|child| std::mem::replace(child, NodeId(0))).collect();
    (kind, children)
}
