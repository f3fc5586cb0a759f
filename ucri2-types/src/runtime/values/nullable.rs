//! A value that may be `null`.

use crate::runtime::read::{Reader, deserialize};
use crate::runtime::table::Limits;
use crate::runtime::view::{Step, View, Wire};
use crate::runtime::{debug, write};
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

/// A value that the schema allows to be `null`.
///
/// `Option` always means that a member may be absent, so one that may be either is an
/// `Option<Nullable<T>>`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Nullable<T> {
    /// `null` on the wire.
    #[default]
    Null,
    /// Anything else.
    Value(T),
}

impl<T> Nullable<T> {
    /// The value, unless it is `null`.
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Null => None,
            Self::Value(value) => Some(value),
        }
    }
}

impl<T> From<Option<T>> for Nullable<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Self::Value)
    }
}

impl<T> From<Nullable<T>> for Option<T> {
    fn from(value: Nullable<T>) -> Self {
        match value {
            Nullable::Null => None,
            Nullable::Value(value) => Some(value),
        }
    }
}

impl<T: Wire> Wire for Nullable<T> {
    fn blank() -> Self {
        Self::Null
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> Step {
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

impl<T: Wire> fmt::Debug for Nullable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug::redacted(self, f)
    }
}

impl<T: Wire> Serialize for Nullable<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write::serialize(self, serializer)
    }
}

impl<'de, T: Wire> Deserialize<'de> for Nullable<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserialize(deserializer)
    }
}
