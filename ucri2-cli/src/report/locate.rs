//! Turns byte offsets into lines and columns, also through the escapes of a payload's `data`.
//!
//! Each walk only moves forward, so many findings cost no more than one pass.

use crate::check::{Finding, Verdict};
use crate::input::Position;

pub struct Locator<'t> {
    text: &'t str,
    start: Position,
    offset: usize,
    reached: Position,
}

impl<'t> Locator<'t> {
    pub fn new(text: &'t str, start: Position) -> Self {
        Self { text, start, offset: 0, reached: start }
    }

    pub fn position(&mut self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        if offset < self.offset {
            (self.offset, self.reached) = (0, self.start);
        }
        self.reached = self.reached.after(&self.text.as_bytes()[self.offset..offset]);
        self.offset = offset;
        self.reached
    }

    /// The findings in the order of the file, each with its position there, and with its line in
    /// the text that its span refers to.
    pub(super) fn place<'v>(
        &mut self,
        verdict: &'v Verdict<'_>,
    ) -> Vec<(&'v Finding, Position, usize)> {
        let start_of = |finding: &Finding| finding.span.as_ref().map(|span| span.start);
        let mut findings: Vec<_> = verdict.findings.iter().collect();
        findings.sort_by_key(|finding| start_of(finding));
        let data = findings
            .iter()
            .any(|finding| finding.is_in_data)
            .then(|| verdict.payload_member("data"))
            .flatten();
        let mut escaped =
            Escaped { text: self.text, raw: data.map_or(0, |span| span.start + 1), decoded: 0 };
        let mut in_data = Locator::new(verdict.message_text(), Position::START);
        let mut placed: Vec<_> = findings
            .into_iter()
            .map(|finding| match start_of(finding) {
                Some(start) if finding.is_in_data => {
                    (escaped.offset_of(start), Some(in_data.position(start).line), finding)
                }
                start => (start.unwrap_or(verdict.offset), None, finding),
            })
            .collect();
        placed.sort_by_key(|(offset, ..)| *offset);
        let with_position = |(offset, line, finding): (usize, Option<usize>, _)| {
            let position = self.position(offset);
            (finding, position, line.unwrap_or(position.line))
        };
        placed.into_iter().map(with_position).collect()
    }
}

/// A place in a JSON string, both as it is written and as it decodes.
struct Escaped<'t> {
    text: &'t str,
    raw: usize,
    decoded: usize,
}

impl Escaped<'_> {
    fn offset_of(&mut self, decoded: usize) -> usize {
        while self.decoded < decoded {
            let unit = || u32::from_str_radix(self.text.get(self.raw + 2..self.raw + 6)?, 16).ok();
            let (raw_length, decoded_length) = match self.text.as_bytes().get(self.raw..) {
                // Each half of a surrogate pair stands for two of four bytes.
                Some([b'\\', b'u', ..]) => {
                    (6, unit().and_then(char::from_u32).map_or(2, char::len_utf8))
                }
                Some([b'\\', ..]) => (2, 1),
                _ => (1, 1),
            };
            (self.raw, self.decoded) = (self.raw + raw_length, self.decoded + decoded_length);
        }
        self.raw
    }
}
