//! Skips the text between documents, such as a title, HTTP headers or a log's own words.
//!
//! Each line is judged by what it holds, so no line can hide the ones after it.

use super::document::{Document, FramingError, Position};
use super::line::{LOOKAHEAD, Line, is_markup};
use super::window::Window;
use std::io::{self, Read};

pub enum Found {
    /// A document starts at the window's position.
    Start,
    /// Lines that may be a damaged document. They are consumed.
    Damaged(Document<'static>),
    /// Text, which is consumed.
    Text,
}

#[derive(Default)]
pub struct TextSkipper {
    pub skipped_lines: usize,
    /// Whether the current line started with text, and so may end with some.
    pub has_prefix: bool,
    /// The first line of text, which is reported if the file has no document at all.
    first_text: Option<Document<'static>>,
    has_documents: bool,
    /// Whether the file has shown a layout other than one document on each line. Until it has, a
    /// line of text is taken for a damaged document.
    is_free_form: bool,
}

impl TextSkipper {
    pub fn note_document(&mut self, has_several_lines: bool) {
        self.has_documents = true;
        self.is_free_form |= has_several_lines;
    }

    /// Moves to the next document in the current line, or else past the line.
    pub fn skip(&mut self, window: &mut Window<impl Read>) -> io::Result<Found> {
        self.has_prefix &= window.is_mid_line;
        if window.rest().starts_with(b"{") {
            return Ok(Found::Start);
        }
        let (start, is_mid_line) = (window.position, window.is_mid_line);
        let head = window.peek_line()?.to_vec();
        let mut kind = if self.has_prefix { Line::after_text(&head) } else { Line::of(&head) };
        while kind == Line::Text && window.peek_line()?.len() == LOOKAHEAD {
            window.consume(LOOKAHEAD);
            kind = Line::after_text(window.peek_line()?);
        }
        match kind {
            Line::Start(prefix) => {
                window.consume(prefix);
                self.has_prefix |= window.position != start;
                self.is_free_form |= self.has_prefix;
                Ok(Found::Start)
            }
            Line::Fragment => {
                self.has_documents = true;
                skip_fragment(window)?;
                Ok(Found::Damaged(Document::with_error(FramingError::MissingStart, start)))
            }
            Line::Text => {
                window.skip_line()?;
                self.is_free_form |= !self.has_documents || is_markup(&head);
                if !self.is_free_form {
                    return Ok(Found::Damaged(as_document(&head, start)));
                }
                self.first_text.get_or_insert_with(|| as_document(&head, start));
                self.skipped_lines += usize::from(!is_mid_line);
                Ok(Found::Text)
            }
        }
    }

    /// Call this at the end of the file. If the file had only text and no document, it returns the
    /// first line, so that the file is refused.
    pub fn finish(&mut self) -> Option<Document<'static>> {
        if self.has_documents {
            return None;
        }
        let first_text = self.first_text.take()?;
        self.skipped_lines = self.skipped_lines.saturating_sub(1);
        Some(first_text)
    }
}

/// A line such as `null` is JSON, and the library has a better message for it.
fn as_document(line: &[u8], start: Position) -> Document<'static> {
    let text = String::from_utf8_lossy(line.trim_ascii_end()).into_owned();
    let is_json = serde_json::from_slice::<serde_json::Value>(line).is_ok();
    Document { text: text.into(), start, error: (!is_json).then_some((FramingError::NoJson, 0)) }
}

/// Consumes all lines of a document whose start is missing, so that it is refused once.
fn skip_fragment(window: &mut Window<impl Read>) -> io::Result<()> {
    loop {
        let expects_more = window.skip_line()?.is_some_and(|last| b"{[,:".contains(&last));
        let Some(first) = window.skip_space()? else { return Ok(()) };
        let may_be_document = match Line::of(window.peek_line()?) {
            Line::Start(prefix) => prefix > 0 || window.indent == 0,
            Line::Text => window.peek_line()?.len() == LOOKAHEAD,
            Line::Fragment => false,
        };
        if may_be_document || !(expects_more || matches!(first, b'}' | b']' | b',')) {
            return Ok(());
        }
    }
}
