//! The library, as its users see it. One program, so that it is linked once.

mod building;
mod ecosystem;
mod formats;
mod hints;
mod json;
mod keywords;
mod lenient;
mod limits;
mod official;
mod privacy;
mod properties;
mod prose;
mod reading;
mod respelling;
mod times;
mod transport;
mod upgrade;
mod writing;

use serde_json::{Value, json};
use ucri2_types::{AnyMessage, Error, Fault, Level, MessageType, Reading};

const ID: &str = "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317";
const NOON: &str = "2026-03-14T12:00:00Z";

fn read(of: MessageType, text: &str, level: Level) -> Result<Reading<AnyMessage>, Error> {
    AnyMessage::read(of.app_id, of.app_version, of.schema_id, text, level)
}

fn example(of: MessageType) -> AnyMessage {
    AnyMessage::example(of.app_id, of.app_version, of.schema_id).unwrap()
}

fn to_value(message: &AnyMessage) -> Value {
    serde_json::from_str(&message.to_json().unwrap()).unwrap()
}

/// A smallest incident, with the members of `more` added or replaced.
fn incident(more: Value) -> String {
    let mut incident = json!({"sharedIncidentId": ID, "sentByDispatcherAt": NOON, "missionLocation": {"address": {"street": "Deichstraße"}}});
    more.as_object().unwrap().iter().for_each(|(name, value)| incident[name] = value.clone());
    incident.to_string()
}

/// A smallest incident, with `members` spliced in as they are spelled.
fn incident_with(members: &str) -> String {
    incident(json!({})).replacen('{', &format!("{{{members},"), 1)
}

/// A resource request's acknowledgement, which is open, with `members` spliced in.
fn open_message_with(members: &str) -> String {
    format!(
        r#"{{"resourceRequestId":"r","acknowledgementStatus":"accepted","acknowledgedAt":"{NOON}",{members}}}"#
    )
}

/// Each fault as `POINTER RULE`, sorted.
fn places(faults: &[Fault]) -> Vec<String> {
    let mut places: Vec<_> =
        faults.iter().map(|fault| format!("{} {}", fault.pointer(), fault.rule())).collect();
    places.sort();
    places
}
