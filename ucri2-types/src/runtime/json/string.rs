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
    /// The text, or `None` if it holds an unpaired surrogate, which no `String` can.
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

    /// Returns the decoded text. If it holds an unpaired surrogate, returns it with its escapes as
    /// they are.
    pub fn decode_or_raw(self) -> Cow<'a, str> {
        self.decode().unwrap_or(Cow::Borrowed(self.raw))
    }
}

#[inline(always)]
fn is_special(byte: u8) -> bool {
    byte < 0x20 || byte == b'"' || byte == b'\\'
}

/// Applies [`is_special`] to eight bytes at once. The lowest set bit of the result lies in the
/// first special byte.
#[inline(always)]
fn special_bytes(bytes: &[u8; 8]) -> u64 {
    const ONES: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(*bytes);
    // A byte's top bit is set where the subtraction borrows. Flipping one bit moves the quote next
    // to the control characters.
    let quotes_and_controls = (word ^ (ONES * 2)).wrapping_sub(ONES * 0x21);
    let backslashes = (word ^ (ONES * 0x5c)).wrapping_sub(ONES);
    (quotes_and_controls | backslashes) & !word & (ONES << 7)
}

/// The offset of the first quote, backslash or control character from `at` on, or the length.
#[inline(always)]
pub(super) fn plain_run(bytes: &[u8], mut at: usize) -> usize {
    while let Some(word) = bytes.get(at..at.wrapping_add(8)).and_then(<[u8]>::first_chunk) {
        let hits = special_bytes(word);
        if hits != 0 {
            return at + hits.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while bytes.get(at).is_some_and(|&byte| !is_special(byte)) {
        at += 1;
    }
    at
}

fn unescape(raw: &str) -> Option<String> {
    let mut text = String::with_capacity(raw.len());
    unescape_into(raw, plain_run(raw.as_bytes(), 0), &mut text).map(|_| text)
}

/// Decodes what stands between the quotes of a checked string, with U+FFFD for each unpaired
/// surrogate.
pub(super) fn lossy_text(mut raw: &str) -> String {
    let mut text = String::with_capacity(raw.len());
    while let Some(at) = raw.find('\\') {
        text.push_str(&raw[..at]);
        raw = push_escaped(&raw[at..], &mut text).unwrap_or_else(|| {
            text.push(char::REPLACEMENT_CHARACTER);
            raw.get(at + r"\uD800".len()..).unwrap_or_default()
        });
    }
    text + raw
}

/// Appends the text up to the first bare quote or control character, and gives the rest. `None` if
/// an escape stands for no character. `run` is the [`plain_run`] at the start of `raw`.
#[inline(always)]
pub(super) fn unescape_into<'a>(
    mut raw: &'a str,
    mut run: usize,
    out: &mut String,
) -> Option<&'a str> {
    loop {
        let (plain, rest) = raw.split_at_checked(run)?;
        out.push_str(plain);
        // An escaped quote, slash or backslash is taken as the first byte of the next run.
        let taken;
        (raw, taken) = match rest.as_bytes() {
            [b'\\', b'"' | b'\\' | b'/', ..] => (rest.get(1..)?, 1),
            [b'\\', ..] => (push_escaped(rest, out)?, 0),
            _ => return Some(rest),
        };
        run = plain_run(raw.as_bytes(), taken);
    }
}

/// Appends the character that `escape` starts with, and gives the rest.
#[inline(never)]
fn push_escaped<'a>(escape: &'a str, out: &mut String) -> Option<&'a str> {
    let (character, length) = match escape.as_bytes().get(1)? {
        &same @ (b'"' | b'\\' | b'/') => (same.into(), 2),
        b'b' => ('\u{8}', 2),
        b'f' => ('\u{c}', 2),
        b'n' => ('\n', 2),
        b'r' => ('\r', 2),
        b't' => ('\t', 2),
        b'u' => unicode_escape(escape)?,
        _ => return None,
    };
    out.push(character);
    escape.get(length..)
}

/// The character that `escape` starts with, and the length of its spelling.
fn unicode_escape(escape: &str) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let mut digits = escape.as_bytes().get(at..at + 6)?.strip_prefix(b"\\u")?.iter();
        digits.try_fold(0, |sum, &digit| Some(sum << 4 | char::from(digit).to_digit(16)? as u16))
    };
    let first = unit(0)?;
    match char::from_u32(first.into()) {
        Some(character) => Some((character, 6)),
        None => Some((char::decode_utf16([first, unit(6)?]).next()?.ok()?, 12)),
    }
}

/// Appends `text` in quotes.
#[inline]
pub(crate) fn write_string(out: &mut String, text: &str) {
    out.push('"');
    if is_plain(text.as_bytes()) {
        out.push_str(text)
    } else {
        write_escaped(out, text)
    }
    out.push('"');
}

/// Whether no byte needs an escape. The last word may overlap the one before it, which spares a
/// loop over single bytes.
#[inline(always)]
fn is_plain(bytes: &[u8]) -> bool {
    match bytes.last_chunk() {
        Some(last) => {
            special_bytes(last) == 0
                && bytes.as_chunks().0.iter().all(|word| special_bytes(word) == 0)
        }
        None => !bytes.iter().copied().any(is_special),
    }
}

fn write_escaped(out: &mut String, mut text: &str) {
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
}

/// Ends a list or object, in place of the comma after its last entry.
#[inline]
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
                assert_eq!(plain_run(&bytes, 0), if is_special(byte) { position } else { 19 });
                assert!((position + 1..=19).all(|end| is_plain(&bytes[..end]) != is_special(byte)));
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
