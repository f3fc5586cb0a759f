//! Reads integers, floats and booleans.

use crate::runtime::faults::{Fault, FaultKind};
use crate::runtime::interface::{Reader, type_fault};
use crate::runtime::json::{Cursor, Decimal, ParseResult, text_of};
use crate::runtime::rules::NumberRule;
use crate::runtime::rules::number::{check_float_text, check_number};
use std::borrow::Cow;

/// Reads a number into `target`.
pub fn read_float(
    reader: &mut Reader<'_>,
    target: &mut f64,
    rules: &[NumberRule<f64>],
) -> ParseResult {
    let start = reader.cursor.at;
    let Some(number) = next_number(reader, "a number")? else { return Ok(()) };
    *target = number.parse().unwrap_or(f64::NAN);
    if let Err(fault) = check_float_text(*target, &number, rules) {
        reader.fault(reader.span_from(start), || fault);
    }
    Ok(())
}

/// Reads an integer in any spelling into `target`.
pub fn read_integer<T: TryFrom<i128>>(
    reader: &mut Reader<'_>,
    target: &mut T,
    rules: &[NumberRule<i128>],
) -> ParseResult {
    read_wide_integer(reader, rules, &mut |value| {
        T::try_from(value).map(|value| *target = value).is_ok()
    })
}

/// `store` says whether the integer fits its type.
fn read_wide_integer(
    reader: &mut Reader<'_>,
    rules: &[NumberRule<i128>],
    store: &mut dyn FnMut(i128) -> bool,
) -> ParseResult {
    let start = reader.cursor.at;
    let Some(number) = next_number(reader, "an integer")? else { return Ok(()) };
    let fault = match Decimal::integer(&number) {
        None => Fault::new(FaultKind::Type, "expected an integer, found a fraction"),
        Some(value) => match check_number(value, rules) {
            Err(fault) => fault,
            Ok(()) if store(value) => return Ok(()),
            Ok(()) => Fault::new(FaultKind::Limit, "expected an integer that fits in 64 bits"),
        },
    };
    reader.fault(reader.span_from(start), || fault);
    Ok(())
}

/// The spelling of the next value if it is a number. Otherwise it is skipped as a fault.
#[inline]
fn next_number<'a>(reader: &mut Reader<'a>, expected: &str) -> ParseResult<Option<Cow<'a, str>>> {
    if reader.cursor.at_number() {
        Ok(Some(reader.cursor.number()?.into()))
    } else {
        number_in_quotes(reader, expected)
    }
}

#[cold]
fn number_in_quotes<'a>(
    reader: &mut Reader<'a>,
    expected: &str,
) -> ParseResult<Option<Cow<'a, str>>> {
    let start = reader.cursor.at;
    let found = reader.cursor.skip()?;
    let text = text_of(found).unwrap_or_default();
    if reader.is_lenient() && Cursor::is_number(&text) {
        reader.respell(start, type_fault(expected, found));
        return Ok(Some(text));
    }
    let is_numeral =
        text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b','));
    reader.fault(reader.span_from(start), || {
        if is_numeral && text.trim_matches(',').contains(',') {
            type_fault(expected, found).reworded(
                FaultKind::Type,
                "with a comma, which is ambiguous: a decimal comma or a thousands mark",
            )
        } else {
            type_fault(expected, found)
        }
    });
    Ok(None)
}

/// Reads `true` or `false` into `target`.
pub(crate) fn read_bool(reader: &mut Reader<'_>, target: &mut bool) -> ParseResult {
    let start = reader.cursor.at;
    let found = reader.cursor.skip()?;
    *target = found == "true";
    if *target || found == "false" {
        return Ok(());
    }
    match text_of(found).and_then(|text| text.to_ascii_lowercase().parse().ok()) {
        Some(flag) if reader.is_lenient() => {
            *target = flag;
            reader.respell(start, type_fault("a boolean", found));
        }
        _ => reader.fault(reader.span_from(start), || type_fault("a boolean", found)),
    }
    Ok(())
}

/// Whether checked JSON is an integer without a fraction or an exponent.
pub(super) fn is_plain_integer(json: &str) -> bool {
    json.bytes().all(|byte| matches!(byte, b'-' | b'0'..=b'9'))
}
