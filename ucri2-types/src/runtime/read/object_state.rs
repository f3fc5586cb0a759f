//! What is known about an object while it is being read.

use crate::runtime::faults::Fault;
use crate::runtime::interface::{Level, Map, Reader, Step, View, Wire, half_a_character};
use crate::runtime::json::Quoted;
use crate::runtime::rules::table::Role;
use crate::runtime::rules::{Rule, Table};
use std::ops::Range;

/// About what a key, and its share of a tree's node, take.
const MAP_ENTRY_BYTES: usize = 112;

/// An object while it is being read.
pub(super) struct OpenObject<'o, 'f> {
    pub table: &'o Table<'o>,
    pub fields: &'o mut [&'f mut dyn Wire],
    pub start: usize,
    pub seen: Indices,
    /// Unlisted members that are in the text, but were too faulty to keep.
    pub faulty_others: usize,
}

impl OpenObject<'_, '_> {
    pub fn brace(&self) -> Range<usize> {
        self.start..self.start + 1
    }

    fn others(&self) -> Option<&dyn Map> {
        match self.fields.last().filter(|_| self.table.is_open)?.view() {
            View::Map(others) => Some(others),
            _ => None,
        }
    }

    pub fn others_mut(&mut self) -> Option<&mut dyn Map> {
        self.fields.last_mut().filter(|_| self.table.is_open)?.as_map()
    }

    pub fn has_other(&self, key: Quoted<'_>) -> bool {
        self.others().is_some_and(|others| key.decode().is_some_and(|name| others.has(&name)))
    }

    /// A faulty member counts as present, so that it is not blamed twice, unless it was left out.
    fn has_field(&self, index: usize, level: Level) -> bool {
        let is_kept = || {
            self.table.members[index].on_the_wire(&self.fields[index].view_as_member()).is_some()
        };
        self.seen.contains(index) && (level != Level::Lenient || is_kept())
    }

    pub fn has(&self, name: &str, level: Level) -> bool {
        match self.table.position(name) {
            Some(index) => self.has_field(index, level),
            None => self.others().is_some_and(|others| others.has(name)),
        }
    }

    pub fn count(&self, level: Level) -> usize {
        let named = (0..self.table.named().len()).filter(|&index| self.has_field(index, level));
        named.count() + self.others().map_or(0, Map::count) + self.faulty_others
    }

    pub fn meets(&self, rule: &Rule, level: Level) -> bool {
        rule.holds(&|name| self.has(name, level), self.count(level))
    }

    pub fn read_unlisted(
        &mut self,
        reader: &mut Reader<'_>,
        key: Quoted<'_>,
        key_at: usize,
    ) -> Step {
        let (table, value_at, sound_count) = (self.table, reader.cursor.at, reader.fault_count);
        match (key.decode(), self.others_mut().zip(table.members.last())) {
            (Some(name), Some((others, member))) => {
                let value = others.insert_blank(&name);
                value.read_value(reader, member.limits.of_entries())?;
                if reader.fault_count == sound_count {
                    return reader.keep(MAP_ENTRY_BYTES + size_of_val(value), key_at);
                }
                others.drop_entry(&name);
            }
            (None, Some(_)) => {
                reader.cursor.skip()?;
                reader.fault(key.span(key_at), half_a_character);
            }
            (_, None) => {
                reader.cursor.skip()?;
                reader.fault(key.span(key_at), || unknown_member(table));
            }
        }
        if !reader.mend(sound_count, reader.since(value_at)) {
            self.faulty_others += 1;
        }
        Ok(())
    }

    #[cold]
    pub fn report_missing(&self, reader: &mut Reader<'_>) {
        for (index, member) in self.table.members.iter().enumerate() {
            if member.role == Role::Required && !self.seen.contains(index) {
                reader.fault(self.brace(), || Rule::Has(member.name).fault());
            }
        }
    }
}

fn unknown_member(table: &Table<'_>) -> Fault {
    Fault::new("unevaluatedProperties", "expected no member of this name")
        .offering(table.members.iter().map(|member| member.name))
}

/// A set of field indices that allocates only for a struct with more than 64 fields.
#[derive(Default)]
pub(super) struct Indices {
    low: u64,
    high: Vec<usize>,
}

impl Indices {
    #[inline]
    fn contains(&self, index: usize) -> bool {
        if index < 64 { self.low >> index & 1 == 1 } else { self.high.contains(&index) }
    }

    /// Whether `index` is new.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        let is_new = !self.contains(index);
        if index < 64 {
            self.low |= 1 << index;
        } else if is_new {
            self.high.push(index);
        }
        is_new
    }
}
