//! `Serialize` for every type.

use super::check::Fields;
use super::check::check;
use super::unchecked::as_integer;
use crate::runtime::faults::Subject;
use crate::runtime::interface::{Map, View, Wire};
use crate::runtime::json::{Cursor, Decimal, Entry, text_of};
use crate::runtime::rules::{Literal, MemberLookup};
use serde_core::ser::{Error, Serialize, SerializeMap, SerializeSeq, Serializer};
use serde_json::value::RawValue;
use std::any::type_name;
use uuid::fmt::Hyphenated;

/// Fails before the serializer sees anything if the value would be invalid.
pub fn serialize<S: Serializer>(
    value: &dyn Wire,
    subject: Subject,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    check(value, subject.error_kind()).map_err(S::Error::custom)?;
    Checked(&value.view()).serialize(serializer)
}

struct Checked<'a>(&'a View<'a>);

impl Serialize for Checked<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self.0 {
            View::Null | View::Absent => serializer.serialize_unit(),
            View::Boolean(flag) => serializer.serialize_bool(flag),
            View::Signed(integer) => serializer.serialize_i64(integer),
            View::Unsigned(integer) => serializer.serialize_u64(integer),
            View::Number(number) => match as_integer(number) {
                Some(integer) => serializer.serialize_i64(integer),
                None => serializer.serialize_f64(number),
            },
            View::Text(text) => serializer.serialize_str(text),
            View::Time(time) => serializer.serialize_str(time.to_ascii().as_str()),
            View::Date(date) => serializer.serialize_str(date.to_ascii().as_str()),
            View::Uuid(id) => {
                serializer.serialize_str(id.hyphenated().encode_lower(&mut [0; Hyphenated::LENGTH]))
            }
            View::Choice(choice) => match choice.literal {
                Literal::Text(text) => serializer.serialize_str(text),
                Literal::Integer(integer) => serializer.serialize_i64(integer),
                Literal::Json(json) => Json(json).serialize(serializer),
            },
            View::Raw(json) => Json(json).serialize(serializer),
            View::List(list) => {
                let mut out = serializer.serialize_seq(Some(list.count()))?;
                (0..list.count())
                    .try_for_each(|index| out.serialize_element(&Checked(&list.item(index))))?;
                out.end()
            }
            View::Map(map) => {
                let mut out = serializer.serialize_map(Some(map.count()))?;
                serialize_entries(&mut out, map)?;
                out.end()
            }
            View::Object(object) => object.fields(|table, fields| {
                // Binary formats need the length first. Text formats do not.
                let length = || Fields { table, views: fields }.count();
                let length = (!serializer.is_human_readable()).then(length);
                let mut out = serializer.serialize_map(length)?;
                for (member, value) in table.present(fields) {
                    match value {
                        // By far the most common kind, so it skips the call.
                        View::Text(text) => out.serialize_entry(member.name, *text)?,
                        _ => out.serialize_entry(member.name, &Checked(value))?,
                    }
                }
                table.unlisted(fields).try_for_each(|(_, map)| serialize_entries(&mut out, map))?;
                out.end()
            }),
            View::Inner(inner, _) => Checked(&inner.view()).serialize(serializer),
        }
    }
}

fn serialize_entries<M: SerializeMap>(out: &mut M, map: &dyn Map) -> Result<(), M::Error> {
    map.entries().try_for_each(|(name, value)| out.serialize_entry(name, &Checked(&value)))
}

/// Checked JSON text.
struct Json<'a>(&'a str);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut cursor = Cursor::new(self.0);
        match cursor.peek() {
            b'n' => serializer.serialize_unit(),
            b't' | b'f' => serializer.serialize_bool(self.0 == "true"),
            b'"' => serializer.serialize_str(&text_of(self.0).expect("the text was checked")),
            b'[' => {
                let items = cursor.items().expect("the text was checked");
                serializer.collect_seq(items.into_iter().map(Json))
            }
            b'{' => {
                let members = cursor.entries().expect("the text was checked");
                let member = |Entry { name, value, .. }| (name, Json(&self.0[value]));
                serializer.collect_map(members.into_iter().map(member))
            }
            _ => serialize_exactly(self.0, serializer),
        }
    }
}

fn serialize_exactly<S: Serializer>(number: &str, serializer: S) -> Result<S::Ok, S::Error> {
    if let Ok(integer) = number.parse() {
        return serializer.serialize_u64(integer);
    }
    if let Ok(integer @ ..0) = number.parse() {
        return serializer.serialize_i64(integer);
    }
    let comes_back =
        |float: f64| Decimal::new(zmij::Buffer::new().format(float)) == Decimal::new(number);
    match number.parse::<f64>() {
        Ok(float) if float.is_finite() && comes_back(float) => serializer.serialize_f64(float),
        _ if !is_serde_json::<S>() => Err(S::Error::custom(
            "a number in a member that the schema does not describe has more digits than this format keeps; write the message as JSON",
        )),
        _ => RawValue::from_string(number.to_owned())
            .map_err(S::Error::custom)?
            .serialize(serializer),
    }
}

/// Only serde_json takes a number as text; any other format would write its private marker. The
/// error type tells it even through serde's own adapters, such as that for `flatten`.
fn is_serde_json<S: Serializer>() -> bool {
    type_name::<S::Error>() == type_name::<serde_json::Error>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_core::de::value::Error as OtherError;

    /// Serialises as whether it takes its serializer for serde_json.
    struct Probe;

    impl Serialize for Probe {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.serialize_bool(is_serde_json::<S>())
        }
    }

    /// Rust does not promise that `type_name` tells types apart, so this notices if it stops.
    #[test]
    fn serde_json_is_told_from_other_formats() {
        assert_eq!(serde_json::to_string(&Probe).unwrap(), "true");
        assert_eq!(serde_json::to_value(Probe).unwrap(), true);

        let mut cbor = Vec::new();
        ciborium::into_writer(&Probe, &mut cbor).unwrap();
        assert!(!ciborium::from_reader::<bool, _>(&cbor[..]).unwrap());
        // These two have the same name, apart from their paths.
        assert_ne!(type_name::<OtherError>(), type_name::<serde_json::Error>());
    }
}
