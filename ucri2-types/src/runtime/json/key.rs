//! A member's name as it stands in compact JSON, so that it is recognised without a scan.

/// The bytes that are compared at once. The quotes and the colon take three of them.
pub(crate) const WINDOW: usize = 32;

/// `"name":`, padded with zeros.
pub(crate) struct Key {
    bytes: [u8; WINDOW],
    pub length: u8,
}

impl Key {
    /// For a name that is empty, very long or needs an escape. No text starts with it.
    const NONE: Self = Self { bytes: [0; WINDOW], length: 0 };

    pub const fn new(name: &str) -> Self {
        if name.is_empty() || name.len() + 3 >= WINDOW {
            return Self::NONE;
        }
        let (mut bytes, mut at, mut rest) = ([0; WINDOW], 1, name.as_bytes());
        while let [first, others @ ..] = rest {
            if matches!(first, ..0x20 | b'"' | b'\\') {
                return Self::NONE;
            }
            bytes[at] = *first;
            at += 1;
            rest = others;
        }
        (bytes[0], bytes[at], bytes[at + 1]) = (b'"', b'"', b':');
        Self { bytes, length: at as u8 + 2 }
    }

    /// Whether the name is known to need no escape.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.length > 0
    }

    pub const fn slot(&self) -> usize {
        Self::slot_of(&self.bytes)
    }

    /// A hash below 64 of the four bytes after the opening quote.
    #[inline(always)]
    pub const fn slot_of(&[_, a, b, c, d, ..]: &[u8; WINDOW]) -> usize {
        (u32::from_le_bytes([a, b, c, d]).wrapping_mul(0x9e37_79b1) >> 26) as usize
    }

    /// A first look, at the four bytes that every key has.
    #[inline(always)]
    pub fn may_start(&self, window: &[u8; WINDOW]) -> bool {
        window.first_chunk::<4>() == self.bytes.first_chunk()
    }

    /// Whether `window` starts with this key.
    #[inline(always)]
    pub fn starts(&self, window: &[u8; WINDOW]) -> bool {
        let length = usize::from(self.length) % WINDOW;
        match length {
            16.. => self.agrees::<16>(window, length),
            8.. => self.agrees::<8>(window, length),
            4.. => self.agrees::<4>(window, length),
            _ => false,
        }
    }

    /// Compares the first `length` bytes as two pieces of a fixed width, which may overlap.
    #[inline(always)]
    fn agrees<const WIDTH: usize>(&self, window: &[u8; WINDOW], length: usize) -> bool {
        let (found, key) = (&window[..length], &self.bytes[..length]);
        found.first_chunk::<WIDTH>() == key.first_chunk()
            && found.last_chunk::<WIDTH>() == key.last_chunk()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_of_a_key_counts_and_none_after_it() {
        for length in 1..WINDOW - 3 {
            let name = "n".repeat(length);
            let window: [u8; WINDOW] =
                *format!("\"{name}\":{:32}", 1).as_bytes().first_chunk().unwrap();
            for at in 0..WINDOW {
                let mut changed = window;
                changed[at] = b'x';
                assert_eq!(Key::new(&name).starts(&changed), at >= length + 3, "{length} {at}");
            }
        }
    }
}
