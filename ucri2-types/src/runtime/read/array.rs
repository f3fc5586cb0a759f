//! Reads an array whose first items each have a field of their own.

use super::list::OpenList;
use crate::runtime::faults::Fault;
use crate::runtime::interface::{Collection, Reader, Step, Wire};
use crate::runtime::rules::{ArrayTable, Limits, Role};

/// Reads the next value into `fields`, which are in the order of `table`.
///
/// A position has a meaning, so lenient reading never moves an item up: with an optional item, all
/// after it are left out too.
pub fn read_array(
    reader: &mut Reader<'_>,
    table: &ArrayTable,
    outer: &Limits,
    fields: &mut [&mut dyn Wire],
) -> Step {
    if reader.cursor.peek() != b'[' {
        return reader.wrong_type("an array");
    }
    let limits = table.limits_within(outer);
    let mut items = OpenList::new(reader, &limits);
    let (positions, further) = fields.split_at_mut(table.positions.len());
    let (mut index, mut is_cut) = (0, false);
    let mut more = reader.cursor.open(b']')?;
    while more {
        let (item_at, sound_count) = (reader.cursor.at, reader.fault_count);
        if is_cut {
            reader.cursor.skip()?;
            let cause = Fault::new("prefixItems", "expected no item after one that is left out");
            reader.leave_out(reader.since(item_at), cause.spanning(reader.since(item_at)));
        } else if let Some(field) = positions.get_mut(index) {
            field.read_value(reader, table.limits_at(index, outer))?;
            items.count += 1;
            if reader.fault_count == sound_count {
                items.check_place(reader, field.view(), item_at);
            }
            is_cut = reader.fault_count > sound_count
                && table.positions[index].role == Role::Optional
                && reader.mend(sound_count, reader.since(item_at));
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
            items.check_surplus(reader, item_at);
            items.count -= usize::from(reader.mend(sound_count, reader.since(item_at)));
        }
        index += 1;
        more = reader.cursor.next(b']')?;
    }
    items.finish(reader);
    Ok(())
}
