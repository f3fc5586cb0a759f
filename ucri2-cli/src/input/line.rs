//! Tells from the look of a line whether it starts a document, belongs to one, or is other text.

/// How much of a line is looked at, which is also the longest prefix before a document.
const LOOKAHEAD: usize = 4096;

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Line {
    /// A document starts after this many bytes, such as a log's time and level.
    Start(usize),
    /// A piece from the middle or the end of a document.
    Fragment,
    /// The first line of an HTTP request or response.
    Http,
    /// What opens or closes a block of code in Markdown.
    Fence,
    Text,
}

impl Line {
    /// `line` starts with no space.
    pub fn of(line: &[u8]) -> Self {
        let first_member = memchr::memchr_iter(b'"', line)
            .find(|&at| after_space(&line[at + 1..]).starts_with(b":"))
            .unwrap_or(line.len());
        let start = memchr::memchr2_iter(b'{', b'[', &line[..first_member])
            .find(|&at| starts_document(&line[at..]));
        match (line, start) {
            ([b'{', ..], _) | ([b'/', b'/' | b'*', ..], _) => Self::Start(0),
            ([b'[', rest @ ..], _) if starts_array(rest) => Self::Start(0),
            ([b'}' | b']', ..], _) => Self::Fragment,
            // A string may be a whole document that is encoded twice.
            ([b'"', rest @ ..], _) if rest.starts_with(b"{") || rest.starts_with(b"[") => {
                Self::Start(0)
            }
            (_, Some(at)) => Self::Start(at),
            _ if first_member < line.len() => Self::Fragment,
            _ if line.starts_with(b"```") || line.starts_with(b"~~~") => Self::Fence,
            _ if is_http_start(line) => Self::Http,
            // A document may stand in what was not looked at, so this must not pass for text.
            _ if line.len() == LOOKAHEAD => Self::Start(0),
            _ => Self::Text,
        }
    }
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

fn is_http_start(line: &[u8]) -> bool {
    let mut words = without_curl_mark(line).trim_ascii_end().split(|&byte| byte == b' ');
    let is_version = |word: &[u8]| word.starts_with(b"HTTP/");
    words.next().is_some_and(is_version) || words.nth(1).is_some_and(is_version)
}

/// Whether `line` has the form `Name: value`.
pub fn is_http_header(line: &[u8]) -> bool {
    let line = without_curl_mark(line);
    let name =
        line.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'-').count();
    name > 0 && line.get(name) == Some(&b':')
}

fn without_curl_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix(b"< ").or(line.strip_prefix(b"> ")).unwrap_or(line)
}

/// Whether `line` goes on with a string that was open at the end of the line before.
pub fn continues_string(line: &[u8]) -> bool {
    let first_quote = memchr::memchr_iter(b'"', line).find(|&at| !line[..at].ends_with(b"\\"));
    match first_quote {
        Some(at) => matches!(after_space(&line[at + 1..]), [] | [b',' | b':' | b'}' | b']', ..]),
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
