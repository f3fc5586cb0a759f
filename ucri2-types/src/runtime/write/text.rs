//! Writes a value as compact JSON text.

use super::as_integer;
use crate::runtime::json::write_string;
use crate::runtime::values::Literal;
use crate::runtime::view::{View, Wire, try_each_member};
use std::convert::Infallible;
use std::fmt::{Display, Write};
use uuid::fmt::Hyphenated;

pub(crate) fn write(out: &mut String, value: &dyn Wire) {
    match value.view() {
        View::Null => out.push_str("null"),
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
                write(out, list.item(index));
                out.push(',');
            }
            close(out, ']');
        }
        View::Map(map) => {
            out.push('{');
            let Ok(()) = map.entries().try_for_each(|(name, value)| member(out, name, value));
            close(out, '}');
        }
        View::Object(object) => {
            out.push('{');
            object.with_fields(&mut |table, fields| {
                let Ok(()) = try_each_member(table, fields, |name, value| member(out, name, value));
            });
            close(out, '}');
        }
        View::Inner(inner, _) => write(out, inner),
    }
}

fn member(out: &mut String, name: &str, value: &dyn Wire) -> Result<(), Infallible> {
    write_string(out, name);
    out.push(':');
    write(out, value);
    out.push(',');
    Ok(())
}

fn close(out: &mut String, closer: char) {
    if out.ends_with(',') {
        out.pop();
    }
    out.push(closer);
}

/// For text that needs no escapes.
fn quote(out: &mut String, text: &str) {
    out.push('"');
    out.push_str(text);
    out.push('"');
}

fn display(out: &mut String, value: impl Display) {
    let _ = write!(out, "{value}");
}
