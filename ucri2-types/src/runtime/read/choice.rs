//! Reads an enum of fixed values.

use super::number::is_plain_integer;
use crate::runtime::faults::FaultKind;
use crate::runtime::interface::{Reader, type_fault};
use crate::runtime::json::{Cursor, Decimal, ParseResult, same_but_for_case, text_of, the_only};
use crate::runtime::rules::choice::{no_such_choice, position};
use crate::runtime::rules::{Choice, Literal};

/// The index of the row with the next value. If there is none, that is noted as a fault.
pub fn read_choice(reader: &mut Reader<'_>, choices: &[Choice]) -> ParseResult<Option<usize>> {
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
    Ok(index.or_else(|| read_other_value(reader, choices, start)))
}

/// Deals with the value from `start` to the cursor, which no row has.
#[cold]
fn read_other_value(reader: &mut Reader<'_>, choices: &[Choice], start: usize) -> Option<usize> {
    let found = &reader.cursor.text[reader.span_from(start)];
    let fitting =
        || (0..choices.len()).filter(|&index| is_respelling(found, choices[index].literal));
    let fault = || {
        let text = text_of(found).unwrap_or_default();
        let is_choice = |part: &str| position(choices, Literal::Text(part.trim())).is_some();
        if text.contains(',') && text.split(',').any(is_choice) {
            let addition = "alone, found a comma-separated list";
            return no_such_choice(choices).reworded(FaultKind::Enum, addition);
        }
        let fault = no_such_choice(choices).suggesting(&text);
        match fitting().nth(1) {
            Some(_) => fault
                .reworded(FaultKind::Enum, "in exactly this spelling; the one found is ambiguous"),
            None => fault,
        }
    };
    let index = reader.is_lenient().then(|| the_only(fitting())).flatten();
    match index {
        Some(_) => reader.respell(start, fault()),
        None => reader.fault(reader.span_from(start), fault),
    }
    index
}

/// Whether the JSON text `found` is `literal` in another letter case, or with quotes added or
/// dropped.
pub(super) fn is_respelling(found: &str, literal: Literal<'_>) -> bool {
    let wanted = literal.to_json();
    match (text_of(found), text_of(&wanted)) {
        (Some(found), Some(wanted)) => same_but_for_case(&found, &wanted),
        (Some(found), None) if Cursor::is_number(&found) => Literal::any_equals(&[literal], &found),
        (Some(found), None) => {
            matches!(&*wanted, "true" | "false") && found.eq_ignore_ascii_case(&wanted)
        }
        (None, Some(wanted)) => found == wanted && is_plain_integer(found),
        (None, None) => false,
    }
}

/// The index of the `known` text that is next. Any other value is left for the enum's last variant.
pub fn read_known_text(reader: &mut Reader<'_>, known: &[&str]) -> ParseResult<Option<usize>> {
    let (start, mut ahead) = (reader.cursor.at, reader.cursor.clone());
    let found = ahead.skip()?;
    let is_digits = reader.is_lenient() && is_plain_integer(found);
    let text = if is_digits { Some(found.into()) } else { text_of(found) };
    let index = text.and_then(|text| known.iter().position(|known| *known == text));
    if index.is_some() {
        reader.cursor = ahead;
        if is_digits {
            reader.respell(start, type_fault("a string", found));
        }
    }
    Ok(index)
}
