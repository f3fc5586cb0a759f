//! `example`: prints a valid message or body.

use crate::output::Output;
use crate::types::Type;
use serde_json::Value;
use std::io;
use ucri2_types::transport::v2_0::{
    Payload, ReceiverResponseItem, SenderRequest, SenderRequestP2P,
};
use ucri2_types::wire::json::child_pointer;
use ucri2_types::{AnyMessage, Body, Error, Level};

/// What goes around an example message. A body goes over the wire as it is.
#[derive(Clone, Copy)]
pub enum Wrapping {
    Bare,
    Sent,
    Received,
}

pub fn example(
    of: Type,
    is_minimal: bool,
    wrapping: Wrapping,
    output: &mut Output,
) -> io::Result<()> {
    let text = match of {
        Type::Message(of) => AnyMessage::example_of(of).and_then(|message| message.to_json()),
        Type::Body(body) => body.example(),
    };
    let mut json: Value = serde_json::from_str(&text.map_err(io::Error::other)?)?;
    let is_valid = |json: &Value| match of {
        Type::Message(of) => AnyMessage::read_as(of, &json.to_string(), Level::Strict).is_ok(),
        Type::Body(body) => body.rewrite(&json.to_string(), Level::Strict.into()).is_ok(),
    };
    if is_minimal {
        minimize(&mut json, "", &is_valid);
    }
    if let Type::Message(of) = of {
        let wrapped = AnyMessage::from_json_as(of, &json.to_string())
            .and_then(|message| wrap(&message, wrapping));
        json = serde_json::from_str(&wrapped.map_err(io::Error::other)?)?;
    }
    output.json(&format!("{json:#}"))
}

fn wrap(message: &AnyMessage, wrapping: Wrapping) -> Result<String, Error> {
    let payload = Payload::wrap(message)?;
    let SenderRequest { source, mut destinations, .. } = SenderRequest::example();
    match wrapping {
        Wrapping::Bare => message.to_json(),
        // No control room may send this, so it is the request that one broker sends to another.
        Wrapping::Sent if payload.is_reserved_for_brokers() => {
            let SenderRequestP2P { message_id, sent_date, timeout, ack, .. } =
                SenderRequestP2P::example();
            SenderRequestP2P::new(
                message_id,
                sent_date,
                timeout,
                ack,
                source,
                payload,
                destinations,
            )
            .to_json()
        }
        Wrapping::Sent => SenderRequest::new(source, payload, destinations).to_json(),
        Wrapping::Received => {
            let ReceiverResponseItem { message_id, sent_date, timeout, .. } =
                ReceiverResponseItem::example();
            let destination = destinations.remove(0);
            ReceiverResponseItem::new(
                message_id,
                sent_date,
                timeout,
                source,
                payload,
                destination,
                1,
            )
            .to_json()
        }
    }
}

/// Removes each member or item below `pointer` that `json` is valid without, the last one first.
fn minimize(json: &mut Value, pointer: &str, is_valid: &dyn Fn(&Value) -> bool) {
    let keys: Vec<_> = match json.pointer(pointer) {
        Some(Value::Object(members)) => members.keys().cloned().collect(),
        Some(Value::Array(items)) => (0..items.len()).map(|index| index.to_string()).collect(),
        _ => return,
    };
    for (index, key) in keys.iter().enumerate().rev() {
        let mut smaller = json.clone();
        match smaller.pointer_mut(pointer) {
            Some(Value::Object(members)) => drop(members.shift_remove(key)),
            Some(Value::Array(items)) => drop(items.remove(index)),
            _ => {}
        }
        if is_valid(&smaller) {
            *json = smaller
        } else {
            minimize(json, &child_pointer(pointer, key), is_valid)
        }
    }
}
