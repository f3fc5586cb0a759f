//! Reads text: free, with rules, or of a format.

use super::number::is_plain_integer;
use crate::runtime::faults::Fault;
use crate::runtime::interface::{Reader, Step, type_fault};
use crate::runtime::json::Parsed;
use crate::runtime::rules::TextRule;
use crate::runtime::rules::text::check_text;
use crate::runtime::values::{Spelled, bad_format};
use std::borrow::Cow;

/// [`read_text`] without rules. Most values are such text, so it has a short cut.
#[inline]
pub(crate) fn read_free_text(reader: &mut Reader<'_>, target: &mut String) -> Step {
    let start = reader.cursor.at;
    let Some(text) = reader.cursor.owned_string() else { return read_text(reader, target, &[]) };
    *target = text;
    if reader.checks_prose() {
        reader.notice_text(start, target, true);
    }
    Ok(())
}

/// Reads text into `target`.
pub fn read_text(reader: &mut Reader<'_>, target: &mut String, rules: &[TextRule]) -> Step {
    let start = reader.cursor.at;
    let text = match reader.cursor.at_number() && reader.is_lenient() {
        true => digits_as_text(reader)?,
        false => reader.text()?,
    };
    let Some(text) = text else { return Ok(()) };
    if let Err(fault) = check_text(&text, rules) {
        reader.fault(reader.since(start), || fault);
        return Ok(());
    }
    if reader.checks_prose() {
        reader.notice_text(start, &text, rules.is_empty());
    }
    *target = text.into_owned();
    Ok(())
}

/// Takes an integer for text. A number in any other spelling could stand for several texts.
#[cold]
fn digits_as_text<'a>(reader: &mut Reader<'a>) -> Parsed<Option<Cow<'a, str>>> {
    let start = reader.cursor.at;
    let number = reader.cursor.number()?;
    if !is_plain_integer(number) {
        reader.fault(reader.since(start), || type_fault("a string", number));
        return Ok(None);
    }
    reader.respell(start, type_fault("a string", number));
    Ok(Some(number.into()))
}

/// Reads text of a format. If it is not of that format, lenient reading tries it as `respell` gives
/// it. Failing that, it is noted as a fault.
#[inline]
pub(crate) fn read_format<T>(
    reader: &mut Reader<'_>,
    parse: impl Fn(&str) -> Result<Spelled<T>, Fault>,
    respell: fn(&str) -> Option<String>,
) -> Parsed<Option<T>> {
    let start = reader.cursor.at;
    let Some(text) = reader.text()? else { return Ok(None) };
    let Spelled { value, slip } = match parse(&text) {
        Ok(spelled) => spelled,
        Err(fault) => {
            let respelled = reader.is_lenient().then(|| parse(&respell(&text)?).ok());
            let Some(spelled) = respelled.flatten() else {
                reader.fault(reader.since(start), || fault);
                return Ok(None);
            };
            reader.respell(start, fault);
            spelled
        }
    };
    if let Some(slip) = slip {
        reader.tolerate(start, bad_format(slip));
    }
    Ok(Some(value))
}

/// Skips a number that stands for a time or a date.
#[cold]
pub(crate) fn refuse_epoch(reader: &mut Reader<'_>) -> Step {
    let start = reader.cursor.at;
    let fault = type_fault("a string", reader.cursor.number()?);
    reader.fault(reader.since(start), || {
        fault.reworded("type", "with two meanings: seconds or milliseconds")
    });
    Ok(())
}
