//! Reads an array into a `Vec`.

use crate::runtime::interface::{GrowingList, Level, Reader, Step};
use crate::runtime::rules::Limits;
use crate::runtime::rules::limits::repeated_item;
use crate::runtime::write::meaning;
use std::collections::HashSet;

pub(crate) fn read_list(
    reader: &mut Reader<'_>,
    list: &mut dyn GrowingList,
    limits: &Limits,
) -> Step {
    if reader.cursor.peek() != b'[' {
        return reader.wrong_type("an array");
    }
    let start = reader.cursor.at;
    let mut distinct = limits.is_unique.then(HashSet::new);
    let mut count = 0;
    let mut more = reader.cursor.open(b']')?;
    while more {
        let (item_at, sound_count) = (reader.cursor.at, reader.fault_count);
        let item = list.push_blank();
        item.read_value(reader, limits.of_entries())?;
        count += 1;
        let (span, size) = (reader.since(item_at), size_of_val(item));
        if reader.fault_count == sound_count {
            // Items are compared as they will be written, so that the output is valid too.
            if distinct.as_mut().is_some_and(|seen| !seen.insert(meaning(item.view()))) {
                reader.fault(span.clone(), repeated_item);
            } else if reader.level == Level::Lenient
                && count > limits.max
                && let Err(surplus) = limits.check_items(count)
            {
                reader.fault(span.clone(), || surplus);
            }
        }
        if reader.fault_count > sound_count {
            list.drop_last();
            count -= usize::from(reader.mend(sound_count, span));
        } else {
            reader.keep(size, item_at)?;
        }
        more = reader.cursor.next(b']')?;
    }
    if let Err(fault) = limits.check_items(count) {
        // If repairs emptied the list, the user needs to hear of their cause, not of the count.
        let (span, fault) =
            reader.first_cause_within(start).unwrap_or((reader.since(start), fault));
        reader.fault(span, || fault);
    }
    Ok(())
}
