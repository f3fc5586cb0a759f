//! Plays the room that answers: which replies an exchange allows next, and their messages.

use super::compose::send;
use super::parameters::Parameters;
use super::records::check_record;
use super::traffic::{Item, Traffic, address};
use crate::history::{Outcome, Timeline};
use crate::html::{Context, Language};
use serde_json::json;
use std::error::Error;
use ucri2_sandbox::internal::{Controls, DeliveryState, Overview};
use ucri2_types::exchange::{Effect, Stage};
use ucri2_types::resource_request::v1_0::{AcknowledgedResource, RequestedResource};
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::{AnyMessage, Order, Outcome as Ending, Timestamp};

/// The version in which replies about resources are written. They are then converted to the request's.
const KNOWN_VERSION: &str = "1.0";

/// The replies that fit an exchange now.
pub struct Offer {
    /// The name of the room that would send them.
    pub room: String,
    pub can_accept: bool,
    pub can_reject: bool,
    /// Whether a rejection has a member for its cause.
    pub has_cause: bool,
    pub can_complete: bool,
    pub can_send_catalogue: bool,
    /// The requested type, if a vehicle can be provided.
    pub vehicle_type: Option<String>,
    /// The ids of the vehicles that are provided and have not left.
    pub awaited_vehicles: Vec<String>,
}

impl Offer {
    /// `None` if no reply fits, or the room that was asked is not in the registry.
    pub fn new(
        traffic: &Traffic,
        timeline: &Timeline,
        overview: &Overview,
        context: Context<'_>,
    ) -> Option<Self> {
        let exchange = traffic.history.exchange(timeline)?;
        let [_, answerer] = timeline.rooms.as_ref()?;
        overview.registry.participant(answerer)?;
        let (_, request) = request_of(traffic, timeline)?;
        let (order, stage) = (request.message_type().order()?, exchange.stage());
        let (is_resource, is_open) = (order == Order::Resources, exchange.awaits_reply());
        let is_requested = is_open && stage == Stage::Requested;
        let can_accept = is_requested && order != Order::Catalogue;
        let can_provide = is_resource && stage == Stage::Accepted;
        let can_complete = order == Order::Handover && stage == Stage::Accepted;
        let resource = if can_provide { resource_of(&request, timeline) } else { None };
        (is_open || can_complete).then(|| Self {
            room: context.room(answerer.as_str()),
            can_accept,
            can_reject: can_accept || can_provide,
            has_cause: order != Order::Transport,
            can_complete,
            can_send_catalogue: is_requested && order == Order::Catalogue,
            vehicle_type: resource.map(|resource| resource.resource_type),
            awaited_vehicles: exchange.awaited_vehicles().map(str::to_owned).collect(),
        })
    }
}

/// Sends the reply that the parameters ask for, and returns its address on the page.
pub fn send_reply(
    traffic: &Traffic,
    parameters: &Parameters,
    controls: &Controls<'_>,
    language: Language,
) -> Result<String, Box<dyn Error>> {
    let gone =
        language.pick("This exchange is no longer kept.", "Diesen Vorgang gibt es nicht mehr.");
    let Some((item @ Item::Exchange(timeline), _)) = traffic.resolve(parameters.text("exchange"))
    else {
        return Err(gone.into());
    };
    let [asker, answerer] = timeline.rooms.clone().ok_or(gone)?;
    let (number, request) = request_of(traffic, timeline).ok_or(gone)?;
    let unfit = language.pick("This reply does not fit here.", "Diese Antwort passt hier nicht.");
    let reply = write_reply(traffic, timeline, &request, parameters)?.ok_or(unfit)?;
    let payload = Payload::wrap(&reply.convert(request.message_type().app_version)?)?;

    // A room that answers has taken the request. Left in its queue, that would time out later. If a
    // client has fetched it, the commit is left to that client.
    if traffic.get(number).is_some_and(|(record, _)| record.state == DeliveryState::Queued) {
        controls.commit(number);
    }
    let (Ok(sent) | Err(sent)) = send(controls, answerer, asker, payload)?;
    Ok(address(item, sent))
}

fn write_reply(
    traffic: &Traffic,
    timeline: &Timeline,
    request: &AnyMessage,
    parameters: &Parameters,
) -> Result<Option<AnyMessage>, Box<dyn Error>> {
    let (action, cause, now) =
        (parameters.text("action"), parameters.text("cause"), Timestamp::now());
    if let Some(incident) = request.as_incident() {
        return Ok(Some(match action {
            "accept" => incident.accept(now)?,
            "reject" => incident.reject(now, cause)?,
            "complete" => incident.complete(now, Ending::Completed)?,
            "abort" => incident.complete(now, Ending::Aborted)?,
            _ => return Ok(None),
        }));
    }
    if action == "catalogue" {
        let of = request.message_type();
        let mut response = json!(AnyMessage::example(of.app_id, of.app_version, "response")?);
        response["requestId"] = json!(timeline.key.id());
        let text = response.to_string();
        return Ok(Some(AnyMessage::from_json(of.app_id, of.app_version, "response", &text)?));
    }
    let Some(resource) = resource_of(request, timeline) else { return Ok(None) };
    Ok(match action {
        "accept" => Some(resource.accept(now).into()),
        "reject" => Some(resource.reject(now, cause).into()),
        "provide" => {
            let [id, name, kind] =
                ["vehicleId", "vehicleName", "vehicleType"].map(|name| parameters.text(name));
            Some(resource.provide(now, vec![AcknowledgedResource::new(id, name, kind)]).into())
        }
        "deploy" => deployment(traffic, timeline, parameters.text("vehicleId")),
        _ => None,
    })
}

/// The report that a vehicle has left, with the name and type under which it was provided.
fn deployment(traffic: &Traffic, timeline: &Timeline, vehicle_id: &str) -> Option<AnyMessage> {
    traffic.numbers(Item::Exchange(timeline)).rev().find_map(|number| {
        match message_of(traffic, number)?.convert_leniently(KNOWN_VERSION).ok()?.message {
            AnyMessage::ResourceRequestV1_0ResourceAcknowledgement(provided) => {
                Some(provided.deploy(Timestamp::now(), vehicle_id)?.into())
            }
            _ => None,
        }
    })
}

/// The latest request of an exchange, with the number of its record.
fn request_of(traffic: &Traffic, timeline: &Timeline) -> Option<(u64, AnyMessage)> {
    let mut events = traffic.history.events(timeline);
    let (entry, _) =
        events.rfind(|(_, outcome)| matches!(outcome, Outcome::InOrder(Effect::Opened, _)))?;
    Some((entry.source.number, message_of(traffic, entry.source.number)?))
}

fn message_of(traffic: &Traffic, number: u64) -> Option<AnyMessage> {
    let (message, _) = check_record(traffic.get(number)?.0);
    AnyMessage::from_json_as(message.of?, &message.data?).ok()
}

/// Of the resources in `request`, the one that this exchange is about.
fn resource_of(request: &AnyMessage, timeline: &Timeline) -> Option<RequestedResource> {
    let known = request.convert_leniently(KNOWN_VERSION).ok()?.message;
    let AnyMessage::ResourceRequestV1_0ResourceRequest(known) = known else { return None };
    let mut resources = known.requested_resources.into_iter();
    resources.find(|resource| resource.resource_request_id == timeline.key.id())
}
