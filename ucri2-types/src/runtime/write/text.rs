//! Writes a value as compact JSON text.

use super::as_integer;
use crate::runtime::json::write_string;
use crate::runtime::values::Literal;
use crate::runtime::view::{Map, View};
use std::fmt::{Display, Write};
use uuid::fmt::Hyphenated;

pub(crate) fn write(out: &mut String, value: &View<'_>) {
    match *value {
        View::Null | View::Absent => out.push_str("null"),
        View::Boolean(flag) => out.push_str(if flag { "true" } else { "false" }),
        View::Signed(integer) => display(out, integer),
        View::Unsigned(integer) => display(out, integer),
        View::Number(number) => match as_integer(number) {
            Some(integer) => display(out, integer),
            None => out.push_str(zmij::Buffer::new().format(number)),
        },
        View::Text(text) => write_string(out, text),
        View::Time(time) => quote(out, time.to_ascii().as_str()),
        View::Date(date) => quote(out, date.to_ascii().as_str()),
        View::Uuid(id) => quote(out, id.hyphenated().encode_lower(&mut [0; Hyphenated::LENGTH])),
        View::Choice(choice) => match choice.literal {
            Literal::Text(text) => write_string(out, text),
            Literal::Integer(integer) => display(out, integer),
            Literal::Json(json) => out.push_str(json),
        },
        View::Raw(json) => out.push_str(json),
        View::List(list) => {
            out.push('[');
            for index in 0..list.count() {
                write(out, &list.item(index));
                out.push(',');
            }
            close(out, ']');
        }
        View::Map(map) => {
            out.push('{');
            entries(out, map);
            close(out, '}');
        }
        View::Object(object) => {
            out.push('{');
            object.with_fields(&mut |table, fields| {
                for (member, value) in table.present(fields) {
                    if member.has_plain_name {
                        quote(out, member.name)
                    } else {
                        write_string(out, member.name)
                    }
                    member_value(out, value);
                }
                table.others(fields).into_iter().for_each(|others| entries(out, others));
            });
            close(out, '}');
        }
        View::Inner(inner, _) => write(out, &inner.view()),
    }
}

/// Writes each entry with a comma after it.
pub(crate) fn entries(out: &mut String, map: &dyn Map) {
    for (name, value) in map.entries() {
        write_string(out, name);
        member_value(out, &value);
    }
}

#[inline]
fn member_value(out: &mut String, value: &View<'_>) {
    out.push(':');
    match value {
        // By far the most common kind, so it is spared the call.
        View::Text(text) => write_string(out, text),
        _ => write(out, value),
    }
    out.push(',');
}

/// Ends a list or object, in place of the comma after its last entry.
pub(crate) fn close(out: &mut String, closer: char) {
    if out.ends_with(',') {
        out.pop();
    }
    out.push(closer);
}

/// For text that needs no escapes.
#[inline]
fn quote(out: &mut String, text: &str) {
    out.push('"');
    out.push_str(text);
    out.push('"');
}

fn display(out: &mut String, value: impl Display) {
    let _ = write!(out, "{value}");
}
