//! What comes from `schemas/apps.json`: conversion, editions, replies and the view of any incident.

mod conversion;
mod documents;
mod editions;
mod incidents;

use serde_json::{Value, json};
use ucri2_types::{AnyMessage, Error, Fault, Level, MessageType, Reading};

const ID: &str = "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317";
const OTHER_ID: &str = "0b6f2d94-3a57-4c1e-8d20-95e7c4a1f368";
const NOON: &str = "2026-03-14T12:00:00Z";

/// Reads a message of the type `APP/VERSION/MESSAGE`.
fn read(of: &str, message: &Value, level: Level) -> Result<Reading<AnyMessage>, Error> {
    AnyMessage::read_as(of.parse()?, &message.to_string(), level)
}

fn message(of: &str, message: &Value) -> AnyMessage {
    read(of, message, Level::Default).unwrap().message
}

fn example(of: MessageType) -> AnyMessage {
    AnyMessage::example_of(of).unwrap()
}

fn to_value(message: &AnyMessage) -> Value {
    serde_json::from_str(&message.to_json().unwrap()).unwrap()
}

/// `base` with the members of `more` added or replaced.
fn with(mut base: Value, more: Value) -> Value {
    more.as_object().unwrap().iter().for_each(|(name, value)| base[name] = value.clone());
    base
}

fn incident(more: Value) -> Value {
    let place = json!({"address": {"street": "Deichstraße"}});
    with(
        json!({"sharedIncidentId": ID, "sentByDispatcherAt": NOON, "missionLocation": place}),
        more,
    )
}

fn remark(more: Value) -> Value {
    with(json!({"timestamp": NOON, "message": "Lage"}), more)
}

fn places(faults: &[Fault]) -> Vec<String> {
    faults.iter().map(|fault| format!("{} {}", fault.pointer(), fault.rule())).collect()
}

/// A file that is not ours to publish.
fn shared(path: &str) -> String {
    let path = format!("../../shared/{path}");
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("cannot read {path}: {error}"))
}
