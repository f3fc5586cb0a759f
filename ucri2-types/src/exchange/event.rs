//! What each message means for an exchange.
//!
//! Messages are read through their declaration, so every version of every app is covered.

use super::deliveries::EnvelopeId;
use super::stage::{ExchangeKind, Stage};
use crate::messages::{AsMessage, Declaration, Order};
use crate::runtime::{Literal, Uuid, View};

/// The `statusCode` of a report that an envelope has arrived.
const DELIVERED: i128 = 200;

/// What a message is to the tracker.
pub(super) enum Event<'a> {
    /// A request or reply, with the ids of its exchanges.
    Transition {
        kind: ExchangeKind,
        next: Transition<'a>,
        ids: Vec<String>,
    },
    Text {
        incident_id: Uuid,
    },
    Report {
        envelope: EnvelopeId,
        is_delivered: bool,
    },
}

pub(super) enum Transition<'a> {
    Request {
        incident_id: Option<Uuid>,
        /// A request for resources may name none, and then no reply has an id to refer to.
        is_answerable: bool,
    },
    Reach(Stage),
    /// An acknowledgement that says neither yes nor no.
    Undecided,
    Provide(Vec<&'a str>),
    Deploy(&'a str),
}

impl<'a> Event<'a> {
    /// `None` for a message that is part of no exchange.
    #[inline]
    pub fn of(message: &'a dyn AsMessage) -> Option<Self> {
        let message = Fields { declaration: message.declaration(), view: message.view() };
        match message.declaration.order()? {
            Order::Text => {
                Some(Self::Text { incident_id: message.get("/sharedIncidentId", uuid)? })
            }
            Order::Delivery => Some(Self::Report {
                envelope: EnvelopeId::new(
                    message.get("/refMessageId", uuid)?,
                    message.get("/destination", text)?,
                ),
                is_delivered: message.get("/statusCode", integer)? == DELIVERED,
            }),
            order => Self::of_exchange(ExchangeKind::of(order)?, message),
        }
    }

    #[inline]
    fn of_exchange(kind: ExchangeKind, message: Fields<'a>) -> Option<Self> {
        let mut ids: Vec<_> = match kind {
            ExchangeKind::Resources => {
                ["/requestedResources/*/resourceRequestId", "/resourceRequestId"]
                    .into_iter()
                    .flat_map(|path| message.values(path).filter_map(id))
                    .collect()
            }
            ExchangeKind::Catalogue => vec![message.get("/requestId", id)?],
            ExchangeKind::Handover | ExchangeKind::Transport => {
                vec![message.get("/sharedIncidentId", id)?]
            }
        };
        let is_answerable = !ids.is_empty();
        // A request that names no resource is followed too, since texts about its incident may come.
        if !is_answerable {
            ids.push(message.get("/sharedIncidentId", id)?);
        }
        let status =
            message.get("/status", text).or_else(|| message.get("/acknowledgementStatus", text));
        let next = match (message.declaration.role(), status) {
            ("incident" | "resource_request" | "request", _) => Transition::Request {
                incident_id: message.get("/sharedIncidentId", uuid),
                is_answerable,
            },
            ("acknowledgement", Some("accepted")) => Transition::Reach(Stage::Accepted),
            ("acknowledgement", Some("rejected")) => Transition::Reach(Stage::Rejected),
            ("acknowledgement", _) => Transition::Undecided,
            ("completion", Some("aborted")) => Transition::Reach(Stage::Aborted),
            ("completion", _) => Transition::Reach(Stage::Completed),
            ("response", _) => Transition::Reach(Stage::Answered),
            ("resource_acknowledgement", _) => {
                let vehicles = message.values("/acknowledgedResources/*/resourceId");
                Transition::Provide(vehicles.filter_map(text).collect())
            }
            ("resource_deployed", _) => Transition::Deploy(message.get("/resourceId", text)?),
            _ => return None,
        };
        Some(Self::Transition { kind, next, ids })
    }
}

/// A message, read by the paths that its app's first version has.
#[derive(Clone, Copy)]
struct Fields<'a> {
    declaration: Declaration,
    view: View<'a>,
}

impl<'a> Fields<'a> {
    #[inline]
    fn values(self, path: &str) -> impl Iterator<Item = View<'a>> + use<'a> {
        self.declaration.values(self.view, path).into_iter()
    }

    fn get<T>(self, path: &str, read: fn(View<'a>) -> Option<T>) -> Option<T> {
        self.values(path).next().and_then(read)
    }
}

#[inline]
fn text(value: View<'_>) -> Option<&str> {
    match value {
        View::Text(text) => Some(text),
        _ => None,
    }
}

#[inline]
fn integer(value: View<'_>) -> Option<i128> {
    match value {
        View::Signed(integer) => Some(integer.into()),
        View::Unsigned(integer) => Some(integer.into()),
        View::Choice(choice) => match choice.literal {
            Literal::Integer(integer) => Some(integer.into()),
            _ => None,
        },
        // A later version may have turned the integer into digits.
        _ => text(value)?.parse().ok(),
    }
}

#[inline]
fn uuid(value: View<'_>) -> Option<Uuid> {
    match value {
        View::Uuid(id) => Some(*id),
        _ => Uuid::try_parse(text(value)?).ok(),
    }
}

#[inline]
fn id(value: View<'_>) -> Option<String> {
    match value {
        View::Uuid(id) => Some(id.to_string()),
        View::Signed(_) | View::Unsigned(_) => integer(value).map(|id| id.to_string()),
        _ => text(value).map(str::to_owned),
    }
}
