//! One exchange, and the order that its messages must keep.

use super::moves::{Course, Move};
use super::{Effect, Reason};
use crate::Uuid;
use crate::runtime::Printable;
use crate::standard::corrected_app_id;
use std::collections::BTreeSet;
use std::fmt;

/// Identifies an exchange, whatever the version of its messages.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExchangeKey {
    app_id: String,
    id: String,
}

impl ExchangeKey {
    /// The key for an app and its `sharedIncidentId`, `resourceRequestId` or `requestId`. Pass a
    /// UUID as a [`Uuid`], or in lower case.
    pub fn new(app_id: &str, id: impl ToString) -> Self {
        Self { app_id: corrected_app_id(app_id).to_owned(), id: id.to_string() }
    }

    /// The app, as 1.0 spells it.
    pub fn app_id(&self) -> &str {
        &self.app_id
    }

    /// The id that its messages share.
    pub fn id(&self) -> &str {
        &self.id
    }
}

impl fmt::Display for ExchangeKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.app_id, Printable(&self.id))
    }
}

/// Where an exchange stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// There is no reply yet.
    Requested,
    /// The request is accepted; for a resource, provisionally.
    Accepted,
    /// The request is rejected.
    Rejected,
    /// Vehicles are named, and not all of them have left.
    Provided,
    /// Every named vehicle has left.
    Deployed,
    /// The incident ended well.
    Completed,
    /// The incident was broken off.
    Aborted,
    /// The catalogue was sent.
    Answered,
}

crate::__choices!(Stage, Text,
    Requested: "requested",
    Accepted: "accepted",
    Rejected: "rejected",
    Provided: "provided",
    Deployed: "deployed",
    Completed: "completed",
    Aborted: "aborted",
    Answered: "answered"
);

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One of the two control rooms in an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    /// The one that sent the request (A).
    Asker,
    /// The one that replies (B).
    Answerer,
}

/// A request and the replies to it so far. It holds ids, and no personal data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exchange {
    pub(super) key: ExchangeKey,
    pub(super) course: Course,
    pub(super) stage: Stage,
    pub(super) incident_id: Option<Uuid>,
    pub(super) awaited: BTreeSet<String>,
    pub(super) deployed: BTreeSet<String>,
    /// The fingerprints of its messages.
    pub(super) seen: BTreeSet<u64>,
}

impl Exchange {
    pub(super) fn new(key: ExchangeKey, course: Course, incident_id: Option<Uuid>) -> Self {
        let (awaited, deployed, seen) = Default::default();
        Self { key, course, stage: Stage::Requested, incident_id, awaited, deployed, seen }
    }

    /// What identifies it.
    pub fn key(&self) -> &ExchangeKey {
        &self.key
    }

    /// Where it stands.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The incident that it is about. `None` for a catalogue.
    pub fn incident_id(&self) -> Option<Uuid> {
        self.incident_id
    }

    /// Who is responsible now. An incident or a transport passes to the answerer with its
    /// acceptance; an incident for which resources are requested never does. `None` for a catalogue.
    pub fn responsible(&self) -> Option<Party> {
        match (self.course, self.stage) {
            (Course::Catalogue, _) => None,
            (Course::Resource, _) | (_, Stage::Requested | Stage::Rejected) => Some(Party::Asker),
            _ => Some(Party::Answerer),
        }
    }

    /// Whether the answerer still owes a reply. A completion is optional, and so never owed.
    pub fn awaits_reply(&self) -> bool {
        matches!(
            (self.course, self.stage),
            (_, Stage::Requested | Stage::Provided) | (Course::Resource, Stage::Accepted)
        )
    }

    /// Whether no further reply is to be expected. An accepted incident or transport is not
    /// finished, since a completion or a pickup time may follow.
    pub fn is_finished(&self) -> bool {
        !matches!(self.stage, Stage::Requested | Stage::Accepted | Stage::Provided)
    }

    /// The ids of the vehicles that are named but have not left yet.
    pub fn awaited_vehicles(&self) -> impl Iterator<Item = &str> {
        self.awaited.iter().map(String::as_str)
    }

    /// What a message that was not seen before would do.
    pub(super) fn judge(&self, next: &Move<'_>) -> Result<Effect, Reason> {
        use Stage::*;
        match (next, self.stage) {
            (Move::Note, _) => Ok(Effect::Noted),
            (Move::Request(_), Rejected) => Ok(Effect::Opened),
            (Move::Request(incident_id), _) if *incident_id == self.incident_id => {
                Ok(Effect::Restated)
            }
            (Move::Request(_), _) if self.is_finished() => Ok(Effect::Opened),
            (Move::Request(_), _) => Err(Reason::IdInUse),
            (Move::Reach(Accepted | Rejected | Answered), Requested) => Ok(Effect::Advanced),
            (Move::Reach(Accepted), Accepted) if self.course == Course::Transport => {
                Ok(Effect::Advanced)
            }
            (Move::Reach(reached), stage) if *reached == stage => Ok(Effect::Restated),
            (_, Rejected) | (Move::Reach(Rejected), _) => Err(Reason::Contradicts),
            (_, Requested) | (Move::Deploy(_), Accepted) => Err(Reason::SkipsAStep),
            (Move::Reach(Accepted), _) => Ok(Effect::Restated),
            (Move::Reach(_), Accepted) => Ok(Effect::Advanced),
            (Move::Reach(_), _) => Err(Reason::Contradicts),
            (Move::Provide(vehicles), _) if vehicles.iter().all(|&id| self.knows(id)) => {
                Ok(Effect::Restated)
            }
            (Move::Provide(_), _) => Ok(Effect::Advanced),
            (Move::Deploy(id), _) if self.awaited.contains(*id) => Ok(Effect::Advanced),
            (Move::Deploy(id), _) if self.knows(id) => Ok(Effect::Restated),
            (Move::Deploy(_), _) => Err(Reason::AnswersNothing),
        }
    }

    fn knows(&self, vehicle: &str) -> bool {
        self.awaited.contains(vehicle) || self.deployed.contains(vehicle)
    }

    /// Applies a move that opens or advances the exchange.
    pub(super) fn apply(&mut self, next: &Move<'_>) {
        self.stage = match next {
            Move::Note => self.stage,
            Move::Reach(stage) => *stage,
            Move::Request(incident_id) => {
                self.incident_id = *incident_id;
                self.deployed.clear();
                Stage::Requested
            }
            Move::Provide(vehicles) => {
                self.awaited.extend(
                    vehicles
                        .iter()
                        .filter(|&&id| !self.deployed.contains(id))
                        .map(|&id| id.to_owned()),
                );
                Stage::Provided
            }
            Move::Deploy(id) => {
                self.deployed.extend(self.awaited.take(*id));
                if self.awaited.is_empty() { Stage::Deployed } else { Stage::Provided }
            }
        };
    }
}
