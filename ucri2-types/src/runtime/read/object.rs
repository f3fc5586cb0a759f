//! Reads an object into the fields of a struct.

use super::object_state::{Indices, OpenObject};
use crate::runtime::interface::{Level, Reader, Step, Wire};
use crate::runtime::rules::Table;
use crate::runtime::rules::object::repeated_key;
use crate::runtime::rules::table::Role;

/// Reads the next value into `fields`, which are in the order of `table`.
pub fn read_object(
    reader: &mut Reader<'_>,
    table: &Table<'_>,
    fields: &mut [&mut dyn Wire],
) -> Step {
    if reader.cursor.peek() != b'{' {
        return reader.wrong_type("an object");
    }
    let (start, faults_before) = (reader.cursor.at, reader.fault_count);
    let mut object =
        OpenObject { table, fields, start, seen: Indices::default(), faulty_others: 0 };
    let (mut required_count, mut has_repeats) = (0, false);
    let mut more = reader.cursor.open(b'}')?;
    while more {
        let key_at = reader.cursor.at;
        let key = reader.cursor.key()?;
        let position = match key.has_escapes {
            false => table.position(key.raw),
            true => key.decode().and_then(|name| table.position(&name)),
        };
        match position {
            Some(index) if object.seen.insert(index) => {
                let member = &table.members[index];
                let (value_at, sound_count) = (reader.cursor.at, reader.fault_count);
                object.fields[index].read_value(reader, &member.limits)?;
                required_count += usize::from(member.role == Role::Required);
                if reader.fault_count > sound_count
                    && member.role == Role::Optional
                    && reader.mend(sound_count, reader.since(value_at))
                {
                    object.fields[index].make_absent();
                }
            }
            _ if position.is_some() || object.has_other(key) => {
                has_repeats = true;
                reader.cursor.skip()?;
                if reader.level != Level::Lenient {
                    reader.fault(key.span(key_at), repeated_key);
                }
            }
            _ => object.read_unlisted(reader, key, key_at)?,
        }
        more = reader.cursor.next(b'}')?;
    }
    if required_count < table.required_count {
        object.report_missing(reader);
    }
    if has_repeats && reader.level == Level::Lenient {
        object.mend_repeats(reader)?;
    }
    if table.rules.iter().all(|rule| object.meets(rule, reader.level)) {
        return Ok(());
    }
    if reader.level == Level::Lenient && reader.fault_count == faults_before {
        object.mend_rules(reader)?;
    }
    for rule in table.rules {
        if !object.meets(rule, reader.level) {
            reader.fault(object.brace(), || rule.fault());
        }
    }
    Ok(())
}
