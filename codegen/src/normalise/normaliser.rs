//! The state of one run. Each of the other files adds the methods for one kind of schema.

use super::parts::{self, Chosen, Part};
use super::waived::Definitions;
use crate::json::JsonType;
use crate::layout::SchemaLocation;
use crate::load::{MergeProblems, Refusal, Tree};
use crate::model::{Kind, Model, Node, NodeId};
use serde_json::Value;
use std::collections::{HashMap, HashSet};

pub(super) struct Normaliser<'t> {
    pub tree: &'t Tree,
    /// The keys of the nodes that no value can meet, as found in earlier runs.
    pub unsatisfiable: &'t HashSet<Key>,
    /// The nodes that no value can meet, as found in this run.
    pub contradictions: HashMap<NodeId, Refusal>,
    /// The nodes from this index on are no part of a message, so nothing in them is refused.
    pub first_extra: usize,
    pub definitions: Definitions<'t>,
    pub refusals: Vec<Refusal>,
    pub model: Model,
    pub known: HashMap<Key, NodeId>,
    /// The nodes that are being built, outermost first.
    pub in_progress: Vec<NodeId>,
    /// What can only be decided once all nodes exist, inner nodes first.
    pub pending: Vec<(NodeId, Pending)>,
}

/// Everything that determines a node. Equal keys share one node, which is why building a recursive
/// schema ends.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// The schemas that the value must all meet.
    pub locations: Vec<SchemaLocation>,
    /// The file that the node belongs to.
    pub owner: usize,
    pub chosen: Chosen,
    /// Set if the schemas allow several JSON types, and this node is the case for one of them.
    pub only: Option<JsonType>,
    /// The `unevaluatedProperties` keywords that are ignored for this node.
    pub left_open: Vec<SchemaLocation>,
}

pub(super) enum Pending {
    /// The values of `enum` and `const`, which the node's other rules have to filter.
    Values { values: Vec<Value>, keywords: Vec<SchemaLocation> },
    /// The keyword of a union, and its cases as they would be without any `unevaluatedProperties`
    /// around them.
    Alternatives(SchemaLocation, Vec<NodeId>),
}

impl Key {
    pub fn new(locations: Vec<SchemaLocation>, owner: usize) -> Self {
        Self { locations, owner, chosen: Chosen::new(), only: None, left_open: Vec::new() }
    }
}

impl<'t> Normaliser<'t> {
    pub fn new(tree: &'t Tree, unsatisfiable: &'t HashSet<Key>) -> Self {
        Self {
            tree,
            unsatisfiable,
            contradictions: HashMap::new(),
            first_extra: usize::MAX,
            definitions: Definitions::new(tree),
            refusals: Vec::new(),
            model: Model::default(),
            known: HashMap::new(),
            in_progress: Vec::new(),
            pending: Vec::new(),
        }
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.model.nodes.push(node);
        NodeId(self.model.nodes.len() - 1)
    }

    /// Adds a node of this `kind`, with the location and annotations of the node `id`.
    pub fn add_at_same_place(&mut self, id: NodeId, kind: Kind) -> NodeId {
        self.add(Node { kind, ..self.model[id].clone() })
    }

    /// The schemas that a node was merged from. This is slow, so use it only for error messages.
    pub fn parts_of(&self, id: NodeId) -> Vec<Part<'t>> {
        let key = self.known.iter().find(|(_, known)| **known == id).map(|(key, _)| key);
        key.map(|key| parts::merged(self.tree, &key.locations, &key.chosen)).unwrap_or_default()
    }

    /// The values of a node's `enum` and `const`, until they are settled.
    pub fn pending_values(&self, id: NodeId) -> Option<&[Value]> {
        self.pending.iter().rev().find_map(|(node, pending)| match pending {
            Pending::Values { values, .. } if *node == id => Some(&values[..]),
            _ => None,
        })
    }

    /// Makes a node accept any value, and records the schemas at `locations` as its unchecked
    /// rules.
    pub fn leave_unchecked(&mut self, id: NodeId, locations: &[SchemaLocation]) {
        let node = &mut self.model.nodes[id.0];
        (node.kind, node.about.waived) =
            (Kind::Any, vec![self.definitions.waived_value(locations)]);
    }

    /// Calls [`Self::leave_unchecked`] with the schema that the node was built from.
    pub fn leave_source_unchecked(&mut self, id: NodeId) {
        self.leave_unchecked(id, &[self.model[id].source.clone()]);
    }

    pub fn refuse_node(&mut self, id: NodeId, refusal: Refusal) {
        if id.0 < self.first_extra {
            self.refusals.push(refusal);
        }
        self.leave_source_unchecked(id);
    }

    /// Refuses the node that is being built.
    pub fn refuse(&mut self, refusal: Refusal) -> Kind {
        self.refuse_node(self.in_progress[self.in_progress.len() - 1], refusal);
        Kind::Any
    }

    /// Notes that no value can meet a node, because of the `keywords` at these locations.
    pub fn contradict_node(
        &mut self,
        id: NodeId,
        at: &SchemaLocation,
        keywords: Vec<SchemaLocation>,
        detail: &str,
    ) {
        let message = format!("contradictory limits: {detail}");
        self.contradictions.insert(id, Refusal { at: at.clone(), message, keywords });
        self.leave_source_unchecked(id);
    }

    /// Notes that no value can meet the node that is being built, because of these `keywords`.
    pub fn contradiction(&mut self, parts: &[Part<'_>], keywords: &[&str], detail: &str) -> Kind {
        let id = self.in_progress[self.in_progress.len() - 1];
        let at = self.model[id].source.clone();
        self.contradict_node(id, &at, parts::outermost_first(parts, keywords), detail);
        Kind::Any
    }

    /// The nodes that some message cannot do without: its root, and all that is required from
    /// there.
    pub fn needed_nodes(&self) -> HashSet<NodeId> {
        let mut pending: Vec<_> = self.model.documents.values().map(|of| of.root).collect();
        let mut needed = HashSet::new();
        while let Some(id) = pending.pop() {
            let node = &self.model[id];
            match &node.kind {
                _ if !needed.insert(id) => {}
                // A schema that lists several types is a mistake if one of them has no valid value.
                Kind::Union(union) => pending.extend(
                    union.cases.iter().filter(|&&case| self.model[case].source == node.source),
                ),
                kind => pending.extend(kind.required_children()),
            }
        }
        needed
    }

    /// Refuses each contradiction in a `needed` node. Any other is only added to `findings`, and
    /// the key of its node is returned, so that the next run can forbid that value.
    pub fn sort_contradictions(
        &mut self,
        needed: &HashSet<NodeId>,
        findings: &mut MergeProblems,
    ) -> Vec<Key> {
        let with_cause = |(key, &id): (&Key, &NodeId)| {
            self.contradictions.remove(&id).map(|refusal| (id, key.clone(), refusal))
        };
        let mut found: Vec<_> = self.known.iter().filter_map(with_cause).collect();
        found.sort_by_key(|&(id, ..)| id);
        let mut keys = Vec::new();
        for (id, key, refusal) in found {
            if needed.contains(&id) {
                self.refusals.push(refusal);
                continue;
            }
            if id.0 < self.first_extra {
                let is_branch = !key.chosen.is_empty();
                let list = if is_branch {
                    &mut findings.excluded_branches
                } else {
                    &mut findings.unsatisfiable
                };
                list.push(refusal);
            }
            keys.push(key);
        }
        keys
    }
}
