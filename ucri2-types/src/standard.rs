//! What needs the generated enum over all of the standard's messages.

use crate::generated::AnyMessage;
use crate::messages::{IncidentView, MessageType, Order, find_app};

/// An incident of any of the standard's apps, from [`AnyMessage::as_incident`].
pub type AnyIncident<'a> = IncidentView<'a, AnyMessage>;

impl MessageType {
    /// The order that the messages of its app follow. `None` for an app that has none, and for one
    /// that is not the standard's.
    pub fn order(&self) -> Option<Order> {
        order_of(self.app_id)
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
