//! Finds where one document ends, even if it is broken.
//!
//! It only counts brackets; the library judges the JSON. A document that never closes ends before
//! the first later line that could start one, so a broken line does not hide those after it.

use super::line::{Line, continues_string, first_line, split_indent};

/// More than the library reads, so a document this deep is refused in any case.
const MAX_SCAN_DEPTH: usize = 200;

/// What stands around a document.
#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    /// Nothing, so whatever follows it in its line is its fault.
    Alone,
    InArray,
    /// Other text, as in the line of a log.
    InText,
}

pub struct Scan {
    /// How many bytes of the document are scanned.
    pub length: usize,
    pub is_broken: bool,
    pub has_several_lines: bool,
    /// The length up to the first later line that could start another document.
    fallback: Option<usize>,
    depth: usize,
    /// A bit for each open bracket, innermost lowest, that is set for an object.
    objects: u128,
    in_string: bool,
    is_escaped: bool,
    /// The last byte outside a string that is not white space.
    last: u8,
    /// The indentation of the document's first line.
    indent: usize,
    context: Context,
    /// Whether the start of the document is still at hand.
    can_restart: bool,
    ignores_quotes: bool,
}

impl Scan {
    pub fn new(indent: usize, context: Context) -> Self {
        Self {
            length: 0,
            is_broken: false,
            has_several_lines: false,
            fallback: None,
            depth: 0,
            objects: 0,
            in_string: false,
            is_escaped: false,
            last: 0,
            indent,
            context,
            can_restart: true,
            ignores_quotes: false,
        }
    }

    /// Scans on in `bytes`, which start with the document, and returns its length once that is known.
    pub fn advance(&mut self, bytes: &[u8], is_at_end: bool) -> Option<usize> {
        while self.length < bytes.len() {
            if self.in_string {
                self.skip_string(bytes);
            }
            match *bytes.get(self.length)? {
                b'\n' if self.depth == 0 => return Some(self.length + 1),
                b'\n' => {
                    if self.ends_before_line(first_line(&bytes[self.length + 1..], is_at_end)?) {
                        return self.end_early();
                    }
                }
                b'"' if self.in_string => self.in_string = false,
                b' ' | b'\t' | b'\r' => {}
                byte if self.ends_before(byte) => return Some(self.length),
                b'{' if self.lacks_closing_brace() => {
                    self.is_broken = true;
                    return Some(self.length);
                }
                byte if self.lacks_quote(byte) => {
                    let fresh = Self::new(self.indent, self.context);
                    *self = Self { ignores_quotes: true, is_broken: true, ..fresh };
                    continue;
                }
                byte => {
                    self.take(byte);
                    if self.context != Context::Alone
                        && self.depth == 0
                        && matches!(byte, b'}' | b']')
                    {
                        return Some(self.length + 1);
                    }
                }
            }
            self.length += 1;
        }
        None
    }

    /// Ends the document without more bytes. `None` if it takes all that there are.
    pub fn end_early(&mut self) -> Option<usize> {
        if self.depth == 0 {
            return None;
        }
        self.is_broken = true;
        self.fallback
    }

    /// Forgets what is scanned, and returns how many bytes may be dropped.
    pub fn release(&mut self) -> usize {
        // One byte is kept, because a scan of length 0 counts as not yet started.
        let scanned = self.length.saturating_sub(1);
        (self.length, self.fallback, self.can_restart) = (self.length - scanned, None, false);
        scanned
    }

    fn take(&mut self, byte: u8) {
        match byte {
            b'"' => self.in_string = !self.ignores_quotes,
            b'{' | b'[' => self.open(byte == b'{'),
            // This `]` closes nothing, so the `[` before it is missing.
            b']' if self.is_in_object() => self.is_broken = true,
            b'}' | b']' => {
                self.is_broken |= self.is_in_object() != (byte == b'}');
                (self.depth, self.objects) = (self.depth.saturating_sub(1), self.objects >> 1);
            }
            // An item that starts with a member lacks its `{`.
            b':' if self.depth == 0 && self.context == Context::InArray => {
                self.is_broken = true;
                self.open(true);
            }
            // A brace too many has closed it early.
            b',' if self.depth == 0 && self.has_several_lines => self.open(true),
            _ => {}
        }
        self.last = byte;
    }

    fn open(&mut self, is_object: bool) {
        (self.depth, self.objects) = (self.depth + 1, self.objects << 1 | u128::from(is_object));
    }

    /// Whether the document ends before `byte`. Any other text after its last bracket stays part of
    /// it, so that the library reports it as trailing text.
    fn ends_before(&self, byte: u8) -> bool {
        self.depth == 0
            && self.length > 0
            && match self.context {
                Context::InArray => matches!(byte, b',' | b']'),
                // The bytes other than brackets start a no-break space, a similar space, or a
                // byte-order mark.
                _ => matches!(
                    (self.last, byte),
                    (b'}' | b']', b'{' | b'[' | 0x1a | 0xc2 | 0xe2 | 0xe3 | 0xef)
                ),
            }
    }

    /// Whether a `{` here stands in place of a member's name, and so starts the next item.
    fn lacks_closing_brace(&self) -> bool {
        self.context == Context::InArray
            && !self.has_several_lines
            && self.last == b','
            && self.is_in_object()
    }

    /// In an array on one line, no line break ends a string that lacks a quote. Brackets within
    /// strings mostly come in pairs, so counting all of them finds the end of such an item.
    fn lacks_quote(&self, byte: u8) -> bool {
        let is_misplaced = || match (self.last, byte) {
            (b'"', next) => !b",:}]".contains(&next),
            (before, b'"') => !b"{[,:".contains(&before),
            _ => false,
        };
        self.context == Context::InArray
            && self.depth > 0
            && self.can_restart
            && !self.ignores_quotes
            && !self.has_several_lines
            && is_misplaced()
    }

    /// Whether the document ends at this line break, given the line after it.
    fn ends_before_line(&mut self, line: &[u8]) -> bool {
        // A line break ends an open string, unless the next line clearly continues it. Otherwise
        // one missing quote would swap strings and structure in the rest of the file.
        self.is_broken |= self.in_string;
        self.in_string = self.in_string && continues_string(line);
        self.is_escaped = false;
        let (indent, line) = split_indent(line);
        let belongs = self.in_string
            || line.first().is_none_or(|first| b"\"'}],:".contains(first))
            || match Line::of(line) {
                Line::Start(prefix @ 1..) if line[prefix..].contains(&b'"') => false,
                Line::Fragment => true,
                // A line that starts with `/`, `#` or `*` is a comment within the document.
                _ => indent > self.indent || matches!(line[0], b'/' | b'#' | b'*'),
            };
        if !belongs {
            self.fallback.get_or_insert(self.length + 1);
        }
        let takes_value =
            matches!(self.last, b'[' | b':') || (self.last == b',' && !self.is_in_object());
        let ends = !belongs && (!takes_value || self.depth > MAX_SCAN_DEPTH);
        self.has_several_lines |= belongs && !line.is_empty();
        ends
    }

    fn is_in_object(&self) -> bool {
        self.objects & 1 == 1
    }

    /// Moves to the closing quote, to a line break, or to the end of `bytes`.
    fn skip_string(&mut self, bytes: &[u8]) {
        // This loop avoids a branch for escapes, which would be slow on a payload's `data`, where
        // they are frequent.
        let mut is_escaped = self.is_escaped;
        let length = bytes[self.length..].iter().position(|&byte| {
            let is_end = (byte == b'\n') | ((byte == b'"') & !is_escaped);
            is_escaped = (byte == b'\\') & !is_escaped;
            is_end
        });
        self.is_escaped = is_escaped;
        self.length = length.map_or(bytes.len(), |length| self.length + length);
    }
}
