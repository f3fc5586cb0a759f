//! Finds members in JSON text that the reader may refuse: it can nest to any depth, and nothing
//! but its syntax is checked.

use super::cursor::Cursor;
use super::pointer::segments;
use super::string::lossy_text;
use serde_core::de::IgnoredAny;
use std::borrow::Cow;
use std::ops::Range;

/// No body has nearly as many members, and a document with more must not take memory for each.
const MAX_MEMBERS: usize = 1000;

/// Moves past the next value, however deep it nests, and gives its span. `None` if it is not JSON.
#[inline]
pub(crate) fn skip(cursor: &mut Cursor<'_>) -> Option<Range<usize>> {
    let (start, mut ahead) = (cursor.at, cursor.clone());
    if ahead.skip().is_ok() {
        cursor.at = ahead.at;
    } else {
        // serde_json skips a value without recursion, so it has no limit.
        let rest = serde_json::Deserializer::from_str(&cursor.text[start..]);
        let mut values = rest.into_iter::<IgnoredAny>();
        values.next()?.ok()?;
        cursor.at += values.byte_offset();
    }
    Some(start..cursor.at)
}

type Visitor<'v, 'a> = dyn FnMut(Cow<'a, str>, &mut Cursor<'a>) -> Option<()> + 'v;

/// Calls `visit` at each value of the object that `text` starts with, and gives the cursor after
/// it. `visit` must move past the value.
#[inline]
fn each_member<'a>(text: &'a str, visit: &mut Visitor<'_, 'a>) -> Option<Cursor<'a>> {
    let mut cursor = Some(Cursor::new(text)).filter(|cursor| cursor.peek() == b'{')?;
    let mut more = cursor.open(b'}').ok()?;
    while more {
        visit(cursor.key().ok()?.decode_or_raw(), &mut cursor)?;
        more = cursor.next(b'}').ok()?;
    }
    Some(cursor)
}

/// Calls `visit` at each member called `name` of the object `text`, to move past its value. `None`
/// if `text` is no JSON object, or `visit` gives up.
pub(crate) fn each_member_called<'a>(
    text: &'a str,
    name: &str,
    mut visit: impl FnMut(&mut Cursor<'a>) -> Option<()>,
) -> Option<()> {
    let mut visit = |found: Cow<'_, str>, cursor: &mut Cursor<'a>| {
        if found == name { visit(cursor) } else { skip(cursor).map(drop) }
    };
    each_member(text, &mut visit)?.finish().ok()
}

/// The JSON text of a member of the object `text`, unless it is there twice with different values.
#[inline]
pub fn member<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let mut found = None;
    each_member_called(text, name, |cursor| {
        let value = &text[skip(cursor)?];
        (*found.get_or_insert(value) == value).then_some(())
    })?;
    found
}

/// A [`member`] that is a string, with U+FFFD for each unpaired surrogate.
#[inline]
pub fn text_member(text: &str, name: &str) -> Option<String> {
    Some(lossy_text(member(text, name)?.strip_prefix('"')?.strip_suffix('"')?))
}

/// The names of an object's members with the JSON text of each, for several look-ups in one pass.
#[derive(Default)]
pub struct Members<'a>(Vec<(Cow<'a, str>, &'a str)>);

impl<'a> Members<'a> {
    /// Of the object that `text` starts with. What is not an object, or not JSON, has none.
    #[inline]
    pub fn of(text: &'a str) -> Self {
        let mut members = Vec::with_capacity(12);
        let end = each_member(text, &mut |name, cursor| {
            let value = &text[skip(cursor)?];
            members.extend((members.len() < MAX_MEMBERS).then_some((name, value)));
            Some(())
        });
        end.map(|_| Self(members)).unwrap_or_default()
    }

    /// The first member of this name, or else one of this name in another letter case.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&'a str> {
        let in_any_case = || self.0.iter().find(|(found, _)| found.eq_ignore_ascii_case(name));
        self.get_exactly(name).or_else(|| Some(in_any_case()?.1))
    }

    /// The first member of this name.
    #[inline]
    pub fn get_exactly(&self, name: &str) -> Option<&'a str> {
        Some(self.0.iter().find(|(found, _)| found == name)?.1)
    }

    /// How many of `names` it has, in any letter case.
    #[inline]
    pub fn count(&self, names: &[&str]) -> usize {
        names.iter().filter(|name| self.get(name).is_some()).count()
    }
}

/// Where the value with this pointer stands in `text`. Names match as in [`Members::get`].
#[inline]
pub fn span_of(text: &str, pointer: &str) -> Option<Range<usize>> {
    let value = segments(pointer).try_fold(text, |outer, segment| {
        let mut cursor = Cursor::new(outer);
        if cursor.peek() != b'[' {
            return Members::of(outer).get(&segment);
        }
        cursor.open(b']').ok().filter(|&more| more)?;
        for _ in 0..segment.parse::<usize>().ok()? {
            skip(&mut cursor)?;
            cursor.next(b']').ok().filter(|&more| more)?;
        }
        Some(&outer[skip(&mut cursor)?])
    })?;
    Some(span_in(text, value))
}

/// Where `part`, a slice of `whole`, stands in it.
pub fn span_in(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr().saturating_sub(whole.as_ptr().addr()).min(whole.len());
    start..whole.len().min(start + part.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_are_found_beside_a_value_of_any_depth() {
        let deep = format!("{}{}", "[".repeat(500), "]".repeat(500));
        let text = format!(r#"{{"deep": {deep}, "a\/b": [{deep}, {{"Id": "x\ud83d\n"}}]}}"#);
        let span = span_of(&text, "/a~1b/1").unwrap();
        assert_eq!(text_member(&text[span.clone()], "Id").unwrap(), "x\u{fffd}\n");
        assert_eq!(Members::of(&text[span]).count(&["id", "name"]), 1);
        assert_eq!(span_of(&text, "/a~1b/2"), None);
    }

    #[test]
    fn a_member_with_two_values_is_not_found() {
        assert_eq!(member(r#"{"a": 1, "a": 1}"#, "a"), Some("1"));
        assert_eq!(member(r#"{"a": 1, "a": 2}"#, "a"), None);
    }
}
