//! The tracker, as its users see it.

mod deliveries;
mod order;
mod partners;
mod stored;
mod unsupported;

use serde_json::json;
use ucri2_types::exchange::{Effect, Reason, Route, Tracker};
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::notification_text::v1_0::Notification;
use ucri2_types::resource_request::v1_0::{RequestedResource, ResourceRequest};
use ucri2_types::transport::v2_0::Oid;
use ucri2_types::transport_layer_messages::v1_0::MessageDeliveryStatus;
use ucri2_types::{AsMessage, Message, Timestamp, Uuid};

const A: u32 = 1;
const B: u32 = 2;
const C: u32 = 3;

fn at(second: u8) -> Timestamp {
    format!("2026-03-14T12:00:{second:02}Z").parse().unwrap()
}

fn room(number: u32) -> Oid {
    format!("1.2.{number}").parse().unwrap()
}

fn incident(id: u128) -> Incident {
    let mut incident = Incident::example();
    incident.shared_incident_id = Uuid::from_u128(id);
    incident
}

fn resources(incident_id: u128, ids: &[&str]) -> ResourceRequest {
    let mut request = ResourceRequest::example();
    request.shared_incident_id = Uuid::from_u128(incident_id);
    request.requested_resources =
        ids.iter().map(|&id| RequestedResource::new(id, "Wagen", "RTW")).collect();
    request
}

fn text(incident_id: u128, words: &str) -> Notification {
    let remark = json!({"category": "Lage", "message": words, "timestamp": at(5)});
    let id = Uuid::from_u128(incident_id).to_string();
    Notification::from_json(&json!({"sharedIncidentId": id, "notifications": [remark]}).to_string())
        .unwrap()
}

fn report(message_id: u128, destination: u32, code: u16) -> MessageDeliveryStatus {
    let id = Uuid::from_u128(message_id).to_string();
    let json = json!({"refMessageId": id, "destination": room(destination), "statusCode": code});
    MessageDeliveryStatus::from_json(&json.to_string()).unwrap()
}

/// Records a message between two rooms. A refusal must change nothing, and any state must be stored whole.
fn send(
    tracker: &mut Tracker,
    (from, to): (u32, u32),
    message_id: impl Into<Option<u128>>,
    message: &impl AsMessage,
) -> Result<Effect, Reason> {
    let (from, to, before) = (room(from), room(to), tracker.clone());
    let route = Route::new(&from, &to).with_message_id(message_id.into().map(Uuid::from_u128));
    let result = tracker.record_routed(message, route);
    assert!(result.is_ok() || *tracker == before);
    assert_eq!(reopened(tracker), *tracker);
    result.map(|steps| steps[0].effect).map_err(|error| error.reason)
}

fn reopened(tracker: &Tracker) -> Tracker {
    serde_json::from_str(&serde_json::to_string(tracker).unwrap()).unwrap()
}
