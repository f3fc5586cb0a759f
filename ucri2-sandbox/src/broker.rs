//! The broker's state and rules, without HTTP.

use crate::answering::answers;
use crate::queue::{Origin, Queue, Waiting};
use crate::refusal::Refusal;
use crate::script::Failure;
use crate::setup::{Setup, make_signing, registry_entry, upsert};
use serde::de::IgnoredAny;
use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{
    Ack, Availability, BrokerStatus, CommParticipant, Envelope, ErrorCode, MessageRef, Oid,
    ParticipantType, Payload, ReceiverRequest, Registry, SenderRequest, Timeout,
};
use ucri2_types::transport_layer_messages::v1_0::{
    DeliveryError, DeliveryOutcome, MessageDeliveryStatus,
};
use ucri2_types::{AnyMessage, Body, ErrorKind, Level, Message, Timestamp, Undeliverable, Uuid};

const OFFLINE_AFTER: Duration = Duration::from_secs(60);
const DEFAULT_TIMEOUT_SECONDS: u64 = 3600;
const DEFAULT_MAX_MESSAGES: u64 = 100;
/// How many requests an answering room remembers, so as not to answer one twice.
const MAX_ANSWERED: usize = 1000;

pub(crate) struct Broker {
    pub setup: Setup,
    pub status: BrokerStatus,
    key: SigningKey,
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
    pub fn new(mut setup: Setup, key: SigningKey) -> Self {
        let given = setup.participants.iter().find(|entry| entry.id == setup.oid).cloned();
        let mut own = given.unwrap_or_else(|| {
            let mut entry = registry_entry(setup.oid.clone(), "Sandbox");
            entry.supported_apps.retain(|app| app.app_id == MessageDeliveryStatus::TYPE.app_id);
            entry
        });
        own.type_ = Some(ParticipantType::Ucrm);
        make_signing(&mut own, key.verifying_key());
        upsert(&mut setup.participants, own);
        Self {
            setup,
            status: BrokerStatus::Running,
            key,
            queues: HashMap::new(),
            arrivals: 0,
            answered: VecDeque::new(),
            started: Instant::now(),
            skipped: Duration::ZERO,
            next_expiry: Duration::MAX,
        }
    }

    fn now(&self) -> Duration {
        self.started.elapsed().saturating_add(self.skipped)
    }

    /// A broker that is starting knows only itself.
    fn known(&self) -> impl Iterator<Item = &CommParticipant> {
        let knows_all = self.status != BrokerStatus::Starting;
        self.setup.participants.iter().filter(move |entry| knows_all || entry.id == self.setup.oid)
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

    fn allow(&self, user: &str, oid: &Oid) -> Result<(), Refusal> {
        if self.setup.rooms.iter().any(|room| room.user == user && room.oid == *oid) {
            return Ok(());
        }
        Err(Refusal::new(
            ErrorCode::ForbiddenOid,
            format!("the account {user:?} may not use {oid}"),
        ))
    }

    /// An address that nobody has gives 470, and that of another account 478.
    fn allow_queue(&self, user: &str, oid: &Oid) -> Result<(), Refusal> {
        if !self.setup.participants.iter().any(|entry| entry.id == *oid) {
            return Err(Undeliverable::unknown(oid).into());
        }
        self.allow(user, oid)
    }

    /// Takes a message, and returns its envelope with all that a broker fills in.
    pub fn send(
        &mut self,
        user: &str,
        mut request: SenderRequest,
        failure: Option<Failure>,
    ) -> Result<SenderRequest, Refusal> {
        self.allow(user, &request.source)?;
        let message = check_payload(&request.payload, self.entry(&request.destinations[0])?)?;
        let (envelope, origin) = fill_in(&mut request);
        if failure == Some(Failure::RemoteRefusal) {
            self.report(&origin, DeliveryOutcome::RemoteFailure)?;
        } else if self.setup.answering.contains(&origin.destination) {
            self.report(&origin, DeliveryOutcome::Delivered)?;
            message.map_or(Ok(()), |message| self.answer(&origin, &message))?;
        } else {
            if failure == Some(Failure::Duplicate) {
                self.enqueue(&envelope, &origin.destination, None)?;
            }
            self.enqueue(&envelope, &request.destinations[0], Some(origin))?;
        }
        Ok(request)
    }

    fn answer(&mut self, origin: &Origin, request: &AnyMessage) -> Result<(), Refusal> {
        let asked = (origin.message_id, origin.source.clone());
        if self.answered.contains(&asked) {
            return Ok(());
        }
        self.answered.truncate(MAX_ANSWERED - 1);
        self.answered.push_front(asked);
        for answer in answers(request) {
            let (from, to) = (origin.destination.clone(), origin.source.clone());
            let mut reply = SenderRequest::wrap(&answer, from, to)?;
            if self.entry(&origin.source)?.check(&reply.payload).is_ok() {
                self.enqueue(&fill_in(&mut reply).0, &origin.source, None)?;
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
        let mut request =
            SenderRequest::wrap(&report, self.setup.oid.clone(), origin.source.clone())?;
        let signed = self.key.sign(&mut request);
        signed.map_err(|error| Refusal::new(ErrorCode::Internal, error.to_string()))?;
        self.enqueue(&fill_in(&mut request).0, &origin.source, None)
    }

    fn enqueue(
        &mut self,
        envelope: &Envelope,
        to: &Oid,
        origin: Option<Origin>,
    ) -> Result<(), Refusal> {
        let seconds = envelope.timeout.map_or(DEFAULT_TIMEOUT_SECONDS, Timeout::get);
        let expires = self.now().saturating_add(Duration::from_secs(seconds));
        self.push(to, envelope.to_json()?, expires, origin);
        Ok(())
    }

    pub fn push(&mut self, to: &Oid, text: String, expires: Duration, origin: Option<Origin>) {
        self.arrivals += 1;
        self.next_expiry = self.next_expiry.min(expires);
        let queue = self.queues.entry(to.clone()).or_default();
        queue.sequence_id += 1;
        let (sequence_id, arrival) = (queue.sequence_id, self.arrivals);
        queue.waiting.push_back(Waiting { sequence_id, arrival, text, expires, origin });
    }

    /// The body of the answer, if any envelope waits.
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
        }
        Ok(Some(body + &format!(r#"],"maxMessages":{most}}}"#)))
    }

    pub fn commit(&mut self, user: &str, last: &MessageRef) -> Result<(), Refusal> {
        self.allow_queue(user, &last.destination)?;
        let queue = self.queues.entry(last.destination.clone()).or_default();
        let delivered = queue.commit(last.sequence_id);
        delivered.iter().try_for_each(|origin| self.report(origin, DeliveryOutcome::Delivered))
    }

    /// Discards the envelopes whose time is up, and tells their senders.
    pub fn expire(&mut self) -> Result<(), Refusal> {
        let now = self.now();
        if now < self.next_expiry {
            return Ok(());
        }
        let expired: Vec<_> =
            self.queues.values_mut().flat_map(|queue| queue.expire(now)).collect();
        let left = self.queues.values().flat_map(|queue| &queue.waiting);
        self.next_expiry = left.map(|waiting| waiting.expires).min().unwrap_or(Duration::MAX);
        expired.iter().try_for_each(|origin| self.report(origin, DeliveryOutcome::TimedOut))
    }

    pub fn renumber_queues(&mut self) {
        self.queues.values_mut().for_each(Queue::renumber);
    }

    pub fn clear_queues(&mut self) {
        self.queues.values_mut().for_each(|queue| queue.waiting.clear());
    }

    pub fn waiting(&self, oid: &Oid) -> usize {
        self.queues.get(oid).map_or(0, |queue| queue.waiting.len())
    }

    /// How many envelopes were ever queued.
    pub fn arrivals(&self) -> u64 {
        self.arrivals
    }
}

/// Sets what a sender may leave out, and gives the envelope as it waits in a queue.
fn fill_in(request: &mut SenderRequest) -> (Envelope, Origin) {
    let hour = Timeout::new(DEFAULT_TIMEOUT_SECONDS).expect("within the standard's range");
    let origin = Origin {
        source: request.source.clone(),
        destination: request.destinations[0].clone(),
        message_id: *request.message_id.get_or_insert_with(Uuid::new_v4),
        ack: *request.ack.get_or_insert(Ack::None),
    };
    let mut envelope = Envelope::new(origin.source.clone(), request.payload.clone());
    envelope.message_id = request.message_id;
    envelope.sent_date = Some(*request.sent_date.get_or_insert_with(Timestamp::now));
    envelope.timeout = Some(*request.timeout.get_or_insert(hour));
    envelope.ack = request.ack;
    envelope.description.clone_from(&request.description);
    envelope.tags.clone_from(&request.tags);
    envelope.signature.clone_from(&request.signature);
    envelope.other_members.clone_from(&request.other_members);
    // These two are the broker's to set.
    envelope.other_members.retain(|name, _| name != "destination" && name != "sequenceId");
    (envelope, origin)
}

/// Checks a payload, and gives its message unless that is encrypted or of a private app.
fn check_payload(
    payload: &Payload,
    receiver: &CommParticipant,
) -> Result<Option<AnyMessage>, Refusal> {
    let support = receiver.check(payload);
    if payload.is_reserved_for_brokers() {
        support.clone()?;
    }
    let lacks_app = support.as_ref().is_err_and(|no| no.code() == ErrorCode::UnsupportedApp);
    let message = match payload.read_message(Level::Strict) {
        Ok(reading) => Some(reading.message),
        Err(error) => match error.kind() {
            ErrorKind::Encrypted => None,
            // The registry vouches for an app whose schemas the sandbox lacks.
            ErrorKind::UnknownApp | ErrorKind::UnknownVersion if support.is_ok() => {
                serde_json::from_str::<IgnoredAny>(&payload.data)
                    .map_err(|_| Refusal::new(ErrorCode::InvalidJson, "`data` is not JSON"))?;
                None
            }
            // The standard's own tests expect 466 before 464.
            _ if lacks_app && i64::from(error.code()) == ErrorCode::InvalidMessage.get() => None,
            _ => return Err(error.into()),
        },
    };
    support?;
    Ok(message)
}
