//! A value that the schema says nothing about.

use crate::runtime::error::Error;
use crate::runtime::json::Node;
use crate::runtime::read::{Reader, Subject, from_json, half_a_character};
use crate::runtime::rule::repeated_key;
use crate::runtime::table::Limits;
use crate::runtime::view::{Step, View, Wire};
use std::collections::HashSet;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

/// Any JSON value, kept as text so that no digit of it is lost. Unknown members are held so.
///
/// Two are equal when they mean the same, whatever the order of members or spelling of numbers.
/// `Display` shows the JSON, and `Debug` hides it.
///
/// ```
/// let value: ucri2_types::RawJson = "[1.10, 123456789012345678901234567890]".parse()?;
/// assert_eq!(value.as_str(), "[1.10,123456789012345678901234567890]");
/// # Ok::<(), ucri2_types::Error>(())
/// ```
#[derive(Clone)]
pub struct RawJson(Box<str>);

impl RawJson {
    /// The JSON as it was read, less the white space between its tokens.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Wire for RawJson {
    fn blank() -> Self {
        Self(Box::default())
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> Step {
        let mut json = String::new();
        copy(reader, &mut json)?;
        self.0 = json.into();
        Ok(())
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Raw(&self.0)
    }
}

/// Copies the next value without its white space, and notes what no reader could agree on.
fn copy(reader: &mut Reader<'_>, out: &mut String) -> Step {
    let start = reader.cursor.at;
    let (opener, closer) = match reader.cursor.peek() {
        b'{' => ('{', b'}'),
        b'[' => ('[', b']'),
        b'"' => {
            reader.text()?;
            out.push_str(&reader.cursor.text[reader.since(start)]);
            return Ok(());
        }
        _ => return reader.cursor.skip().map(|json| out.push_str(json)),
    };
    out.push(opener);
    let mut names = HashSet::new();
    let mut more = reader.cursor.open(closer)?;
    while more {
        if opener == '{' {
            let key_at = reader.cursor.at;
            let key = reader.cursor.key()?;
            match key.decode().map(|name| names.insert(name)) {
                Some(true) => {}
                Some(false) => reader.fault(key.span(key_at), repeated_key),
                None => reader.fault(key.span(key_at), half_a_character),
            }
            out.extend(["\"", key.raw, "\":"]);
        }
        copy(reader, out)?;
        more = reader.cursor.next(closer)?;
        out.push_str(if more { "," } else { "" });
    }
    out.push(char::from(closer));
    Ok(())
}

impl FromStr for RawJson {
    type Err = Error;

    fn from_str(json: &str) -> Result<Self, Error> {
        from_json(Self::blank, json, Subject::Message)
    }
}

impl TryFrom<&serde_json::Value> for RawJson {
    type Error = Error;

    /// Fails only for a value that is over a limit.
    fn try_from(value: &serde_json::Value) -> Result<Self, Error> {
        value.to_string().parse()
    }
}

impl fmt::Display for RawJson {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl PartialEq for RawJson {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || Node::meaning(&self.0) == Node::meaning(&other.0)
    }
}

impl Eq for RawJson {}

impl Hash for RawJson {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Node::meaning(&self.0).hash(state);
    }
}

crate::wire::serde_and_debug!(RawJson);
