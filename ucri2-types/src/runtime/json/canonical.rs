//! Compares JSON values, whatever the order of members or the spelling of numbers and strings.

use super::cursor::Cursor;
use super::decimal::Decimal;
use super::sort::sort;
use super::string::{close, write_string};
use super::syntax::ParseResult;

/// A text that two checked documents share exactly when they are equal as JSON.
pub(crate) fn canonical_json(json: &str) -> String {
    let mut out = String::new();
    write(&mut Cursor::new(json), &mut out).expect("the text was checked before");
    out
}

fn write(cursor: &mut Cursor<'_>, out: &mut String) -> ParseResult {
    match cursor.peek() {
        b'"' => write_string(out, &cursor.string()?.decode_or_raw()),
        b'[' => {
            out.push('[');
            cursor.each_item(&mut |cursor| write(cursor, out).map(|()| out.push(',')))?;
            close(out, ']');
        }
        b'{' => {
            let mut members = Vec::new();
            cursor.each_member(&mut |cursor, key, _| {
                let mut member = String::new();
                write_string(&mut member, &key.decode_or_raw());
                member.push(':');
                write(cursor, &mut member).map(|()| members.push(member))
            })?;
            sort(&mut members, String::cmp);
            out.push('{');
            for member in &members {
                out.push_str(member);
                out.push(',');
            }
            close(out, '}');
        }
        _ if cursor.at_number() => out.push_str(&Decimal::new(cursor.number()?).to_string()),
        _ => out.push_str(cursor.skip()?),
    }
    Ok(())
}
