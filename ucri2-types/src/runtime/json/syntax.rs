//! Syntax errors, with messages that name the likely cause.

/// How deep objects and arrays may nest.
pub(crate) const MAX_DEPTH: usize = 128;

/// Success unless the text cannot be read further. Schema faults are noted in the reader instead.
/// The error is boxed, so that success is returned in a register.
pub type ParseResult<T = ()> = Result<T, Box<SyntaxError>>;

/// A reason to stop reading a text altogether.
#[derive(Debug)]
pub struct SyntaxError {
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
    // The rest are guessed from the text around one of the above.
    Empty,
    CutOff,
    ByteOrderMark,
    Comment,
    TrailingComma,
    DecimalComma,
    WrongQuotes,
    BareQuote,
    LineBreak,
    UnusualSpace(char),
    FirstBrace,
    NotFinite,
    ForeignWord,
}

impl SyntaxError {
    pub(crate) fn new(text: &str, at: usize, problem: Problem) -> Box<Self> {
        use Problem::*;
        let (before, rest) = text.split_at(at);
        let before_comma = before.trim_ascii_end().strip_suffix(',');
        let follows_digit_and_comma = matches!(before.as_bytes(), [.., b'0'..=b'9', b',']);
        let (at, problem) = match (problem, rest.chars().next()) {
            (_, None) if text.trim_ascii().is_empty() => (at, Empty),
            (_, None) => (at, CutOff),
            (Value | Digit, _) if starts_with_word(rest, &["nan", "inf", "infinity"]) => {
                (before.trim_end_matches('-').len(), NotFinite)
            }
            (Value, _)
                if starts_with_word(rest, &["true", "false", "null", "none", "undefined"]) =>
            {
                (at, ForeignWord)
            }
            (ControlCharacter, Some('\n' | '\r')) => (at, LineBreak),
            (TooDeep | TooManyEntries | Escape | ControlCharacter | Digit, _) => (at, problem),
            (_, Some('\u{feff}')) => (at, ByteOrderMark),
            (_, Some(space)) if name_of_space(space).is_some() => (at, UnusualSpace(space)),
            (TrailingText, Some(':')) if before.trim_ascii_start().starts_with('"') => {
                (before.len() - before.trim_ascii_start().len(), FirstBrace)
            }
            (_, Some('/' | '#')) => (at, Comment),
            (Key, Some('0'..='9')) if follows_digit_and_comma => (at - 1, DecimalComma),
            (Key | Value, Some('\'' | '“' | '”' | '„')) => (at, WrongQuotes),
            (Separator(_), Some(next)) if next.is_alphanumeric() && before.ends_with('"') => {
                (at - 1, BareQuote)
            }
            (Key | Value, Some('}' | ']')) => {
                before_comma.map_or((at, problem), |before| (before.len(), TrailingComma))
            }
            _ => (at, problem),
        };
        Box::new(Self { at, problem })
    }
}

impl Problem {
    pub(crate) fn message(self) -> String {
        match self {
            Self::Value => "expected a JSON value",
            Self::Key => "expected a member name in double quotes",
            Self::Colon => "expected `:` after the member name",
            Self::Separator(b'}') => "expected `,` or `}`",
            Self::Separator(_) => "expected `,` or `]`",
            Self::Digit => "expected a digit",
            Self::LeadingZero => "leading zero in a number",
            Self::Escape => r"invalid escape; a backslash is written as `\\`",
            Self::ControlCharacter => "unescaped control character in a string",
            Self::LineBreak => {
                r"line break in a string; the closing quote is cut off, or the text needs `\n`"
            }
            Self::UnusualSpace(space) => {
                let (name, code) = (name_of_space(space).unwrap_or_default(), u32::from(space));
                return format!("expected JSON or a plain space, found {name} (U+{code:04X})");
            }
            Self::FirstBrace => "missing opening brace `{` before the first member",
            Self::NotFinite => "NaN or Infinity, which JSON does not allow; leave the member out",
            Self::ForeignWord => "expected `true`, `false` or `null`, in exactly this spelling",
            Self::TrailingText => "trailing text after the end of the document",
            Self::TooDeep => return too_deep(),
            Self::TooManyEntries => "too many items and members for the memory limit",
            Self::Empty => "the text is empty",
            Self::CutOff => "unexpected end of JSON; the text is cut off",
            Self::ByteOrderMark => "byte-order mark, which JSON does not allow",
            Self::Comment => "comment, which JSON does not allow",
            Self::TrailingComma => "trailing comma, which JSON does not allow",
            Self::DecimalComma => "expected a decimal point, found a decimal comma",
            Self::WrongQuotes => "expected straight double quotes",
            Self::BareQuote => {
                r#"unescaped quote in a string, which needs `\"`; or a closing quote is missing before it"#
            }
        }
        .to_owned()
    }
}

/// Whether the letters that `text` starts with are one of `words`, in any letter case.
fn starts_with_word(text: &str, words: &[&str]) -> bool {
    let length = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    words.iter().any(|word| word.eq_ignore_ascii_case(&text[..length]))
}

/// Characters that look like white space or like nothing, and come with text copied from a page.
fn name_of_space(character: char) -> Option<&'static str> {
    match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => Some("a no-break space"),
        '\u{200b}'..='\u{200d}' | '\u{2060}' => Some("a zero-width space"),
        '\u{ad}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' => {
            Some("an invisible character")
        }
        '\u{80}'.. if character.is_whitespace() => Some("a typographic space"),
        _ => None,
    }
}

pub(crate) fn too_deep() -> String {
    format!("nesting too deep: the limit is {MAX_DEPTH} levels")
}
