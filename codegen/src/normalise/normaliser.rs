//! The state of one run. Each of the other files adds the methods for one kind of schema.

use super::parts::Chosen;
use crate::json::JsonType;
use crate::layout::Spot;
use crate::load::{Refusal, Tree};
use crate::model::{Kind, Model, Node, NodeId};
use serde_json::Value;
use std::collections::HashMap;

pub(super) struct Normaliser<'t> {
    pub tree: &'t Tree,
    /// The values that are not looked into.
    pub waived: &'t [Spot],
    /// The values that have a keyword which was refused when the tree was loaded.
    pub refused: Vec<Spot>,
    pub refusals: Vec<Refusal>,
    pub model: Model,
    pub known: HashMap<Key, NodeId>,
    /// The nodes that are being made, outermost first.
    pub under_way: Vec<NodeId>,
    /// What can only be decided once all nodes exist, inner nodes first.
    pub pending: Vec<(NodeId, Pending)>,
}

/// All that decides a node. Equal keys share one node, which is also what ends recursion.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// The schemas that all hold.
    pub spots: Vec<Spot>,
    /// The file that the node belongs to.
    pub owner: usize,
    pub chosen: Chosen,
    /// One of the several types that the schemas allow.
    pub only: Option<JsonType>,
    /// The schemas whose `unevaluatedProperties` is left out of account.
    pub left_open: Vec<Spot>,
}

pub(super) enum Pending {
    /// The values of `enum` and `const`, which the node's other rules have to sift.
    Values { values: Vec<Value>, is_alternative: bool },
    /// The keyword of a union, and its cases as they are without `unevaluatedProperties` around.
    Alternatives(Spot, Vec<NodeId>),
}

impl Key {
    pub fn new(spots: Vec<Spot>, owner: usize) -> Self {
        Self { spots, owner, chosen: Chosen::new(), only: None, left_open: Vec::new() }
    }
}

impl<'t> Normaliser<'t> {
    pub fn new(tree: &'t Tree, waived: &'t [Spot]) -> Self {
        let (model, known, under_way, pending) = Default::default();
        let refusals = tree.refusals.clone();
        let refused = refusals.iter().map(|refusal| tree.value_around(&refusal.at)).collect();
        Self { tree, waived, refused, refusals, model, known, under_way, pending }
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.model.nodes.push(node);
        NodeId(self.model.nodes.len() - 1)
    }

    /// Another node at the same place.
    pub fn twin(&mut self, id: NodeId, kind: Kind) -> NodeId {
        self.add(Node { kind, ..self.model[id].clone() })
    }

    /// The values of a node's `enum` and `const`, until they are settled.
    pub fn pending_values(&self, id: NodeId) -> Option<&[Value]> {
        self.pending.iter().rev().find_map(|(node, pending)| match pending {
            Pending::Values { values, .. } if *node == id => Some(&values[..]),
            _ => None,
        })
    }

    /// Lets a node take anything.
    pub fn leave_unchecked(&mut self, id: NodeId) {
        let node = &mut self.model.nodes[id.0];
        (node.kind, node.about.unchecked) = (Kind::Any, Some(self.tree.json(&node.source).clone()));
    }

    pub fn refuse_node(&mut self, id: NodeId, at: &Spot, message: impl Into<String>) {
        self.refusals.push(Refusal { at: at.clone(), message: message.into() });
        self.leave_unchecked(id);
    }

    /// Refuses the node that is being made.
    pub fn refuse(&mut self, at: &Spot, message: impl Into<String>) -> Kind {
        self.refuse_node(self.under_way[self.under_way.len() - 1], at, message);
        Kind::Any
    }

    /// Refuses the node that is being made, for limits that nothing can meet.
    pub fn contradiction(&mut self, at: &Spot, detail: impl std::fmt::Display) -> Kind {
        self.refuse(at, format!("contradictory limits: {detail}"))
    }
}
