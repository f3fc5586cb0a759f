//! `Deserialize` for every type: get the value as JSON text, and read that.
//!
//! So serde has no rules of its own here, and none of its errors that quote a value can arise.

use super::document::from_json;
use crate::runtime::faults::Subject;
use crate::runtime::interface::Wire;
use crate::runtime::json::{Cursor, MAX_DEPTH, close, too_deep, write_string};
use serde_core::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use std::borrow::Cow;
use std::fmt::{self, Write};

// Both names are private to serde_json. A test in `tests/library/formats.rs` fails if they change.

/// Asked for a newtype of this name, serde_json hands over the value's text untouched, with exact
/// numbers. Any other deserializer sees an ordinary newtype, and its value is transcribed.
const RAW_TEXT: &str = "$serde_json::private::RawValue";

/// With its feature `arbitrary_precision`, serde_json hands over a number as a map with this key.
const NUMBER_TEXT: &str = "$serde_json::private::Number";

/// Reads a `T` at the default level.
pub fn deserialize<'de, T: Wire, D: Deserializer<'de>>(
    subject: Subject,
    deserializer: D,
) -> Result<T, D::Error> {
    from_json(T::blank, &json_text(deserializer)?, subject).map_err(D::Error::custom)
}

fn json_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Cow<'de, str>, D::Error> {
    let mut out = String::new();
    let transcriber = Transcriber { out: &mut out, depth: 0, expects_raw_text: true };
    let raw_text = deserializer.deserialize_newtype_struct(RAW_TEXT, transcriber)?;
    Ok(raw_text.unwrap_or(Cow::Owned(out)))
}

/// Whether serde_json has `arbitrary_precision`, which any crate of a program may switch on.
/// Without it, a member with the marker's name is a member like any other.
fn numbers_come_as_text() -> bool {
    "1e999".parse::<serde_json::Number>().is_ok()
}

/// Takes a string without copying it, if the deserializer lends it.
struct Text;

impl<'de> DeserializeSeed<'de> for Text {
    type Value = Cow<'de, str>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Text {
    type Value = Cow<'de, str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON text")
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(text.into())
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(text.to_owned().into())
    }

    fn visit_string<E: Error>(self, text: String) -> Result<Self::Value, E> {
        Ok(text.into())
    }
}

/// The JSON text of the whole value, if the deserializer had it ready.
type RawText<'de> = Option<Cow<'de, str>>;

/// Writes whatever a deserializer holds as JSON.
struct Transcriber<'o> {
    out: &'o mut String,
    depth: usize,
    expects_raw_text: bool,
}

impl Transcriber<'_> {
    fn child<E: Error>(&mut self) -> Result<Transcriber<'_>, E> {
        if self.depth > MAX_DEPTH {
            return Err(E::custom(too_deep()));
        }
        Ok(Transcriber { out: self.out, depth: self.depth + 1, expects_raw_text: false })
    }

    fn plain<'de, E: Error>(self, value: impl fmt::Debug) -> Result<RawText<'de>, E> {
        write!(self.out, "{value:?}").map(|()| None).map_err(E::custom)
    }
}

impl<'de> DeserializeSeed<'de> for Transcriber<'_> {
    type Value = RawText<'de>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<RawText<'de>, D::Error> {
        deserializer.deserialize_any(Self { expects_raw_text: false, ..self })
    }
}

macro_rules! visit_plain {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: Error>(self, value: $type) -> Result<RawText<'de>, E> {
            self.plain(value)
        }
    )*};
}

impl<'de> Visitor<'de> for Transcriber<'_> {
    type Value = RawText<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that JSON can hold")
    }

    visit_plain!(visit_bool: bool, visit_f64: f64, visit_i64: i64, visit_u64: u64);
    visit_plain!(visit_i128: i128, visit_u128: u128);

    fn visit_str<E: Error>(self, text: &str) -> Result<RawText<'de>, E> {
        write_string(self.out, text);
        Ok(None)
    }

    fn visit_unit<E: Error>(self) -> Result<RawText<'de>, E> {
        self.plain(format_args!("null"))
    }

    fn visit_none<E: Error>(self) -> Result<RawText<'de>, E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<RawText<'de>, D::Error> {
        self.deserialize(inner)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(
        self,
        inner: D,
    ) -> Result<RawText<'de>, D::Error> {
        self.deserialize(inner)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<RawText<'de>, A::Error> {
        self.out.push('[');
        while items.next_element_seed(self.child()?)?.is_some() {
            self.out.push(',');
        }
        close(self.out, ']');
        Ok(None)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<RawText<'de>, A::Error> {
        let start = self.out.len();
        self.out.push('{');
        while members.next_key_seed(self.child()?)?.is_some() {
            let is_first_key = |marker: &str| {
                self.out[start + 1..].strip_prefix('"').and_then(|key| key.strip_suffix('"'))
                    == Some(marker)
            };
            if self.expects_raw_text && is_first_key(RAW_TEXT) {
                return members.next_value_seed(Text).map(Some);
            }
            if is_first_key(NUMBER_TEXT) && numbers_come_as_text() {
                let number =
                    members.next_value_seed(Text).ok().filter(|text| Cursor::is_number(text));
                self.out.truncate(start);
                self.out.push_str(&number.ok_or_else(|| A::Error::custom("expected a number"))?);
                return Ok(None);
            }
            self.out.push(':');
            members.next_value_seed(self.child()?)?;
            self.out.push(',');
        }
        close(self.out, '}');
        Ok(None)
    }
}
