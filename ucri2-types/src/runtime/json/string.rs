//! Escaping and unescaping JSON strings.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

/// What stands between the quotes of a string whose syntax was checked.
#[derive(Clone, Copy)]
pub(crate) struct Quoted<'a> {
    pub raw: &'a str,
    pub has_escapes: bool,
}

impl<'a> Quoted<'a> {
    /// The text, or `None` if it holds half a surrogate pair, which no `String` can.
    #[inline]
    pub fn decode(self) -> Option<Cow<'a, str>> {
        if self.has_escapes {
            unescape(self.raw).map(Cow::Owned)
        } else {
            Some(Cow::Borrowed(self.raw))
        }
    }

    /// Where the string stands, quotes included, if it starts at `start`.
    pub fn span(self, start: usize) -> Range<usize> {
        start..start + self.raw.len() + 2
    }

    /// The text, or its escaped form where it has no other.
    pub fn decode_or_raw(self) -> Cow<'a, str> {
        self.decode().unwrap_or(Cow::Borrowed(self.raw))
    }
}

/// The offset of the first quote, backslash or control character from `at` on, or the length.
#[inline(always)]
pub(super) fn plain_run(bytes: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // Eight bytes at a time: a byte's top bit is set where the subtraction borrows.
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let word = u64::from_le_bytes(*chunk);
        let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word;
        // Flipping one bit moves the quote next to the control characters.
        let hits = (below(word ^ (ONES * 2), 0x21) | below(word ^ (ONES * 0x5c), 1)) & (ONES << 7);
        if hits != 0 {
            return at + hits.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while bytes.get(at).is_some_and(|&byte| byte >= 0x20 && byte != b'"' && byte != b'\\') {
        at += 1;
    }
    at
}

fn unescape(mut raw: &str) -> Option<String> {
    let mut text = String::with_capacity(raw.len());
    loop {
        let (plain, escape) = raw.split_at(plain_run(raw.as_bytes(), 0));
        text.push_str(plain);
        let (character, length) = match escape.as_bytes().get(1) {
            None => return Some(text),
            Some(b'b') => ('\u{8}', 2),
            Some(b'f') => ('\u{c}', 2),
            Some(b'n') => ('\n', 2),
            Some(b'r') => ('\r', 2),
            Some(b't') => ('\t', 2),
            Some(b'u') => unicode_escape(escape)?,
            Some(&itself) => (char::from(itself), 2),
        };
        text.push(character);
        raw = &escape[length..];
    }
}

/// The character that `escape` starts with, and the length of its spelling.
fn unicode_escape(escape: &str) -> Option<(char, usize)> {
    let unit =
        |at: usize| u16::from_str_radix(escape.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let first = unit(0)?;
    match char::from_u32(first.into()) {
        Some(character) => Some((character, 6)),
        None => Some((char::decode_utf16([first, unit(6)?]).next()?.ok()?, 12)),
    }
}

/// Appends `text` in quotes.
pub(crate) fn write_string(out: &mut String, mut text: &str) {
    out.push('"');
    loop {
        let (plain, rest) = text.split_at(plain_run(text.as_bytes(), 0));
        out.push_str(plain);
        match rest.as_bytes().first() {
            None => break,
            Some(b'"') => out.push_str("\\\""),
            Some(b'\\') => out.push_str("\\\\"),
            Some(b'\n') => out.push_str("\\n"),
            Some(b'\r') => out.push_str("\\r"),
            Some(b'\t') => out.push_str("\\t"),
            Some(control) => drop(write!(out, "\\u{control:04x}")),
        }
        text = &rest[1..];
    }
    out.push('"');
}

/// Ends a list or object, in place of the comma after its last entry.
pub(crate) fn close(out: &mut String, closer: char) {
    if out.ends_with(',') {
        out.pop();
    }
    out.push(closer);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_ends_at_the_first_special_byte_wherever_it_stands() {
        for byte in 0..=255 {
            for position in 0..19 {
                let mut bytes = [b'a'; 19];
                bytes[position] = byte;
                let is_special = byte < 0x20 || byte == b'"' || byte == b'\\';
                assert_eq!(plain_run(&bytes, 0), if is_special { position } else { 19 });
            }
        }
    }

    #[test]
    fn surrogates_decode_only_in_pairs() {
        assert_eq!(unescape(r"a\ud83d\ude92\u00e4\/").as_deref(), Some("a🚒ä/"));
        for half in [r"\ud83d", r"\ude92\ud83d", r"\ud83d\u0041", r"\ud83däääää"] {
            assert_eq!(unescape(half), None, "{half}");
        }
    }
}
