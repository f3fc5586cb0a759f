//! What the three formats share: times, dates and UUIDs.

use crate::runtime::faults::Fault;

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

pub(crate) fn bad_format(expected: &'static str) -> Fault {
    Fault::new("format", expected)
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
