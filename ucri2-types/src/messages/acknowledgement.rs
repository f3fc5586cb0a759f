//! A common interface to the answers to incidents, in any app and version.

use super::lookup::AllMessages;
use crate::runtime::{Timestamp, Uuid, View};
use std::fmt;

/// The answer to an incident or to a request for a transport, whatever its app and version.
///
/// With it, the sender of an incident needs no `match` arm for each version. `A` is the enum over
/// all messages: [`AnyMessage`](crate::AnyMessage), or that of a private app.
///
/// ```
/// use ucri2_types::incident_transfer::v0_1::Incident;
/// use ucri2_types::{AnyMessage, Message, Timestamp};
///
/// let incident = Incident::example();
/// let reply = AnyMessage::from(incident.reject(Timestamp::now(), "Kein Fahrzeug frei"));
///
/// let answer = reply.as_acknowledgement().expect("it answers an incident");
/// assert_eq!(answer.id(), incident.shared_incident_id);
/// assert!(!answer.is_accepted());
/// assert_eq!(answer.cause(), Some("Kein Fahrzeug frei"));
/// ```
pub struct AcknowledgementView<'a, A> {
    message: &'a A,
    id: Uuid,
}

/// `AnyMessage::as_acknowledgement`.
pub fn as_acknowledgement<A: AllMessages>(message: &A) -> Option<AcknowledgementView<'_, A>> {
    let declaration = message.declaration();
    if !declaration.is_about_incident() || declaration.role() != "acknowledgement" {
        return None;
    }
    let View::Uuid(&id) = declaration.value(message.view(), "/sharedIncidentId")? else {
        return None;
    };
    Some(AcknowledgementView { message, id })
}

impl<'a, A: AllMessages> AcknowledgementView<'a, A> {
    /// The id of the incident that it answers.
    pub fn id(&self) -> Uuid {
        self.id
    }

    /// Whether the partner has taken the incident on. Until one has, it stays with its sender.
    pub fn is_accepted(&self) -> bool {
        self.text("/status") == Some("accepted")
    }

    /// Whether the partner has declined the incident. A later version may add a status that is
    /// neither this nor [accepted](Self::is_accepted).
    pub fn is_rejected(&self) -> bool {
        self.text("/status") == Some("rejected")
    }

    /// When the partner's dispatcher decided.
    pub fn acknowledged_at(&self) -> Option<Timestamp> {
        match self.value("/acknowledgedByDispatcherAt")? {
            View::Time(time) => Some(*time),
            _ => None,
        }
    }

    /// Why, in the words of the partner's dispatcher. The answer about a transport has no cause.
    pub fn cause(&self) -> Option<&'a str> {
        self.text("/cause")
    }

    /// The whole message, for what only its own type has, such as a transport's pickup time.
    pub fn message(&self) -> &'a A {
        self.message
    }

    /// The value that the app's first version has at `path`, whatever this version calls it.
    fn value(&self, path: &str) -> Option<View<'a>> {
        self.message.declaration().value(self.message.view(), path)
    }

    fn text(&self, path: &str) -> Option<&'a str> {
        match self.value(path)? {
            View::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl<A> Clone for AcknowledgementView<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for AcknowledgementView<'_, A> {}

impl<A: fmt::Debug> fmt::Debug for AcknowledgementView<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}
