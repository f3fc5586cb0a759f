//! Reads an object into the fields of a struct.
//!
//! [`read_object`] is the fast path, for valid members under their usual names. [`ObjectReader`]
//! takes over at anything else: unknown, misspelled, duplicate, missing or faulty members, and rules
//! across members.

use super::broken_rules::members_to_leave_out;
use super::first_value::keep_first_value;
use crate::runtime::faults::{Fault, FaultKind, MAX_FAULTS, Printable, Remedy};
use crate::runtime::interface::{
    Collection, Map, Reader, View, Warnings, Wire, unpaired_surrogate,
};
use crate::runtime::json::{
    Cursor, Entry, ParseResult, canonical_json, same_but_for_case, sort, suggest, the_only,
};
use crate::runtime::rules::object::{duplicate_member, missing_member};
use crate::runtime::rules::text::check_name;
use crate::runtime::rules::{Literal, MemberLookup, Privacy, Role, Table};
use crate::runtime::write::is_one_of;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

/// About what a key, and its share of a tree's node, take.
const MAP_ENTRY_BYTES: usize = 112;

/// A longer name stands only in the pointer, to keep a log line short.
const MAX_QUOTED_NAME: usize = 64;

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

struct ObjectReader<'o, 'f> {
    table: &'o Table<'o>,
    fields: &'o mut [&'f mut dyn Wire],
    /// The offset of the opening brace.
    start: usize,
    state: SlowPathState,
}

#[derive(Default)]
struct SlowPathState {
    /// The fields whose members were met in the text.
    seen: FieldSet,
    /// Fields with a fault. They count as present, so that they are not blamed twice.
    faulty: FieldSet,
    left_out: FieldSet,
    has_duplicates: bool,
    /// How many unlisted members are in the text, but were too faulty to keep.
    faulty_unlisted: usize,
    /// Those of them that a rule names.
    faulty_names: Vec<String>,
    /// The offset of each name that is read as that of a field, with the field's index.
    respelled: Option<Vec<(usize, usize)>>,
    /// Unlisted names that were kept, and may get a warning.
    unlisted: Vec<UnlistedName>,
    /// The names of the table, for all faults to share.
    names: Option<Arc<[&'static str]>>,
}

struct UnlistedName {
    span: Range<usize>,
    /// The index of the field whose name it is close to.
    similar_field: Option<usize>,
    /// Whether the schema merely allows the member, which the standard's prose does not.
    is_against_prose: bool,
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

    /// Reads a member's name, and gives the index of the field that its value is for. If there is
    /// no such field, it deals with the value too.
    fn next_field(
        &mut self,
        reader: &mut Reader<'_>,
        least: Privacy,
    ) -> ParseResult<Option<usize>> {
        let key_at = reader.cursor.at;
        let key = reader.cursor.key()?;
        let (name, span) = (key.decode_or_raw(), key.span(key_at));
        let is_decoded = !key.has_escapes || name != key.raw;
        let position = self.table.position(&name).filter(|_| is_decoded);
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
            match reader.is_lenient() {
                true => self.state.has_duplicates = true,
                false => reader.fault(span, duplicate_member),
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

/// Members that the table does not list.
impl ObjectReader<'_, '_> {
    fn read_unlisted(
        &mut self,
        reader: &mut Reader<'_>,
        name: &str,
        key: Range<usize>,
    ) -> ParseResult {
        let (value_at, faults_before) = (reader.cursor.at, reader.fault_count);
        if let Some(index) = self.table.map_for(name) {
            self.read_into_map(reader, index, name, key)?;
        } else {
            reader.cursor.skip()?;
            reader.fault(key, || self.unknown_member(name));
        }
        if reader.fault_count > faults_before {
            self.note_faulty_unlisted(reader, name, faults_before, value_at);
        }
        Ok(())
    }

    /// Reads a value into the map with this `index`, and keeps it there unless it is faulty.
    fn read_into_map(
        &mut self,
        reader: &mut Reader<'_>,
        index: usize,
        name: &str,
        key: Range<usize>,
    ) -> ParseResult {
        let (row, faults_before) = (&self.table.members[index], reader.fault_count);
        if reader.privacy != Privacy::Secret {
            reader.privacy = row.privacy;
        }
        if let Err(fault) = check_name(name, row.limits.keys, FaultKind::PropertyNames) {
            reader.fault(key.clone(), || fault);
        }
        let value = self.map_mut(index).insert_blank(name);
        value.read_value(reader, row.limits.of_entries())?;
        let size = MAP_ENTRY_BYTES + size_of_val(value);
        let is_undescribed = row.takes.is_empty() && matches!(value.view(), View::Raw(_));
        if reader.fault_count > faults_before {
            self.map_mut(index).drop_entry(name);
            return Ok(());
        }
        if reader.warnings >= Warnings::Spellings {
            let similar_field = suggest(name, self.names().iter().copied());
            // An object that lists no member at all is a map, and any name is at home in it.
            let is_against_prose = reader.checks_prose()
                && is_undescribed
                && !self.table.named().is_empty()
                && self.state.unlisted.len() < MAX_FAULTS;
            if similar_field.is_some() || is_against_prose {
                let span = key.clone();
                self.state.unlisted.push(UnlistedName { span, similar_field, is_against_prose });
            }
        }
        reader.count_memory(size, key.start)
    }

    fn note_faulty_unlisted(
        &mut self,
        reader: &mut Reader<'_>,
        name: &str,
        faults_before: usize,
        value_at: usize,
    ) {
        if reader.try_leave_out(faults_before, value_at) {
            return;
        }
        if self.table.rules.iter().any(|rule| rule.mentions(name)) && !self.has(name) {
            self.state.faulty_names.push(name.to_owned());
        }
        self.state.faulty_unlisted += 1;
    }

    fn unknown_member(&mut self, name: &str) -> Fault {
        let message = match name.len() {
            ..=MAX_QUOTED_NAME => format!("unknown member `{}`", Printable(name)),
            _ => "unknown member".to_owned(),
        };
        let fault = Fault::new(FaultKind::UnevaluatedProperties, message);
        fault.offering_shared(self.names().clone()).suggesting(name).safe_to_show()
    }

    /// Warns of the unlisted members that were kept. If one may have been meant for a field that
    /// stayed empty, its warning names that field.
    fn warn_of_unlisted_names(&self, reader: &mut Reader<'_>) {
        for UnlistedName { span, similar_field, is_against_prose } in &self.state.unlisted {
            match *similar_field {
                Some(index) if !self.state.seen.contains(index) => {
                    reader.warn(span.clone(), similar_name(self.table.members[index].name));
                }
                _ if *is_against_prose && reader.findings.warnings.len() < MAX_FAULTS => {
                    let message = "unknown member; it is kept, but the standard's prose forbids it";
                    let warning = Fault::new(FaultKind::UnlistedMember, message).safe_to_show();
                    reader.warn(span.clone(), warning);
                }
                _ => {}
            }
        }
    }
}

/// Lenient repairs, which look at the text of the whole object.
impl ObjectReader<'_, '_> {
    /// The field that the unlisted name at `key` stands for, in another letter case.
    fn respell_name(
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
    fn field_in_any_case(&self, name: &str) -> Option<usize> {
        let named = self.table.named();
        the_only((0..named.len()).filter(|&index| same_but_for_case(named[index].name, name)))
    }

    /// A name is respelled only if no other name in the object fits the same field.
    fn names_to_respell(&self, text: &str) -> ParseResult<Vec<(usize, usize)>> {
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
        // An open object that is valid as it stands means what it says, and only gets warnings.
        Ok(if is_needed { respelled } else { Vec::new() })
    }

    /// The members in the text, under the names that they were read as.
    fn entries<'a>(&self, text: &'a str) -> ParseResult<Vec<Entry<'a>>> {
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
    fn repair_duplicates(&mut self, reader: &mut Reader<'_>) -> ParseResult {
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
    fn repair_broken_rules(&mut self, reader: &mut Reader<'_>) -> ParseResult {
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

/// Access to the fields.
impl ObjectReader<'_, '_> {
    fn brace(&self) -> Range<usize> {
        self.start..self.start + 1
    }

    fn names(&mut self) -> &Arc<[&'static str]> {
        let named = self.table.named();
        self.state
            .names
            .get_or_insert_with(|| Vec::from_iter(named.iter().map(|member| member.name)).into())
    }

    fn respelled(&self) -> &[(usize, usize)] {
        self.state.respelled.as_deref().unwrap_or_default()
    }

    fn is_required(&self, name: &str) -> bool {
        self.table.position(name).is_some_and(|at| self.table.members[at].role == Role::Required)
    }

    fn has_field(&self, index: usize) -> bool {
        self.state.seen.contains(index) && !self.state.left_out.contains(index)
    }

    fn is_faulty_unlisted(&self, name: &str) -> bool {
        self.state.faulty_names.iter().any(|faulty| faulty == name)
    }

    fn map(&self, index: usize) -> &dyn Map {
        let View::Map(map) = self.fields[index].view() else { unreachable!("{NOT_A_MAP}") };
        map
    }

    fn map_mut(&mut self, index: usize) -> &mut dyn Map {
        let Some(Collection::Map(map)) = self.fields[index].as_collection() else {
            unreachable!("{NOT_A_MAP}")
        };
        map
    }

    /// The value of an unlisted member that was kept.
    fn unlisted(&self, name: &str) -> Option<View<'_>> {
        self.map(self.table.map_for(name)?).get(name)
    }

    fn remove_field(&mut self, index: usize) {
        self.fields[index].make_absent();
        self.state.left_out.insert(index);
    }

    fn remove(&mut self, name: &str) {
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

fn similar_name(known: &'static str) -> Fault {
    let message = format!("unknown member, with a name close to that of the absent `{known}`");
    Fault::new(FaultKind::SimilarName, message)
        .offering([known].into_iter())
        .suggesting(known)
        .safe_to_show()
}

/// A set of field indices. It allocates only for a struct with more than 64 fields.
#[derive(Default)]
struct FieldSet {
    low: u64,
    high: Vec<usize>,
}

impl FieldSet {
    fn contains(&self, index: usize) -> bool {
        if index < 64 { self.low >> index & 1 == 1 } else { self.high.contains(&index) }
    }

    /// Whether `index` is new.
    fn insert(&mut self, index: usize) -> bool {
        let is_new = !self.contains(index);
        if index < 64 {
            self.low |= 1 << index;
        } else if is_new {
            self.high.push(index);
        }
        is_new
    }
}
