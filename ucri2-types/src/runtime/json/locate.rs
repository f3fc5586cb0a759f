//! Turns byte offsets into JSON pointers, so that reading itself need not track a path.

use super::{Cursor, Parsed};
use std::fmt::Write;

/// Appends a member name to a pointer.
pub(crate) fn push_segment(pointer: &mut String, name: &str) {
    pointer.push('/');
    for character in name.chars() {
        match character {
            '~' => pointer.push_str("~0"),
            '/' => pointer.push_str("~1"),
            _ => pointer.push(character),
        }
    }
}

/// Puts before each pointer that of the value or member name which starts at its offset.
/// One pass over `text` serves them all.
pub(crate) fn pointers_at(text: &str, mut wanted: Vec<(usize, &mut String)>) -> Parsed<()> {
    wanted.sort_by_key(|(offset, _)| std::cmp::Reverse(*offset));
    Walk { wanted, pointer: String::new() }.value(&mut Cursor::new(text))
}

struct Walk<'w> {
    /// Last offset first.
    wanted: Vec<(usize, &'w mut String)>,
    pointer: String,
}

impl Walk<'_> {
    fn value(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        // A member's name comes just before its value, and has the same pointer.
        while let Some((_, pointer)) = self.wanted.pop_if(|(offset, _)| *offset <= cursor.at) {
            pointer.insert_str(0, &self.pointer);
        }
        let length = self.pointer.len();
        let mut index = 0;
        match cursor.peek() {
            _ if self.wanted.is_empty() => cursor.skip().map(drop),
            b'{' => cursor.each_member(&mut |cursor, key, _| {
                self.pointer.truncate(length);
                push_segment(&mut self.pointer, &key.decode_or_raw());
                self.value(cursor)
            }),
            b'[' => cursor.each_item(&mut |cursor| {
                self.pointer.truncate(length);
                let _ = write!(self.pointer, "/{index}");
                index += 1;
                self.value(cursor)
            }),
            _ => cursor.skip().map(drop),
        }
    }
}
