//! Writes a value as compact JSON text, without checking it.

use crate::runtime::interface::{Map, View};
use crate::runtime::json::{canonical_json, close, write_string};
use crate::runtime::rules::{Literal, Member};
use std::fmt::{Display, Write};
use uuid::fmt::Hyphenated;

pub(super) fn write(out: &mut String, value: &View<'_>) {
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
            object.visit_fields(&mut |table, fields| {
                for (member, value) in table.present(fields) {
                    write_name(out, member);
                    write(out, value);
                    out.push(',');
                }
                table.unlisted(fields).for_each(|(_, map)| entries(out, map));
            });
            close(out, '}');
        }
        View::Inner(inner, _) => write(out, &inner.view()),
    }
}

/// Writes each entry with a comma after it.
fn entries(out: &mut String, map: &dyn Map) {
    for (name, value) in map.entries() {
        write_string(out, name);
        out.push(':');
        write(out, &value);
        out.push(',');
    }
}

/// Writes a member's name, and the colon after it.
#[inline]
pub(super) fn write_name(out: &mut String, member: &Member) {
    if member.key.is_plain() {
        out.push('"');
        out.push_str(member.name);
        out.push_str("\":");
    } else {
        write_string(out, member.name);
        out.push(':');
    }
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

pub(crate) fn unchecked_json(value: View<'_>) -> String {
    let mut out = String::new();
    write(&mut out, &value);
    out
}

/// A text that two values share exactly when they are equal as JSON.
pub(crate) fn canonical_text(value: View<'_>) -> String {
    canonical_json(&unchecked_json(value))
}

/// The integer that a float is written as, so that an age of 40 does not come back as `40.0`.
pub(super) fn as_integer(number: f64) -> Option<i64> {
    const EXACT_RANGE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let integer = number as i64;
    (number.abs() < EXACT_RANGE && (integer as f64).to_bits() == number.to_bits())
        .then_some(integer)
}
