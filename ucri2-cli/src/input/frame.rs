//! Splits a stream into documents: one, one on each line, several indented, or an array of them.
//!
//! Only the current document is held in memory.

use super::scan::Scan;
use std::borrow::Cow;
use std::io::{self, Read};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const CHUNK: usize = 1 << 16;

/// A place in a file. Both numbers start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    pub fn after(self, bytes: &[u8]) -> Self {
        let characters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        match memchr::memrchr(b'\n', bytes) {
            Some(last) => Self {
                line: self.line + memchr::memchr_iter(b'\n', bytes).count(),
                column: 1 + characters(&bytes[last + 1..]),
            },
            None => Self { line: self.line, column: self.column + characters(bytes) },
        }
    }
}

pub struct Document<'t> {
    pub text: Cow<'t, str>,
    pub start: Position,
    /// Why it cannot be given to the library, and at which byte of `text`.
    pub flaw: Option<(Flaw, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    NotUtf8,
    TooLarge,
    // Of an array around the documents.
    TrailingComma,
    MissingComma,
    ExtraComma,
    CutOff,
}

/// Where the framer is within an array of documents.
#[derive(Clone, Copy, PartialEq)]
enum InArray {
    No,
    AtStart,
    AfterComma(Position),
    AfterItem,
    /// A broken item may have taken its comma with it.
    AfterBrokenItem,
}

pub struct Framer<R> {
    source: R,
    max_bytes: usize,
    buffer: Vec<u8>,
    /// How much of `buffer` is dealt with.
    used: usize,
    bytes_read: u64,
    position: Position,
    /// Of the current line, and whether more than white space was seen in it.
    indent: (usize, bool),
    in_array: InArray,
    /// A document that was refused for its size, and whose end is still to be found.
    skipping: Option<Scan>,
}

impl<R: Read> Framer<R> {
    pub fn new(source: R, max_bytes: usize) -> Self {
        Self {
            source,
            max_bytes,
            buffer: Vec::new(),
            used: 0,
            bytes_read: 0,
            position: Position::START,
            indent: (0, false),
            in_array: InArray::No,
            skipping: None,
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    pub fn is_drained(&self) -> bool {
        self.rest().iter().all(u8::is_ascii_whitespace)
    }

    pub fn next(&mut self) -> io::Result<Option<Document<'_>>> {
        self.skip_oversized()?;
        loop {
            let (next, here) = (self.skip_space()?, self.position);
            let (state, flaw) = match (self.in_array, next) {
                (InArray::No | InArray::AfterBrokenItem, None) => return Ok(None),
                (_, None) => (InArray::No, Some((Flaw::CutOff, here))),
                (InArray::No, Some(b'[')) if self.opens_documents()? => (InArray::AtStart, None),
                (InArray::AfterComma(comma), Some(b']')) => {
                    (InArray::No, Some((Flaw::TrailingComma, comma)))
                }
                (InArray::No, _) => return self.document().map(Some),
                (_, Some(b']')) => (InArray::No, None),
                (InArray::AfterItem | InArray::AfterBrokenItem, Some(b',')) => {
                    (InArray::AfterComma(here), None)
                }
                (_, Some(b',')) => (InArray::AfterComma(here), Some((Flaw::ExtraComma, here))),
                (InArray::AfterItem, Some(b'{')) => {
                    self.in_array = InArray::AtStart;
                    return Ok(Some(flawed(Flaw::MissingComma, here)));
                }
                _ => return self.document().map(Some),
            };
            self.in_array = state;
            self.consume(usize::from(next.is_some()));
            if let Some((flaw, position)) = flaw {
                return Ok(Some(flawed(flaw, position)));
            }
        }
    }

    fn rest(&self) -> &[u8] {
        &self.buffer[self.used..]
    }

    /// Whether there was more to read.
    fn fill(&mut self) -> io::Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.used));
        let length = self.buffer.len();
        self.buffer.resize(length + CHUNK, 0);
        let result = loop {
            match self.source.read(&mut self.buffer[length..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result,
            }
        };
        self.buffer.truncate(length + result.as_ref().unwrap_or(&0));
        self.bytes_read += (self.buffer.len() - length) as u64;
        Ok(result? > 0)
    }

    fn consume(&mut self, length: usize) {
        let bytes = &self.buffer[self.used..self.used + length];
        self.position = self.position.after(bytes);
        self.indent = match bytes {
            [.., b'\n'] => (0, false),
            [b' ' | b'\t'] if !self.indent.1 => (self.indent.0 + 1, false),
            _ => (self.indent.0, true),
        };
        self.used += length;
    }

    /// The next byte that is not white space or a byte-order mark, which joined files have between them.
    fn skip_space(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\r' | b'\n', ..] => self.consume(1),
                rest if rest.starts_with(BYTE_ORDER_MARK) => self.used += BYTE_ORDER_MARK.len(),
                rest if BYTE_ORDER_MARK.starts_with(rest) => {
                    if !self.fill()? {
                        return Ok(self.rest().first().copied());
                    }
                }
                rest => return Ok(rest.first().copied()),
            }
        }
    }

    /// Whether the `[` that is next starts an array of objects. Any other array is one document.
    fn opens_documents(&mut self) -> io::Result<bool> {
        loop {
            match self.rest()[1..].trim_ascii_start().first().copied() {
                Some(first) => return Ok(matches!(first, b'{' | b']')),
                None if self.rest().len() > CHUNK || !self.fill()? => return Ok(true),
                None => {}
            }
        }
    }

    fn document(&mut self) -> io::Result<Document<'_>> {
        let (start, is_item) = (self.position, self.in_array != InArray::No);
        let mut scan = Scan::new(self.indent.0, is_item);
        if is_item {
            self.in_array = InArray::AfterItem;
        }
        let length = loop {
            if let Some(length) = scan.advance(self.rest()) {
                break length;
            }
            if self.rest().trim_ascii_end().len() > self.max_bytes
                || self.rest().len() > self.max_bytes.saturating_add(CHUNK)
            {
                let Some(length) = scan.give_up() else {
                    self.skipping = Some(scan);
                    return Ok(flawed(Flaw::TooLarge, start));
                };
                break length;
            }
            if !self.fill()? {
                break scan.give_up().unwrap_or(self.rest().len());
            }
        };
        if is_item && scan.is_broken {
            self.in_array = InArray::AfterBrokenItem;
        }
        self.consume(length);
        let bytes = self.buffer[self.used - length..self.used].trim_ascii_end();
        Ok(match str::from_utf8(bytes) {
            _ if bytes.len() > self.max_bytes => flawed(Flaw::TooLarge, start),
            Ok(text) => Document { text: text.into(), start, flaw: None },
            // Cut off in the middle of a character: the library names that.
            Err(error) if error.error_len().is_none() && scan.is_broken => {
                Document { text: String::from_utf8_lossy(bytes), start, flaw: None }
            }
            Err(error) => Document {
                text: String::from_utf8_lossy(bytes),
                start,
                flaw: Some((Flaw::NotUtf8, error.valid_up_to())),
            },
        })
    }

    fn skip_oversized(&mut self) -> io::Result<()> {
        let Some(mut scan) = self.skipping.take() else { return Ok(()) };
        loop {
            if let Some(length) = scan.advance(self.rest()) {
                self.consume(length);
                return Ok(());
            }
            // One byte stays, since an empty document never ends.
            let scanned = scan.length.saturating_sub(1);
            self.consume(scanned);
            (scan.length, scan.fallback) = (scan.length - scanned, None);
            if !self.fill()? {
                self.used = self.buffer.len();
                return Ok(());
            }
        }
    }
}

fn flawed(flaw: Flaw, start: Position) -> Document<'static> {
    Document { text: "".into(), start, flaw: Some((flaw, 0)) }
}

#[cfg(test)]
#[path = "frame_tests.rs"]
mod tests;
