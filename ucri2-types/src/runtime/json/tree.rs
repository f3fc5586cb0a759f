//! A JSON tree that keeps the order of members and the spelling of numbers.

use super::cursor::Cursor;
use super::decimal::Decimal;
use super::order::sort;
use super::string::write_string;
use super::syntax::Parsed;
use std::borrow::Cow;
use std::fmt::Write;

#[derive(Clone)]
pub(crate) enum Node<'a> {
    Null,
    Boolean(bool),
    Number(&'a str),
    Text(Cow<'a, str>),
    List(Vec<Node<'a>>),
    Object(Vec<(Cow<'a, str>, Node<'a>)>),
}

impl<'a> Node<'a> {
    /// Parses text that this crate has checked or written itself.
    pub fn of(text: &'a str) -> Self {
        Self::parse(&mut Cursor::new(text)).expect("the text was checked before")
    }

    fn parse(cursor: &mut Cursor<'a>) -> Parsed<Self> {
        Ok(match cursor.peek() {
            b'"' => Self::Text(cursor.string()?.decode_or_raw()),
            b'[' => {
                let mut items = Vec::new();
                cursor.each_item(&mut |cursor| Self::parse(cursor).map(|item| items.push(item)))?;
                Self::List(items)
            }
            b'{' => {
                let mut members = Vec::new();
                cursor.each_member(&mut |cursor, key, _| {
                    Self::parse(cursor).map(|value| members.push((key.decode_or_raw(), value)))
                })?;
                Self::Object(members)
            }
            _ => match cursor.skip()? {
                "null" => Self::Null,
                "true" => Self::Boolean(true),
                "false" => Self::Boolean(false),
                number => Self::Number(number),
            },
        })
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        let Self::Object(members) = self else { return None };
        members.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    pub fn to_json(&self) -> String {
        let mut out = String::new();
        self.write(&mut out, false);
        out
    }

    /// A text that two checked documents share exactly when they mean the same.
    pub fn meaning(text: &str) -> String {
        let mut out = String::new();
        Node::of(text).write(&mut out, true);
        out
    }

    fn write(&self, out: &mut String, is_canonical: bool) {
        match self {
            Self::Null => out.push_str("null"),
            Self::Boolean(flag) => out.push_str(if *flag { "true" } else { "false" }),
            Self::Number(number) if is_canonical => drop(write!(out, "{}", Decimal::new(number))),
            Self::Number(number) => out.push_str(number),
            Self::Text(text) => write_string(out, text),
            Self::List(items) => {
                out.push('[');
                for (index, item) in items.iter().enumerate() {
                    out.push_str(if index == 0 { "" } else { "," });
                    item.write(out, is_canonical);
                }
                out.push(']');
            }
            Self::Object(members) => {
                let mut members: Vec<_> = members.iter().collect();
                if is_canonical {
                    sort(&mut members, |a, b| a.0.cmp(&b.0));
                }
                out.push('{');
                for (index, (name, value)) in members.into_iter().enumerate() {
                    out.push_str(if index == 0 { "" } else { "," });
                    write_string(out, name);
                    out.push(':');
                    value.write(out, is_canonical);
                }
                out.push('}');
            }
        }
    }
}
