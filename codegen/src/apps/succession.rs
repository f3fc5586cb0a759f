//! The mapping of types, members and enum values between two adjacent versions of a message.
//!
//! A path is a JSON pointer in which `*` stands for every item.

use crate::layout::FileId;
use crate::model::{Kind, Model, NodeId};
use std::collections::HashMap;

/// A message in two adjacent versions of its app.
pub struct Succession<'m> {
    /// The earlier version.
    pub old: &'m FileId,
    /// The later version.
    pub new: &'m FileId,
    /// The nodes that stand for each other, old and new, where they are not the same node.
    pub counterparts: Vec<[NodeId; 2]>,
    /// The members that stand for each other, within those nodes.
    pub members: Vec<MemberPair>,
    /// The enum values that have another spelling.
    pub values: Vec<ValuePair>,
    /// The rows of the conversion table, inner places first.
    pub(crate) changes: Vec<ConversionRow>,
    /// The new path for each old one that was compared.
    pub(super) paths: HashMap<String, Option<String>>,
    pub(super) former_names: FormerNames,
}

/// For the path of an object or enum, the names that its members or values had in earlier versions.
/// If one comes back with a new meaning, conversion must not take it for the old one.
pub(super) type FormerNames = HashMap<String, Vec<String>>;

/// One member in both versions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MemberPair {
    /// The earlier object, and the name in it.
    pub old: (NodeId, String),
    /// The later object, and the name in it.
    pub new: (NodeId, String),
    /// Whether it keeps its name or an entry says where it went. Otherwise it is a guess, and a
    /// gap.
    pub is_declared: bool,
}

/// One enum value in both versions: each with the enum's node and the spelling.
pub type ValuePair = MemberPair;

/// A row of the conversion table. The runtime's `Change` says what each does.
#[derive(PartialEq)]
pub(crate) enum ConversionRow {
    Moved { at: String, old: String, new: String, is_one_way: bool },
    Removed { at: String, old: String },
    Added { at: String, new: String },
    RequiredBefore { at: String, old: String },
    RequiredAfter { at: String, new: String },
    Respelled { at: String, old: String, new: String, is_one_way: bool },
    RemovedValue { at: String, old: String },
    AddedValue { at: String, new: String },
    BecameList { at: String },
    Digits { at: String, width: usize, was_only_integer: bool },
    Repeated { at: String, member: String },
    Listed { list: String, outside: Vec<String> },
    Message(String),
}

impl<'m> Succession<'m> {
    pub(super) fn new(old: &'m FileId, new: &'m FileId, before: Option<&Self>) -> Self {
        let former_names = before.map(|step| step.former_names.clone()).unwrap_or_default();
        let (counterparts, members, values, changes, paths) = Default::default();
        Self { old, new, counterparts, members, values, changes, paths, former_names }
    }

    /// The path in the later version for one in the earlier. `None` if it has no place there.
    pub fn new_path(&self, old: &str) -> Option<String> {
        let mut ends = old.match_indices('/').map(|(end, _)| end).chain([old.len()]).rev();
        let known = ends.find_map(|end| Some((self.paths.get(&old[..end])?, &old[end..])));
        match known {
            Some((new, rest)) => Some(format!("{}{rest}", new.as_ref()?)),
            None => Some(old.to_owned()),
        }
    }

    /// The later spelling of a text at the earlier version's `path`.
    pub fn new_spelling<'t>(&'t self, path: &str, old: &'t str) -> &'t str {
        let respelled = self.changes.iter().find_map(|change| match change {
            ConversionRow::Respelled { at, old: before, new, .. }
                if at == path && before == old =>
            {
                Some(new.as_str())
            }
            _ => None,
        });
        respelled.unwrap_or(old)
    }
}

/// Follows a path through several versions. `None` if it has no place in one of them.
pub(crate) fn path_after(steps: &[&Succession<'_>], path: &str) -> Option<String> {
    steps.iter().try_fold(path.to_owned(), |path, step| step.new_path(&path))
}

/// The node at a path that leads only through plain objects and lists.
pub(crate) fn node_at(model: &Model, root: NodeId, path: &str) -> Option<NodeId> {
    path.split('/').skip(1).try_fold(root, |id, step| match &model[id].kind {
        Kind::List(list) if step == "*" => Some(list.items),
        Kind::Object(object) => Some(object.member(step)?.node),
        _ => None,
    })
}
