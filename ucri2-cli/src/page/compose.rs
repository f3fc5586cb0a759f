//! Writing a message on the page: its example, its check, and sending it as any room.

use super::parameters::Parameters;
use super::records::check_strictly;
use crate::check::Finding;
use crate::html::{Context, Language, MessageView};
use crate::types::newest_first;
use askama::Template;
use serde_json::{Value, json};
use std::error::Error;
use ucri2_sandbox::internal::{Controls, Overview};
use ucri2_types::exchange::Tracker;
use ucri2_types::transport::v2_0::{Ack, Oid, Payload, SenderRequest};
use ucri2_types::{AnyMessage, Body, MessageType, Order, Timestamp, Uuid};

/// The types that a control room may send, in the order in which to offer them.
pub fn sendable_types() -> Vec<MessageType> {
    let mut types = newest_first();
    types.retain(|of| of.order() != Some(Order::Delivery));
    types
}

/// A type's example, indented. A request gets new ids, so that it opens an exchange of its own.
pub fn example(of: MessageType) -> Result<String, Box<dyn Error>> {
    let example = AnyMessage::example_of(of)?;
    let mut json: Value = serde_json::from_str(&example.to_json()?)?;
    // Only a request is in order in an empty tracker.
    if Tracker::new().record(&example).is_ok() {
        let id = Uuid::new_v4().to_string();
        for (pointer, value) in [
            ("/sharedIncidentId", json!(id)),
            ("/requestId", json!(id)),
            ("/requestedResources/0/resourceRequestId", json!(format!("{}-1", &id[..8]))),
            ("/sentByDispatcherAt", json!(format!("{}Z", &Timestamp::now().to_string()[..19]))),
        ] {
            if let Some(member) = json.pointer_mut(pointer) {
                *member = value;
            }
        }
        // In 0.1, each remark repeats the id of its incident.
        let remarks = json.get_mut("protocolRemarks").and_then(Value::as_array_mut);
        let ids = remarks.into_iter().flatten().filter_map(|one| one.get_mut("sharedIncidentId"));
        ids.for_each(|repeated| *repeated = json!(id));
    }
    Ok(format!("{json:#}\n"))
}

/// The sender, the receiver and the payload that the form holds.
fn read_form(parameters: &Parameters) -> Result<(Oid, Oid, Payload), Box<dyn Error>> {
    let payload = Payload::of_type(parameters.text("type").parse()?, parameters.text("text"));
    Ok((parameters.text("from").parse()?, parameters.text("to").parse()?, payload))
}

fn send_request(from: Oid, to: Oid, payload: Payload) -> Result<String, ucri2_types::Error> {
    // With this, a time-out shows in the timeline.
    SenderRequest::new(from, payload, vec![to]).with_ack(Ack::Nack).to_json()
}

/// The inner result has the number of the record, and is an error if the send was refused.
pub fn send(
    controls: &Controls<'_>,
    from: Oid,
    to: Oid,
    payload: Payload,
) -> Result<Result<u64, u64>, ucri2_types::Error> {
    Ok(controls.send(&send_request(from, to, payload)?))
}

pub fn send_form(
    parameters: &Parameters,
    controls: &Controls<'_>,
) -> Result<Result<u64, u64>, Box<dyn Error>> {
    let (from, to, payload) = read_form(parameters)?;
    Ok(send(controls, from, to, payload)?)
}

#[derive(Template)]
#[template(path = "page/preview.html")]
struct Preview<'m> {
    language: Language,
    is_valid: bool,
    message: MessageView<'m>,
}

/// Renders what the broker would say to the form, and the message as its receiver would see it.
pub fn preview(
    parameters: &Parameters,
    overview: &Overview,
    context: Context<'_>,
) -> Result<String, Box<dyn Error>> {
    let (from, to, payload) = read_form(parameters)?;
    let deliverable = overview.registry.check(&to, &payload);
    let (mut message, _) = check_strictly(&send_request(from, to, payload)?, None, 0, None);
    if let Err(refusal) = deliverable {
        let code = u16::try_from(refusal.code().get())?;
        message.findings.insert(0, Finding::fault(code, "broker", refusal.to_string(), None));
        message.code = Some(code);
    }
    let (language, is_valid) = (context.language, message.code.is_none());
    Ok(Preview { language, is_valid, message: MessageView::new(&message, context) }.to_string())
}

/// The sender, the receiver and the type of the incident that the first screen offers to send.
///
/// The sender is the last room that does not answer by itself, since a user connects the first.
pub fn first_incident(overview: &Overview) -> Option<(Oid, Oid, MessageType)> {
    let rooms = || overview.rooms.iter().map(|room| &room.oid);
    let from = rooms().rfind(|oid| !overview.answering.contains(oid))?;
    let to = overview.answering.iter().chain(rooms()).find(|oid| *oid != from).unwrap_or(from);
    let receiver = overview.registry.participant(to)?;
    let is_incident = |of: &MessageType| {
        AnyMessage::example_of(*of).is_ok_and(|example| example.as_incident().is_some())
    };
    let of = sendable_types().into_iter().filter(|&of| receiver.takes(of)).find(is_incident)?;
    Some((from.clone(), to.clone(), of))
}

/// Sends that incident, and returns the number of its record.
pub fn send_first_incident(controls: &Controls<'_>) -> Result<u64, Box<dyn Error>> {
    let (from, to, of) = first_incident(&controls.overview()).ok_or("no room takes an incident")?;
    let (Ok(number) | Err(number)) =
        send(controls, from.clone(), to, Payload::of_type(of, example(of)?))?;
    // Nobody polls for the sender, so the automatic answer would stay in its queue and time out.
    let later = controls.records().into_iter().find(|record| record.number == number + 1);
    if let Some(answer) = later.filter(|record| record.send.destination.as_ref() == Some(&from)) {
        controls.commit(answer.number);
    }
    Ok(number)
}
