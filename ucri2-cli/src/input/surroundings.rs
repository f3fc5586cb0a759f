//! Passes what stands around documents: a title, HTTP headers, a Markdown fence, a log's own words.

use super::document::{Document, Flaw, Position};
use super::line::{Line, is_http_header};
use super::window::Window;
use std::io::{self, Read};

/// What the next line has turned out to hold.
pub enum Found {
    /// A document, which is next in the window.
    Start,
    /// A refusal. Its lines are passed.
    Refusal(Document<'static>),
    Nothing,
}

#[derive(Default)]
pub struct Surroundings {
    /// How many lines of text were passed, not counting headers and fences.
    pub skipped_lines: usize,
    /// Whether the current line started with text, and so may end with some.
    pub has_prefix: bool,
    /// The first of them, until a document is found.
    first_text: Option<(Vec<u8>, Position)>,
    has_documents: bool,
    /// Without this, the file has one document on each line, and other text is a damaged one.
    has_text: bool,
}

impl Surroundings {
    pub fn note_document(&mut self, has_several_lines: bool) {
        self.has_documents = true;
        self.has_text |= has_several_lines;
    }

    /// Looks at the line that is next in `window`.
    pub fn pass(&mut self, window: &mut Window<impl Read>) -> io::Result<Found> {
        self.has_prefix &= window.is_mid_line;
        if window.rest().starts_with(b"{") {
            return Ok(Found::Start);
        }
        let (start, is_mid_line) = (window.position, window.is_mid_line);
        let line = window.peek_line()?;
        let is_suffix = self.has_prefix && !line.contains(&b'"');
        match Line::of(line) {
            Line::Start(0) if !is_suffix => return Ok(Found::Start),
            Line::Start(prefix @ 1..) => {
                window.consume(prefix);
                (self.has_prefix, self.has_text) = (true, true);
                return Ok(Found::Start);
            }
            Line::Start(_) if line.starts_with(b"[") => return Ok(Found::Start),
            _ if is_suffix => drop(window.skip_line()?),
            Line::Fragment => {
                self.has_documents = true;
                skip_fragment(window)?;
                return Ok(Found::Refusal(Document::flawed(Flaw::MissingStart, start)));
            }
            Line::Text if self.has_documents && !self.has_text => {
                let refusal = refusal_of(line, start);
                window.skip_line()?;
                return Ok(Found::Refusal(refusal));
            }
            kind => {
                self.has_text = true;
                if !self.has_documents {
                    self.first_text.get_or_insert_with(|| (line.to_vec(), start));
                }
                self.skipped_lines += usize::from(kind == Line::Text && !is_mid_line);
                window.skip_line()?;
                while kind == Line::Http && is_http_header(window.peek_line()?) {
                    window.skip_line()?;
                }
            }
        }
        Ok(Found::Nothing)
    }

    /// At the end of a file that had text and no document, the one refusal of it.
    pub fn finish(&mut self) -> Option<Document<'static>> {
        let (line, start) = self.first_text.take().filter(|_| !self.has_documents)?;
        self.skipped_lines = 0;
        Some(refusal_of(&line, start))
    }
}

/// A line such as `null` is JSON, and the library has better words for it.
fn refusal_of(line: &[u8], start: Position) -> Document<'static> {
    let text = String::from_utf8_lossy(line.trim_ascii_end()).into_owned();
    let is_json = serde_json::from_slice::<serde_json::Value>(line).is_ok();
    Document { text: text.into(), start, flaw: (!is_json).then_some((Flaw::NoJson, 0)) }
}

/// Passes all lines of a document whose start is missing, so that it is refused once.
fn skip_fragment(window: &mut Window<impl Read>) -> io::Result<()> {
    loop {
        let expects_more = window.skip_line()?.is_some_and(|last| b"{[,:".contains(&last));
        let Some(first) = window.skip_space()? else { return Ok(()) };
        let is_next_document =
            window.indent == 0 && matches!(Line::of(window.peek_line()?), Line::Start(_));
        if is_next_document || !(expects_more || matches!(first, b'}' | b']' | b',')) {
            return Ok(());
        }
    }
}
