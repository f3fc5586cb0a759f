//! Reads a value that the schema says nothing about.

use crate::runtime::interface::{Reader, unpaired_surrogate};
use crate::runtime::json::ParseResult;
use crate::runtime::rules::object::duplicate_member;
use std::collections::BTreeSet;

/// Copies the next value without its white space, and reports duplicate names and unpaired surrogates.
pub(crate) fn read_raw(reader: &mut Reader<'_>, out: &mut String) -> ParseResult {
    let start = reader.cursor.at;
    let (opener, closer) = match reader.cursor.peek() {
        b'{' => ('{', b'}'),
        b'[' => ('[', b']'),
        b'"' => {
            if let Some(text) = reader.text()?
                && reader.checks_prose()
            {
                reader.warn_about_text(start, &text, false);
            }
            out.push_str(&reader.cursor.text[reader.span_from(start)]);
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
                Some(false) => reader.fault(key.span(key_at), duplicate_member),
                None => reader.fault(key.span(key_at), unpaired_surrogate),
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
