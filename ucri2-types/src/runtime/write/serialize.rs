//! `Serialize` for every type.

use super::as_integer;
use super::check::check;
use crate::runtime::error::ErrorKind;
use crate::runtime::json::{Decimal, Node};
use crate::runtime::values::Literal;
use crate::runtime::view::{View, Wire, try_each_member};
use serde_core::ser::{Error, Serialize, SerializeMap, Serializer};
use serde_json::value::RawValue;
use std::convert::Infallible;
use uuid::fmt::Hyphenated;

/// Fails before the serializer sees anything if the value would be invalid.
pub fn serialize<S: Serializer>(value: &dyn Wire, serializer: S) -> Result<S::Ok, S::Error> {
    check(value, ErrorKind::InvalidMessage).map_err(S::Error::custom)?;
    Checked(value).serialize(serializer)
}

struct Checked<'a>(&'a dyn Wire);

impl Serialize for Checked<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.view() {
            View::Null => serializer.serialize_unit(),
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
                Literal::Json(json) => Node::of(json).serialize(serializer),
            },
            View::Raw(json) => Node::of(json).serialize(serializer),
            View::List(list) => {
                serializer.collect_seq((0..list.count()).map(|index| Checked(list.item(index))))
            }
            View::Map(map) => {
                let mut out = serializer.serialize_map(Some(map.count()))?;
                map.entries()
                    .try_for_each(|(name, value)| out.serialize_entry(name, &Checked(value)))?;
                out.end()
            }
            View::Object(object) => object.fields(|table, fields| {
                // Binary formats need the length first. Text formats are spared the counting.
                let length = (!serializer.is_human_readable()).then(|| {
                    let mut count = 0;
                    let Ok(()) = try_each_member::<Infallible>(table, fields, |_, _| {
                        count += 1;
                        Ok(())
                    });
                    count
                });
                let mut out = serializer.serialize_map(length)?;
                try_each_member(table, fields, |name, value| {
                    out.serialize_entry(name, &Checked(value))
                })?;
                out.end()
            }),
            View::Inner(inner, _) => Checked(inner).serialize(serializer),
        }
    }
}

impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Boolean(flag) => serializer.serialize_bool(*flag),
            Self::Number(number) => serialize_exactly(number, serializer),
            Self::Text(text) => serializer.serialize_str(text),
            Self::List(items) => serializer.collect_seq(items),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(name, value)| (name, value)))
            }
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
        _ => RawValue::from_string(number.to_owned())
            .map_err(S::Error::custom)?
            .serialize(serializer),
    }
}
