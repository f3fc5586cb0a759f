//! `Serialize`, `Deserialize` and `Debug` for the runtime's own values.

use crate::runtime::faults::Subject;
use crate::runtime::interface::Wire;
use crate::runtime::read::deserialize;
use crate::runtime::values::{Date, Nullable, RawJson, Timestamp};
use crate::runtime::write::{redacted, serialize};
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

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
