//! Reads text, with its rules or its format, and warns of what the standard forbids only in prose.

use super::mojibake::looks_wrongly_decoded;
use super::number::is_plain_integer;
use crate::runtime::faults::{Fault, FaultKind};
use crate::runtime::interface::{Reader, type_fault};
use crate::runtime::json::ParseResult;
use crate::runtime::rules::TextRule;
use crate::runtime::rules::text::check_text;
use crate::runtime::values::{Formatted, bad_format};
use std::borrow::Cow;

/// [`read_text`] without rules. Most values are such text, so it has a short cut.
#[inline]
pub(crate) fn read_plain_text(reader: &mut Reader<'_>, target: &mut String) -> ParseResult {
    let start = reader.cursor.at;
    let Some(text) = reader.cursor.owned_string() else { return read_text(reader, target, &[]) };
    *target = text;
    if reader.checks_prose() {
        reader.warn_about_text(start, target, true);
    }
    Ok(())
}

/// Reads text into `target`.
pub fn read_text(reader: &mut Reader<'_>, target: &mut String, rules: &[TextRule]) -> ParseResult {
    let start = reader.cursor.at;
    let text = if reader.cursor.at_number() && reader.is_lenient() {
        digits_as_text(reader)?
    } else {
        reader.text()?
    };
    let Some(text) = text else { return Ok(()) };
    if let Err(fault) = check_text(&text, rules) {
        reader.fault(reader.span_from(start), || fault);
        return Ok(());
    }
    if reader.checks_prose() {
        reader.warn_about_text(start, &text, rules.is_empty());
    }
    *target = text.into_owned();
    Ok(())
}

/// Takes an integer for text. A number in any other spelling could stand for several texts.
#[cold]
fn digits_as_text<'a>(reader: &mut Reader<'a>) -> ParseResult<Option<Cow<'a, str>>> {
    let start = reader.cursor.at;
    let number = reader.cursor.number()?;
    if !is_plain_integer(number) {
        reader.fault(reader.span_from(start), || type_fault("a string", number));
        return Ok(None);
    }
    reader.respell(start, type_fault("a string", number));
    Ok(Some(number.into()))
}

/// Reads text that has a format, such as a time. If parsing fails, lenient reading tries again with
/// the text that `respell` returns. If that fails too, a fault is recorded.
#[inline]
pub(crate) fn read_format<T>(
    reader: &mut Reader<'_>,
    parse: impl Fn(&str) -> Result<Formatted<T>, Fault>,
    respell: fn(&str) -> Option<String>,
) -> ParseResult<Option<T>> {
    let start = reader.cursor.at;
    let Some(text) = reader.text()? else { return Ok(None) };
    let Formatted { value, deviation } = match parse(&text) {
        Ok(spelled) => spelled,
        Err(fault) => {
            let respelled = reader.is_lenient().then(|| parse(&respell(&text)?).ok());
            let Some(spelled) = respelled.flatten() else {
                reader.fault(reader.span_from(start), || fault);
                return Ok(None);
            };
            reader.respell(start, fault);
            spelled
        }
    };
    if let Some(deviation) = deviation {
        reader.tolerate(start, bad_format(deviation));
    }
    Ok(Some(value))
}

/// Skips a number that stands for a time or a date.
#[cold]
pub(crate) fn reject_unix_time(reader: &mut Reader<'_>) -> ParseResult {
    let start = reader.cursor.at;
    let fault = type_fault("a string", reader.cursor.number()?);
    reader.fault(reader.span_from(start), || {
        fault.reworded(FaultKind::Type, "(ambiguous: seconds or milliseconds)")
    });
    Ok(())
}

const MAX_FREE_TEXT: usize = 2000;

impl Reader<'_> {
    /// Adds the warnings for the text from `start` to the cursor. `is_free` says that the schema
    /// has no rule for it, so that the limit on the length of free text applies.
    pub(crate) fn warn_about_text(&mut self, start: usize, text: &str, is_free: bool) {
        if looks_wrongly_decoded(text) {
            let message = "text looks wrongly decoded, as if UTF-8 had been read as Windows-1252";
            self.warn(self.span_from(start), Fault::new(FaultKind::Encoding, message));
        }
        if is_free && text.len() > MAX_FREE_TEXT && text.chars().count() > MAX_FREE_TEXT {
            let message =
                format!("free text is longer than the recommended {MAX_FREE_TEXT} characters");
            self.warn(self.span_from(start), Fault::new(FaultKind::TextLength, message));
        }
    }

    pub(crate) fn warn_about_offset(&mut self, start: usize) {
        if self.checks_prose() {
            let message = "time has an offset; the standard asks for UTC";
            self.warn(self.span_from(start), Fault::new(FaultKind::Utc, message));
        }
    }
}
