//! Passes over whole values, and visits their members and items.

use super::cursor::Cursor;
use super::string::Quoted;
use super::syntax::{Parsed, Problem};
use std::borrow::Cow;
use std::ops::Range;

/// A member as it stands in the text.
pub(crate) struct Entry<'a> {
    pub name: Cow<'a, str>,
    pub key: Range<usize>,
    pub value: Range<usize>,
}

type MemberVisitor<'v, 'a> = dyn FnMut(&mut Cursor<'a>, Quoted<'a>, usize) -> Parsed<()> + 'v;

impl<'a> Cursor<'a> {
    /// Checks the syntax of the next value and returns its text.
    pub fn skip(&mut self) -> Parsed<&'a str> {
        let start = self.at;
        match self.peek() {
            b'"' => drop(self.string()?),
            b'{' => self.each_member(&mut |cursor, _, _| cursor.skip().map(drop))?,
            b'[' => self.each_item(&mut |cursor| cursor.skip().map(drop))?,
            b't' => self.word("true")?,
            b'f' => self.word("false")?,
            b'n' => self.word("null")?,
            _ if self.at_number() => drop(self.number()?),
            _ => return self.fail(Problem::Value),
        }
        Ok(&self.text[start..self.at])
    }

    /// Calls `visit` at each value of an object, with the member's name and that name's offset.
    /// `visit` must consume the value.
    pub fn each_member(&mut self, visit: &mut MemberVisitor<'_, 'a>) -> Parsed<()> {
        let mut more = self.open(b'}')?;
        while more {
            let key_at = self.at;
            let key = self.key()?;
            visit(self, key, key_at)?;
            more = self.next(b'}')?;
        }
        Ok(())
    }

    /// Calls `visit` at each item of an array. `visit` must consume the item.
    pub fn each_item(&mut self, visit: &mut dyn FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let mut more = self.open(b']')?;
        while more {
            visit(self)?;
            more = self.next(b']')?;
        }
        Ok(())
    }

    /// Consumes the object that is next, and lists its members. A name that holds half a surrogate
    /// pair is passed over.
    pub fn entries(&mut self) -> Parsed<Vec<Entry<'a>>> {
        let mut entries = Vec::new();
        self.each_member(&mut |cursor, key, key_at| {
            let value = cursor.at..cursor.at + cursor.skip()?.len();
            entries.extend(key.decode().map(|name| Entry { name, key: key.span(key_at), value }));
            Ok(())
        })?;
        Ok(entries)
    }
}
