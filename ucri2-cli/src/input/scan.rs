//! Finds where one document ends, even if it is broken.
//!
//! It only counts brackets; the library judges the JSON. A document that never closes ends before
//! the first later line that could start one, so a broken line does not hide those after it.

/// More than the library reads, so a document this deep is refused in any case.
const HOPELESS_DEPTH: usize = 200;

pub struct Scan {
    /// How many bytes of the document are scanned.
    pub length: usize,
    /// The length up to the first later line that could start another document.
    pub fallback: Option<usize>,
    pub is_broken: bool,
    depth: usize,
    /// A bit for each open bracket, innermost lowest, that is set for an object.
    objects: u128,
    in_string: bool,
    is_escaped: bool,
    /// The last byte outside a string that is not white space.
    last: u8,
    /// The indentation of the document's first line, and of this one while only space is seen.
    indent: usize,
    line_indent: Option<usize>,
    is_array_item: bool,
}

impl Scan {
    pub fn new(indent: usize, is_array_item: bool) -> Self {
        Self {
            length: 0,
            fallback: None,
            is_broken: false,
            depth: 0,
            objects: 0,
            in_string: false,
            is_escaped: false,
            last: 0,
            indent,
            line_indent: None,
            is_array_item,
        }
    }

    /// Scans on in `bytes`, which start with the document, and returns its length once that is known.
    pub fn advance(&mut self, bytes: &[u8]) -> Option<usize> {
        while self.length < bytes.len() {
            if self.in_string {
                self.skip_string(bytes)?;
                continue;
            }
            let byte = bytes[self.length];
            match byte {
                b'\n' if self.depth == 0 => return Some(self.length + 1),
                b'\n' => self.line_indent = Some(0),
                b' ' | b'\t' | b'\r' => {
                    self.line_indent = self.line_indent.map(|indent| indent + 1)
                }
                _ if self.ends_before(byte) => return Some(self.length),
                _ if self
                    .line_indent
                    .take()
                    .is_some_and(|indent| self.gives_up_at_line(indent, byte)) =>
                {
                    return self.give_up();
                }
                _ => {
                    self.take(byte);
                    if self.is_array_item && self.depth == 0 && matches!(byte, b'}' | b']') {
                        return Some(self.length + 1);
                    }
                }
            }
            self.length += 1;
        }
        None
    }

    fn take(&mut self, byte: u8) {
        self.last = byte;
        match byte {
            b'"' => self.in_string = true,
            b'{' | b'[' => {
                (self.depth, self.objects) =
                    (self.depth + 1, self.objects << 1 | u128::from(byte == b'{'))
            }
            b'}' | b']' => {
                self.is_broken |= self.is_in_object() != (byte == b'}');
                (self.depth, self.objects) = (self.depth.saturating_sub(1), self.objects >> 1);
            }
            _ => {}
        }
    }

    /// Anything else after the last bracket stays with the document, to be named as its fault.
    fn ends_before(&self, byte: u8) -> bool {
        self.depth == 0
            && self.length > 0
            && match self.is_array_item {
                true => matches!(byte, b',' | b']'),
                false => matches!((self.last, byte), (b'}' | b']', b'{' | b'[' | 0xef)),
            }
    }

    fn gives_up_at_line(&mut self, indent: usize, first: u8) -> bool {
        if indent > self.indent || b"\"'}],:/#*".contains(&first) {
            return false;
        }
        self.fallback.get_or_insert(self.length.saturating_sub(indent));
        let takes_value =
            matches!(self.last, b'[' | b':') || (self.last == b',' && !self.is_in_object());
        !takes_value || self.depth > HOPELESS_DEPTH
    }

    fn is_in_object(&self) -> bool {
        self.objects & 1 == 1
    }

    /// Ends the document without more bytes. `None` if it takes all that there are.
    pub fn give_up(&mut self) -> Option<usize> {
        self.is_broken |= self.depth > 0;
        self.fallback.filter(|_| self.depth > 0)
    }

    /// `None` if more bytes are needed. A line break ends a string too, so that one missing quote
    /// does not turn the rest of the file inside out.
    fn skip_string(&mut self, bytes: &[u8]) -> Option<()> {
        // Without a branch on escapes, since a payload's `data` is full of them.
        let mut is_escaped = self.is_escaped;
        let length = bytes[self.length..].iter().position(|&byte| {
            let is_end = (byte == b'\n') | ((byte == b'"') & !is_escaped);
            is_escaped = (byte == b'\\') & !is_escaped;
            is_end
        });
        self.is_escaped = is_escaped;
        self.length = length.map_or(bytes.len(), |length| self.length + length);
        self.length += usize::from(*bytes.get(self.length)? == b'"');
        self.in_string = false;
        Some(())
    }
}
