//! Reads an object into the fields of a struct.

use super::indices::Indices;
use super::object_state::OpenObject;
use crate::runtime::interface::{Reader, Step, Wire};
use crate::runtime::json::Parsed;
use crate::runtime::rules::object_faults::{missing_member, repeated_key};
use crate::runtime::rules::{Privacy, Role, Table};

/// Reads the next value into `fields`, which are in the order of `table`.
///
/// Most of the time of reading is spent here. So this loop knows only sound members under their
/// usual spelling, and hands over to `read_on` at the first thing that is not.
pub fn read_object(
    reader: &mut Reader<'_>,
    table: &Table<'_>,
    fields: &mut [&mut dyn Wire],
) -> Step {
    if reader.cursor.peek() != b'{' {
        return reader.wrong_type("an object");
    }
    let (start, faults_before, outer) = (reader.cursor.at, reader.fault_count, reader.privacy);
    let mut found = 0_u64;
    let stop = match reader.cursor.open(b'}')? {
        false => Stop::AtTheEnd,
        true if outer == Privacy::Secret => Stop::AtAName,
        true => loop {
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
        },
    };
    reader.privacy = outer;
    if matches!(stop, Stop::AtTheEnd) && table.is_complete_with(found) && table.rules.is_empty() {
        return Ok(());
    }
    let object = OpenObject { table, fields, start, seen: Indices::of_bits(found), oddities: None };
    object.read_on(reader, stop, faults_before)
}

/// Where the quick loop has left the cursor.
enum Stop {
    AtAName,
    AfterFaultyField { index: usize, value_at: usize },
    AtTheEnd,
}

impl OpenObject<'_, '_> {
    /// Reads the rest of the object, whatever it holds.
    #[inline(never)]
    fn read_on(mut self, reader: &mut Reader<'_>, stop: Stop, faults_before: usize) -> Step {
        let outer = reader.privacy;
        // What is within a secret is secret, but what is within a safe member need not be safe.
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
                let (value_at, sound_count) = (reader.cursor.at, reader.fault_count);
                reader.privacy = member.privacy.max(least_privacy);
                self.fields[index].read_value(reader, &member.limits)?;
                if reader.fault_count > sound_count {
                    self.note_faulty_field(reader, index, sound_count, value_at);
                }
            }
            more = reader.cursor.next(b'}')?;
        }
        reader.privacy = outer;
        self.report_missing(reader);
        self.finish(reader, faults_before)
    }

    /// Reads a member's name, and gives the index of the field that its value is for. If there is
    /// no such field, it deals with the value too.
    fn next_field(
        &mut self,
        reader: &mut Reader<'_>,
        least_privacy: Privacy,
    ) -> Parsed<Option<usize>> {
        let key_at = reader.cursor.at;
        let key = reader.cursor.key()?;
        let name = key.decode();
        let position = name.as_ref().and_then(|name| self.table.position(name));
        if position.is_some_and(|index| self.seen.insert(index)) {
            return Ok(position);
        }
        reader.privacy = Privacy::Personal.max(least_privacy);
        if position.is_some() || name.as_ref().is_some_and(|name| self.unlisted(name).is_some()) {
            reader.cursor.skip()?;
            match reader.is_lenient() {
                true => self.oddities().has_repeats = true,
                false => reader.fault(key.span(key_at), repeated_key),
            }
            return Ok(None);
        }
        self.read_unlisted(reader, name.as_deref(), key.span(key_at))
    }

    #[cold]
    fn note_faulty_field(
        &mut self,
        reader: &mut Reader<'_>,
        index: usize,
        sound_count: usize,
        value_at: usize,
    ) {
        let is_optional = self.table.members[index].role == Role::Optional;
        if is_optional && reader.mend(sound_count, reader.since(value_at)) {
            self.remove_field(index);
        } else {
            self.oddities().faulty.insert(index);
        }
    }

    fn report_missing(&self, reader: &mut Reader<'_>) {
        if self.table.is_complete_with(self.seen.low_bits()) {
            return;
        }
        for (index, member) in self.table.members.iter().enumerate() {
            if member.role == Role::Required && !self.seen.contains(index) {
                reader.fault(self.brace(), || missing_member(member.name));
            }
        }
    }

    /// Does what needs the whole object.
    fn finish(mut self, reader: &mut Reader<'_>, faults_before: usize) -> Step {
        if self.oddities.is_some() {
            self.warn_of_similar_names(reader);
            self.mend_repeats(reader)?;
        }
        if !self.table.rules.iter().any(|rule| rule.is_broken(&self)) {
            return Ok(());
        }
        if reader.is_lenient() && reader.fault_count == faults_before {
            self.mend_rules(reader)?;
        }
        for fault in self.table.rules.iter().flat_map(|rule| rule.faults(&self)) {
            reader.fault(self.brace(), || fault);
        }
        Ok(())
    }
}
