//! Lookups and impls that depend on `AnyMessage`, the generated enum of all standard messages.

use crate::generated::AnyMessage;
use crate::messages::{
    AcknowledgementView, Declaration, IncidentView, MessageType, Order, find_app, find_type,
};
use crate::runtime::{Error, ErrorKind, Fault, FaultKind};
use serde_core::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::str::FromStr;

/// An incident of any of the standard's apps, from [`AnyMessage::as_incident`].
pub type AnyIncident<'a> = IncidentView<'a, AnyMessage>;

/// The answer to an incident of any of the standard's apps, from [`AnyMessage::as_acknowledgement`].
pub type AnyAcknowledgement<'a> = AcknowledgementView<'a, AnyMessage>;

impl MessageType {
    /// The order that the messages of its app follow. `None` for an app that has none, and for one
    /// that is not the standard's.
    pub fn order(&self) -> Option<Order> {
        order_of(self.app_id)
    }

    /// The type among the standard's that has these three names.
    pub(crate) fn find(names: [&str; 3]) -> Result<Self, Error> {
        find_type(AnyMessage::TYPES, names).map(|index| AnyMessage::TYPES[index])
    }
}

/// Parses `APP/VERSION/MESSAGE`, which must be one of [`AnyMessage::TYPES`]. The error lists the
/// choices for the first name that is unknown (461 to 463).
impl FromStr for MessageType {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = text.split('/').collect::<Vec<_>>().try_into().map_err(|_| {
            let message = "expected APP/VERSION/MESSAGE, such as incident_transfer/1.0/incident";
            Error::new(ErrorKind::UnknownMessage, Fault::new(FaultKind::SchemaId, message))
        });
        Self::find(names?)
    }
}

/// As the text `APP/VERSION/MESSAGE`.
impl Serialize for MessageType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for MessageType {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

/// The order of one of the standard's apps, by its present or a former id.
pub(crate) fn order_of(app_id: &str) -> Option<Order> {
    find_app::<AnyMessage>(app_id)?.order()
}

/// The present id of an app.
pub(crate) fn corrected_app_id(app_id: &str) -> &str {
    find_app::<AnyMessage>(app_id).map_or(app_id, |app| app.id)
}

/// The name that a message has in the first version of its app. A message that is not the
/// standard's keeps its name.
#[inline]
pub(crate) fn role_of(names @ [app_id, _, schema_id]: [&str; 3]) -> &str {
    match (MessageType::find(names), find_app::<AnyMessage>(app_id)) {
        (Ok(of), Some(app)) => Declaration::new(of, app).role(),
        _ => schema_id,
    }
}
