//! What the standard says beyond its schemas: how messages travel, answer each other and age.

mod replies;
mod upgrade;

pub use upgrade::Upgrade;

use crate::messages::Order;

/// The order of one of the standard's apps, by its present or a former id.
pub(crate) fn order_of(app_id: &str) -> Option<Order> {
    Some(match corrected_app_id(app_id) {
        "incident_transfer"
        | "incident_transfer_police"
        | "incident_transfer_with_patient"
        | "patient_transfer" => Order::Handover,
        "patient_transport" => Order::Transport,
        "resource_request" => Order::Resources,
        "classification_catalogue" | "resource_type_catalogue" => Order::Catalogue,
        "notification_text" => Order::Text,
        "transport_layer_messages" => Order::Delivery,
        _ => return None,
    })
}

/// The id of an app as 1.0 spells it.
pub(crate) fn corrected_app_id(app_id: &str) -> &str {
    if app_id == "resouce_type_catalogue" { "resource_type_catalogue" } else { app_id }
}
