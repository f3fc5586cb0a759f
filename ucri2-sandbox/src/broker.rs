//! The broker's state and rules, without HTTP.

use crate::answering::answers;
use crate::keys::Keys;
use crate::queue::{Origin, Queue, Waiting};
use crate::refusal::{RecordedFault, Refusal};
use crate::request::{DEFAULT_TIMEOUT_SECONDS, check_payload, fill_in};
use crate::script::Failure;
use crate::setup::{Setup, make_signing, registry_entry, upsert};
use crate::traffic::{DeliveryState, RecordedSend, Traffic};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{
    Ack, Availability, BrokerStatus, CommParticipant, Envelope, ErrorCode, MessageRef, Oid,
    ParticipantType, ReceiverRequest, Registry, SenderRequest, Timeout,
};
use ucri2_types::transport_layer_messages::v1_0::{
    DeliveryError, DeliveryOutcome, MessageDeliveryStatus,
};
use ucri2_types::{AnyMessage, Body, Message, Undeliverable, Uuid};

const OFFLINE_AFTER: Duration = Duration::from_secs(60);
const DEFAULT_MAX_MESSAGES: u64 = 100;
/// How many requests an answering room remembers, so as not to answer one twice.
const MAX_ANSWERED: usize = 1000;

pub(crate) struct Broker {
    /// As it was at the start, so that a reset can return to it.
    pub setup: Setup,
    pub status: BrokerStatus,
    pub traffic: Traffic,
    /// The entries without their `status`. Each record keeps the one of its moment.
    registry: Arc<Registry>,
    keys: Keys,
    queues: HashMap<Oid, Queue>,
    arrivals: u64,
    answered: VecDeque<(Uuid, Oid)>,
    started: Instant,
    /// How far a test has moved the clock.
    pub skipped: Duration,
    /// No envelope expires before this.
    next_expiry: Duration,
}

impl Broker {
    pub fn new(setup: Setup, keys: Keys) -> Self {
        let given = setup.participants.iter().find(|entry| entry.id == setup.oid).cloned();
        let mut own = given.unwrap_or_else(|| {
            let mut entry = registry_entry(setup.oid.clone(), "Sandbox");
            entry.supported_apps.retain(|app| app.app_id == MessageDeliveryStatus::TYPE.app_id);
            entry
        });
        own.type_ = Some(ParticipantType::Ucrm);
        make_signing(&mut own, keys.broker.verifying_key());
        let entries = setup.participants.clone();
        let mut broker = Self {
            traffic: Traffic::new(setup.is_recording),
            setup,
            status: BrokerStatus::Running,
            registry: Arc::new(Registry::new(Vec::new())),
            keys,
            queues: HashMap::new(),
            arrivals: 0,
            answered: VecDeque::new(),
            started: Instant::now(),
            skipped: Duration::ZERO,
            next_expiry: Duration::MAX,
        };
        entries.into_iter().chain([own]).for_each(|entry| broker.register(entry));
        broker
    }

    /// Returns to the setup, with no traffic.
    pub fn reset(&mut self) {
        let old = std::mem::replace(self, Self::new(self.setup.clone(), self.keys.clone()));
        // The records keep counting, so that a page never takes a new one for one that it knows.
        self.traffic = old.traffic;
        self.traffic.clear();
    }

    /// Adds an entry, in place of any with its address. An answering room without a key gets ours.
    pub fn register(&mut self, mut entry: CommParticipant) {
        if entry.key.is_none() && self.setup.answering.contains(&entry.id) {
            entry.key = self.keys.answering.as_ref().map(|key| key.verifying_key().to_jwk());
        }
        upsert(&mut Arc::make_mut(&mut self.registry).comm_participants, entry);
    }

    /// The entry with this address, even while the broker is starting.
    pub fn listed(&self, oid: &Oid) -> Option<&CommParticipant> {
        self.registry.participant(oid)
    }

    /// The private key of a room, if the sandbox has the one that the registry lists for it.
    pub fn key_of(&self, oid: &Oid) -> Option<&SigningKey> {
        let key = self.keys.answering.as_ref()?;
        (self.listed(oid)?.key == Some(key.verifying_key().to_jwk())).then_some(key)
    }

    fn now(&self) -> Duration {
        self.started.elapsed().saturating_add(self.skipped)
    }

    /// The entries that clients can see. While the broker is starting, that is only its own.
    fn known(&self) -> impl Iterator<Item = &CommParticipant> {
        let knows_all = self.status != BrokerStatus::Starting;
        let entries = self.registry.comm_participants.iter();
        entries.filter(move |entry| knows_all || entry.id == self.setup.oid)
    }

    fn entry(&self, oid: &Oid) -> Result<&CommParticipant, Undeliverable> {
        self.known().find(|entry| entry.id == *oid).ok_or_else(|| Undeliverable::unknown(oid))
    }

    fn with_status(&self, entry: &CommParticipant) -> CommParticipant {
        let last_poll = self.queues.get(&entry.id).and_then(|queue| queue.last_poll);
        let is_online = entry.id == self.setup.oid
            || self.setup.answering.contains(&entry.id)
            || last_poll.is_some_and(|poll| self.now() - poll < OFFLINE_AFTER);
        let mut entry = entry.clone();
        entry.status = Some(if is_online { Availability::Online } else { Availability::Offline });
        entry
    }

    pub fn registry(&self) -> Registry {
        Registry::new(self.known().map(|entry| self.with_status(entry)).collect())
    }

    pub fn participant(&self, oid: &str) -> Result<CommParticipant, Refusal> {
        let entry = self.known().find(|entry| entry.id.as_str() == oid).ok_or_else(|| {
            Refusal::new(ErrorCode::UnknownDestination, "the registry does not list it")
                .with_status(404)
        })?;
        Ok(self.with_status(entry))
    }

    /// Refuses an address that is not one of the account's.
    pub fn allow(&self, user: &str, oid: &Oid) -> Result<(), Refusal> {
        if self.setup.rooms.iter().any(|room| room.user == user && room.oid == *oid) {
            return Ok(());
        }
        Err(Refusal::new(
            ErrorCode::ForbiddenOid,
            format!("the account {user:?} may not use {oid}"),
        ))
    }

    /// Refuses a poll or commit: with 470 for an unknown address, and 478 for another account's.
    fn allow_queue(&self, user: &str, oid: &Oid) -> Result<(), Refusal> {
        if self.listed(oid).is_none() {
            return Err(Undeliverable::unknown(oid).into());
        }
        self.allow(user, oid)
    }

    /// Takes a message, and returns the JSON of its envelope with all that a broker fills in.
    pub fn send(
        &mut self,
        mut request: SenderRequest,
        failure: Option<Failure>,
    ) -> Result<String, Refusal> {
        let message = check_payload(&request.payload, self.entry(&request.destinations[0])?)?;
        let (envelope, origin) = fill_in(&mut request);
        let json = request.to_json()?;
        let to = &request.destinations[0];
        if failure == Some(Failure::RemoteRefusal) {
            let cause = "a scripted failure: the receiver's broker refused it";
            self.traffic.add(DeliveryState::Refused, || RecordedSend {
                faults: vec![RecordedFault::of_broker("", cause)],
                ..RecordedSend::accepted(&json, to, self.registry.clone())
            });
            self.report(&origin, DeliveryOutcome::RemoteFailure)?;
        } else if self.setup.answering.contains(to) {
            self.record(DeliveryState::Committed, &json, to);
            self.report(&origin, DeliveryOutcome::Delivered)?;
            if let Some(message) = message {
                self.answer(&origin, &message, request.signature.is_some())?;
            }
        } else {
            let record = self.record(DeliveryState::Queued, &json, to);
            if failure == Some(Failure::Duplicate) {
                self.enqueue(&envelope, to, record, None)?;
            }
            self.enqueue(&envelope, to, record, Some(origin))?;
        }
        Ok(json)
    }

    fn record(&mut self, state: DeliveryState, envelope: &str, to: &Oid) -> u64 {
        self.traffic.add(state, || RecordedSend::accepted(envelope, to, self.registry.clone()))
    }

    pub fn record_refusal(&mut self, body: &[u8], refusal: &Refusal) {
        let send = || RecordedSend::refused(body, refusal, self.registry.clone());
        self.traffic.add(DeliveryState::Refused, send);
    }

    /// Queues the answering room's replies. They are signed if the request was, or if the room's
    /// entry says that it signs.
    fn answer(
        &mut self,
        origin: &Origin,
        request: &AnyMessage,
        is_signed: bool,
    ) -> Result<(), Refusal> {
        let asked = (origin.message_id, origin.source.clone());
        if self.answered.contains(&asked) {
            return Ok(());
        }
        self.answered.truncate(MAX_ANSWERED - 1);
        self.answered.push_front(asked);
        let signs = is_signed || self.entry(&origin.destination)?.signs();
        let key = if signs { self.key_of(&origin.destination).cloned() } else { None };
        for answer in answers(request) {
            let (from, to) = (origin.destination.clone(), origin.source.clone());
            let reply = SenderRequest::wrap(&answer, from, to)?;
            if self.entry(&origin.source)?.check(&reply.payload).is_ok() {
                self.send_own(reply, key.as_ref())?;
            }
        }
        Ok(())
    }

    fn report(&mut self, origin: &Origin, outcome: DeliveryOutcome) -> Result<(), Refusal> {
        let is_failure = outcome != DeliveryOutcome::Delivered;
        if !(origin.ack == Ack::All || origin.ack == Ack::Nack && is_failure) {
            return Ok(());
        }
        let mut report =
            MessageDeliveryStatus::new(origin.message_id, origin.destination.clone(), outcome);
        if outcome == DeliveryOutcome::RemoteFailure {
            let code = ErrorCode::Internal;
            report.cause = Some(DeliveryError::new(code.get(), code.meaning()));
        }
        let request = SenderRequest::wrap(&report, self.setup.oid.clone(), origin.source.clone())?;
        self.send_own(request, Some(&self.keys.broker.clone()))
    }

    /// Queues a message that the sandbox has written itself.
    fn send_own(
        &mut self,
        mut request: SenderRequest,
        key: Option<&SigningKey>,
    ) -> Result<(), Refusal> {
        if let Some(key) = key {
            key.sign(&mut request)?;
        }
        let (envelope, origin) = fill_in(&mut request);
        let record = self.record(DeliveryState::Queued, &request.to_json()?, &origin.destination);
        self.enqueue(&envelope, &origin.destination, record, None)
    }

    fn enqueue(
        &mut self,
        envelope: &Envelope,
        to: &Oid,
        record: u64,
        origin: Option<Origin>,
    ) -> Result<(), Refusal> {
        let seconds = envelope.timeout.map_or(DEFAULT_TIMEOUT_SECONDS, Timeout::get);
        let expires = self.now().saturating_add(Duration::from_secs(seconds));
        self.push(to, envelope.to_json()?, expires, record, origin);
        Ok(())
    }

    /// Queues any text as an envelope that never times out.
    pub fn enqueue_unchecked(&mut self, to: &Oid, text: &str) {
        let record = self.record(DeliveryState::Queued, text, to);
        self.push(to, text.to_owned(), Duration::MAX, record, None);
    }

    fn push(
        &mut self,
        to: &Oid,
        text: String,
        expires: Duration,
        record: u64,
        origin: Option<Origin>,
    ) {
        self.arrivals += 1;
        self.next_expiry = self.next_expiry.min(expires);
        let queue = self.queues.entry(to.clone()).or_default();
        queue.sequence_id += 1;
        let (sequence_id, arrival) = (queue.sequence_id, self.arrivals);
        queue.waiting.push_back(Waiting { sequence_id, arrival, text, expires, record, origin });
    }

    /// Answers a poll. Returns the body of the answer, or `None` if no envelope waits.
    pub fn receive(
        &mut self,
        user: &str,
        request: &ReceiverRequest,
    ) -> Result<Option<String>, Refusal> {
        request.destinations.iter().try_for_each(|oid| self.allow_queue(user, oid))?;
        let now = self.now();
        for oid in &request.destinations {
            self.queues.entry(oid.clone()).or_default().last_poll = Some(now);
        }
        let most = request.max_messages.map_or(DEFAULT_MAX_MESSAGES, |most| most.get());
        let count = usize::try_from(most).unwrap_or(usize::MAX);
        let asked = self.queues.iter().filter(|(oid, _)| request.destinations.contains(oid));
        let mut oldest: Vec<_> = asked
            .flat_map(|(oid, queue)| queue.waiting.iter().take(count).map(move |each| (oid, each)))
            .collect();
        if oldest.is_empty() {
            return Ok(None);
        }
        oldest.sort_by_key(|(_, waiting)| waiting.arrival);
        let mut body = String::new();
        for (oid, waiting) in oldest.into_iter().take(count) {
            body += if body.is_empty() { r#"{"messages":["# } else { "," };
            waiting.write(oid, &mut body);
            self.traffic.set_state(waiting.record, DeliveryState::Fetched);
        }
        Ok(Some(body + &format!(r#"],"maxMessages":{most}}}"#)))
    }

    pub fn commit(&mut self, user: &str, last: &MessageRef) -> Result<(), Refusal> {
        self.allow_queue(user, &last.destination)?;
        let queue = self.queues.entry(last.destination.clone()).or_default();
        let committed = queue.commit(last.sequence_id);
        self.settle(committed, DeliveryState::Committed, DeliveryOutcome::Delivered)
    }

    /// Commits the one envelope of a record on its receiver's behalf, wherever it is in the queue.
    pub fn commit_record(&mut self, record: u64) -> Result<(), Refusal> {
        let committed = self.remove_where(|waiting| waiting.record == record);
        self.settle(committed, DeliveryState::Committed, DeliveryOutcome::Delivered)
    }

    fn remove_where(&mut self, is_removed: impl Fn(&Waiting) -> bool) -> Vec<Waiting> {
        let mut removed: Vec<_> =
            self.queues.values_mut().flat_map(|queue| queue.remove_where(&is_removed)).collect();
        removed.sort_by_key(|waiting| waiting.arrival);
        removed
    }

    /// Records the end of envelopes that have left their queue, and reports it to their senders.
    fn settle(
        &mut self,
        removed: Vec<Waiting>,
        state: DeliveryState,
        outcome: DeliveryOutcome,
    ) -> Result<(), Refusal> {
        for waiting in removed {
            self.traffic.set_state(waiting.record, state);
            if let Some(origin) = &waiting.origin {
                self.report(origin, outcome)?;
            }
        }
        Ok(())
    }

    /// Discards the envelopes whose time is up, and tells their senders.
    pub fn expire(&mut self) -> Result<(), Refusal> {
        let now = self.now();
        if now < self.next_expiry {
            return Ok(());
        }
        let expired = self.remove_where(|waiting| waiting.expires <= now);
        let left = self.queues.values().flat_map(|queue| &queue.waiting);
        self.next_expiry = left.map(|waiting| waiting.expires).min().unwrap_or(Duration::MAX);
        self.settle(expired, DeliveryState::TimedOut, DeliveryOutcome::TimedOut)
    }

    pub fn renumber_queues(&mut self) {
        self.queues.values_mut().for_each(Queue::renumber);
    }

    pub fn clear_queues(&mut self) {
        for waiting in self.remove_where(|_| true) {
            self.traffic.set_state(waiting.record, DeliveryState::TimedOut);
        }
    }

    pub fn advance(&mut self, time: Duration) {
        self.skipped = self.skipped.saturating_add(time);
    }

    pub fn waiting(&self, oid: &Oid) -> usize {
        self.queues.get(oid).map_or(0, |queue| queue.waiting.len())
    }

    /// How many envelopes were ever queued.
    pub fn arrivals(&self) -> u64 {
        self.arrivals
    }
}
