//! Reads an array into a `Vec`.

use crate::runtime::interface::{GrowingList, Reader, Step, View};
use crate::runtime::rules::Limits;
use crate::runtime::rules::limits::repeated_item;
use crate::runtime::write::meaning;
use std::collections::BTreeSet;

/// From this many items on, a list is given room for as many as the text seems to hold. Doubling
/// would copy it over and over.
const LONG_LIST: usize = 1024;

pub(crate) fn read_list(
    reader: &mut Reader<'_>,
    list: &mut dyn GrowingList,
    limits: &Limits,
) -> Step {
    if reader.cursor.peek() != b'[' {
        return reader.wrong_type("an array");
    }
    let mut items = OpenList::new(reader, limits);
    let mut more = reader.cursor.open(b']')?;
    let mut capacity = LONG_LIST;
    while more {
        if items.count == capacity {
            let item_bytes = reader.since(items.start).len() / capacity;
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
pub(super) struct OpenList<'l> {
    limits: &'l Limits,
    start: usize,
    /// The items so far, less those that were left out.
    pub count: usize,
    meanings: BTreeSet<String>,
}

impl<'l> OpenList<'l> {
    pub fn new(reader: &Reader<'_>, limits: &'l Limits) -> Self {
        Self { limits, start: reader.cursor.at, count: 0, meanings: BTreeSet::new() }
    }

    /// Reads the next item, and adds it to `list` unless it is faulty.
    #[inline(always)]
    pub fn read_into(
        &mut self,
        reader: &mut Reader<'_>,
        list: &mut dyn GrowingList,
        limits: &Limits,
    ) -> Step {
        let (item_at, sound_count) = (reader.cursor.at, reader.fault_count);
        let item = list.push_blank();
        item.read_value(reader, limits)?;
        self.count += 1;
        let size = size_of_val(item);
        if (self.limits.is_unique || self.count > self.limits.max)
            && reader.fault_count == sound_count
        {
            self.check_place(reader, item.view(), item_at);
        }
        if reader.fault_count == sound_count {
            return reader.keep(size, item_at);
        }
        list.drop_last();
        self.count -= usize::from(reader.mend(sound_count, reader.since(item_at)));
        Ok(())
    }

    /// Checks that the list has a place for the sound item that was just counted.
    pub fn check_place(&mut self, reader: &mut Reader<'_>, item: View<'_>, item_at: usize) {
        // Items are compared as they will be written, so that the output is valid too.
        if self.limits.is_unique && !self.meanings.insert(meaning(item)) {
            reader.fault(reader.since(item_at), repeated_item);
        } else {
            self.check_surplus(reader, item_at);
        }
    }

    /// When lenient, blames the item that was just counted if it is one too many.
    pub fn check_surplus(&self, reader: &mut Reader<'_>, item_at: usize) {
        if reader.is_lenient()
            && self.count > self.limits.max
            && let Err(surplus) = self.limits.check_items(self.count)
        {
            reader.fault(reader.since(item_at), || surplus);
        }
    }

    #[inline]
    pub fn finish(&self, reader: &mut Reader<'_>) {
        if !self.limits.allows_count(self.count)
            && let Err(fault) = self.limits.check_items(self.count)
        {
            // If repairs emptied the list, the user needs to hear of their cause, not of the count.
            let fault = reader.findings.first_cause_within(self.start).cloned().unwrap_or(fault);
            reader.fault(fault.span().unwrap_or(reader.since(self.start)), || fault);
        }
    }
}
