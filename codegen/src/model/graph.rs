//! The nodes of a whole tree.

use super::about::{About, Annotations};
use super::kind::{Kind, NodeId};
use super::waived::WaivedRule;
use crate::layout::{DefinitionSite, FileId, SchemaLocation};
use serde_json::Value;
use std::collections::{BTreeMap, HashSet};
use std::ops::Index;

/// A whole tree.
#[derive(Default)]
pub struct Model {
    pub(crate) nodes: Vec<Node>,
    /// The root of each building block that has a file of its own.
    pub(crate) blocks: BTreeMap<FileId, NodeId>,
    /// The messages and transport bodies.
    pub documents: BTreeMap<FileId, Document>,
}

/// A message or a transport body.
pub struct Document {
    /// Its rules.
    pub root: NodeId,
    /// The examples that its file gives, valid or not.
    pub examples: Vec<Value>,
}

impl Index<NodeId> for Model {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Model {
    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    /// The nodes that can be reached from `roots`, each before those inside it.
    pub fn reachable(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        let mut pending: Vec<_> = roots.into_iter().collect();
        pending.reverse();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                found.push(id);
                pending.extend(self[id].kind.children().into_iter().rev());
            }
        }
        found
    }

    /// Returns for each node how deep its smallest value nests. That is `None` if its required
    /// members contain each other without end.
    pub(crate) fn least_depths(&self) -> Vec<Option<usize>> {
        let mut depths = vec![None; self.nodes.len()];
        for depth in 0.. {
            let ends = |id: NodeId| depths[id.0].is_some();
            let ends_now = |id: &NodeId| match &self[*id].kind {
                _ if ends(*id) => false,
                Kind::Object(object) => {
                    object.members.iter().all(|member| !member.is_required || ends(member.node))
                }
                Kind::List(list) => list.prefix.iter().take(list.count.min).all(|&item| ends(item)),
                Kind::Union(union) => union.cases.iter().any(|&case| ends(case)),
                _ => true,
            };
            let found: Vec<_> = self.ids().filter(ends_now).collect();
            if found.is_empty() {
                break;
            }
            found.into_iter().for_each(|id| depths[id.0] = Some(depth));
        }
        depths
    }

    /// The alternatives of a node, or the node itself if it has none.
    pub fn cases(&self, id: NodeId) -> Vec<NodeId> {
        match &self[id].kind {
            Kind::Union(union) => union.cases.clone(),
            &Kind::Nullable { null, value } => [vec![null], self.cases(value)].concat(),
            _ => vec![id],
        }
    }

    /// The rules of this node that a waiver has left unchecked.
    pub fn waived(&self, id: NodeId) -> &[WaivedRule] {
        &self[id].about.waived
    }

    /// The formats of this node that the generated code does not check, such as `email`.
    pub fn unchecked_formats(&self, id: NodeId) -> &[String] {
        &self[id].about.unchecked_formats
    }

    /// The node's rules, if it is waived as a whole and so takes any value.
    pub fn unchecked(&self, id: NodeId) -> Option<&WaivedRule> {
        self.waived(id).iter().find(|rule| rule.keyword.is_none())
    }

    /// The member that tells the node's alternatives apart, if one does.
    pub fn tag_name(&self, id: NodeId) -> Option<&str> {
        match &self[id].kind {
            Kind::Union(union) => union.tag.as_deref(),
            Kind::Nullable { value, .. } => self.tag_name(*value),
            _ => None,
        }
    }

    /// The fixed value of the required member `name`, if the node is an object that has one.
    pub fn tag(&self, id: NodeId, name: &str) -> Option<&Value> {
        let Kind::Object(object) = &self[id].kind else { return None };
        match &self[object.member(name).filter(|member| member.is_required)?.node].kind {
            Kind::Values(values) if values.len() == 1 => values.first(),
            _ => None,
        }
    }
}

/// The rules for one value.
#[derive(Clone, Debug)]
pub struct Node {
    /// Where they stand in the tree.
    pub source: SchemaLocation,
    /// Where they count as defined.
    pub place: DefinitionSite,
    pub(crate) about: About,
    /// What they are.
    pub kind: Kind,
}

impl Node {
    /// Its description, default and the like.
    pub fn annotations(&self) -> Annotations {
        self.about.annotations()
    }

    /// Its own place, and those of the objects that declare its members, such as its bases.
    pub fn defining_places(&self) -> impl Iterator<Item = &DefinitionSite> {
        let members = if let Kind::Object(object) = &self.kind { &object.members[..] } else { &[] };
        members.iter().flat_map(|member| &member.declared_in).chain([&self.place])
    }
}
