//! Finds where values stand in JSON text that the reader may refuse.

use crate::runtime::Cursor;
use serde_core::de::{Deserializer, IgnoredAny, Visitor};
use std::fmt;
use std::ops::Range;

/// Moves past the next value, however deep it nests. `None` if it is not JSON.
pub(super) fn skip(cursor: &mut Cursor<'_>) -> Option<Range<usize>> {
    let (start, mut ahead) = (cursor.at, cursor.clone());
    if ahead.skip().is_ok() {
        cursor.at = ahead.at;
    } else {
        // One envelope that nests too deep must not cost the others.
        let rest = serde_json::Deserializer::from_str(&cursor.text[start..]);
        let mut values = rest.into_iter::<IgnoredAny>();
        values.next()?.ok()?;
        cursor.at += values.byte_offset();
    }
    Some(start..cursor.at)
}

/// Calls `visit` at each member called `name` of the object `text`, to move past its value. `None`
/// if `text` is no JSON object, or `visit` gives up.
pub(super) fn each_member_called<'a>(
    text: &'a str,
    name: &str,
    mut visit: impl FnMut(&mut Cursor<'a>) -> Option<()>,
) -> Option<()> {
    let mut cursor = Some(Cursor::new(text)).filter(|cursor| cursor.peek() == b'{')?;
    let mut more = cursor.open(b'}').ok()?;
    while more {
        if cursor.key().ok()?.decode_or_raw() == name {
            visit(&mut cursor)?;
        } else {
            skip(&mut cursor)?;
        }
        more = cursor.next(b'}').ok()?;
    }
    cursor.finish().ok()
}

/// The JSON text of a member of the object `text`, unless it is there twice with different values.
pub(super) fn member<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let mut found = None;
    each_member_called(text, name, |cursor| {
        let value = &text[skip(cursor)?];
        (*found.get_or_insert(value) == value).then_some(())
    })?;
    found
}

/// A member that is a string, with U+FFFD wherever it holds half a character.
pub(super) fn text_member(text: &str, name: &str) -> Option<String> {
    let json = member(text, name).filter(|json| json.starts_with('"'))?;
    serde_json::Deserializer::from_str(json).deserialize_bytes(LossyText).ok()
}

struct LossyText;

impl Visitor<'_> for LossyText {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<String, E> {
        Ok(String::from_utf8_lossy(bytes).into_owned())
    }
}
