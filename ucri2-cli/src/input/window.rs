//! A read buffer that tracks its line and column.

use super::document::Position;
use super::line::{BYTE_ORDER_MARK, first_line, space_length};
use std::io::{self, Read};

pub const CHUNK: usize = 1 << 16;

pub struct Window<R> {
    source: R,
    buffer: Vec<u8>,
    /// How much of `buffer` is consumed, and how much of it holds input.
    used: usize,
    filled: usize,
    pub is_at_end: bool,
    pub bytes_read: u64,
    pub position: Position,
    /// How many spaces the current line starts with.
    pub indent: usize,
    /// Whether anything other than spaces has been consumed in the current line.
    pub is_mid_line: bool,
}

impl<R: Read> Window<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            buffer: vec![0; CHUNK],
            used: 0,
            filled: 0,
            is_at_end: false,
            bytes_read: 0,
            position: Position::START,
            indent: 0,
            is_mid_line: false,
        }
    }

    pub fn rest(&self) -> &[u8] {
        &self.buffer[self.used..self.filled]
    }

    #[cfg(test)]
    pub fn capacity(&self) -> usize {
        self.buffer.capacity()
    }

    /// Reads more input into the buffer. Returns `false` at the end of the input.
    pub fn fill(&mut self) -> io::Result<bool> {
        if self.is_at_end {
            return Ok(false);
        }
        if self.used > 0 {
            self.buffer.copy_within(self.used..self.filled, 0);
            self.filled -= std::mem::take(&mut self.used);
        }
        if self.buffer.len() < self.filled + CHUNK / 2 {
            self.buffer.resize(self.filled + CHUNK, 0);
        }
        let length = loop {
            match self.source.read(&mut self.buffer[self.filled..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.filled += length;
        self.bytes_read += length as u64;
        self.is_at_end = length == 0;
        Ok(!self.is_at_end)
    }

    /// Moves past `length` bytes, and returns them.
    pub fn consume(&mut self, length: usize) -> &[u8] {
        let bytes = &self.buffer[self.used..self.used + length];
        self.position = self.position.after(bytes);
        match bytes {
            [] => {}
            [.., b'\n'] => (self.indent, self.is_mid_line) = (0, false),
            _ => self.is_mid_line = true,
        }
        self.used += length;
        bytes
    }

    /// The next byte that is no space of any kind. Joined files have byte-order marks between them.
    pub fn skip_space(&mut self) -> io::Result<Option<u8>> {
        loop {
            let may_be_cut =
                self.rest().len() < 3 && !self.rest().first().is_some_and(u8::is_ascii);
            if may_be_cut && self.fill()? {
                continue;
            }
            match (self.rest(), space_length(self.rest())) {
                ([b'\n', ..], _) => drop(self.consume(1)),
                (rest, 0) => return Ok(rest.first().copied()),
                (rest, length) if rest.starts_with(BYTE_ORDER_MARK) => self.used += length,
                (_, length) => {
                    self.used += length;
                    self.position.column += 1;
                    self.indent += usize::from(!self.is_mid_line);
                }
            }
        }
    }

    /// The rest of the current line, or the start of a long one.
    pub fn peek_line(&mut self) -> io::Result<&[u8]> {
        while first_line(self.rest(), self.is_at_end).is_none() {
            self.fill()?;
        }
        Ok(first_line(self.rest(), true).unwrap_or_default())
    }

    /// Consumes the rest of the line, and returns its last byte that is no white space.
    pub fn skip_line(&mut self) -> io::Result<Option<u8>> {
        let mut last = None;
        loop {
            let end = memchr::memchr(b'\n', self.rest()).map(|at| at + 1);
            let passed = self.consume(end.unwrap_or(self.rest().len()));
            last = passed.trim_ascii_end().last().copied().or(last);
            if end.is_some() || !self.fill()? {
                return Ok(last);
            }
        }
    }
}
