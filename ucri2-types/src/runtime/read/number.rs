//! Reads integers and floats.

use crate::runtime::faults::Fault;
use crate::runtime::interface::{Reader, Step};
use crate::runtime::json::Decimal;
use crate::runtime::rules::NumberRule;
use crate::runtime::rules::number::{check_float, check_number};

/// Reads a number into `target`.
pub fn read_float(reader: &mut Reader<'_>, target: &mut f64, rules: &[NumberRule<f64>]) -> Step {
    if !reader.cursor.at_number() {
        return reader.wrong_type("a number");
    }
    let start = reader.cursor.at;
    *target = reader.cursor.number()?.parse().unwrap_or(f64::NAN);
    if let Err(fault) = check_float(*target, rules) {
        reader.fault(reader.since(start), || fault);
    }
    Ok(())
}

/// Reads an integer in any spelling into `target`.
pub fn read_integer<T: TryFrom<i128>>(
    reader: &mut Reader<'_>,
    target: &mut T,
    rules: &[NumberRule<i128>],
) -> Step {
    if !reader.cursor.at_number() {
        return reader.wrong_type("an integer");
    }
    let start = reader.cursor.at;
    let checked = Decimal::integer(reader.cursor.number()?)
        .ok_or_else(|| Fault::new("type", "expected an integer, found a fraction"))
        .and_then(|value| check_number(value, rules).map(|()| value))
        .and_then(|value| {
            T::try_from(value)
                .map_err(|_| Fault::new("limit", "expected an integer that fits in 64 bits"))
        });
    match checked {
        Ok(value) => *target = value,
        Err(fault) => reader.fault(reader.since(start), || fault),
    }
    Ok(())
}
