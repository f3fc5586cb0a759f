//! Tells from the look of a line whether it starts a document, belongs to one, or is other text.

/// How much of a line is looked at in one step.
pub const LOOKAHEAD: usize = 4096;

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The HTTP headers whose values are JSON, and never a message.
const JSON_HEADERS: [&str; 2] = ["nel:", "report-to:"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Line {
    /// A document starts after this many bytes, such as a log's time and level.
    Start(usize),
    /// A piece from the middle or the end of a document.
    Fragment,
    Text,
}

impl Line {
    /// `line` starts with no space.
    pub fn of(line: &[u8]) -> Self {
        match line {
            // A comment, or a document that is encoded twice, is read so as to be refused.
            [b'{', ..] | [b'/', b'/' | b'*', ..] | [b'"', b'{' | b'[', ..] => Self::Start(0),
            [b'[', rest @ ..] if starts_array(rest) => Self::Start(0),
            [b'}' | b']', ..] => Self::Fragment,
            _ if is_json_header(line) => Self::Text,
            _ => Self::after_text(line),
        }
    }

    /// The same for the rest of a line that began with text.
    pub fn after_text(line: &[u8]) -> Self {
        let first_member = memchr::memchr_iter(b'"', line).find(|&at| ends_member_name(line, at));
        let before_members = &line[..first_member.unwrap_or(line.len())];
        let mut brackets = memchr::memchr2_iter(b'{', b'[', before_members);
        match brackets.find(|&at| starts_document(&line[at..])) {
            Some(at) => Self::Start(at),
            None if first_member.is_some() => Self::Fragment,
            None => Self::Text,
        }
    }
}

/// Whether the quote at `at` is that of `"name":`, and not that of `"GET /info":` or `h3=":443"`.
fn ends_member_name(line: &[u8], at: usize) -> bool {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-\\".contains(byte);
    let before_name = line[..at].iter().rfind(|byte| byte.is_ascii() && !is_in_name(byte));
    after_space(&line[at + 1..]).starts_with(b":")
        && before_name.is_none_or(|byte| b"\"{,".contains(byte))
}

/// Whether `text`, after a prefix, looks like an object with members, or like a list of them.
/// Wrong quotes count too, so that such a message is refused and not skipped.
fn starts_document(text: &[u8]) -> bool {
    match (text, after_space(&text[1..])) {
        ([b'{', ..], next) => matches!(next, [] | [b'"' | b'\'' | b'\\' | 0xe2, ..]),
        (_, next @ [b'{', ..]) => starts_document(next),
        (_, next) => next.is_empty(),
    }
}

/// Whether this is what follows the `[` of an array, and not that of `[INFO]` or `[12:00]`.
fn starts_array(after_bracket: &[u8]) -> bool {
    matches!(after_space(after_bracket), [] | [b'{' | b'[' | b']' | b'"', ..])
}

fn is_json_header(line: &[u8]) -> bool {
    // curl marks the headers of an answer.
    let line = line.strip_prefix(b"< ").unwrap_or(line);
    let starts_with =
        |name: &str| line[..name.len().min(line.len())].eq_ignore_ascii_case(name.as_bytes());
    JSON_HEADERS.into_iter().any(starts_with)
}

/// Whether `line` is an HTTP start line or a Markdown fence, and so no damaged document.
pub fn is_markup(line: &[u8]) -> bool {
    let is_http = line.split(|&byte| byte == b' ').any(|word| word.starts_with(b"HTTP/"));
    is_http || line.starts_with(b"```") || line.starts_with(b"~~~")
}

/// Whether `line` goes on with a string that was open at the end of the line before.
pub fn continues_string(line: &[u8]) -> bool {
    let first_quote = memchr::memchr_iter(b'"', line).find(|&at| !line[..at].ends_with(b"\\"));
    match first_quote {
        Some(at) => matches!(after_space(&line[at + 1..]), [] | [b',' | b':' | b'}' | b']', ..]),
        // A document may stand in what was not looked at.
        None if line.len() == LOOKAHEAD => false,
        None if line.contains(&b'\\') => true,
        None => {
            !matches!(after_space(line), [b'{' | b'[' | b'}' | b']', ..])
                && !line.trim_ascii_end().ends_with(b"{")
        }
    }
}

/// The first line of `bytes`, or the start of a long one. `None` if more bytes are needed.
pub fn first_line(bytes: &[u8], is_at_end: bool) -> Option<&[u8]> {
    let head = &bytes[..bytes.len().min(LOOKAHEAD)];
    match memchr::memchr(b'\n', head) {
        Some(end) => Some(&head[..end]),
        None => (is_at_end || head.len() == LOOKAHEAD).then_some(head),
    }
}

/// The length of the space that `bytes` start with, or 0. A line break is none. No-break and
/// zero-width spaces count, which text gains on its way through a browser or a word processor.
pub fn space_length(bytes: &[u8]) -> usize {
    match bytes {
        // With the form feed, the end-of-file mark of DOS, and the separator of a JSON sequence.
        [b' ' | b'\t' | b'\r' | 0x0c | 0x1a | 0x1e, ..] => 1,
        [0xc2, 0xa0, ..] => 2,
        [0xe2, 0x80, 0x80..=0x8f | 0xa8 | 0xa9 | 0xaf, ..]
        | [0xe2, 0x81, 0x9f | 0xa0, ..]
        | [0xe3, 0x80, 0x80, ..]
        | [0xef, 0xbb, 0xbf, ..] => 3,
        _ => 0,
    }
}

/// How many spaces `bytes` start with, and what follows them.
pub fn split_indent(mut bytes: &[u8]) -> (usize, &[u8]) {
    let mut count = 0;
    while let length @ 1.. = space_length(bytes) {
        count += usize::from(!bytes.starts_with(BYTE_ORDER_MARK));
        bytes = &bytes[length..];
    }
    (count, bytes)
}

fn after_space(bytes: &[u8]) -> &[u8] {
    split_indent(bytes).1
}
