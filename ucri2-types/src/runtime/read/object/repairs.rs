//! The lenient repairs that need to look at the text of the whole object.

use super::state::ObjectReader;
use super::unlisted::similar_name;
use crate::runtime::faults::Remedy;
use crate::runtime::interface::Reader;
use crate::runtime::json::{
    Cursor, Entry, ParseResult, canonical_json, same_but_for_case, sort, the_only,
};
use crate::runtime::read::broken_rules::members_to_leave_out;
use crate::runtime::rules::object::duplicate_member;
use crate::runtime::rules::{MemberLookup, Role};
use std::collections::BTreeSet;
use std::ops::Range;

impl ObjectReader<'_, '_> {
    /// The field that the unlisted name at `key` stands for, in another letter case.
    pub(super) fn respell_name(
        &mut self,
        reader: &mut Reader<'_>,
        name: &str,
        key: Range<usize>,
    ) -> ParseResult<Option<usize>> {
        if !reader.is_lenient() || self.field_in_any_case(name).is_none() {
            return Ok(None);
        }
        if self.state.respelled.is_none() {
            self.state.respelled = Some(self.names_to_respell(reader.cursor.text)?);
        }
        let Some(&(_, index)) = self.respelled().iter().find(|(at, _)| *at == key.start) else {
            return Ok(None);
        };
        let cause = match self.table.map_for(name) {
            Some(_) => similar_name(self.table.members[index].name),
            None => self.unknown_member(name),
        };
        reader.findings.repair(key.clone(), cause.spanning(key), Remedy::RespelledName);
        self.state.seen.insert(index);
        Ok(Some(index))
    }

    /// The field whose name differs from `name` in letter case only, if there is just one.
    pub(super) fn field_in_any_case(&self, name: &str) -> Option<usize> {
        let named = self.table.named();
        the_only((0..named.len()).filter(|&index| same_but_for_case(named[index].name, name)))
    }

    /// A name is respelled only if no other name in the object fits the same field.
    pub(super) fn names_to_respell(&self, text: &str) -> ParseResult<Vec<(usize, usize)>> {
        let entries = Cursor::starting_at(text, self.start).entries()?;
        // For each field, how many names fit it, and the last of them.
        let mut fits = vec![(0, 0); self.table.named().len()];
        for (at, entry) in entries.iter().enumerate() {
            if let Some(index) = self.field_in_any_case(&entry.name) {
                fits[index] = (fits[index].0 + 1, at);
            }
        }
        let (mut respelled, mut is_needed) = (Vec::new(), false);
        for (index, member) in self.table.named().iter().enumerate() {
            if let (1, at) = fits[index]
                && let Entry { name, key, .. } = &entries[at]
                && name != member.name
            {
                respelled.push((key.start, index));
                is_needed |= member.role == Role::Required || self.table.map_for(name).is_none();
            }
        }
        // If the object is open and valid as it stands, its names may be meant as they are. They
        // only get warnings then.
        Ok(if is_needed { respelled } else { Vec::new() })
    }

    /// The members in the text, under the names that they were read as.
    pub(super) fn entries<'a>(&self, text: &'a str) -> ParseResult<Vec<Entry<'a>>> {
        let mut entries = Cursor::starting_at(text, self.start).entries()?;
        for entry in &mut entries {
            if let Some(&(_, index)) =
                self.respelled().iter().find(|(at, _)| *at == entry.key.start)
            {
                entry.name = self.table.members[index].name.into();
            }
        }
        Ok(entries)
    }

    /// Keeps one of several equal values. Where they differ, any choice would be a guess, so none
    /// is kept.
    pub(super) fn repair_duplicates(&mut self, reader: &mut Reader<'_>) -> ParseResult {
        let text = reader.cursor.text;
        let mut entries = self.entries(text)?;
        sort(&mut entries, |a, b| a.name.cmp(&b.name));
        for group in entries.chunk_by(|a, b| a.name == b.name) {
            let [first, second, ..] = group else { continue };
            let value = |entry: &Entry<'_>| canonical_json(&text[entry.value.clone()]);
            let cause = |entry: &Entry<'_>| duplicate_member().spanning(entry.key.clone());
            let kept = value(first);
            if group[1..].iter().all(|entry| value(entry) == kept) {
                for entry in &group[1..] {
                    reader.findings.repair(entry.value.clone(), cause(entry), Remedy::Redundant);
                }
            } else if self.is_required(&first.name) {
                reader.fault(second.key.clone(), duplicate_member);
            } else {
                self.remove(&first.name);
                for entry in group {
                    reader.leave_out(entry.value.clone(), cause(entry));
                }
            }
        }
        Ok(())
    }

    /// Leaves out optional members, last first, if that makes every rule hold.
    pub(super) fn repair_broken_rules(&mut self, reader: &mut Reader<'_>) -> ParseResult {
        let mut optional = self.entries(reader.cursor.text)?;
        let mut names = BTreeSet::new();
        optional.retain(|Entry { name, .. }| {
            !self.is_required(name) && self.has(name) && names.insert(name.to_string())
        });
        for (at, rule) in members_to_leave_out(self, self.table.rules, &optional) {
            let (entry, rule) = (&optional[at], &self.table.rules[rule]);
            let cause = rule.faults(self).into_iter().next().unwrap_or_else(|| rule.fault());
            self.remove(&entry.name);
            reader.leave_out(entry.value.clone(), cause.spanning(self.brace()));
        }
        Ok(())
    }
}
