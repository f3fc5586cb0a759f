//! Splits a stream into documents: one, one on each line, several indented, or an array of them.
//!
//! Only the current document is held in memory.

use super::document::{Document, FramingError, Position};
use super::line::{Line, split_indent};
use super::scan::{Context, Scan};
use super::skip::{Found, TextSkipper};
use super::window::{CHUNK, Window};
use std::io::{self, Read};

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
    window: Window<R>,
    max_bytes: usize,
    skipper: TextSkipper,
    in_array: InArray,
    /// A document that was refused for its size, and whose end is still to be found.
    skipping: Option<Scan>,
}

impl<R: Read> Framer<R> {
    pub fn new(source: R, max_bytes: usize) -> Self {
        Self {
            window: Window::new(source),
            max_bytes,
            skipper: TextSkipper::default(),
            in_array: InArray::No,
            skipping: None,
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.window.bytes_read
    }

    /// How many lines of other text were skipped so far.
    pub fn skipped_lines(&self) -> usize {
        self.skipper.skipped_lines
    }

    /// Whether the next document may have to wait for more input.
    pub fn may_block(&self) -> bool {
        !self.window.rest().contains(&b'{')
    }

    pub fn next(&mut self) -> io::Result<Option<Document<'_>>> {
        self.skip_oversized()?;
        loop {
            let (next, here) = (self.window.skip_space()?, self.window.position);
            if self.in_array != InArray::No && self.is_at_log_line()? {
                let is_reported = self.in_array == InArray::AfterBrokenItem;
                self.in_array = InArray::No;
                if !is_reported {
                    return Ok(Some(Document::with_error(FramingError::CutOff, here)));
                }
            }
            let (state, error) = match (self.in_array, next) {
                (InArray::No | InArray::AfterBrokenItem, None) => {
                    return Ok(self.skipper.finish());
                }
                (_, None) => (InArray::No, Some((FramingError::CutOff, here))),
                (InArray::No, _) => match self.skipper.skip(&mut self.window)? {
                    Found::Start if self.starts_array_of_documents()? => (InArray::AtStart, None),
                    Found::Start => return self.document().map(Some),
                    Found::Damaged(document) => return Ok(Some(document)),
                    Found::Text => continue,
                },
                (InArray::AfterComma(comma), Some(b']')) => {
                    (InArray::No, Some((FramingError::TrailingComma, comma)))
                }
                (_, Some(b']')) => (InArray::No, None),
                (InArray::AfterItem | InArray::AfterBrokenItem, Some(b',')) => {
                    (InArray::AfterComma(here), None)
                }
                (_, Some(b',')) => {
                    (InArray::AfterComma(here), Some((FramingError::ExtraComma, here)))
                }
                (InArray::AfterItem, Some(b'{')) => {
                    self.in_array = InArray::AtStart;
                    return Ok(Some(Document::with_error(FramingError::MissingComma, here)));
                }
                _ => return self.document().map(Some),
            };
            self.in_array = state;
            self.window.consume(usize::from(next.is_some()));
            if let Some((error, position)) = error {
                return Ok(Some(Document::with_error(error, position)));
            }
        }
    }

    /// Whether a line with text and then a document is next. An array before it was cut off.
    fn is_at_log_line(&mut self) -> io::Result<bool> {
        let may_be_text = !self.window.is_mid_line
            && self.window.rest().first().is_some_and(|first| !b"{,]".contains(first));
        Ok(may_be_text && matches!(Line::of(self.window.peek_line()?), Line::Start(1..)))
    }

    /// Whether an array of objects is next. Any other array is one document.
    fn starts_array_of_documents(&mut self) -> io::Result<bool> {
        loop {
            let [b'[', rest @ ..] = self.window.rest() else { return Ok(false) };
            let mut lines = rest.split(|&byte| byte == b'\n').map(|line| split_indent(line).1);
            let is_long = rest.len() > CHUNK;
            match lines.find(|line| !line.is_empty()) {
                Some([b'{' | b']', ..]) => return Ok(true),
                // A line of fewer than three bytes may be an incomplete multi-byte space, so more
                // input is needed to decide.
                Some(line) if line.len() >= 3 || line[0].is_ascii() => return Ok(false),
                _ => {}
            }
            if is_long || !self.window.fill()? {
                return Ok(true);
            }
        }
    }

    fn document(&mut self) -> io::Result<Document<'_>> {
        let start = self.window.position;
        let context = match self.in_array {
            InArray::No if self.skipper.has_prefix => Context::InText,
            InArray::No => Context::Alone,
            _ => Context::InArray,
        };
        let mut scan = Scan::new(self.window.indent, context);
        let length = self.document_length(&mut scan)?;
        self.skipper.note_document(scan.has_several_lines);
        if context == Context::InArray {
            let is_broken = scan.is_broken && length.is_some();
            self.in_array = if is_broken { InArray::AfterBrokenItem } else { InArray::AfterItem };
        }
        let Some(length) = length else {
            self.skipping = Some(scan);
            return Ok(Document::with_error(FramingError::TooLarge, start));
        };
        let bytes = self.window.consume(length).trim_ascii_end();
        Ok(match str::from_utf8(bytes) {
            _ if bytes.len() > self.max_bytes => {
                Document::with_error(FramingError::TooLarge, start)
            }
            Ok(text) => Document { text: text.into(), start, error: None },
            // The document is cut off in the middle of a character. The library reports that as a
            // cut-off text, which is clearer than an error about UTF-8.
            Err(error) if error.error_len().is_none() && scan.is_broken => {
                Document { text: String::from_utf8_lossy(bytes), start, error: None }
            }
            Err(error) => Document {
                text: String::from_utf8_lossy(bytes),
                start,
                error: Some((FramingError::NotUtf8, error.valid_up_to())),
            },
        })
    }

    /// The length of the document that is next. `None` if it has no end within the size limit.
    fn document_length(&mut self, scan: &mut Scan) -> io::Result<Option<usize>> {
        loop {
            let (rest, is_at_end) = (self.window.rest(), self.window.is_at_end);
            if let Some(length) = scan.advance(rest, is_at_end) {
                return Ok(Some(length));
            }
            if is_at_end {
                return Ok(Some(scan.end_early().unwrap_or(rest.len())));
            }
            let scanned = &rest[..scan.length];
            if scanned.len() > self.max_bytes.saturating_add(CHUNK)
                || (scanned.len() > self.max_bytes
                    && scanned.trim_ascii_end().len() > self.max_bytes)
            {
                return Ok(scan.end_early());
            }
            self.window.fill()?;
        }
    }

    fn skip_oversized(&mut self) -> io::Result<()> {
        let Some(mut scan) = self.skipping.take() else { return Ok(()) };
        loop {
            self.window.consume(scan.release());
            let (rest, is_at_end) = (self.window.rest(), self.window.is_at_end);
            if let Some(length) = scan.advance(rest, is_at_end).or(is_at_end.then_some(rest.len()))
            {
                self.window.consume(length);
                return Ok(());
            }
            self.window.consume(scan.release());
            self.window.fill()?;
        }
    }
}

#[cfg(test)]
#[path = "frame_tests.rs"]
mod tests;
