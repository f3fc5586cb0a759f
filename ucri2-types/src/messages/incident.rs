//! A common interface to incident messages of any app and version.

use super::declared::{Declaration, Order};
use super::lookup::{AllMessages, Names, declaration, find_type};
use super::place::Place;
use super::salvage::find_values;
use crate::runtime::{
    self, Error, ErrorKind, Fault, FaultKind, Subject, Timestamp, Uuid, View, write_string,
};
use std::fmt;

const ID: &str = "/sharedIncidentId";
const ABORTED: &str = "aborted";

/// How an incident ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It was completed.
    Completed,
    /// It was aborted.
    Aborted,
}

/// An incident that is handed over or asks for a transport, whatever its app and version.
///
/// `A` is the enum over all messages: [`AnyMessage`](crate::AnyMessage), or that of a private app.
/// Each reply is in the incident's own app and version. A new version needs no change here.
///
/// ```
/// use ucri2_types::{AnyMessage, Timestamp};
///
/// let message = AnyMessage::example("incident_transfer_police", "0.1", "incident")?;
/// if let Some(incident) = message.as_incident() {
///     let reply = match incident.place() {
///         Some(place) if place.street().is_some() => incident.accept(Timestamp::now())?,
///         _ => incident.reject(Timestamp::now(), "Keine Adresse")?,
///     };
///     assert_eq!(reply.message_type().to_string(), "incident_transfer_police/0.1/acknowledgement");
/// }
/// # Ok::<(), ucri2_types::Error>(())
/// ```
pub struct IncidentView<'a, A> {
    message: &'a A,
    replier: Replier,
}

/// `AnyMessage::as_incident`.
pub fn as_incident<A: AllMessages>(message: &A) -> Option<IncidentView<'_, A>> {
    let incident = message.declaration();
    if !is_incident(&incident) {
        return None;
    }
    let View::Uuid(&id) = incident.value(message.view(), ID)? else { return None };
    Some(IncidentView { message, replier: Replier { incident, id } })
}

fn is_incident(declaration: &Declaration) -> bool {
    declaration.is_about_incident() && declaration.role() == "incident"
}

impl<'a, A: AllMessages> IncidentView<'a, A> {
    /// The id that all control rooms know it by.
    pub fn id(&self) -> Uuid {
        self.replier.id
    }

    /// When the dispatcher sent it.
    pub fn sent_at(&self) -> Option<Timestamp> {
        match self.replier.incident.value(self.message.view(), "/sentByDispatcherAt")? {
            View::Time(time) => Some(*time),
            _ => None,
        }
    }

    /// Where to go. `None` if the app says nothing of that, as for a caller who needs advice.
    pub fn place(&self) -> Option<Place<'a>> {
        Place::of(self.message.view(), self.replier.incident)
    }

    /// Whether it asks for a transport. Such an incident has no completion, and its rejection has
    /// no member for a cause.
    pub fn is_transport(&self) -> bool {
        self.replier.incident.order() == Some(Order::Transport)
    }

    /// The whole message, for all that only its own type has.
    pub fn message(&self) -> &'a A {
        self.message
    }

    /// The reply that takes it on.
    ///
    /// # Errors
    /// If this version's acknowledgement needs more than an id, a time and a status.
    pub fn accept(&self, at: Timestamp) -> Result<A, Error> {
        self.replier.acknowledge(at, "accepted", None)
    }

    /// The reply that leaves it with its sender. The cause is not sent for a
    /// [transport](Self::is_transport). For an incident that cannot be read, there is
    /// [`Payload::rejection`](crate::transport::v2_0::Payload::rejection).
    ///
    /// # Errors
    /// As [`accept`](Self::accept), or if this version does not allow this cause.
    pub fn reject(&self, at: Timestamp, cause: impl AsRef<str>) -> Result<A, Error> {
        self.replier.reject(at, cause.as_ref())
    }

    /// The report that it is over, once it was accepted.
    ///
    /// # Errors
    /// If this version has no completion (463), or one that needs more than an id, a time and a
    /// status.
    pub fn complete(&self, at: Timestamp, outcome: Outcome) -> Result<A, Error> {
        let with_status = |status: &str| {
            let members = [("completedAt", &*at.to_string()), ("status", status)];
            self.replier.reply("completion", &members)
        };
        if outcome == Outcome::Aborted {
            return with_status(ABORTED);
        }
        with_status("completed_sucessfully").or_else(|error| {
            // The standard misspells the status of success. If a version or a private app spells it
            // otherwise, it is the only status other than `aborted`.
            let choices = error.faults()[0].choices();
            match choices.iter().filter(|&&choice| choice != ABORTED).collect::<Vec<_>>()[..] {
                [completed] if choices.contains(&ABORTED) => with_status(completed),
                _ => Err(error),
            }
        })
    }
}

impl<A> Clone for IncidentView<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for IncidentView<'_, A> {}

impl<A: fmt::Debug> fmt::Debug for IncidentView<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

/// `AnyMessage::rejection_of`.
pub fn rejection_of<A: AllMessages>(
    names: Names<'_>,
    text: &str,
    at: Timestamp,
    cause: &str,
) -> Option<A> {
    let incident = declaration::<A>(find_type(A::MESSAGE_TYPES, names).ok()?);
    if !is_incident(&incident) {
        return None;
    }
    let ids: Vec<Uuid> = find_values(incident, text, ID);
    let id = *ids.first()?;
    // Of two different ids, either could be the wrong one.
    if ids.iter().any(|other| *other != id) {
        return None;
    }
    Replier { incident, id }.reject(at, cause).ok()
}

/// All that a reply needs to know of its incident.
#[derive(Clone, Copy)]
struct Replier {
    incident: Declaration,
    id: Uuid,
}

impl Replier {
    fn reject<A: AllMessages>(&self, at: Timestamp, cause: &str) -> Result<A, Error> {
        let has_cause = self.incident.order() == Some(Order::Handover);
        self.acknowledge(at, "rejected", has_cause.then_some(cause))
    }

    fn acknowledge<A: AllMessages>(
        &self,
        at: Timestamp,
        status: &str,
        cause: Option<&str>,
    ) -> Result<A, Error> {
        let at = at.to_string();
        let mut members = vec![("acknowledgedByDispatcherAt", at.as_str()), ("status", status)];
        members.extend(cause.map(|cause| ("cause", cause)));
        self.reply("acknowledgement", &members)
    }

    /// Builds the reply that the app's first version calls `role`, from the incident's id and these
    /// text members.
    fn reply<A: AllMessages>(&self, role: &str, members: &[(&str, &str)]) -> Result<A, Error> {
        let of = self.incident.of;
        let is_it = |&index: &usize| {
            let other = A::MESSAGE_TYPES[index];
            (other.app_id, other.app_version) == (of.app_id, of.app_version)
                && declaration::<A>(index).role() == role
        };
        let Some(index) = (0..A::MESSAGE_TYPES.len()).find(is_it) else {
            let message = format!("{}/{} has no {role}", of.app_id, of.app_version);
            return Err(Error::new(
                ErrorKind::UnknownMessage,
                Fault::new(FaultKind::SchemaId, message),
            ));
        };
        let mut json = format!(r#"{{"sharedIncidentId":"{}""#, self.id);
        for (name, text) in members {
            json += &format!(r#","{name}":"#);
            write_string(&mut json, text);
        }
        let json = declaration::<A>(index).with_own_names(&(json + "}"));
        runtime::from_json(A::BLANKS[index], &json, Subject::Message)
    }
}
