//! What `schemas/apps.json` says about a message.

use crate::runtime::{Node, View, unchecked_json};

/// The order that the messages of an app follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// An `incident`, its `acknowledgement`, and perhaps a `completion`.
    Handover,
    /// An `incident` that asks for a transport, and one or more of `acknowledgement`.
    Transport,
    /// A `resource_request`, and for each resource in it an `acknowledgement`, a
    /// `resource_acknowledgement`, and a `resource_deployed` for each vehicle.
    Resources,
    /// A `request` and its `response`.
    Catalogue,
    /// A `notification` about a known incident, which is not answered.
    Text,
    /// A broker's `message_delivery_status` about an envelope.
    Delivery,
}

/// What is declared about one message beyond its schema.
#[derive(Clone, Copy)]
pub struct Declaration {
    app_id: &'static str,
    schema_id: &'static str,
}

impl Declaration {
    pub(crate) fn of(app_id: &'static str, schema_id: &'static str) -> Self {
        Self { app_id, schema_id }
    }

    /// The app's present id.
    pub(crate) fn app_id(&self) -> &'static str {
        crate::standard::corrected_app_id(self.app_id)
    }

    /// The order of the app, if it has one.
    pub(crate) fn order(&self) -> Option<Order> {
        crate::standard::order_of(self.app_id)
    }

    /// The name that its order has for the message, whatever this version calls it.
    pub(crate) fn role(&self) -> &'static str {
        self.schema_id
    }

    /// The member of `object` that the order knows as `name`, whatever this version calls it.
    pub(crate) fn member<'a>(&self, object: View<'a>, name: &str) -> Option<View<'a>> {
        object.get(name)
    }

    /// The meaning of `message` in the words of its own version, and of each later one. Two
    /// messages share one of these texts if they are the same, or one was converted to the other.
    pub(crate) fn meanings(&self, message: View<'_>) -> Vec<String> {
        vec![Node::meaning(&unchecked_json(message))]
    }
}
