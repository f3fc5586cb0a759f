//! `example`.

use crate::output::Output;
use crate::types::Type;
use serde_json::Value;
use std::io;
use ucri2_types::transport::v2_0::{
    Payload, ReceiverResponseItem, SenderRequest, SenderRequestP2P,
};
use ucri2_types::{AnyMessage, Body, Error, Level, MessageType, Reading};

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
        Type::Message(of) => AnyMessage::example(of.app_id, of.app_version, of.schema_id)
            .and_then(|message| message.to_json()),
        Type::Body(body) => body.example(),
    };
    let mut json: Value = serde_json::from_str(&text.map_err(io::Error::other)?)?;
    let is_valid = |json: &Value| match of {
        Type::Message(of) => read(of, json).is_ok(),
        Type::Body(body) => body.rewrite(&json.to_string(), Level::Strict.into()).is_ok(),
    };
    while is_minimal && let Some(smaller) = without_one_piece(&json).into_iter().find(is_valid) {
        json = smaller;
    }
    if let Type::Message(of) = of {
        let wrapped = read(of, &json).and_then(|reading| wrap(&reading.message, wrapping));
        json = serde_json::from_str(&wrapped.map_err(io::Error::other)?)?;
    }
    output.json(&format!("{json:#}"))
}

fn read(of: MessageType, json: &Value) -> Result<Reading<AnyMessage>, Error> {
    AnyMessage::read(of.app_id, of.app_version, of.schema_id, &json.to_string(), Level::Strict)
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

/// Each way to leave one member or item out of `json`: outer before inner, and last before first.
fn without_one_piece(json: &Value) -> Vec<Value> {
    let children: Vec<_> = json
        .as_object()
        .into_iter()
        .flat_map(|members| members.values())
        .chain(json.as_array().into_iter().flatten())
        .collect();
    let count = children.len();
    let replaced = |position: usize, new: Option<Value>| {
        let pick =
            |index, old: &Value| if index == position { new.clone() } else { Some(old.clone()) };
        match json {
            Value::Object(members) => members
                .iter()
                .enumerate()
                .filter_map(|(index, (name, old))| Some((name, pick(index, old)?)))
                .collect(),
            _ => Value::Array(
                children.iter().enumerate().filter_map(|(index, old)| pick(index, old)).collect(),
            ),
        }
    };
    let inner = (0..count).flat_map(|position| {
        without_one_piece(children[position]).into_iter().map(move |new| (position, Some(new)))
    });
    (0..count)
        .rev()
        .map(|position| (position, None))
        .chain(inner)
        .map(|(position, new)| replaced(position, new))
        .collect()
}
