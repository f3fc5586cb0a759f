//! Reads an array: into a `Vec`, or into a struct with a field for each of its first items.

use crate::runtime::faults::{Fault, FaultKind};
use crate::runtime::interface::{Collection, GrowingList, Reader, View, Wire};
use crate::runtime::json::ParseResult;
use crate::runtime::rules::limits::duplicate_item;
use crate::runtime::rules::{ArrayTable, Limits, Role};
use crate::runtime::write::canonical_text;
use std::collections::BTreeSet;

/// From this many items on, a list is given room for as many as the text seems to hold. Doubling
/// would copy it over and over.
const LONG_LIST: usize = 1024;

pub(crate) fn read_list(
    reader: &mut Reader<'_>,
    list: &mut dyn GrowingList,
    limits: &Limits,
) -> ParseResult {
    if reader.cursor.peek() != b'[' {
        return reader.wrong_type("an array");
    }
    let mut items = ListReader::new(reader, limits);
    let mut more = reader.cursor.open(b']')?;
    let mut capacity = LONG_LIST;
    while more {
        if items.count == capacity {
            let item_bytes = reader.span_from(items.start).len() / capacity;
            let further = (reader.cursor.text.len() - reader.cursor.at) / item_bytes;
            capacity += (further + further / 8).clamp(capacity / 2, capacity * 15);
            list.set_capacity(capacity);
        }
        items.read_into(reader, list, limits.of_entries())?;
        more = reader.cursor.next(b']')?;
    }
    if capacity > LONG_LIST && capacity > 2 * items.count {
        list.set_capacity(items.count);
    }
    items.finish(reader);
    Ok(())
}

/// An array while it is being read.
pub(super) struct ListReader<'l> {
    limits: &'l Limits,
    start: usize,
    /// The items so far, less those that were left out.
    pub count: usize,
    seen: BTreeSet<String>,
}

impl<'l> ListReader<'l> {
    pub fn new(reader: &Reader<'_>, limits: &'l Limits) -> Self {
        Self { limits, start: reader.cursor.at, count: 0, seen: BTreeSet::new() }
    }

    /// Reads the next item, and adds it to `list` unless it is faulty.
    #[inline(always)]
    pub fn read_into(
        &mut self,
        reader: &mut Reader<'_>,
        list: &mut dyn GrowingList,
        limits: &Limits,
    ) -> ParseResult {
        let (item_at, faults_before) = (reader.cursor.at, reader.fault_count);
        let item = list.push_blank();
        item.read_value(reader, limits)?;
        self.count += 1;
        let size = size_of_val(item);
        if (self.limits.is_unique || self.count > self.limits.max)
            && reader.fault_count == faults_before
        {
            self.check_item(reader, item.view(), item_at);
        }
        if reader.fault_count == faults_before {
            return reader.count_memory(size, item_at);
        }
        list.drop_last();
        self.count -= usize::from(reader.try_leave_out(faults_before, item_at));
        Ok(())
    }

    /// Checks `uniqueItems` and `maxItems` for the valid item that was just counted.
    pub fn check_item(&mut self, reader: &mut Reader<'_>, item: View<'_>, item_at: usize) {
        // Items are compared as they will be written, so that the output is valid too.
        if self.limits.is_unique && !self.seen.insert(canonical_text(item)) {
            reader.fault(reader.span_from(item_at), duplicate_item);
        } else {
            self.check_max_items(reader, item_at);
        }
    }

    /// When reading leniently, reports the item that was just counted if it exceeds `maxItems`, so
    /// that this item is left out and not the whole list.
    pub fn check_max_items(&self, reader: &mut Reader<'_>, item_at: usize) {
        if reader.is_lenient()
            && self.count > self.limits.max
            && let Err(surplus) = self.limits.check_items(self.count)
        {
            reader.fault(reader.span_from(item_at), || surplus);
        }
    }

    #[inline]
    pub fn finish(&self, reader: &mut Reader<'_>) {
        if !self.limits.allows_count(self.count)
            && let Err(fault) = self.limits.check_items(self.count)
        {
            // If repairs emptied the list, the user needs to hear of their cause, not of the count.
            let fault = reader.findings.first_cause_within(self.start).cloned().unwrap_or(fault);
            reader.fault(fault.span().unwrap_or(reader.span_from(self.start)), || fault);
        }
    }
}

/// Reads the next value into `fields`, which are in the order of `table`.
///
/// A position has a meaning, so lenient reading never moves an item up: with an optional item, all
/// after it are left out too.
pub fn read_array(
    reader: &mut Reader<'_>,
    table: &ArrayTable,
    outer: &Limits,
    fields: &mut [&mut dyn Wire],
) -> ParseResult {
    if reader.cursor.peek() != b'[' {
        return reader.wrong_type("an array");
    }
    let limits = table.limits_within(outer);
    let mut items = ListReader::new(reader, &limits);
    let (positions, further) = fields.split_at_mut(table.positions.len());
    let (mut index, mut is_cut) = (0, false);
    let mut more = reader.cursor.open(b']')?;
    while more {
        let (item_at, faults_before) = (reader.cursor.at, reader.fault_count);
        if is_cut {
            reader.cursor.skip()?;
            let cause = Fault::new(
                FaultKind::PrefixItems,
                "item after one that is left out; it would change its position",
            );
            reader.leave_out(reader.span_from(item_at), cause.spanning(reader.span_from(item_at)));
        } else if let Some(field) = positions.get_mut(index) {
            field.read_value(reader, table.limits_at(index, outer))?;
            items.count += 1;
            if reader.fault_count == faults_before {
                items.check_item(reader, field.view(), item_at);
            }
            is_cut = reader.fault_count > faults_before
                && table.positions[index].role == Role::Optional
                && reader.try_leave_out(faults_before, item_at);
            if is_cut {
                field.make_absent();
                items.count -= 1;
            }
        } else if let Some(Collection::List(list)) =
            further.first_mut().and_then(|list| list.as_collection())
        {
            items.read_into(reader, list, table.limits_at(index, outer))?;
        } else {
            reader.cursor.skip()?;
            items.count += 1;
            items.check_max_items(reader, item_at);
            items.count -= usize::from(reader.try_leave_out(faults_before, item_at));
        }
        index += 1;
        more = reader.cursor.next(b']')?;
    }
    items.finish(reader);
    Ok(())
}
