//! What the formats `date-time`, `date` and `uuid` share, and the parser for UUIDs.

use crate::runtime::faults::{Fault, FaultKind};
use uuid::Uuid;
use uuid::fmt::Hyphenated;

/// A parsed value, and how its spelling deviates from the standard, if it does.
pub(crate) struct Formatted<T> {
    pub value: T,
    pub deviation: Option<&'static str>,
}

impl<T> Formatted<T> {
    pub fn strictly(self) -> Result<(), Fault> {
        self.deviation.map_or(Ok(()), |deviation| Err(bad_format(deviation)))
    }
}

pub(crate) fn bad_format(expected: &'static str) -> Fault {
    Fault::new(FaultKind::Format, expected)
}

/// The value of a run of ASCII digits.
#[inline]
pub(super) fn digits(bytes: &[u8]) -> Option<u32> {
    bytes
        .iter()
        .try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| sum * 10 + u32::from(byte - b'0')))
}

/// A short text on the stack.
pub(crate) struct Ascii {
    bytes: [u8; 40],
    length: usize,
}

impl Ascii {
    pub(super) fn new() -> Self {
        Self { bytes: [0; 40], length: 0 }
    }

    #[inline]
    pub(super) fn push(&mut self, byte: u8) -> &mut Self {
        self.bytes[self.length] = byte;
        self.length += 1;
        self
    }

    /// Appends the last `width` digits of `value`.
    #[inline]
    pub(super) fn number(&mut self, mut value: u32, width: usize) -> &mut Self {
        for byte in self.bytes[self.length..self.length + width].iter_mut().rev() {
            *byte = b'0' + (value % 10) as u8;
            value /= 10;
        }
        self.length += width;
        self
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length]).unwrap_or_default()
    }
}

pub(crate) fn parse_uuid(text: &str) -> Result<Formatted<Uuid>, Fault> {
    const URN: &str = "urn:uuid:";
    let (text, deviation) = match text.split_at_checked(URN.len()) {
        Some((prefix, id)) if prefix.eq_ignore_ascii_case(URN) => {
            (id, Some("expected a UUID without `urn:uuid:` before it"))
        }
        _ => (text, None),
    };
    // The uuid crate also takes braces and bare digits, which the schema does not.
    let value = if text.len() == Hyphenated::LENGTH { Uuid::try_parse(text).ok() } else { None };
    value
        .map(|value| Formatted { value, deviation })
        .ok_or_else(|| bad_format("expected a UUID: hexadecimal digits in groups of 8-4-4-4-12"))
}
