//! Guesses the entry of `apps.json` for a new app, from the names of its messages.

use super::schema::Schema;
use serde_json::Value;

/// The messages by which an order is recognised, the most distinctive first.
const ORDERS: [(&str, &[&str]); 6] = [
    ("resources", &["resource_request", "acknowledgement"]),
    ("handover", &["incident", "acknowledgement", "completion"]),
    ("handover", &["incident", "acknowledgement"]),
    ("catalogue", &["request", "response"]),
    ("text", &["notification"]),
    ("delivery", &["message_delivery_status"]),
];

/// The line of `apps.json` for an app with these messages, and whether its order is known.
pub(super) fn guess_entry(app: &str, messages: &[Schema<'_>]) -> (String, bool) {
    let message = |name: &str| messages.iter().find(|message| message.file().name == name);
    let fits = |(_, names): &&(&str, &[&str])| names.iter().all(|name| message(name).is_some());
    let has_member =
        |name, member| message(name).is_some_and(|root| root.merged().member(member).is_some());
    let order = ORDERS.iter().find(fits).map(|(order, _)| match *order {
        "handover" if has_member("acknowledgement", "plannedPickupTime") => "transport",
        order => order,
    });
    let members = message("incident").map(|root| root.merged().members()).unwrap_or_default();
    let is_place = |(_, member): &(String, Schema<'_>)| {
        member.referent().is_some_and(|block| block.block() == Some(("location", "")))
    };
    let place = members.into_iter().find(is_place).filter(|_| order.is_some());
    let order_entry = order.map(|order| format!("\"order\": \"{order}\""));
    let place_entry = place.map(|(name, _)| format!("\"place\": {}", Value::from(name)));
    let entries: Vec<_> = order_entry.into_iter().chain(place_entry).collect();
    (format!("{}: {{{}}}", Value::from(app), entries.join(", ")), order.is_some())
}
