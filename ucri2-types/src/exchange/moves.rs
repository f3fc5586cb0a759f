//! What each message means for an exchange.
//!
//! Messages are read by their members' names on the wire, so every version of an app is covered.

use super::Stage;
use crate::runtime::{Literal, View};
use crate::standard::order_of;
use crate::{Order, Uuid};

/// The order of messages that an app prescribes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Course {
    Handover,
    Transport,
    Resource,
    Catalogue,
}

impl Course {
    pub fn of(app_id: &str) -> Option<Self> {
        Self::following(order_of(app_id)?)
    }

    pub fn following(order: Order) -> Option<Self> {
        Some(match order {
            Order::Handover => Self::Handover,
            Order::Transport => Self::Transport,
            Order::Resources => Self::Resource,
            Order::Catalogue => Self::Catalogue,
            Order::Text | Order::Delivery => return None,
        })
    }
}

pub(super) enum Move<'a> {
    /// With the incident that it is about.
    Request(Option<Uuid>),
    Reach(Stage),
    Provide(Vec<&'a str>),
    Deploy(&'a str),
    Note,
}

pub(super) fn incident_id(message: View<'_>) -> Option<Uuid> {
    match message.get("sharedIncidentId")? {
        View::Uuid(id) => Some(*id),
        _ => None,
    }
}

/// The move that a message makes, and the ids of the exchanges that it makes it in.
pub(super) fn of<'a>(
    course: Course,
    role: &str,
    message: View<'a>,
) -> Option<(Move<'a>, Vec<String>)> {
    let list = |name| message.get(name).into_iter().flat_map(View::items);
    let next = match (role, text(message, "status").or(text(message, "acknowledgementStatus"))) {
        ("incident" | "resource_request" | "request", _) => Move::Request(incident_id(message)),
        ("acknowledgement", Some("accepted")) => Move::Reach(Stage::Accepted),
        ("acknowledgement", Some("rejected")) => Move::Reach(Stage::Rejected),
        ("completion", Some("aborted")) => Move::Reach(Stage::Aborted),
        ("completion", _) => Move::Reach(Stage::Completed),
        ("response", _) => Move::Reach(Stage::Answered),
        ("resource_acknowledgement", _) => Move::Provide(
            list("acknowledgedResources")
                .filter_map(|vehicle| text(vehicle, "resourceId"))
                .collect(),
        ),
        ("resource_deployed", _) => Move::Deploy(text(message, "resourceId")?),
        _ => return None,
    };
    let mut ids: Vec<_> = match course {
        Course::Resource => list("requestedResources")
            .chain([message])
            .filter_map(|part| id(part, "resourceRequestId"))
            .collect(),
        Course::Catalogue => vec![id(message, "requestId")?],
        Course::Handover | Course::Transport => Vec::new(),
    };
    // This also follows a request that names no resource, since texts about it may come.
    if ids.is_empty() {
        ids.push(incident_id(message)?.to_string());
    }
    Some((next, ids))
}

fn text<'a>(object: View<'a>, name: &str) -> Option<&'a str> {
    match object.get(name)? {
        View::Text(text) => Some(text),
        View::Choice(choice) => match choice.literal {
            Literal::Text(text) => Some(text),
            _ => None,
        },
        _ => None,
    }
}

fn id(object: View<'_>, name: &str) -> Option<String> {
    match object.get(name)? {
        View::Uuid(id) => Some(id.to_string()),
        _ => text(object, name).map(str::to_owned),
    }
}
