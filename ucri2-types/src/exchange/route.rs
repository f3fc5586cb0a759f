//! A message's source, destination and `messageId`.

use crate::generated::transport::v2_0::{Oid, ReceiverResponseItem};
use crate::runtime::Uuid;

/// What an envelope says about its message: who sent it to whom, and under which id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Route<'a> {
    pub(super) source: &'a Oid,
    pub(super) destination: &'a Oid,
    pub(super) message_id: Option<Uuid>,
    pub(super) has_arrived: bool,
}

impl<'a> Route<'a> {
    /// The route of a message that `source` has sent to `destination`.
    pub fn new(source: &'a Oid, destination: &'a Oid) -> Self {
        Self { source, destination, message_id: None, has_arrived: false }
    }

    /// Adds the envelope's `messageId`, by which a delivery report finds the exchange.
    #[must_use]
    pub fn with_message_id(self, message_id: impl Into<Option<Uuid>>) -> Self {
        Self { message_id: message_id.into(), ..self }
    }

    /// Says that the destination has the message, whatever a broker reports.
    #[must_use]
    pub fn arrived(self) -> Self {
        Self { has_arrived: true, ..self }
    }
}

impl<'a> From<&'a ReceiverResponseItem> for Route<'a> {
    fn from(item: &'a ReceiverResponseItem) -> Self {
        Self::new(&item.source, &item.destination).with_message_id(item.message_id).arrived()
    }
}
