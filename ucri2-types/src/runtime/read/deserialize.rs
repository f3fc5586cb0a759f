//! `Deserialize` for every type: get the value as JSON text, and read that.
//!
//! So serde has no rules of its own here, and none of its errors that quote a value can arise.

use super::document::from_json;
use crate::runtime::faults::Subject;
use crate::runtime::interface::Wire;
use crate::runtime::json::{MAX_DEPTH, close, too_deep, write_string};
use serde_core::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use std::fmt::{self, Write};

/// Asked for a newtype of this name, serde_json hands over the value's text untouched, with exact
/// numbers. Any other deserializer sees an ordinary newtype, and its value is transcribed.
const RAW_TEXT: &str = "$serde_json::private::RawValue";

/// Reads a `T` at the default level.
pub fn deserialize<'de, T: Wire, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let mut text = String::new();
    let transcriber = Transcriber { out: &mut text, depth: 0, expects_raw_text: true };
    deserializer.deserialize_newtype_struct(RAW_TEXT, transcriber)?;
    from_json(T::blank, &text, Subject::Message).map_err(D::Error::custom)
}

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

    fn plain<E: Error>(self, value: impl fmt::Debug) -> Result<(), E> {
        write!(self.out, "{value:?}").map_err(E::custom)
    }
}

impl<'de> DeserializeSeed<'de> for Transcriber<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(Self { expects_raw_text: false, ..self })
    }
}

macro_rules! visit_plain {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: Error>(self, value: $type) -> Result<(), E> {
            self.plain(value)
        }
    )*};
}

impl<'de> Visitor<'de> for Transcriber<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that JSON can hold")
    }

    visit_plain!(visit_bool: bool, visit_f64: f64, visit_i64: i64, visit_u64: u64);
    visit_plain!(visit_i128: i128, visit_u128: u128);

    fn visit_str<E: Error>(self, text: &str) -> Result<(), E> {
        write_string(self.out, text);
        Ok(())
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.plain(format_args!("null"))
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        self.deserialize(inner)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        self.deserialize(inner)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        self.out.push('[');
        while items.next_element_seed(self.child()?)?.is_some() {
            self.out.push(',');
        }
        close(self.out, ']');
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<(), A::Error> {
        self.out.push('{');
        while members.next_key_seed(self.child()?)?.is_some() {
            if self.expects_raw_text && self.out[1..].trim_matches('"') == RAW_TEXT {
                *self.out = members.next_value()?;
                return Ok(());
            }
            self.expects_raw_text = false;
            self.out.push(':');
            members.next_value_seed(self.child()?)?;
            self.out.push(',');
        }
        close(self.out, '}');
        Ok(())
    }
}
