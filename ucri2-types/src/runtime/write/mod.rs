//! Checks a value as a whole, and only then writes it.

mod check;
mod serialize;
pub(crate) mod text;

pub(crate) use check::check;
pub use serialize::serialize;

use super::error::Error;
use super::json::Node;
use super::read::Subject;
use super::view::{View, Wire};

/// Compact JSON that is strictly valid, or all the reasons why it would not be.
pub fn to_json(value: &dyn Wire, subject: Subject) -> Result<String, Error> {
    check(value, subject.error_kind())?;
    Ok(unchecked_json(value.view()))
}

pub(crate) fn unchecked_json(value: View<'_>) -> String {
    // Most messages are replies, which fit without growing.
    let mut out = String::with_capacity(256);
    text::write(&mut out, &value);
    out
}

/// A text that two values share exactly when they are equal as JSON.
pub(crate) fn meaning(value: View<'_>) -> String {
    Node::meaning(&unchecked_json(value))
}

/// The integer that a float is written as, so that an age of 40 does not come back as `40.0`.
fn as_integer(number: f64) -> Option<i64> {
    const EXACT_RANGE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let integer = number as i64;
    (number.abs() < EXACT_RANGE && (integer as f64).to_bits() == number.to_bits())
        .then_some(integer)
}
