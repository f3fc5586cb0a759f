//! What a schema tree means: a graph of plain rules, with no `$ref` or `allOf` left in it.

mod accepts;
mod format;
mod number;
mod presence;
mod sample;
mod text;

pub use accepts::Violation;
pub use format::Format;
pub use number::{Bound, Integers, Range, relation};
pub use presence::Rule;
pub use sample::Sampler;
pub use text::{Search, Text};

use crate::json::JsonType;
use crate::layout::{FileId, Place, Spot};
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
    /// The examples that its file gives, sound or not.
    pub examples: Vec<Value>,
}

/// The index of a node in its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) usize);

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

    /// For each node, how deep its required members must at least nest. `None` if without end.
    pub(crate) fn least_depths(&self) -> Vec<Option<usize>> {
        let mut depths = vec![None; self.nodes.len()];
        for depth in 0.. {
            let ends = |id: NodeId| depths[id.0].is_some();
            let ends_now = |id: &NodeId| match &self[*id].kind {
                _ if ends(*id) => false,
                Kind::Object(object) => {
                    object.members.iter().all(|member| !member.is_required || ends(member.node))
                }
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

/// The annotations of a node or member.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct About {
    pub title: Option<String>,
    pub description: Option<String>,
    pub default: Option<Value>,
    pub is_deprecated: bool,
}

/// The rules for one value.
#[derive(Clone, Debug)]
pub struct Node {
    /// Where they stand in the tree.
    pub source: Spot,
    /// Where they count as defined.
    pub place: Place,
    pub(crate) about: About,
    /// What they are.
    pub kind: Kind,
}

/// The rules of a node.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Kind {
    Any,
    Never,
    Null,
    Boolean,
    Integer(Integers),
    Number(Range<f64>),
    Text(Text),
    /// One of these values, none of which is `null`.
    Values(Vec<Value>),
    List(List),
    Object(Object),
    Union(Union),
    Nullable {
        null: NodeId,
        value: NodeId,
    },
}

impl Kind {
    pub(crate) fn children_mut(&mut self) -> Vec<&mut NodeId> {
        match self {
            Self::List(list) => vec![&mut list.items],
            Self::Object(object) => object
                .members
                .iter_mut()
                .map(|member| &mut member.node)
                .chain(&mut object.others)
                .collect(),
            Self::Union(union) => union.cases.iter_mut().collect(),
            Self::Nullable { null, value } => vec![null, value],
            _ => Vec::new(),
        }
    }

    pub(crate) fn children(&self) -> Vec<NodeId> {
        match self {
            Self::List(list) => vec![list.items],
            Self::Object(object) => {
                object.members.iter().map(|member| member.node).chain(object.others).collect()
            }
            Self::Union(union) => union.cases.clone(),
            Self::Nullable { null, value } => vec![*null, *value],
            _ => Vec::new(),
        }
    }

    /// The one JSON type that it takes, if it takes just one.
    pub fn json_type(&self) -> Option<JsonType> {
        match self {
            Self::Null => Some(JsonType::Null),
            Self::Boolean => Some(JsonType::Boolean),
            Self::Integer(_) => Some(JsonType::Integer),
            Self::Number(_) => Some(JsonType::Number),
            Self::Text(_) => Some(JsonType::String),
            Self::List(_) => Some(JsonType::Array),
            Self::Object(_) => Some(JsonType::Object),
            Self::Values(values) => {
                let types: Vec<_> = values.iter().map(JsonType::of).collect();
                types.iter().copied().find(|wide| types.iter().all(|&of| wide.includes(of)))
            }
            Self::Any | Self::Never | Self::Union(_) | Self::Nullable { .. } => None,
        }
    }
}

/// How many characters, items or members there may be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Count {
    pub min: usize,
    pub max: Option<usize>,
}

impl Count {
    /// Whether `count` is within the limits.
    pub fn allows(self, count: usize) -> bool {
        count >= self.min && self.max.is_none_or(|max| count <= max)
    }
}

/// The rules for an array.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct List {
    pub items: NodeId,
    pub count: Count,
    pub is_unique: bool,
}

/// The rules for an object.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// Inherited members come first.
    pub members: Vec<Member>,
    /// The rules for members that are not listed. `None` if the object is closed.
    pub others: Option<NodeId>,
    /// How many members there may be.
    pub count: Count,
    /// Which members may stand together.
    pub rules: Vec<Rule>,
}

impl Object {
    /// The listed member of this name.
    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }

    /// The rules for the member `name`, unless it is not allowed.
    pub fn node_for(&self, name: &str) -> Option<NodeId> {
        self.member(name).map(|member| member.node).or(self.others)
    }
}

/// A listed member of an object.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Member {
    pub name: String,
    pub node: NodeId,
    pub is_required: bool,
    /// The objects that define it. Empty for a member that is only ever required.
    pub declared_in: Vec<Place>,
    pub(crate) about: About,
}

/// Alternatives of which no two take the same value.
#[derive(Clone, Debug, PartialEq)]
pub struct Union {
    /// None of them is `null` or a union itself.
    pub cases: Vec<NodeId>,
    /// The member that tells the objects apart, if there are several.
    pub tag: Option<String>,
}
