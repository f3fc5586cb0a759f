//! A document: one JSON text in a file, with its position.

use std::borrow::Cow;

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
    pub error: Option<(FramingError, usize)>,
}

impl Document<'_> {
    pub(super) fn with_error(error: FramingError, start: Position) -> Self {
        Self { text: "".into(), start, error: Some((error, 0)) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FramingError {
    NotUtf8,
    TooLarge,
    /// Members without the `{` before them.
    MissingStart,
    /// A file with text alone, or a line of text where each other line is a document.
    NoJson,
    // Of an array around the documents.
    TrailingComma,
    MissingComma,
    ExtraComma,
    CutOff,
}
