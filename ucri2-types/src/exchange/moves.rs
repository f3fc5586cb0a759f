//! What each message means for an exchange.
//!
//! Messages are read through their declaration, so every version of every app is covered.

use super::deliveries::EnvelopeId;
use super::stage::{Course, Stage};
use crate::messages::{AsMessage, Declaration, Order};
use crate::runtime::{Literal, Uuid, View};

/// The `statusCode` of a report that an envelope has arrived.
const DELIVERED: i128 = 200;

/// What a message is to the tracker.
pub(super) enum Event<'a> {
    /// A request or reply, with the ids of its exchanges.
    Move {
        course: Course,
        next: Move<'a>,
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

pub(super) enum Move<'a> {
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
    pub fn of(message: &'a dyn AsMessage) -> Option<Self> {
        let message = Part { declaration: message.declaration(), view: message.view() };
        match message.declaration.order()? {
            Order::Text => Some(Self::Text { incident_id: message.uuid("sharedIncidentId")? }),
            Order::Delivery => Some(Self::Report {
                envelope: EnvelopeId::new(
                    message.uuid("refMessageId")?,
                    message.text("destination")?,
                ),
                is_delivered: message.integer("statusCode")? == DELIVERED,
            }),
            order => Self::of_course(Course::of(order)?, message),
        }
    }

    fn of_course(course: Course, message: Part<'a>) -> Option<Self> {
        let mut ids: Vec<_> = match course {
            Course::Resources => message
                .items("requestedResources")
                .chain([message])
                .filter_map(|part| part.id("resourceRequestId"))
                .collect(),
            Course::Catalogue => vec![message.id("requestId")?],
            Course::Handover | Course::Transport => vec![message.id("sharedIncidentId")?],
        };
        let is_answerable = !ids.is_empty();
        // A request that names no resource is followed too, since texts about its incident may come.
        if !is_answerable {
            ids.push(message.id("sharedIncidentId")?);
        }
        let status = message.text("status").or_else(|| message.text("acknowledgementStatus"));
        let next = match (message.declaration.role(), status) {
            ("incident" | "resource_request" | "request", _) => {
                Move::Request { incident_id: message.uuid("sharedIncidentId"), is_answerable }
            }
            ("acknowledgement", Some("accepted")) => Move::Reach(Stage::Accepted),
            ("acknowledgement", Some("rejected")) => Move::Reach(Stage::Rejected),
            ("acknowledgement", _) => Move::Undecided,
            ("completion", Some("aborted")) => Move::Reach(Stage::Aborted),
            ("completion", _) => Move::Reach(Stage::Completed),
            ("response", _) => Move::Reach(Stage::Answered),
            ("resource_acknowledgement", _) => {
                let vehicles = message.items("acknowledgedResources");
                Move::Provide(vehicles.filter_map(|vehicle| vehicle.text("resourceId")).collect())
            }
            ("resource_deployed", _) => Move::Deploy(message.text("resourceId")?),
            _ => return None,
        };
        Some(Self::Move { course, next, ids })
    }
}

/// A message, or an object within it.
#[derive(Clone, Copy)]
struct Part<'a> {
    declaration: Declaration,
    view: View<'a>,
}

impl<'a> Part<'a> {
    fn member(self, name: &str) -> Option<View<'a>> {
        let mut value = self.declaration.member(self.view, name)?;
        while let View::Inner(inner, _) = value {
            value = inner.view();
        }
        Some(value)
    }

    fn items(self, name: &str) -> impl Iterator<Item = Self> + use<'a> {
        self.member(name).into_iter().flat_map(View::items).map(move |view| Self { view, ..self })
    }

    fn text(self, name: &str) -> Option<&'a str> {
        match self.member(name)? {
            View::Text(text) => Some(text),
            View::Choice(choice) => match choice.literal {
                Literal::Text(text) => Some(text),
                _ => None,
            },
            _ => None,
        }
    }

    fn integer(self, name: &str) -> Option<i128> {
        match self.member(name)? {
            View::Signed(integer) => Some(integer.into()),
            View::Unsigned(integer) => Some(integer.into()),
            View::Choice(choice) => match choice.literal {
                Literal::Integer(integer) => Some(integer.into()),
                _ => None,
            },
            _ => None,
        }
    }

    fn uuid(self, name: &str) -> Option<Uuid> {
        match self.member(name)? {
            View::Uuid(id) => Some(*id),
            _ => Uuid::try_parse(self.text(name)?).ok(),
        }
    }

    fn id(self, name: &str) -> Option<String> {
        match self.member(name)? {
            View::Uuid(id) => Some(id.to_string()),
            View::Signed(_) | View::Unsigned(_) => self.integer(name).map(|id| id.to_string()),
            _ => self.text(name).map(str::to_owned),
        }
    }
}
