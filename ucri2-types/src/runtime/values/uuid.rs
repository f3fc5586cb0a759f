//! The spellings of a UUID.

use super::format::{Spelled, bad_format};
use crate::runtime::faults::Fault;
use uuid::Uuid;
use uuid::fmt::Hyphenated;

pub(crate) fn parse_uuid(text: &str) -> Result<Spelled<Uuid>, Fault> {
    const URN: &str = "urn:uuid:";
    let (text, slip) = match text.split_at_checked(URN.len()) {
        Some((prefix, id)) if prefix.eq_ignore_ascii_case(URN) => {
            (id, Some("expected a UUID without `urn:uuid:` before it"))
        }
        _ => (text, None),
    };
    // The uuid crate also takes braces and bare digits, which the schema does not.
    let value = Uuid::try_parse(text).ok().filter(|_| text.len() == Hyphenated::LENGTH);
    value
        .map(|value| Spelled { value, slip })
        .ok_or_else(|| bad_format("expected a UUID: hexadecimal digits in groups of 8-4-4-4-12"))
}
