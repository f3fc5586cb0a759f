//! JSON that is being reworded, and remembers where each part of it came from.

use crate::runtime::{Cursor, canonical_json, write_string};
use std::borrow::Cow;

/// One value. It stays text until something inside it has to change.
pub(super) struct Piece<'a> {
    /// Its pointer in the original.
    pub origin: String,
    /// Its JSON in the original.
    pub original: &'a str,
    pub content: Content<'a>,
}

pub(super) enum Content<'a> {
    Json(Cow<'a, str>),
    List(Vec<Piece<'a>>),
    Object(Members<'a>),
    /// It is left out, and [`Piece::prune`] removes it.
    Gone,
}

pub(super) type Members<'a> = Vec<(Cow<'a, str>, Piece<'a>)>;

/// Takes a member's name, its value, and a step of a path.
type IsNamed<'f> = &'f dyn Fn(&str, &Piece<'_>, &str) -> bool;

/// The member names and indices in a pointer.
pub(super) fn segments(pointer: &str) -> impl Iterator<Item = String> {
    pointer.split('/').skip(1).map(|segment| segment.replace("~1", "/").replace("~0", "~"))
}

pub(super) fn child_pointer(pointer: &str, name: &str) -> String {
    format!("{pointer}/{}", name.replace('~', "~0").replace('/', "~1"))
}

impl<'a> Piece<'a> {
    /// Takes JSON whose syntax was checked.
    pub fn new(origin: String, json: &'a str) -> Self {
        Self { origin, original: json, content: Content::Json(json.into()) }
    }

    /// Splits a list or object into its parts.
    pub fn open(&mut self) -> &mut Content<'a> {
        let Content::Json(Cow::Borrowed(json)) = self.content else { return &mut self.content };
        let (mut cursor, origin) = (Cursor::new(json), &self.origin);
        if cursor.peek() == b'[' {
            let mut items = Vec::new();
            let walked = cursor.each_item(&mut |item| {
                let origin = format!("{origin}/{}", items.len());
                item.skip().map(|json| items.push(Self::new(origin, json)))
            });
            if walked.is_ok() {
                self.content = Content::List(items);
            }
        } else if cursor.peek() == b'{' {
            let mut members = Vec::new();
            let walked = cursor.each_member(&mut |value, key, _| {
                let name = key.decode_or_raw();
                let origin = child_pointer(origin, &name);
                value.skip().map(|json| members.push((name, Self::new(origin, json))))
            });
            if walked.is_ok() {
                self.content = Content::Object(members);
            }
        }
        &mut self.content
    }

    pub fn members(&mut self) -> Option<&mut Members<'a>> {
        match self.open() {
            Content::Object(members) => Some(members),
            _ => None,
        }
    }

    pub fn member(&mut self, name: &str) -> Option<&mut Self> {
        self.members()?.iter_mut().find(|(key, _)| key == name).map(|(_, member)| member)
    }

    /// Calls `visit` with each piece at `path`.
    pub fn each_at(&mut self, path: &str, visit: &mut dyn FnMut(&mut Self)) {
        self.each_at_named(path, &|name, _, step| name == step, visit);
    }

    /// The same, where `is_named` says which members a step of the path names.
    pub fn each_at_named(
        &mut self,
        path: &str,
        is_named: IsNamed<'_>,
        visit: &mut dyn FnMut(&mut Self),
    ) {
        self.descend(&segments(path).collect::<Vec<_>>(), is_named, visit);
    }

    fn descend(
        &mut self,
        path: &[String],
        is_named: IsNamed<'_>,
        visit: &mut dyn FnMut(&mut Self),
    ) {
        let Some((first, rest)) = path.split_first() else { return visit(self) };
        match self.open() {
            Content::List(items) if first == "*" => {
                items.iter_mut().for_each(|item| item.descend(rest, is_named, visit));
            }
            Content::Object(members) => {
                let named = members
                    .iter_mut()
                    .filter(|(name, member)| first == "*" || is_named(name, member, first));
                named.for_each(|(_, member)| member.descend(rest, is_named, visit));
            }
            _ => {}
        }
    }

    /// Removes what is gone, and each list that has nothing else.
    pub fn prune(&mut self) {
        fn stays(piece: &mut Piece<'_>) -> bool {
            piece.prune();
            !matches!(piece.content, Content::Gone)
        }
        match &mut self.content {
            Content::List(items) if !items.is_empty() => {
                items.retain_mut(stays);
                if items.is_empty() {
                    self.content = Content::Gone;
                }
            }
            Content::Object(members) => members.retain_mut(|(_, member)| stays(member)),
            _ => {}
        }
    }

    /// The pointer in the original for one in the result, and the original's JSON there if a
    /// change may have touched it.
    pub fn trace(&self, pointer: &str) -> (String, Option<&'a str>) {
        let (mut piece, mut rest) = (self, pointer);
        while let Some(segment) = segments(rest).next() {
            let inner = match &piece.content {
                Content::List(items) => segment.parse().ok().and_then(|at: usize| items.get(at)),
                Content::Object(members) => {
                    members.iter().find(|(name, _)| *name == segment).map(|(_, member)| member)
                }
                _ => None,
            };
            let Some(inner) = inner else { return (format!("{}{rest}", piece.origin), None) };
            (piece, rest) = (inner, rest[1..].find('/').map_or("", |end| &rest[1 + end..]));
        }
        (piece.origin.clone(), Some(piece.original))
    }

    pub fn set_text(&mut self, text: &str) {
        let mut json = String::new();
        write_string(&mut json, text);
        self.content = Content::Json(json.into());
    }

    pub fn is_number(&self) -> bool {
        matches!(&self.content, Content::Json(json) if json.parse::<f64>().is_ok())
    }

    /// Puts a number in quotes, or takes one out of them.
    pub fn toggle_quotes(&mut self) {
        if self.is_number() {
            self.set_text(&self.to_json());
        } else if let Some(number) = self.text().filter(|text| text.parse::<f64>().is_ok()) {
            self.content = Content::Json(number.into_owned().into());
        }
    }

    /// The text, if it is one.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        match &self.content {
            Content::Json(json) if json.starts_with('"') => {
                Cursor::new(json).string().ok()?.decode()
            }
            _ => None,
        }
    }

    pub fn meaning(&self) -> String {
        canonical_json(&self.to_json())
    }

    pub fn to_json(&self) -> String {
        let mut out = String::new();
        self.write(&mut out);
        out
    }

    fn write(&self, out: &mut String) {
        match &self.content {
            Content::Json(json) => out.push_str(json),
            Content::Gone => out.push_str("null"),
            Content::List(items) => {
                out.push('[');
                for (index, item) in items.iter().enumerate() {
                    out.push_str(if index == 0 { "" } else { "," });
                    item.write(out);
                }
                out.push(']');
            }
            Content::Object(members) => {
                out.push('{');
                for (index, (name, member)) in members.iter().enumerate() {
                    out.push_str(if index == 0 { "" } else { "," });
                    write_string(out, name);
                    out.push(':');
                    member.write(out);
                }
                out.push('}');
            }
        }
    }
}
