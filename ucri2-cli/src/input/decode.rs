//! Turns UTF-16 into UTF-8 as it is read, also where a file changes between them.
//!
//! That happens when PowerShell appends to a log. The usual crates take one encoding for a whole
//! file, and put U+FFFD in place of damage, which would pass as text. Here damage stays invalid.

use super::line_ends::LineEnds;
use std::io::{self, BufRead, Read};

/// No UTF-8 has this byte.
const INVALID_BYTE: u8 = 0xff;
/// How many bytes tell an encoding.
const SAMPLE: usize = 4;
const CHUNK: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    LittleEndian,
    BigEndian,
}

impl Encoding {
    /// From a byte-order mark, or from the zero bytes around two ASCII characters.
    fn of(sample: &[u8]) -> Option<Self> {
        match sample {
            [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(Self::LittleEndian),
            [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(Self::BigEndian),
            [0xef, 0xbb, 0xbf, ..] | [9..0x80, 9..0x80, 9..=0xff, 9..=0xff, ..] => Some(Self::Utf8),
            _ => None,
        }
    }
}

pub fn as_utf8<'r>(mut source: Box<dyn Read + 'r>) -> io::Result<Box<dyn Read + 'r>> {
    let mut head = Vec::new();
    source.by_ref().take(SAMPLE as u64).read_to_end(&mut head)?;
    let refusal = match head[..] {
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => Some("this file is UTF-32; save it as UTF-8"),
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4] => Some("this file is compressed; unpack it first"),
        _ => None,
    };
    if let Some(cause) = refusal {
        return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
    }
    let decoder = Decoder {
        source,
        encoding: Encoding::of(&head).unwrap_or(Encoding::Utf8),
        undecoded: head,
        decoded: io::Cursor::default(),
        is_at_line_start: false,
        is_at_end: false,
    };
    Ok(Box::new(LineEnds::new(io::BufReader::new(decoder))))
}

struct Decoder<R> {
    source: R,
    encoding: Encoding,
    undecoded: Vec<u8>,
    decoded: io::Cursor<Vec<u8>>,
    is_at_line_start: bool,
    is_at_end: bool,
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && !self.is_at_end {
            let mut fresh = [0; CHUNK];
            let length = self.source.read(&mut fresh)?;
            self.undecoded.extend_from_slice(&fresh[..length]);
            self.is_at_end = length == 0;
            self.decode();
        }
        self.decoded.read(buffer)
    }
}

impl<R> Decoder<R> {
    /// Decodes all that does not depend on bytes still to come.
    fn decode(&mut self) {
        let mut undecoded = std::mem::take(&mut self.undecoded);
        self.decoded.set_position(0);
        self.decoded.get_mut().clear();
        let mut done = 0;
        loop {
            let before = (done, self.encoding);
            done += match self.encoding {
                Encoding::Utf8 => self.copy_utf8(&undecoded[done..]),
                Encoding::LittleEndian => self.decode_line(&undecoded[done..], u16::from_le_bytes),
                Encoding::BigEndian => self.decode_line(&undecoded[done..], u16::from_be_bytes),
            };
            if (done, self.encoding) == before {
                break;
            }
        }
        undecoded.drain(..done);
        // An incomplete character at the very end.
        if self.is_at_end && !undecoded.is_empty() {
            self.decoded.get_mut().push(INVALID_BYTE);
        }
        self.undecoded = undecoded;
    }

    /// Copies bytes up to where UTF-16 starts, as a zero byte shows. Returns their number.
    fn copy_utf8(&mut self, bytes: &[u8]) -> usize {
        // UTF-16 might start within the last bytes, so they are held back until more arrive, unless
        // they end a line.
        let tail = &bytes[bytes.len().saturating_sub(SAMPLE - 1)..];
        let ends_line =
            tail.ends_with(b"\n") && !tail.contains(&0) && !tail.starts_with(b"\xff\xfe");
        let certain = if self.is_at_end || ends_line {
            bytes.len()
        } else {
            bytes.len().saturating_sub(SAMPLE - 1)
        };
        let switch = memchr::memchr_iter(0, bytes)
            .flat_map(|zero| zero.saturating_sub(SAMPLE - 1)..=zero)
            .take_while(|&start| start < certain)
            .find_map(|start| Some((start, utf16_at(&bytes[start..])?)));
        let length = switch.map_or(certain, |(start, _)| start);
        if let Some((_, encoding)) = switch {
            (self.encoding, self.is_at_line_start) = (encoding, false);
        }
        self.decoded.get_mut().extend_from_slice(&bytes[..length]);
        length
    }

    /// Decodes UTF-16 up to the end of a line, unless the line is in another encoding. Returns the bytes used.
    fn decode_line(&mut self, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> usize {
        if self.is_at_line_start {
            if bytes.len() < SAMPLE && !self.is_at_end {
                return 0;
            }
            self.is_at_line_start = false;
            if let Some(other) = Encoding::of(bytes).filter(|&found| found != self.encoding) {
                self.encoding = other;
                return 0;
            }
        }
        let mut units = Vec::new();
        for &pair in bytes.as_chunks().0 {
            units.push(unit(pair));
            if unit(pair) == u16::from(b'\n') {
                self.is_at_line_start = true;
                break;
            }
        }
        // The second half of a pair may come with the next read.
        units.pop_if(|last| !self.is_at_end && (0xd800..0xdc00).contains(last));
        let decoded = self.decoded.get_mut();
        for character in char::decode_utf16(units.iter().copied()) {
            match character {
                Ok(character) => decoded.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                Err(_) => decoded.push(INVALID_BYTE),
            }
        }
        2 * units.len()
    }
}

/// The UTF-16 that starts here in the middle of a file, with an ASCII character.
fn utf16_at(bytes: &[u8]) -> Option<Encoding> {
    match bytes {
        // This line break still belongs to the UTF-8 part.
        [b'\n', ..] => None,
        [0xff, 0xfe, 1..0x80, 0, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(Encoding::LittleEndian),
        [0xfe, 0xff, 0, 1..0x80, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(Encoding::BigEndian),
        _ => None,
    }
}
