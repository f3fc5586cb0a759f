//! Turns each line end that is a CR alone into LF, so that all later steps know one kind of line.
//!
//! CR and LF together stay as they are. JSON allows neither within a string, so no valid document
//! changes its meaning.

use std::io::{self, BufRead, Read};

pub struct LineEnds<R> {
    source: R,
}

impl<R: BufRead> LineEnds<R> {
    pub fn new(source: R) -> Self {
        Self { source }
    }
}

impl<R: BufRead> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        let mut from = 0;
        while let Some(offset) = memchr::memchr(b'\r', &buffer[from..length]) {
            from += offset + 1;
            let next = match buffer[from..length].first() {
                Some(&next) => Some(next),
                None => self.source.fill_buf()?.first().copied(),
            };
            if next != Some(b'\n') {
                buffer[from - 1] = b'\n';
            }
        }
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_cr_alone_changes_wherever_a_read_ends() {
        for size in 1..12 {
            let mut source = LineEnds::new(&b"a\rb\r\nc\r\rd\n\r"[..]);
            let (mut buffer, mut all) = (vec![0; size], Vec::new());
            while let length @ 1.. = source.read(&mut buffer).unwrap() {
                all.extend_from_slice(&buffer[..length]);
            }
            assert_eq!(all, b"a\nb\r\nc\n\nd\n\n", "{size}");
        }
    }
}
