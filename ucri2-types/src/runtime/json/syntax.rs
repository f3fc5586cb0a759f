//! Why a text is not JSON, in words that name the likely slip.

/// How deep objects and arrays may nest.
pub(crate) const MAX_DEPTH: usize = 128;

/// Boxed, so that success is returned in a register.
pub(crate) type Parsed<T> = Result<T, Box<Syntax>>;

/// A reason to stop reading a text altogether.
#[derive(Debug)]
pub struct Syntax {
    pub(crate) at: usize,
    pub(crate) problem: Problem,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Problem {
    Value,
    Key,
    Colon,
    Separator(u8),
    Digit,
    LeadingZero,
    Escape,
    ControlCharacter,
    TrailingText,
    TooDeep,
    TooManyEntries,
    // The rest are told from the text around one of the above.
    Empty,
    CutOff,
    ByteOrderMark,
    Comment,
    TrailingComma,
    DecimalComma,
    WrongQuotes,
}

impl Syntax {
    pub(crate) fn new(text: &str, at: usize, problem: Problem) -> Box<Self> {
        use Problem::*;
        let (before, rest) = text.split_at(at);
        let before_comma = before.trim_ascii_end().strip_suffix(',');
        let follows_digit_and_comma = matches!(before.as_bytes(), [.., b'0'..=b'9', b',']);
        let (at, problem) = match (problem, rest.chars().next()) {
            (_, None) if text.trim_ascii().is_empty() => (at, Empty),
            (_, None) => (at, CutOff),
            (TooDeep | TooManyEntries | Escape | ControlCharacter | Digit, _) => (at, problem),
            (_, Some('\u{feff}')) => (at, ByteOrderMark),
            (_, Some('/' | '#')) => (at, Comment),
            (Key, Some('0'..='9')) if follows_digit_and_comma => (at - 1, DecimalComma),
            (Key | Value, Some('\'' | '“' | '”' | '„')) => (at, WrongQuotes),
            (Key | Value, Some('}' | ']')) => {
                before_comma.map_or((at, problem), |before| (before.len(), TrailingComma))
            }
            _ => (at, problem),
        };
        Box::new(Self { at, problem })
    }
}

impl Problem {
    pub(crate) fn sentence(self) -> String {
        match self {
            Self::Value => "expected a JSON value",
            Self::Key => "expected a member name in double quotes",
            Self::Colon => "expected `:` after the member name",
            Self::Separator(b'}') => "expected `,` or `}`",
            Self::Separator(_) => "expected `,` or `]`",
            Self::Digit => "expected a digit",
            Self::LeadingZero => "expected a number without a leading zero",
            Self::Escape => "expected a JSON escape after the backslash; a backslash is `\\\\`",
            Self::ControlCharacter => {
                "expected a closing quote; a line break or control character in text must be escaped"
            }
            Self::TrailingText => "expected nothing after the end of the document",
            Self::TooDeep => return too_deep(),
            Self::TooManyEntries => "expected no more items and members than fit in the memory limit",
            Self::Empty => "expected a JSON document, but the text is empty",
            Self::CutOff => "expected more JSON, but the text is cut off",
            Self::ByteOrderMark => "expected JSON, but found a byte-order mark",
            Self::Comment => "expected JSON, which does not allow a comment",
            Self::TrailingComma => "expected another entry; JSON does not allow a trailing comma",
            Self::DecimalComma => "expected a decimal point, but found a decimal comma",
            Self::WrongQuotes => "expected straight double quotes",
        }
        .to_owned()
    }
}

pub(crate) fn too_deep() -> String {
    format!("expected nesting within the limit of {MAX_DEPTH} levels")
}
