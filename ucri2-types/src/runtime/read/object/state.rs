//! The state of an object while it is read, and access to its fields.

use crate::runtime::interface::{Collection, Map, View, Wire};
use crate::runtime::rules::{Literal, MemberLookup, Role, Table};
use crate::runtime::write::is_one_of;
use std::ops::Range;
use std::sync::Arc;

/// An object while the slow path reads it.
pub(super) struct ObjectReader<'o, 'f> {
    pub table: &'o Table<'o>,
    pub fields: &'o mut [&'f mut dyn Wire],
    /// The offset of the opening brace.
    pub start: usize,
    pub state: SlowPathState,
}

#[derive(Default)]
pub(super) struct SlowPathState {
    /// The fields whose members were met in the text.
    pub seen: FieldSet,
    /// The fields with a faulty value. They count as present, so that they are not also reported as
    /// missing.
    pub faulty: FieldSet,
    pub left_out: FieldSet,
    pub has_duplicates: bool,
    /// How many unlisted members are in the text, but were too faulty to keep.
    pub faulty_unlisted: usize,
    /// The names of those faulty members that a rule across members mentions.
    pub faulty_names: Vec<String>,
    /// The offset of each name that is read as that of a field, with the field's index.
    pub respelled: Option<Vec<(usize, usize)>>,
    /// Unlisted names that were kept, and may get a warning.
    pub unlisted: Vec<UnlistedName>,
    /// The names of the table, for all faults to share.
    pub names: Option<Arc<[&'static str]>>,
}

pub(super) struct UnlistedName {
    pub span: Range<usize>,
    /// The index of the field whose name it is close to.
    pub similar_field: Option<usize>,
    /// Whether the schema merely allows the member, which the standard's prose does not.
    pub is_against_prose: bool,
}

impl ObjectReader<'_, '_> {
    pub(super) fn brace(&self) -> Range<usize> {
        self.start..self.start + 1
    }

    pub(super) fn names(&mut self) -> &Arc<[&'static str]> {
        let named = self.table.named();
        self.state
            .names
            .get_or_insert_with(|| Vec::from_iter(named.iter().map(|member| member.name)).into())
    }

    pub(super) fn respelled(&self) -> &[(usize, usize)] {
        self.state.respelled.as_deref().unwrap_or_default()
    }

    pub(super) fn is_required(&self, name: &str) -> bool {
        self.table.position(name).is_some_and(|at| self.table.members[at].role == Role::Required)
    }

    pub(super) fn has_field(&self, index: usize) -> bool {
        self.state.seen.contains(index) && !self.state.left_out.contains(index)
    }

    pub(super) fn is_faulty_unlisted(&self, name: &str) -> bool {
        self.state.faulty_names.iter().any(|faulty| faulty == name)
    }

    pub(super) fn map(&self, index: usize) -> &dyn Map {
        let View::Map(map) = self.fields[index].view() else { unreachable!("{NOT_A_MAP}") };
        map
    }

    pub(super) fn map_mut(&mut self, index: usize) -> &mut dyn Map {
        let Some(Collection::Map(map)) = self.fields[index].as_collection() else {
            unreachable!("{NOT_A_MAP}")
        };
        map
    }

    /// The value of an unlisted member that was kept.
    pub(super) fn unlisted(&self, name: &str) -> Option<View<'_>> {
        self.map(self.table.map_for(name)?).get(name)
    }

    pub(super) fn remove_field(&mut self, index: usize) {
        self.fields[index].make_absent();
        self.state.left_out.insert(index);
    }

    pub(super) fn remove(&mut self, name: &str) {
        if let Some(index) = self.table.position(name) {
            self.remove_field(index);
        } else if let Some(index) = self.table.map_for(name) {
            self.map_mut(index).drop_entry(name);
        }
    }
}

const NOT_A_MAP: &str = "the field of a row without a name is a map";

impl MemberLookup for ObjectReader<'_, '_> {
    fn has(&self, name: &str) -> bool {
        match self.table.position(name) {
            Some(index) => self.has_field(index),
            None => self.unlisted(name).is_some() || self.is_faulty_unlisted(name),
        }
    }

    fn count(&self) -> usize {
        let mut count = self.state.faulty_unlisted;
        for (index, member) in self.table.members.iter().enumerate() {
            count += match member.role {
                Role::Others => self.map(index).count(),
                _ => self.has_field(index).into(),
            };
        }
        count
    }

    /// Values are compared as they will be written, so that the output is valid too.
    fn is(&self, name: &str, values: &[Literal<'_>]) -> Option<bool> {
        let value = match self.table.position(name) {
            Some(index) if !self.has_field(index) => None,
            Some(index) if self.state.faulty.contains(index) => return None,
            Some(index) => Some(self.fields[index].view()),
            None if self.is_faulty_unlisted(name) => return None,
            None => self.unlisted(name),
        };
        Some(value.is_some_and(|value| is_one_of(value, values)))
    }
}

/// A set of field indices. It allocates only for a struct with more than 64 fields.
#[derive(Default)]
pub(super) struct FieldSet {
    pub low: u64,
    pub high: Vec<usize>,
}

impl FieldSet {
    pub(super) fn contains(&self, index: usize) -> bool {
        if index < 64 { self.low >> index & 1 == 1 } else { self.high.contains(&index) }
    }

    /// Whether `index` is new.
    pub(super) fn insert(&mut self, index: usize) -> bool {
        let is_new = !self.contains(index);
        if index < 64 {
            self.low |= 1 << index;
        } else if is_new {
            self.high.push(index);
        }
        is_new
    }
}
