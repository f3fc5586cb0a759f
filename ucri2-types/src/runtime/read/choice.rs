//! Reads an enum of fixed values.

use crate::runtime::interface::Reader;
use crate::runtime::json::{Decimal, Syntax};
use crate::runtime::rules::choice::{no_such_choice, position};
use crate::runtime::rules::{Choice, Literal};

/// The index of the row with the next value. If there is none, that is noted as a fault.
pub fn read_choice(
    reader: &mut Reader<'_>,
    choices: &[Choice],
) -> Result<Option<usize>, Box<Syntax>> {
    let cursor = &mut reader.cursor;
    let start = cursor.at;
    let index = match choices.first().map(|choice| choice.literal) {
        Some(Literal::Text(_)) if cursor.peek() == b'"' => {
            cursor.string()?.decode().and_then(|text| position(choices, Literal::Text(&text)))
        }
        Some(Literal::Integer(_)) if cursor.at_number() => Decimal::integer(cursor.number()?)
            .and_then(|integer| position(choices, Literal::Integer(integer.try_into().ok()?))),
        Some(Literal::Json(_)) => position(choices, Literal::Json(cursor.skip()?)),
        _ => cursor.skip().map(|_| None)?,
    };
    if index.is_none() {
        reader.fault(reader.since(start), || no_such_choice(choices));
    }
    Ok(index)
}
