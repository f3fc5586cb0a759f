//! The loop over an object's members.
//!
//! [`read_object`] is the fast path, for valid members under their usual names. [`ObjectReader`]
//! takes over at anything else: unknown, misspelled, duplicate, missing or faulty members, and rules
//! across members.

use super::state::{FieldSet, ObjectReader, SlowPathState};
use crate::runtime::interface::{Reader, Wire, unpaired_surrogate};
use crate::runtime::json::ParseResult;
use crate::runtime::read::first_value::keep_first_value;
use crate::runtime::rules::object::{duplicate_member, missing_member};
use crate::runtime::rules::{Privacy, Role, Table};

/// Reads the next value into `fields`, which are in the order of `table`.
pub fn read_object(
    reader: &mut Reader<'_>,
    table: &Table<'_>,
    fields: &mut [&mut dyn Wire],
) -> ParseResult {
    if reader.cursor.peek() != b'{' {
        return reader.wrong_type("an object");
    }
    let (start, faults_before, outer) = (reader.cursor.at, reader.fault_count, reader.privacy);
    let mut found = 0_u64;
    let stop = if !reader.cursor.open(b'}')? {
        Stop::AtTheEnd
    } else if outer == Privacy::Secret {
        Stop::AtAName
    } else {
        loop {
            let key = reader.cursor.window().and_then(|window| table.find_key(window));
            let Some((index, member)) = key.filter(|(index, ..)| found >> index & 1 == 0) else {
                break Stop::AtAName;
            };
            found |= 1 << index;
            reader.cursor.advance(member.key.length.into());
            reader.privacy = member.privacy;
            let value_at = reader.cursor.at;
            fields[index].read_value(reader, &member.limits)?;
            if reader.fault_count != faults_before {
                break Stop::AfterFaultyField { index, value_at };
            }
            if !reader.cursor.next(b'}')? {
                break Stop::AtTheEnd;
            }
        }
    };
    reader.privacy = outer;
    if matches!(stop, Stop::AtTheEnd) && table.is_complete_with(found) && table.rules.is_empty() {
        return Ok(());
    }
    let state =
        SlowPathState { seen: FieldSet { low: found, high: Vec::new() }, ..Default::default() };
    ObjectReader { table, fields, start, state }.read_rest(reader, stop, faults_before)
}

/// Where the fast path has left the cursor.
enum Stop {
    AtAName,
    AfterFaultyField { index: usize, value_at: usize },
    AtTheEnd,
}

impl ObjectReader<'_, '_> {
    #[inline(never)]
    fn read_rest(
        mut self,
        reader: &mut Reader<'_>,
        stop: Stop,
        faults_before: usize,
    ) -> ParseResult {
        let outer = reader.privacy;
        // Everything within a secret member is secret too. A member that is safe to show does not
        // pass that on.
        let least_privacy = if outer == Privacy::Secret { outer } else { Privacy::Safe };
        let mut more = match stop {
            Stop::AtAName => true,
            Stop::AfterFaultyField { index, value_at } => {
                self.note_faulty_field(reader, index, faults_before, value_at);
                reader.cursor.next(b'}')?
            }
            Stop::AtTheEnd => false,
        };
        while more {
            if let Some(index) = self.next_field(reader, least_privacy)? {
                let member = &self.table.members[index];
                let (value_at, faults_before) = (reader.cursor.at, reader.fault_count);
                reader.privacy = member.privacy.max(least_privacy);
                self.fields[index].read_value(reader, &member.limits)?;
                if reader.fault_count > faults_before {
                    self.note_faulty_field(reader, index, faults_before, value_at);
                }
            }
            more = reader.cursor.next(b'}')?;
        }
        reader.privacy = outer;
        self.report_missing(reader);
        self.warn_of_unlisted_names(reader);
        if self.state.has_duplicates {
            self.repair_duplicates(reader)?;
        }
        self.check_rules(reader, faults_before)
    }

    /// Reads a member's name, and returns the index of its field. If it has no field, this also
    /// consumes its value.
    fn next_field(
        &mut self,
        reader: &mut Reader<'_>,
        least: Privacy,
    ) -> ParseResult<Option<usize>> {
        let key_at = reader.cursor.at;
        let key = reader.cursor.key()?;
        let (name, span) = (key.decode_or_raw(), key.span(key_at));
        let is_decoded = !key.has_escapes || name != key.raw;
        let position = if is_decoded { self.table.position(&name) } else { None };
        if position.is_some_and(|index| self.state.seen.insert(index)) {
            return Ok(position);
        }
        reader.privacy = Privacy::Personal.max(least);
        if !is_decoded {
            let (value_at, faults_before) = (reader.cursor.at, reader.fault_count);
            reader.cursor.skip()?;
            let is_open = self.table.members.len() > self.table.named().len();
            reader.fault(span, || {
                if is_open { unpaired_surrogate() } else { self.unknown_member(&name) }
            });
            self.note_faulty_unlisted(reader, "", faults_before, value_at);
        } else if position.is_some() || self.unlisted(&name).is_some() {
            reader.cursor.skip()?;
            if reader.is_lenient() {
                self.state.has_duplicates = true
            } else {
                reader.fault(span, duplicate_member)
            }
        } else if let Some(index) = self.respell_name(reader, &name, span.clone())? {
            return Ok(Some(index));
        } else {
            self.read_unlisted(reader, &name, span)?;
        }
        Ok(None)
    }

    #[cold]
    fn note_faulty_field(
        &mut self,
        reader: &mut Reader<'_>,
        index: usize,
        faults_before: usize,
        value_at: usize,
    ) {
        let member = &self.table.members[index];
        if member.is_comma_separated
            && keep_first_value(reader, self.fields[index], member, faults_before, value_at)
        {
            return;
        }
        if member.role == Role::Optional && reader.try_leave_out(faults_before, value_at) {
            self.remove_field(index);
        } else {
            self.state.faulty.insert(index);
        }
    }

    fn report_missing(&self, reader: &mut Reader<'_>) {
        if self.table.is_complete_with(self.state.seen.low) {
            return;
        }
        for (index, member) in self.table.members.iter().enumerate() {
            if member.role == Role::Required && !self.state.seen.contains(index) {
                reader.fault(self.brace(), || missing_member(member.name));
            }
        }
    }

    fn check_rules(mut self, reader: &mut Reader<'_>, faults_before: usize) -> ParseResult {
        if !self.table.rules.iter().any(|rule| rule.is_broken(&self)) {
            return Ok(());
        }
        if reader.is_lenient() && reader.fault_count == faults_before {
            self.repair_broken_rules(reader)?;
        }
        for rule in self.table.rules {
            for fault in rule.faults(&self) {
                reader.fault(self.brace(), || fault);
            }
        }
        Ok(())
    }
}
