//! One exchange, and the order that its messages must keep.

use super::deliveries::{Deliveries, EnvelopeId};
use super::event::Transition;
use super::fingerprint::Fingerprints;
use super::key::{Addresses, ExchangeKey};
use super::result::{Effect, Reason};
use super::stage::{ExchangeKind, Party, Stage};
use super::unsupported::SkippedReplies;
use crate::generated::transport::v2_0::Oid;
use crate::runtime::Uuid;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A request and the replies to it so far. It holds ids and addresses, and no personal data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exchange {
    pub(super) key: ExchangeKey,
    /// The addresses in the key. If the key has none, they come from the first message that had
    /// addresses.
    pub(super) addresses: Option<Arc<Addresses>>,
    pub(super) kind: ExchangeKind,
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
    pub(super) fn new(key: ExchangeKey, kind: ExchangeKind) -> Self {
        Self {
            addresses: key.addresses.clone(),
            key,
            kind,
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
        self.addresses.as_deref().map(|addresses| match party {
            Party::Asker => &addresses.asker,
            Party::Answerer => &addresses.answerer,
        })
    }

    /// Who is responsible now. `None` for a catalogue.
    ///
    /// An incident or a transport passes to the answerer with its acceptance, unless a broker reports
    /// that the acceptance has not arrived. An incident for which resources are requested never does.
    #[inline]
    pub fn responsible(&self) -> Option<Party> {
        match (self.kind, self.stage) {
            (ExchangeKind::Catalogue, _) => None,
            (ExchangeKind::Resources, _) | (_, Stage::Requested | Stage::Rejected) => {
                Some(Party::Asker)
            }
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
            Stage::Accepted => self.kind == ExchangeKind::Resources,
            stage => stage == Stage::Provided,
        }
    }

    /// Whether no further reply is to be expected. An accepted incident or transport is not
    /// finished, since a completion or a pickup time may follow. A request for resources that names
    /// none cannot be answered, so it is finished at once.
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
    ///
    /// A message is known to have arrived by a report of success, by a reply to it, or because it
    /// was recorded as received. A failed request or acceptance is also cleared by one that says it
    /// anew.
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
    pub(super) fn effect_of(
        &self,
        next: &Transition<'_>,
        message: &Fingerprints,
        envelope: Option<EnvelopeId>,
        skipped: SkippedReplies,
    ) -> Result<Effect, Reason> {
        let is_asked_anew =
            matches!((next, self.stage), (Transition::Request { .. }, Stage::Rejected))
                && envelope.is_some_and(|envelope| self.deliveries.is_new_for_request(envelope));
        if self.has_seen(message) && !is_asked_anew {
            return Ok(Effect::Repeated);
        }
        self.effect_of_new(next, skipped)
    }

    #[inline]
    fn effect_of_new(
        &self,
        next: &Transition<'_>,
        skipped: SkippedReplies,
    ) -> Result<Effect, Reason> {
        use Stage::*;
        match (next, self.stage) {
            (Transition::Request { .. }, Rejected) => Ok(Effect::Opened),
            (Transition::Request { is_answerable: true, .. }, Requested) if !self.is_answerable => {
                Ok(Effect::Opened)
            }
            (Transition::Request { incident_id, .. }, _) if *incident_id == self.incident_id => {
                Ok(Effect::Restated)
            }
            (Transition::Request { .. }, _) if self.is_finished() => Ok(Effect::Opened),
            (Transition::Request { .. }, _) => Err(Reason::IdInUse),
            (Transition::Undecided, _) => Ok(Effect::Undecided),
            (Transition::Reach(Accepted | Rejected | Answered), Requested) => Ok(Effect::Advanced),
            // The pickup time follows.
            (Transition::Reach(Accepted), Accepted) if self.kind == ExchangeKind::Transport => {
                Ok(Effect::Advanced)
            }
            // A yes is provisional until vehicles are named.
            (Transition::Reach(Rejected), Accepted) if self.kind == ExchangeKind::Resources => {
                Ok(Effect::Advanced)
            }
            (Transition::Reach(reached), stage) if *reached == stage => Ok(Effect::Restated),
            (_, Rejected) | (Transition::Reach(Rejected), _) => Err(Reason::Contradicts),
            (_, Requested) if !skipped.acknowledgement => Err(Reason::SkipsAStep),
            (Transition::Deploy(id), _) if skipped.resource_acknowledgement && !self.knows(id) => {
                Ok(Effect::Advanced)
            }
            (Transition::Deploy(_), Requested | Accepted) => Err(Reason::SkipsAStep),
            (_, Requested) => Ok(Effect::Advanced),
            (Transition::Reach(Accepted), _) => Ok(Effect::Restated),
            (Transition::Reach(_), Accepted) => Ok(Effect::Advanced),
            (Transition::Reach(_), _) => Err(Reason::Contradicts),
            (Transition::Provide(vehicles), _) if vehicles.iter().all(|&id| self.knows(id)) => {
                Ok(Effect::Restated)
            }
            (Transition::Provide(_), _) => Ok(Effect::Advanced),
            (Transition::Deploy(id), _) if self.awaited.contains(*id) => Ok(Effect::Advanced),
            (Transition::Deploy(id), _) if self.knows(id) => Ok(Effect::Restated),
            (Transition::Deploy(_), _) => Err(Reason::AnswersNothing),
        }
    }

    #[inline]
    fn knows(&self, vehicle: &str) -> bool {
        self.awaited.contains(vehicle) || self.deployed.contains(vehicle)
    }

    /// Records a message for which `effect_of` has returned `effect`. `has_id` says whether its
    /// envelope has a `messageId`, without which no delivery can be tracked.
    #[inline]
    pub(super) fn apply(
        &mut self,
        next: &Transition<'_>,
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
        let is_new = effect != Effect::Repeated;
        match next {
            Transition::Request { .. } if self.stage != Stage::Requested => {}
            Transition::Request { .. } if is_new || self.deliveries.request.is_none() => {
                self.deliveries.set_request(self.deliveries.key(message));
            }
            Transition::Reach(Stage::Accepted) if self.stage == Stage::Accepted => {
                self.deliveries.set_acceptance(self.deliveries.key(message));
            }
            _ => {}
        }
    }

    #[inline]
    fn advance(&mut self, next: &Transition<'_>) {
        match (next, self.deliveries.request) {
            (Transition::Request { .. }, _) => self.deliveries.reopen(),
            // A reply shows that the request has arrived.
            (_, Some(request)) => self.deliveries.confirm(request),
            (_, None) => {}
        }
        self.stage = match next {
            Transition::Reach(stage) => *stage,
            Transition::Undecided => self.stage,
            Transition::Request { incident_id, is_answerable } => {
                (self.incident_id, self.is_answerable) = (*incident_id, *is_answerable);
                self.deployed.clear();
                Stage::Requested
            }
            Transition::Provide(vehicles) => {
                let new = vehicles.iter().filter(|&&id| !self.deployed.contains(id));
                self.awaited.extend(new.map(|&id| id.to_owned()));
                Stage::Provided
            }
            Transition::Deploy(id) => {
                self.awaited.remove(*id);
                self.deployed.insert((*id).to_owned());
                if self.awaited.is_empty() { Stage::Deployed } else { Stage::Provided }
            }
        };
    }
}
