//! Reads text: free, with rules, or of a format.

use crate::runtime::faults::Fault;
use crate::runtime::interface::{Reader, Step};
use crate::runtime::json::Parsed;
use crate::runtime::rules::TextRule;
use crate::runtime::rules::text::check_text;
use crate::runtime::values::{Spelled, bad_format};

/// Reads text into `target`.
pub fn read_text(reader: &mut Reader<'_>, target: &mut String, rules: &[TextRule]) -> Step {
    let start = reader.cursor.at;
    if let Some(text) = reader.text()? {
        match check_text(&text, rules) {
            Ok(()) => *target = text.into_owned(),
            Err(fault) => reader.fault(reader.since(start), || fault),
        }
    }
    Ok(())
}

/// Reads text of a format. If it is not of that format, that is noted as a fault.
#[inline]
pub(crate) fn read_format<T>(
    reader: &mut Reader<'_>,
    parse: impl FnOnce(&str) -> Result<Spelled<T>, Fault>,
) -> Parsed<Option<T>> {
    let start = reader.cursor.at;
    let Some(text) = reader.text()? else { return Ok(None) };
    Ok(match parse(&text) {
        Ok(Spelled { value, slip }) => {
            if let Some(slip) = slip {
                reader.tolerate(start, bad_format(slip));
            }
            Some(value)
        }
        Err(fault) => {
            reader.fault(reader.since(start), || fault);
            None
        }
    })
}
