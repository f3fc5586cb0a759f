//! JSON pointers (RFC 6901). They are worked out from byte offsets, so reading tracks no path.

use super::cursor::Cursor;
use super::sort::sort;
use super::syntax::ParseResult;
use std::fmt::Write;

/// The pointer of the member `name` of the object at `pointer`.
pub fn child_pointer(pointer: &str, name: &str) -> String {
    let mut child = pointer.to_owned();
    push_segment(&mut child, name);
    child
}

/// The member names and indices in a pointer.
#[inline]
pub fn segments(pointer: &str) -> impl Iterator<Item = String> {
    pointer.split('/').skip(1).map(|segment| segment.replace("~1", "/").replace("~0", "~"))
}

fn push_segment(pointer: &mut String, name: &str) {
    pointer.push('/');
    for character in name.chars() {
        match character {
            '~' => pointer.push_str("~0"),
            '/' => pointer.push_str("~1"),
            _ => pointer.push(character),
        }
    }
}

/// Takes pairs of an offset and a relative pointer. Prefixes each pointer with the pointer of the
/// value or member name that starts at its offset. One pass over `text` serves them all.
pub(crate) fn pointers_at(text: &str, mut wanted: Vec<(usize, &mut String)>) -> ParseResult {
    sort(&mut wanted, |a, b| a.0.cmp(&b.0));
    wanted.reverse();
    Walk { wanted, pointer: String::new() }.value(&mut Cursor::new(text))
}

struct Walk<'w> {
    /// The pairs that are still to do, sorted so that the next one in the text is last.
    wanted: Vec<(usize, &'w mut String)>,
    pointer: String,
}

impl Walk<'_> {
    fn value(&mut self, cursor: &mut Cursor<'_>) -> ParseResult {
        // A member's name comes just before its value, and has the same pointer.
        while let Some((_, pointer)) = self.wanted.pop_if(|(offset, _)| *offset <= cursor.at) {
            pointer.insert_str(0, &self.pointer);
        }
        let closer = match cursor.peek() {
            b'{' => b'}',
            b'[' => b']',
            _ => return cursor.skip().map(drop),
        };
        let (length, mut index) = (self.pointer.len(), 0_usize);
        let mut more = cursor.open(closer)?;
        while more && !self.wanted.is_empty() {
            self.pointer.truncate(length);
            match closer {
                b'}' => push_segment(&mut self.pointer, &cursor.key()?.decode_or_raw()),
                _ => drop(write!(self.pointer, "/{index}")),
            }
            self.value(cursor)?;
            index += 1;
            more = !self.wanted.is_empty() && cursor.next(closer)?;
        }
        Ok(())
    }
}
