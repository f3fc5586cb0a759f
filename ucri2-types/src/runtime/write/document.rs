//! Checks a value as a whole, and only then writes it.

use super::check::check;
use super::text::unchecked_json;
use crate::runtime::faults::{Error, Subject};
use crate::runtime::interface::Wire;

/// Compact JSON that is strictly valid, or all the reasons why it would not be.
pub fn to_json(value: &dyn Wire, subject: Subject) -> Result<String, Error> {
    check(value, subject.error_kind())?;
    Ok(unchecked_json(value.view()))
}
