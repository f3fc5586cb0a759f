//! Turns UTF-16 into UTF-8 as it is read.
//!
//! The usual crates put U+FFFD in place of damage, which would pass as text. Here damage stays invalid.

use std::io::{self, BufRead, BufReader, Read};

/// No UTF-8 has this byte.
const DAMAGE: u8 = 0xff;

/// Tells the encoding from a byte-order mark, or from the zero bytes around a first ASCII character.
pub fn as_utf8<'r>(mut source: Box<dyn Read + 'r>) -> io::Result<Box<dyn Read + 'r>> {
    let mut head = Vec::new();
    source.by_ref().take(4).read_to_end(&mut head)?;
    let unit: fn([u8; 2]) -> u16 = match head[..] {
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
            return Err(io::Error::new(
                io::ErrorKind::InvalidData,
                "this file is UTF-32; save it as UTF-8",
            ));
        }
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80] => u16::from_be_bytes,
        _ => return Ok(Box::new(io::Cursor::new(head).chain(source))),
    };
    let source = BufReader::new(io::Cursor::new(head).chain(source));
    Ok(Box::new(Utf16 { source, unit, undecoded: Vec::new(), decoded: io::Cursor::default() }))
}

struct Utf16<R> {
    source: R,
    unit: fn([u8; 2]) -> u16,
    undecoded: Vec<u8>,
    decoded: io::Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() {
            let fresh = self.source.fill_buf()?;
            let length = fresh.len();
            if length == 0 {
                // Half a character at the very end.
                let damage = if std::mem::take(&mut self.undecoded).is_empty() {
                    &[][..]
                } else {
                    &[DAMAGE]
                };
                return { damage }.read(buffer);
            }
            self.undecoded.extend_from_slice(fresh);
            self.source.consume(length);
            let mut units: Vec<_> =
                self.undecoded.as_chunks().0.iter().copied().map(self.unit).collect();
            // The second half of a pair may come with the next read.
            units.pop_if(|last| (0xd800..0xdc00).contains(last));
            self.undecoded.drain(..2 * units.len());
            let mut bytes = Vec::new();
            for character in char::decode_utf16(units) {
                match character {
                    Ok(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                    Err(_) => bytes.push(DAMAGE),
                }
            }
            self.decoded = io::Cursor::new(bytes);
        }
        self.decoded.read(buffer)
    }
}
