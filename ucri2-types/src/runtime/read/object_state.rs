//! What is known about an object while it is being read.

use super::indices::Indices;
use crate::runtime::interface::{Collection, Map, View, Wire};
use crate::runtime::rules::{Literal, Members, Table};
use crate::runtime::write::is_one_of;
use std::ops::Range;
use std::sync::Arc;

/// An object while it is being read.
pub(super) struct OpenObject<'o, 'f> {
    pub table: &'o Table<'o>,
    pub fields: &'o mut [&'f mut dyn Wire],
    pub start: usize,
    /// The fields whose members were met in the text.
    pub seen: Indices,
    /// Present once anything but a sound, listed member was met.
    pub oddities: Option<Box<Oddities>>,
}

#[derive(Default)]
pub(super) struct Oddities {
    pub has_repeats: bool,
    /// Fields with a fault. They count as present, so that they are not blamed twice.
    pub faulty: Indices,
    pub left_out: Indices,
    /// How many unlisted members are in the text, but were too faulty to keep.
    pub faulty_unlisted: usize,
    /// Those of them that a rule names.
    pub faulty_names: Vec<String>,
    /// The offset of each name that is read as that of a field, with the field's index.
    pub respelled: Option<Vec<(usize, usize)>>,
    /// Unlisted names that are close to that of a field, with the field's index.
    pub similar: Vec<(Range<usize>, usize)>,
    /// The names of the table, for all faults to share.
    pub names: Option<Arc<[&'static str]>>,
}

impl OpenObject<'_, '_> {
    pub fn brace(&self) -> Range<usize> {
        self.start..self.start + 1
    }

    #[cold]
    pub fn oddities(&mut self) -> &mut Oddities {
        self.oddities.get_or_insert_default()
    }

    fn is_odd(&self, test: impl Fn(&Oddities) -> bool) -> bool {
        self.oddities.as_deref().is_some_and(test)
    }

    fn maps(&self) -> impl Iterator<Item = &dyn Map> {
        self.fields[self.table.named().len()..].iter().filter_map(|field| match field.view() {
            View::Map(map) => Some(map),
            _ => None,
        })
    }

    pub fn map_mut(&mut self, index: usize) -> Option<&mut dyn Map> {
        match self.fields[index].as_collection()? {
            Collection::Map(map) => Some(map),
            Collection::List(_) => None,
        }
    }

    /// The value of an unlisted member that was kept.
    pub fn unlisted(&self, name: &str) -> Option<View<'_>> {
        self.maps().find_map(|map| map.get(name))
    }

    fn has_field(&self, index: usize) -> bool {
        self.seen.contains(index) && !self.is_odd(|odd| odd.left_out.contains(index))
    }

    fn has_faulty_unlisted(&self, name: &str) -> bool {
        self.is_odd(|odd| odd.faulty_names.iter().any(|faulty| faulty == name))
    }

    pub fn remove_field(&mut self, index: usize) {
        self.fields[index].make_absent();
        self.oddities().left_out.insert(index);
    }

    pub fn remove(&mut self, name: &str) {
        if let Some(index) = self.table.position(name) {
            self.remove_field(index);
        } else if let Some(map) = self.table.map_for(name).and_then(|index| self.map_mut(index)) {
            map.drop_entry(name);
        }
    }
}

impl Members for OpenObject<'_, '_> {
    fn has(&self, name: &str) -> bool {
        match self.table.position(name) {
            Some(index) => self.has_field(index),
            None => self.unlisted(name).is_some() || self.has_faulty_unlisted(name),
        }
    }

    fn count(&self) -> usize {
        let named = (0..self.table.named().len()).filter(|&index| self.has_field(index)).count();
        let faulty = self.oddities.as_ref().map_or(0, |odd| odd.faulty_unlisted);
        named + self.maps().map(Map::count).sum::<usize>() + faulty
    }

    /// Values are compared as they will be written, so that the output is valid too.
    fn is(&self, name: &str, values: &[Literal<'_>]) -> Option<bool> {
        let value = match self.table.position(name) {
            Some(index) if !self.has_field(index) => None,
            Some(index) if self.is_odd(|odd| odd.faulty.contains(index)) => return None,
            Some(index) => Some(self.fields[index].view()),
            None if self.has_faulty_unlisted(name) => return None,
            None => self.unlisted(name),
        };
        Some(value.is_some_and(|value| is_one_of(value, values)))
    }
}
