//! Reads an object into the fields of a struct.

use super::indices::Indices;
use super::object_state::OpenObject;
use crate::runtime::interface::{Reader, Step, Wire};
use crate::runtime::json::Parsed;
use crate::runtime::rules::object_faults::{missing_member, repeated_key};
use crate::runtime::rules::{Privacy, Role, Table};

/// Reads the next value into `fields`, which are in the order of `table`.
pub fn read_object(
    reader: &mut Reader<'_>,
    table: &Table<'_>,
    fields: &mut [&mut dyn Wire],
) -> Step {
    if reader.cursor.peek() != b'{' {
        return reader.wrong_type("an object");
    }
    let (start, faults_before, outer) = (reader.cursor.at, reader.fault_count, reader.privacy);
    // What is within a secret is secret, but what is within a safe member need not be safe.
    let least_privacy = if outer == Privacy::Secret { outer } else { Privacy::Safe };
    let mut object = OpenObject { table, fields, start, seen: Indices::default(), oddities: None };
    let mut required_count = 0;
    let mut more = reader.cursor.open(b'}')?;
    while more {
        if let Some(index) = object.next_field(reader, least_privacy)? {
            let member = &table.members[index];
            let (value_at, sound_count) = (reader.cursor.at, reader.fault_count);
            reader.privacy = member.privacy.max(least_privacy);
            object.fields[index].read_value(reader, &member.limits)?;
            required_count += usize::from(member.role == Role::Required);
            if reader.fault_count > sound_count {
                object.note_faulty_field(reader, index, sound_count, value_at);
            }
        }
        more = reader.cursor.next(b'}')?;
    }
    reader.privacy = outer;
    if required_count < table.required_count {
        object.report_missing(reader);
    }
    if object.oddities.is_some() {
        object.warn_of_similar_names(reader);
        object.mend_repeats(reader)?;
    }
    if table.rules.iter().any(|rule| rule.is_broken(&object)) {
        object.report_rules(reader, faults_before)?;
    }
    Ok(())
}

impl OpenObject<'_, '_> {
    /// Reads a member's name, and gives the index of the field that its value is for. If there is
    /// no such field, it deals with the value too.
    #[inline]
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

    #[cold]
    fn report_missing(&self, reader: &mut Reader<'_>) {
        for (index, member) in self.table.members.iter().enumerate() {
            if member.role == Role::Required && !self.seen.contains(index) {
                reader.fault(self.brace(), || missing_member(member.name));
            }
        }
    }

    #[cold]
    fn report_rules(&mut self, reader: &mut Reader<'_>, faults_before: usize) -> Step {
        if reader.is_lenient() && reader.fault_count == faults_before {
            self.mend_rules(reader)?;
        }
        for fault in self.table.rules.iter().flat_map(|rule| rule.faults(self)) {
            reader.fault(self.brace(), || fault);
        }
        Ok(())
    }
}
