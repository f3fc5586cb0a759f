//! The JSON tokenizer: a position in the text that moves forward token by token.

use super::string::{Quoted, plain_run, unescape_into};
use super::syntax::{MAX_DEPTH, ParseResult, Problem, SyntaxError};
use std::borrow::Cow;
use std::ops::Range;

/// What the smallest block of a common allocator holds, in bytes.
const SHORT_TEXT: usize = 24;

/// A member as it stands in the text.
pub(crate) struct Entry<'a> {
    pub name: Cow<'a, str>,
    pub key: Range<usize>,
    pub value: Range<usize>,
}

type MemberVisitor<'v, 'a> = dyn FnMut(&mut Cursor<'a>, Quoted<'a>, usize) -> ParseResult + 'v;

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    /// Starts at the first value of `text`.
    pub fn new(text: &'a str) -> Self {
        Self::starting_at(text, 0)
    }

    /// Starts at a value that stands `depth` levels deep in some document.
    pub fn nested(text: &'a str, depth: usize) -> Self {
        Self { depth, ..Self::new(text) }
    }

    pub fn starting_at(text: &'a str, at: usize) -> Self {
        let mut cursor = Self { text, at, depth: 0 };
        cursor.skip_space();
        cursor
    }

    /// The next byte, or 0 at the end.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    /// The next bytes, unless the text ends within them.
    #[inline(always)]
    pub fn window<const WINDOW: usize>(&self) -> Option<&'a [u8; WINDOW]> {
        self.text.as_bytes().get(self.at..self.at.wrapping_add(WINDOW))?.first_chunk()
    }

    /// Moves past so many bytes, and past the white space after them.
    #[inline(always)]
    pub fn advance(&mut self, length: usize) {
        self.at += length;
        self.skip_space();
    }

    #[inline(always)]
    fn skip_space(&mut self) {
        if self.peek() <= b' ' {
            self.at = end_of_space(self.text.as_bytes(), self.at);
        }
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    #[cold]
    pub(super) fn fail<T>(&self, problem: Problem) -> ParseResult<T> {
        Err(SyntaxError::new(self.text, self.at, problem))
    }

    /// Enters an object or array, and says whether it has a first entry.
    #[inline(always)]
    pub fn open(&mut self, closer: u8) -> ParseResult<bool> {
        if self.depth == MAX_DEPTH {
            return self.fail(Problem::TooDeep);
        }
        self.advance(1);
        if self.peek() == closer {
            self.at += 1;
            return Ok(false);
        }
        self.depth += 1;
        Ok(true)
    }

    /// Moves on after an entry, and says whether another follows.
    #[inline(always)]
    pub fn next(&mut self, closer: u8) -> ParseResult<bool> {
        // The two usual cases of compact JSON come first.
        match self.text.as_bytes().get(self.at..) {
            Some([b',', next, ..]) if *next > b' ' => {
                self.at += 1;
                Ok(true)
            }
            Some([first, ..]) if *first == closer => {
                self.at += 1;
                self.depth -= 1;
                Ok(false)
            }
            _ => self.next_among_space(closer),
        }
    }

    fn next_among_space(&mut self, closer: u8) -> ParseResult<bool> {
        self.skip_space();
        if self.peek() == b',' {
            self.advance(1);
            Ok(true)
        } else if self.eat(closer) {
            self.depth -= 1;
            Ok(false)
        } else {
            self.fail(Problem::Separator(closer))
        }
    }

    /// Reads a member's name and stops at its value.
    #[inline(always)]
    pub fn key(&mut self) -> ParseResult<Quoted<'a>> {
        if self.peek() != b'"' {
            return self.fail(Problem::Key);
        }
        let key = self.string()?;
        self.skip_space();
        if !self.eat(b':') {
            return self.fail(Problem::Colon);
        }
        self.skip_space();
        Ok(key)
    }

    /// Reads the string whose opening quote is next.
    #[inline(always)]
    pub fn string(&mut self) -> ParseResult<Quoted<'a>> {
        let start = self.at + 1;
        self.at = plain_run(self.text.as_bytes(), start);
        let has_escapes = self.peek() != b'"';
        if has_escapes {
            self.skip_to_closing_quote()?;
        }
        let raw = &self.text[start..self.at];
        self.at += 1;
        Ok(Quoted { raw, has_escapes })
    }

    /// Reads the next value if it is a string without escapes, as most are.
    #[inline(always)]
    pub fn plain_string(&mut self) -> Option<&'a str> {
        if self.peek() != b'"' {
            return None;
        }
        let (bytes, start) = (self.text.as_bytes(), self.at + 1);
        let end = plain_run(bytes, start);
        if bytes.get(end) != Some(&b'"') {
            return None;
        }
        self.at = end + 1;
        self.text.get(start..end)
    }

    /// Reads and decodes the next value if it is a valid string. Otherwise the cursor stays.
    #[inline(always)]
    pub fn owned_string(&mut self) -> Option<String> {
        if self.peek() != b'"' {
            return None;
        }
        let start = self.at + 1;
        if let Some(ahead) = self.text.get(start..start.wrapping_add(SHORT_TEXT)) {
            let plain = plain_run(ahead.as_bytes(), 0);
            if ahead.as_bytes().get(plain) == Some(&b'"') {
                self.at = start + plain + 1;
                // A copy of a fixed size needs no call, and its allocation need not wait for the scan.
                let mut text = owned(ahead);
                text.truncate(plain);
                return Some(text);
            }
            return self.long_or_escaped_string(plain);
        }
        self.long_or_escaped_string(0)
    }

    /// The first `scanned` bytes after the opening quote are known to need no decoding.
    #[inline(never)]
    fn long_or_escaped_string(&mut self, scanned: usize) -> Option<String> {
        let rest = self.text.get(self.at + 1..)?;
        let plain = plain_run(rest.as_bytes(), scanned);
        if rest.as_bytes().get(plain) == Some(&b'"') {
            self.at += plain + 2;
            return rest.get(..plain).map(owned);
        }
        let mut text = String::with_capacity(plain + SHORT_TEXT);
        let rest = unescape_into(rest, plain, &mut text)?.strip_prefix('"')?;
        self.at = self.text.len() - rest.len();
        Some(text)
    }

    fn skip_to_closing_quote(&mut self) -> ParseResult {
        while self.peek() != b'"' {
            if !self.eat(b'\\') {
                return self.fail(Problem::ControlCharacter);
            }
            match self.peek() {
                b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => self.at += 1,
                b'u' => {
                    self.at += 1;
                    for _ in 0..4 {
                        if !self.peek().is_ascii_hexdigit() {
                            return self.fail(Problem::Escape);
                        }
                        self.at += 1;
                    }
                }
                _ => return self.fail(Problem::Escape),
            }
            self.at = plain_run(self.text.as_bytes(), self.at);
        }
        Ok(())
    }

    pub fn at_number(&self) -> bool {
        matches!(self.peek(), b'-' | b'0'..=b'9')
    }

    /// Reads a number and returns it as it is spelled.
    pub fn number(&mut self) -> ParseResult<&'a str> {
        let start = self.at;
        self.eat(b'-');
        if !self.eat(b'0') {
            self.digits()?;
        } else if self.peek().is_ascii_digit() {
            return self.fail(Problem::LeadingZero);
        }
        if self.eat(b'.') {
            self.digits()?;
        }
        if self.eat(b'e') || self.eat(b'E') {
            let _ = self.eat(b'+') || self.eat(b'-');
            self.digits()?;
        }
        Ok(&self.text[start..self.at])
    }

    /// Whether `text` is one JSON number, and nothing else.
    pub fn is_number(text: &str) -> bool {
        Cursor::new(text).number().is_ok_and(|number| number.len() == text.len())
    }

    fn digits(&mut self) -> ParseResult {
        if !self.peek().is_ascii_digit() {
            return self.fail(Problem::Digit);
        }
        while self.peek().is_ascii_digit() {
            self.at += 1;
        }
        Ok(())
    }

    /// Reads `true`, `false` or `null`.
    pub fn word(&mut self, word: &str) -> ParseResult {
        let rest = &self.text.as_bytes()[self.at..];
        if rest.starts_with(word.as_bytes()) {
            self.at += word.len();
            return Ok(());
        }
        if word.as_bytes().starts_with(rest) {
            self.at = self.text.len();
        }
        self.fail(Problem::Value)
    }

    /// Checks that only white space is left.
    pub fn finish(&mut self) -> ParseResult {
        self.skip_space();
        if self.at < self.text.len() {
            return self.fail(Problem::TrailingText);
        }
        Ok(())
    }

    /// Checks the syntax of the next value and returns its text.
    pub fn skip(&mut self) -> ParseResult<&'a str> {
        let start = self.at;
        match self.peek() {
            b'"' => drop(self.string()?),
            b'{' => self.each_member(&mut |cursor, _, _| cursor.skip().map(drop))?,
            b'[' => self.each_item(&mut |cursor| cursor.skip().map(drop))?,
            b't' => self.word("true")?,
            b'f' => self.word("false")?,
            b'n' => self.word("null")?,
            _ if self.at_number() => drop(self.number()?),
            _ => return self.fail(Problem::Value),
        }
        Ok(&self.text[start..self.at])
    }

    /// Calls `visit` at each value of an object, with the member's name and that name's offset.
    /// `visit` must consume the value.
    pub fn each_member(&mut self, visit: &mut MemberVisitor<'_, 'a>) -> ParseResult {
        let mut more = self.open(b'}')?;
        while more {
            let key_at = self.at;
            let key = self.key()?;
            visit(self, key, key_at)?;
            more = self.next(b'}')?;
        }
        Ok(())
    }

    /// Calls `visit` at each item of an array. `visit` must consume the item.
    pub fn each_item(&mut self, visit: &mut dyn FnMut(&mut Self) -> ParseResult) -> ParseResult {
        let mut more = self.open(b']')?;
        while more {
            visit(self)?;
            more = self.next(b']')?;
        }
        Ok(())
    }

    /// Consumes the array that is next, and lists the text of its items.
    pub fn items(&mut self) -> ParseResult<Vec<&'a str>> {
        let mut items = Vec::new();
        self.each_item(&mut |cursor| cursor.skip().map(|item| items.push(item)))?;
        Ok(items)
    }

    /// Consumes the object that is next, and lists its members.
    pub fn entries(&mut self) -> ParseResult<Vec<Entry<'a>>> {
        let mut entries = Vec::new();
        self.each_member(&mut |cursor, key, key_at| {
            let value = cursor.at..cursor.at + cursor.skip()?.len();
            entries.push(Entry { name: key.decode_or_raw(), key: key.span(key_at), value });
            Ok(())
        })?;
        Ok(entries)
    }
}

/// The text in checked JSON, if that is a string.
pub(crate) fn text_of(json: &str) -> Option<Cow<'_, str>> {
    json.starts_with('"').then(|| Cursor::new(json).string().ok()?.decode())?
}

/// `to_owned`, by a way that is compiled to a bare allocation and a copy.
#[inline(always)]
fn owned(text: &str) -> String {
    Box::<str>::from(text).into_string()
}

#[inline(never)]
fn end_of_space(bytes: &[u8], mut at: usize) -> usize {
    while matches!(bytes.get(at), Some(b' ' | b'\n' | b'\r' | b'\t')) {
        at += 1;
    }
    at
}
