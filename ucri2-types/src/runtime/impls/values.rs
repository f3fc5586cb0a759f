//! `Wire`, serde and `Debug` for times, dates, UUIDs, `Nullable` and `RawJson`.

use crate::runtime::faults::{Error, Subject};
use crate::runtime::interface::{Reader, View, Wire};
use crate::runtime::json::ParseResult;
use crate::runtime::read::{deserialize, from_json, read_format, read_raw, reject_unix_time};
use crate::runtime::rules::Limits;
use crate::runtime::values::{
    Date, Nullable, RawJson, Timestamp, parse_uuid, respell_date, respell_time, respell_uuid,
};
use crate::runtime::write::{redacted, serialize};
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::str::FromStr;
use uuid::Uuid;

impl Wire for Uuid {
    fn blank() -> Self {
        Self::nil()
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> ParseResult {
        *self = read_format(reader, parse_uuid, respell_uuid)?.unwrap_or_default();
        Ok(())
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Uuid(self)
    }
}

impl Wire for Date {
    fn blank() -> Self {
        Self::EPOCH
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> ParseResult {
        if reader.cursor.at_number() {
            return reject_unix_time(reader);
        }
        *self = read_format(reader, Self::parse, respell_date)?.unwrap_or(*self);
        Ok(())
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Date(self)
    }
}

impl Wire for Timestamp {
    fn blank() -> Self {
        Self::EPOCH
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> ParseResult {
        if reader.cursor.at_number() {
            return reject_unix_time(reader);
        }
        let start = reader.cursor.at;
        if let Some(time) = reader.cursor.plain_string().and_then(Self::parse_utc_seconds) {
            *self = time;
            return Ok(());
        }
        reader.cursor.at = start;
        if let Some((time, offset)) = read_format(reader, Self::parse_with_offset, respell_time)? {
            *self = time;
            if offset != 0 {
                reader.warn_about_offset(start);
            }
        }
        Ok(())
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Time(self)
    }
}

impl<T: Wire> Wire for Nullable<T> {
    fn blank() -> Self {
        Self::Null
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> ParseResult {
        if reader.cursor.peek() == b'n' {
            return reader.cursor.word("null");
        }
        let mut value = T::blank();
        value.read_value(reader, limits)?;
        *self = Self::Value(value);
        Ok(())
    }

    #[inline]
    fn view(&self) -> View<'_> {
        self.value().map_or(View::Null, T::view)
    }
}

impl Wire for RawJson {
    fn blank() -> Self {
        Self(Box::default())
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> ParseResult {
        let mut json = String::new();
        read_raw(reader, &mut json)?;
        self.0 = json.into();
        Ok(())
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Raw(&self.0)
    }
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

macro_rules! serde {
    ($($type:ident $(<$inner:ident>)?),*) => {$(
        impl<$($inner: Wire)?> Serialize for $type<$($inner)?> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serialize(self, Subject::Message, serializer)
            }
        }

        impl<'de, $($inner: Wire)?> Deserialize<'de> for $type<$($inner)?> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserialize(Subject::Message, deserializer)
            }
        }
    )*};
}

serde!(Date, Nullable<T>, RawJson, Timestamp);

macro_rules! redacted_debug {
    ($($type:ident $(<$inner:ident>)?),*) => {$(
        impl<$($inner: Wire)?> fmt::Debug for $type<$($inner)?> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                redacted(self, f)
            }
        }
    )*};
}

redacted_debug!(Date, Nullable<T>, RawJson);
