//! Reads a value that the schema says nothing about.

use crate::runtime::interface::{Reader, Step, half_a_character};
use crate::runtime::rules::object_faults::repeated_key;
use std::collections::BTreeSet;

/// Copies the next value without its white space, and notes what no reader could agree on.
pub(crate) fn read_raw(reader: &mut Reader<'_>, out: &mut String) -> Step {
    let start = reader.cursor.at;
    let (opener, closer) = match reader.cursor.peek() {
        b'{' => ('{', b'}'),
        b'[' => ('[', b']'),
        b'"' => {
            if let Some(text) = reader.text()?.filter(|_| reader.checks_prose()) {
                reader.notice_text(start, &text, false);
            }
            out.push_str(&reader.cursor.text[reader.since(start)]);
            return Ok(());
        }
        _ => return reader.cursor.skip().map(|json| out.push_str(json)),
    };
    out.push(opener);
    let mut names = BTreeSet::new();
    let mut more = reader.cursor.open(closer)?;
    while more {
        if opener == '{' {
            let key_at = reader.cursor.at;
            let key = reader.cursor.key()?;
            match key.decode().map(|name| names.insert(name.into_owned())) {
                Some(true) => {}
                Some(false) => reader.fault(key.span(key_at), repeated_key),
                None => reader.fault(key.span(key_at), half_a_character),
            }
            out.extend(["\"", key.raw, "\":"]);
        }
        read_raw(reader, out)?;
        more = reader.cursor.next(closer)?;
        out.push_str(if more { "," } else { "" });
    }
    out.push(char::from(closer));
    Ok(())
}
