//! A member's name as it stands in compact JSON, so that it is recognised without a scan.

/// The bytes that are compared at once. The quotes and the colon take three of them.
pub(crate) const WINDOW: usize = 32;

/// For each length, that many bytes with all bits set.
static MASKS: [[u8; WINDOW]; WINDOW] = {
    let (mut masks, mut length) = ([[0; WINDOW]; WINDOW], 1);
    while length < WINDOW {
        masks[length] = masks[length - 1];
        masks[length][length - 1] = u8::MAX;
        length += 1;
    }
    masks
};

/// `"name":`, padded with zeros.
pub(crate) struct Key {
    pub bytes: [u8; WINDOW],
    pub length: u8,
}

impl Key {
    /// `None` for a name that is very long or needs an escape.
    pub const fn new(name: &str) -> Option<Self> {
        if name.len() + 3 >= WINDOW {
            return None;
        }
        let (mut bytes, mut at, mut rest) = ([0; WINDOW], 1, name.as_bytes());
        while let [first, others @ ..] = rest {
            if matches!(first, ..0x20 | b'"' | b'\\') {
                return None;
            }
            bytes[at] = *first;
            at += 1;
            rest = others;
        }
        (bytes[0], bytes[at], bytes[at + 1]) = (b'"', b'"', b':');
        Some(Self { bytes, length: at as u8 + 2 })
    }

    /// Whether `window` starts with this key.
    #[inline(always)]
    pub fn starts(&self, window: &[u8; WINDOW]) -> bool {
        let mask = &MASKS[usize::from(self.length) % WINDOW];
        let word =
            |bytes: &[u8; WINDOW], index: usize| u64::from_le_bytes(bytes.as_chunks().0[index]);
        let agrees = |index| word(window, index) & word(mask, index) == word(&self.bytes, index);
        agrees(0) && agrees(1) && agrees(2) && agrees(3)
    }

    /// A hash below 64 of the four bytes after the opening quote.
    #[inline(always)]
    pub const fn slot(&[_, a, b, c, d, ..]: &[u8; WINDOW]) -> usize {
        (u32::from_le_bytes([a, b, c, d]).wrapping_mul(0x9e37_79b1) >> 26) as usize
    }
}
