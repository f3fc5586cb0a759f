//! A JSON tree that is parsed only where it is opened, and knows where each value came from.
//!
//! It keeps the order of members and the spelling of numbers, which `serde_json::Value` does not.

use super::canonical::canonical_json;
use super::cursor::{Cursor, Entry, text_of};
use super::pointer::child_pointer;
use super::string::{close, write_string};
use std::borrow::Cow;

/// One value. It stays text until something inside it is looked at.
#[derive(Clone)]
pub(crate) struct Node<'a> {
    /// Its pointer in the original.
    pub origin: String,
    /// Its JSON in the original.
    pub original: &'a str,
    pub content: Content<'a>,
}

#[derive(Clone)]
pub(crate) enum Content<'a> {
    Json(Cow<'a, str>),
    List(Vec<Node<'a>>),
    Object(Vec<(Cow<'a, str>, Node<'a>)>),
    /// Marks a value that is to be removed. It is written as `null`.
    Gone,
}

impl<'a> Node<'a> {
    /// Takes JSON whose syntax was checked.
    #[inline]
    pub fn new(origin: String, json: &'a str) -> Self {
        Self { origin, original: json, content: Content::Json(json.into()) }
    }

    /// An object that stood in no text.
    #[inline]
    pub fn object(members: Vec<(Cow<'a, str>, Self)>) -> Self {
        Self { content: Content::Object(members), ..Self::new(String::new(), "") }
    }

    /// Splits a list or object into its parts.
    #[inline]
    pub fn open(&mut self) -> &mut Content<'a> {
        let Content::Json(Cow::Borrowed(json)) = self.content else { return &mut self.content };
        let (mut cursor, origin) = (Cursor::new(json), &self.origin);
        let opened = match cursor.peek() {
            b'[' => cursor.items().map(|items| {
                let item = |(index, json)| Self::new(format!("{origin}/{index}"), json);
                Content::List(items.into_iter().enumerate().map(item).collect())
            }),
            b'{' => cursor.entries().map(|members| {
                let member = |Entry { name, value, .. }| {
                    let node = Self::new(child_pointer(origin, &name), &json[value]);
                    (name, node)
                };
                Content::Object(members.into_iter().map(member).collect())
            }),
            _ => return &mut self.content,
        };
        if let Ok(content) = opened {
            self.content = content;
        }
        &mut self.content
    }

    #[inline]
    pub fn members(&mut self) -> Option<&mut Vec<(Cow<'a, str>, Self)>> {
        match self.open() {
            Content::Object(members) => Some(members),
            _ => None,
        }
    }

    #[inline]
    pub fn member(&mut self, name: &str) -> Option<&mut Self> {
        self.members()?.iter_mut().find(|(key, _)| key == name).map(|(_, member)| member)
    }

    /// The text, if the value is a string.
    #[inline]
    pub fn text(&self) -> Option<Cow<'_, str>> {
        match &self.content {
            Content::Json(json) => text_of(json),
            _ => None,
        }
    }

    #[inline]
    pub fn set_text(&mut self, text: &str) {
        let mut json = String::new();
        write_string(&mut json, text);
        self.content = Content::Json(json.into());
    }

    /// See [`canonical_json`].
    #[inline]
    pub fn canonical_json(&self) -> String {
        canonical_json(&self.to_json())
    }

    /// What was never opened is written as it stood, white space included.
    #[inline]
    pub fn to_json(&self) -> String {
        let mut out = String::new();
        self.write(&mut out);
        out
    }

    #[inline]
    fn write(&self, out: &mut String) {
        match &self.content {
            Content::Json(json) => out.push_str(json),
            Content::Gone => out.push_str("null"),
            Content::List(items) => {
                out.push('[');
                for item in items {
                    item.write(out);
                    out.push(',');
                }
                close(out, ']');
            }
            Content::Object(members) => {
                out.push('{');
                for (name, member) in members {
                    write_string(out, name);
                    out.push(':');
                    member.write(out);
                    out.push(',');
                }
                close(out, '}');
            }
        }
    }
}
