//! What the three formats share, and the simplest of them, the UUID.

use crate::runtime::fault::Fault;
use crate::runtime::json::Parsed;
use crate::runtime::read::Reader;
use crate::runtime::table::Limits;
use crate::runtime::view::{Step, View, Wire};
use uuid::Uuid;
use uuid::fmt::Hyphenated;

/// A value that was understood, and how its spelling departs from the standard.
pub(crate) struct Spelled<T> {
    pub value: T,
    pub slip: Option<&'static str>,
}

impl<T> Spelled<T> {
    pub fn strictly(self) -> Result<(), Fault> {
        self.slip.map_or(Ok(()), |slip| Err(bad_format(slip)))
    }
}

pub(super) fn bad_format(expected: &'static str) -> Fault {
    Fault::new("format", expected)
}

/// Reads text of a format. If it is not of that format, that is noted as a fault.
#[inline]
pub(super) fn read_format<T>(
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

impl Wire for Uuid {
    fn blank() -> Self {
        Self::nil()
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> Step {
        *self = read_format(reader, parse_uuid)?.unwrap_or_default();
        Ok(())
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Uuid(self)
    }
}
