//! Reads the members that the table does not list.

use super::state::{ObjectReader, UnlistedName};
use crate::runtime::faults::{Fault, FaultKind, MAX_FAULTS, Printable};
use crate::runtime::interface::{Reader, View, Warnings};
use crate::runtime::json::{ParseResult, suggest};
use crate::runtime::rules::text::check_name;
use crate::runtime::rules::{MemberLookup, Privacy};
use std::ops::Range;

/// About what a key, and its share of a tree's node, take.
const MAP_ENTRY_BYTES: usize = 112;

/// A longer name stands only in the pointer, to keep a log line short.
const MAX_QUOTED_NAME: usize = 64;

impl ObjectReader<'_, '_> {
    pub(super) fn read_unlisted(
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
    pub(super) fn read_into_map(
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

    pub(super) fn note_faulty_unlisted(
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

    pub(super) fn unknown_member(&mut self, name: &str) -> Fault {
        let message = match name.len() {
            ..=MAX_QUOTED_NAME => format!("unknown member `{}`", Printable(name)),
            _ => "unknown member".to_owned(),
        };
        let fault = Fault::new(FaultKind::UnevaluatedProperties, message);
        fault.offering_shared(self.names().clone()).suggesting(name).safe_to_show()
    }

    /// Warns of the unlisted members that were kept. If one may have been meant for a field that
    /// stayed empty, its warning names that field.
    pub(super) fn warn_of_unlisted_names(&self, reader: &mut Reader<'_>) {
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

pub(super) fn similar_name(known: &'static str) -> Fault {
    let message = format!("unknown member, with a name close to that of the absent `{known}`");
    Fault::new(FaultKind::SimilarName, message)
        .offering([known].into_iter())
        .suggesting(known)
        .safe_to_show()
}
