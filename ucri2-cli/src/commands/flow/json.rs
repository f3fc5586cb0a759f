//! Prints each exchange as one line of JSON. The names here are a contract with scripts.

use super::text::describe_outcome;
use crate::check::EnvelopeState;
use crate::history::{Entry, History, Outcome, Timeline};
use crate::output::Output;
use heck::ToLowerCamelCase;
use serde_json::{Value, json};
use std::fmt::Debug;
use std::io;
use ucri2_types::exchange::{Exchange, Party};

pub fn print(history: &History, output: &mut Output) -> io::Result<()> {
    let mut timelines = history.timelines.iter();
    timelines.try_for_each(|timeline| output.json(&exchange(history, timeline).to_string()))
}

fn exchange(history: &History, timeline: &Timeline) -> Value {
    let exchange = history.exchange(timeline);
    let events = history.events(timeline).map(|(entry, outcome)| event(entry, outcome));
    json!({
        "app": timeline.key.app_id(),
        "key": timeline.key.id(),
        "state": exchange.map(|exchange| exchange.stage().to_string()),
        "responsible": exchange.and_then(Exchange::responsible).map(letter),
        "awaitsReply": exchange.is_some_and(Exchange::awaits_reply),
        "undelivered": exchange.map_or(0, |exchange| exchange.undelivered().len()),
        "rooms": timeline.rooms.as_ref().map(|[asker, answerer]| json!({"A": asker, "B": answerer})),
        "events": events.collect::<Vec<_>>(),
    })
}

fn event(entry: &Entry, outcome: Outcome) -> Value {
    let mut event = json!({
        "file": entry.source.file,
        "line": entry.source.line,
        "sentDate": entry.sent,
        "type": entry.message_type,
        "sender": entry.sender.map(letter),
        "text": describe_outcome(outcome),
    });
    let (effect, detail, value) = match outcome {
        Outcome::InOrder(effect, stage) => (camel_case(effect), "state", json!(stage.to_string())),
        Outcome::NotDelivered(code) => ("notDelivered".to_owned(), "statusCode", json!(code)),
        Outcome::OutOfOrder(reason) => {
            ("outOfOrder".to_owned(), "reason", json!(camel_case(reason)))
        }
        Outcome::Copy(EnvelopeState::Sent) => ("copy".to_owned(), "as", json!("sent")),
        Outcome::Copy(EnvelopeState::Queued) => ("copy".to_owned(), "as", json!("queued")),
        Outcome::Copy(EnvelopeState::Received) => ("copy".to_owned(), "as", json!("received")),
    };
    (event["effect"], event[detail]) = (json!(effect), value);
    if let Some(signature) = &entry.source.signature {
        event["signature"] = json!(signature.name());
        event["signatureProblem"] = json!(signature.problem().map(|error| error.to_string()));
    }
    event
}

fn letter(party: Party) -> &'static str {
    if party == Party::Asker { "A" } else { "B" }
}

/// The name of an enum's variant, in camel case.
fn camel_case(variant: impl Debug) -> String {
    format!("{variant:?}").to_lower_camel_case()
}
