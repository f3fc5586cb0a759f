//! One exchange, and the order that its messages must keep.

use super::deliveries::{Deliveries, EnvelopeId};
use super::fingerprint::Fingerprints;
use super::key::{ExchangeKey, Rooms};
use super::moves::Move;
use super::outcome::{Effect, Reason};
use super::stage::{Course, Party, Stage};
use crate::generated::transport::v2_0::Oid;
use crate::runtime::Uuid;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A request and the replies to it so far. It holds ids and addresses, and no personal data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exchange {
    pub(super) key: ExchangeKey,
    /// Those of the key, or else those of the first message that had addresses.
    pub(super) rooms: Option<Arc<Rooms>>,
    pub(super) course: Course,
    pub(super) stage: Stage,
    pub(super) incident_id: Option<Uuid>,
    pub(super) is_answerable: bool,
    pub(super) awaited: BTreeSet<String>,
    pub(super) deployed: BTreeSet<String>,
    /// The fingerprints of its requests and replies.
    pub(super) seen: BTreeSet<u64>,
    pub(super) deliveries: Deliveries,
}

impl Exchange {
    #[inline]
    pub(super) fn new(key: ExchangeKey, course: Course) -> Self {
        Self {
            rooms: key.rooms.clone(),
            key,
            course,
            stage: Stage::Requested,
            incident_id: None,
            is_answerable: true,
            awaited: BTreeSet::new(),
            deployed: BTreeSet::new(),
            seen: BTreeSet::new(),
            deliveries: Deliveries::default(),
        }
    }

    /// What identifies it.
    #[inline]
    pub fn key(&self) -> &ExchangeKey {
        &self.key
    }

    /// Where it stands.
    #[inline]
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The incident that it is about. `None` for a catalogue.
    #[inline]
    pub fn incident_id(&self) -> Option<Uuid> {
        self.incident_id
    }

    /// The address of one of its control rooms. `None` until a request or reply is recorded with
    /// addresses.
    #[inline]
    pub fn address(&self, party: Party) -> Option<&Oid> {
        self.rooms.as_deref().map(|rooms| match party {
            Party::Asker => &rooms.asker,
            Party::Answerer => &rooms.answerer,
        })
    }

    /// Who is responsible now. `None` for a catalogue.
    ///
    /// An incident or a transport passes to the answerer with its acceptance, unless a broker reports
    /// that the acceptance has not arrived. An incident for which resources are requested never does.
    #[inline]
    pub fn responsible(&self) -> Option<Party> {
        match (self.course, self.stage) {
            (Course::Catalogue, _) => None,
            (Course::Resources, _) | (_, Stage::Requested | Stage::Rejected) => Some(Party::Asker),
            (_, Stage::Accepted) if self.deliveries.has_lost_acceptance() => Some(Party::Asker),
            _ => Some(Party::Answerer),
        }
    }

    /// Whether the answerer still owes a reply. A completion is optional, and so never owed. Nor is
    /// a reply to a request for resources that names none.
    #[inline]
    pub fn awaits_reply(&self) -> bool {
        match self.stage {
            Stage::Requested => self.is_answerable,
            Stage::Accepted => self.course == Course::Resources,
            stage => stage == Stage::Provided,
        }
    }

    /// Whether no further reply is to be expected. An accepted incident or transport is not
    /// finished, since a completion or a pickup time may follow.
    #[inline]
    pub fn is_finished(&self) -> bool {
        !self.awaits_reply() && self.stage != Stage::Accepted
    }

    /// The ids of the vehicles that are named but have not left yet.
    #[inline]
    pub fn awaited_vehicles(&self) -> impl Iterator<Item = &str> {
        self.awaited.iter().map(String::as_str)
    }

    /// The `messageId` of each message that a broker has reported as not delivered, and that is not
    /// known to have arrived since.
    #[inline]
    pub fn undelivered(&self) -> impl ExactSizeIterator<Item = Uuid> {
        self.deliveries.failed.values().copied()
    }

    #[inline]
    pub(super) fn has_seen(&self, message: &Fingerprints) -> bool {
        message.to_look_for().any(|fingerprint| self.seen.contains(&fingerprint))
    }

    /// What a message would do.
    #[inline]
    pub(super) fn judge(
        &self,
        next: &Move<'_>,
        message: &Fingerprints,
        envelope: Option<EnvelopeId>,
    ) -> Result<Effect, Reason> {
        let is_asked_anew = matches!((next, self.stage), (Move::Request { .. }, Stage::Rejected))
            && envelope.is_some_and(|envelope| self.deliveries.is_new_for_request(envelope));
        if self.has_seen(message) && !is_asked_anew {
            return Ok(Effect::Repeated);
        }
        self.judge_unseen(next)
    }

    #[inline]
    fn judge_unseen(&self, next: &Move<'_>) -> Result<Effect, Reason> {
        use Stage::*;
        match (next, self.stage) {
            (Move::Request { .. }, Rejected) => Ok(Effect::Opened),
            (Move::Request { is_answerable: true, .. }, Requested) if !self.is_answerable => {
                Ok(Effect::Opened)
            }
            (Move::Request { incident_id, .. }, _) if *incident_id == self.incident_id => {
                Ok(Effect::Restated)
            }
            (Move::Request { .. }, _) if self.is_finished() => Ok(Effect::Opened),
            (Move::Request { .. }, _) => Err(Reason::IdInUse),
            (Move::Undecided, _) => Ok(Effect::Undecided),
            (Move::Reach(Accepted | Rejected | Answered), Requested) => Ok(Effect::Advanced),
            // The pickup time follows.
            (Move::Reach(Accepted), Accepted) if self.course == Course::Transport => {
                Ok(Effect::Advanced)
            }
            // A yes is provisional until vehicles are named.
            (Move::Reach(Rejected), Accepted) if self.course == Course::Resources => {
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

    #[inline]
    fn knows(&self, vehicle: &str) -> bool {
        self.awaited.contains(vehicle) || self.deployed.contains(vehicle)
    }

    /// Takes a message that was judged to have `effect`. `has_id` says if its envelope has one.
    #[inline]
    pub(super) fn take(
        &mut self,
        next: &Move<'_>,
        effect: Effect,
        message: &Fingerprints,
        has_id: bool,
    ) {
        self.seen.extend(message.to_keep());
        if matches!(effect, Effect::Opened | Effect::Advanced) {
            self.advance(next);
        }
        if !has_id {
            return;
        }
        let is_news = effect != Effect::Repeated;
        match next {
            Move::Request { .. } if self.stage != Stage::Requested => {}
            Move::Request { .. } if is_news || self.deliveries.request.is_none() => {
                self.deliveries.state_request(message.main());
            }
            Move::Reach(Stage::Accepted) if self.stage == Stage::Accepted => {
                self.deliveries.state_acceptance(message.main());
            }
            _ => {}
        }
    }

    #[inline]
    fn advance(&mut self, next: &Move<'_>) {
        match (next, self.deliveries.request) {
            (Move::Request { .. }, _) => self.deliveries.reopen(),
            // A reply shows that the request has arrived.
            (_, Some(request)) => self.deliveries.confirm(request),
            (_, None) => {}
        }
        self.stage = match next {
            Move::Reach(stage) => *stage,
            Move::Undecided => self.stage,
            Move::Request { incident_id, is_answerable } => {
                (self.incident_id, self.is_answerable) = (*incident_id, *is_answerable);
                self.deployed.clear();
                Stage::Requested
            }
            Move::Provide(vehicles) => {
                let new = vehicles.iter().filter(|&&id| !self.deployed.contains(id));
                self.awaited.extend(new.map(|&id| id.to_owned()));
                Stage::Provided
            }
            Move::Deploy(id) => {
                self.deployed.extend(self.awaited.take(*id));
                if self.awaited.is_empty() { Stage::Deployed } else { Stage::Provided }
            }
        };
    }
}
