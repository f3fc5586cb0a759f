//! The rules for one value.

use super::about::{About, Annotations};
use super::count::Count;
use super::number::{Integers, Numbers};
use super::rule::Rule;
use super::text::{Names, Text};
use crate::json::JsonType;
use crate::layout::DefinitionSite;
use crate::pattern::Pattern;
use serde_json::Value;

/// The index of a node in its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) usize);

/// The rules of a node.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Kind {
    Any,
    Never,
    Null,
    Boolean,
    Integer(Integers),
    Number(Numbers),
    Text(Text),
    /// One of these values, none of which is `null`.
    Values(Vec<Value>),
    /// One of the known texts, or any that the node `rest` takes.
    OpenValues {
        known: Vec<Value>,
        rest: NodeId,
    },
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
            Self::OpenValues { rest, .. } => vec![rest],
            Self::List(list) => list.prefix.iter_mut().chain([&mut list.items]).collect(),
            Self::Object(Object { members, matching, others, .. }) => {
                let named = members.iter_mut().map(|member| &mut member.node);
                named
                    .chain(matching.as_mut().map(|matching| &mut matching.node))
                    .chain(others)
                    .collect()
            }
            Self::Union(union) => union.cases.iter_mut().collect(),
            Self::Nullable { null, value } => vec![null, value],
            _ => Vec::new(),
        }
    }

    pub(crate) fn children(&self) -> Vec<NodeId> {
        match self {
            Self::OpenValues { rest, .. } => vec![*rest],
            Self::List(list) => list.prefix.iter().copied().chain([list.items]).collect(),
            Self::Object(Object { members, matching, others, .. }) => {
                let named = members.iter().map(|member| member.node);
                named
                    .chain(matching.as_ref().map(|matching| matching.node))
                    .chain(*others)
                    .collect()
            }
            Self::Union(union) => union.cases.clone(),
            Self::Nullable { null, value } => vec![*null, *value],
            _ => Vec::new(),
        }
    }

    /// The nodes of the members and items that every value has.
    pub(crate) fn required_children(&self) -> Vec<NodeId> {
        match self {
            Self::Object(object) => {
                let required = object.members.iter().filter(|member| member.is_required);
                required.map(|member| member.node).collect()
            }
            Self::List(list) => {
                list.prefix.iter().chain([&list.items]).take(list.count.min).copied().collect()
            }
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
            Self::Text(_) | Self::OpenValues { .. } => Some(JsonType::String),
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

/// The rules for an array.
#[derive(Clone, Debug, PartialEq)]
pub struct List {
    /// The rules for the first items, each of its own. None of them lies past `count`.
    pub prefix: Vec<NodeId>,
    /// The rules for all further items.
    pub items: NodeId,
    /// How many items there may be.
    pub count: Count,
    /// Whether no two may be equal.
    pub is_unique: bool,
}

impl List {
    /// The rules for the item at `index`.
    pub fn item(&self, index: usize) -> NodeId {
        self.prefix.get(index).copied().unwrap_or(self.items)
    }

    /// Whether there may be items past the prefix.
    pub fn has_further_items(&self) -> bool {
        self.count.max.is_none_or(|max| max > self.prefix.len())
    }
}

/// The rules for an object.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// Inherited members come first.
    pub members: Vec<Member>,
    /// The rules for unlisted members whose names match a pattern. Only an open object has them.
    pub matching: Option<Matching>,
    /// The rules for all other members. `None` if the object is closed.
    pub others: Option<NodeId>,
    /// What the members that are not listed may be called.
    pub names: Option<Names>,
    /// How many members there may be.
    pub count: Count,
    /// Which members and values may stand together.
    pub rules: Vec<Rule>,
}

/// The rules for members whose names match a pattern.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Matching {
    pub pattern: Pattern,
    pub node: NodeId,
}

impl Object {
    /// The listed member of this name.
    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }

    /// Whether it has a required member of this name.
    pub fn requires(&self, name: &str) -> bool {
        self.member(name).is_some_and(|member| member.is_required)
    }

    /// The rules for the member `name`, unless it is not allowed.
    pub fn node_for(&self, name: &str) -> Option<NodeId> {
        if let Some(member) = self.member(name) {
            return Some(member.node);
        }
        let matching = self.matching.as_ref().filter(|matching| matching.pattern.matches(name));
        let is_allowed = self.names.as_ref().is_none_or(|names| names.allow(name));
        if is_allowed { matching.map(|matching| matching.node).or(self.others) } else { None }
    }

    /// Up to `wanted` names that it allows and does not list, and as many that match its pattern.
    pub fn unlisted_names(&self, wanted: usize) -> Vec<String> {
        let (plenty, pattern) =
            (wanted + self.members.len(), self.matching.as_ref().map(|matching| &matching.pattern));
        let any = Names::Text(Text::default());
        let names = self.names.as_ref().unwrap_or(&any);
        let mut found = match (&self.names, pattern) {
            (None, None) => (1..=plenty).map(|number| format!("other{number}")).collect(),
            _ => names.search(&[], pattern, plenty),
        };
        found
            .extend(pattern.into_iter().flat_map(|pattern| names.search(&[pattern], None, plenty)));
        found.retain(|name| self.member(name).is_none() && self.others.is_some());
        found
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
    pub declared_in: Vec<DefinitionSite>,
    pub(crate) about: About,
}

impl Member {
    /// Its description, default and the like. Those that it does not state come from its type.
    pub fn annotations(&self) -> Annotations {
        self.about.annotations()
    }

    /// What its schema says of it.
    pub fn description(&self) -> Option<&str> {
        self.about.wording.description.as_deref()
    }
}

/// Alternatives. In a finished model, no two of them take the same value.
#[derive(Clone, Debug, PartialEq)]
pub struct Union {
    /// In a finished model, none of them is `null` or a union itself.
    pub cases: Vec<NodeId>,
    /// The member that tells the objects apart, if there are several and one does.
    pub tag: Option<String>,
    /// Whether a value may meet several cases, as in an `anyOf` that is not settled yet.
    pub(crate) allows_several: bool,
}

impl Union {
    pub(crate) fn of(cases: Vec<NodeId>) -> Self {
        Self { cases, tag: None, allows_several: false }
    }
}
