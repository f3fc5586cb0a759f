//! Splits the bytes of a file into send requests, and checks each.

use crate::input::as_utf8;
use crate::network::outgoing::strictly_valid;
use serde_json::value::RawValue;
use std::io::Read;
use ucri2_types::transport::v2_0::SenderRequest;
use ucri2_types::{Body, ReadOptions};

const BYTE_ORDER_MARK: char = '\u{feff}';
/// A character that is cut off leaves at most this many bytes.
const MAX_CUT_BYTES: usize = 3;

pub struct Content {
    pub requests: Vec<WrittenRequest>,
    /// Whether it has a request on each line and ends with a line break, so that its writer may be
    /// about to add another.
    pub may_grow: bool,
}

/// Why a file is not a sequence of JSON documents.
#[derive(Debug, PartialEq)]
pub struct NotJson {
    pub cause: String,
    /// Whether the rest of the file may still be to come.
    pub is_incomplete: bool,
}

/// One JSON document of a file, as the user wrote it.
pub struct WrittenRequest {
    pub line: usize,
    pub text: String,
    /// The request, or the reason to refuse it.
    pub checked: Result<CheckedRequest, String>,
}

pub struct CheckedRequest {
    /// Its message is strictly valid, since a broker may take nothing less.
    pub request: SenderRequest,
    pub repairs: Vec<String>,
}

/// How many bytes of a file to read. That is enough to see that it is too large, even in UTF-16.
pub fn read_limit(options: ReadOptions) -> u64 {
    (options.max_bytes as u64).saturating_add(4).saturating_mul(2)
}

pub fn parse(bytes: &[u8], options: ReadOptions) -> Result<Content, NotJson> {
    let invalid = |cause: String| NotJson { cause, is_incomplete: false };
    let incomplete = |cause: &str| NotJson { cause: cause.to_owned(), is_incomplete: true };
    let mut decoded = Vec::with_capacity(bytes.len());
    as_utf8(Box::new(bytes)).and_then(|mut reader| reader.read_to_end(&mut decoded)).map_err(
        |error| {
            // UTF-16 that is not filled in after its byte-order mark looks like UTF-32.
            NotJson { cause: error.to_string(), is_incomplete: bytes.get(2..6) == Some(&[0; 4]) }
        },
    )?;
    if decoded.len() > options.max_bytes || bytes.len() as u64 >= read_limit(options) {
        return Err(invalid(format!("larger than {} bytes (--max-bytes)", options.max_bytes)));
    }
    // A copy over a share sets the file's length first, and may fill in its blocks in any order.
    if decoded.contains(&0) {
        return Err(incomplete("expected JSON, found zero bytes"));
    }
    let text = str::from_utf8(&decoded).map_err(|error| {
        if decoded.len() - error.valid_up_to() <= MAX_CUT_BYTES {
            incomplete("expected JSON, but the file ends within a character")
        } else {
            invalid("expected UTF-8 or UTF-16".to_owned())
        }
    })?;
    let documents = split(text)?;
    let Some((_, last)) = documents.last() else {
        return Err(incomplete("expected JSON, but the file is empty"));
    };
    let may_grow = text.ends_with('\n') && !last.contains('\n');
    let written = |&(line, text): &(usize, &str)| WrittenRequest {
        line,
        text: text.to_owned(),
        checked: check(text, options),
    };
    Ok(Content { requests: documents.iter().map(written).collect(), may_grow })
}

/// Returns each JSON document with the number of the line in which it starts.
fn split(text: &str) -> Result<Vec<(usize, &str)>, NotJson> {
    let line_breaks = |text: &str| memchr::memchr_iter(b'\n', text.as_bytes()).count();
    let (mut documents, mut rest, mut line) = (Vec::new(), text, 1);
    loop {
        // PowerShell can put a byte-order mark before each line that it appends.
        let start = rest.trim_start_matches([' ', '\t', '\r', '\n', BYTE_ORDER_MARK]);
        line += line_breaks(&rest[..rest.len() - start.len()]);
        match serde_json::Deserializer::from_str(start).into_iter::<&RawValue>().next() {
            None => return Ok(documents),
            Some(Ok(document)) => {
                documents.push((line, document.get()));
                line += line_breaks(document.get());
                rest = &start[document.get().len()..];
            }
            Some(Err(error)) => {
                let cause = match line {
                    1 => format!("expected JSON: {error}"),
                    _ => format!("expected JSON: {error} of the text that starts on line {line}"),
                };
                return Err(NotJson {
                    cause,
                    is_incomplete: error.is_eof() || ends_within_number(start),
                });
            }
        }
    }
}

/// serde_json calls a number invalid if the text ends after its sign, its point or its `e`.
fn ends_within_number(text: &str) -> bool {
    text.ends_with(['-', '+', '.', 'e', 'E'])
        && serde_json::from_str::<&RawValue>(&format!("{text}0")).is_err_and(|error| error.is_eof())
}

fn check(text: &str, options: ReadOptions) -> Result<CheckedRequest, String> {
    let envelope = SenderRequest::read(text, options)
        .map_err(|error| format!("expected a send request: {error}"))?;
    if let Some(repair) = envelope.repairs.iter().find(|it| it.pointer() == "/messageId")
        && repair.is_lost()
    {
        return Err(format!("a given `messageId` is never replaced: {}", repair.cause()));
    }
    let mut request = envelope.message;
    let message = request.payload.read_message(options).map_err(|error| error.to_string())?;
    let repairs =
        envelope.repairs.iter().chain(&message.repairs).map(ToString::to_string).collect();
    let payload = strictly_valid(&message.message, Some(request.payload.clone()));
    let payload = payload.map_err(|error| error.to_string())?;
    if payload != request.payload {
        (request.payload, request.signature) = (payload, None);
    }
    Ok(CheckedRequest { request, repairs })
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "\u{feff}{\"a\": [-1.5e3, true, \"ß\\u00df🚑\"]}";

    fn lines(bytes: &[u8]) -> Result<Vec<usize>, NotJson> {
        let content = parse(bytes, ReadOptions::default())?;
        Ok(content.requests.iter().map(|request| request.line).collect())
    }

    fn encodings(text: &str) -> [Vec<u8>; 3] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    }

    #[test]
    fn a_file_is_incomplete_wherever_it_is_cut_or_not_filled_in() {
        let with_and_without_mark = [TEXT, TEXT.trim_start_matches(BYTE_ORDER_MARK)];
        for bytes in with_and_without_mark.into_iter().flat_map(encodings) {
            assert_eq!(lines(&bytes), Ok(vec![1]));
            for cut in 0..bytes.len() - 1 {
                let mut with_hole = bytes.clone();
                with_hole[cut..bytes.len().min(cut + 8)].fill(0);
                for unfinished in [&bytes[..cut], &with_hole] {
                    let is_incomplete = lines(unfinished).is_err_and(|it| it.is_incomplete);
                    assert!(is_incomplete, "{unfinished:?}: {:?}", lines(unfinished));
                }
            }
        }
    }

    #[test]
    fn a_file_holds_any_number_of_documents() {
        for bytes in encodings(&format!("{TEXT}\r\n{TEXT}\r\n\r\n{{\n}}\n{{}}")) {
            assert_eq!(lines(&bytes), Ok(vec![1, 2, 4, 6]));
        }
        assert!(lines(b"{}\n{\"a").unwrap_err().is_incomplete);
        let error = lines(b"{}\n{no}\n").unwrap_err();
        assert!(!error.is_incomplete && error.cause.contains("on line 2"), "{error:?}");
        assert!(!lines(b"{\"a\": \"\xdf in Latin-1\"}").unwrap_err().is_incomplete);
    }
}
