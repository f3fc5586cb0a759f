//! Gives each message to the tracker, and notes what it did there.

use super::timelines::{Entry, History, Outcome, Source};
use crate::check::{Content, EnvelopeState, Header, Verdict};
use serde_json::Value;
use std::collections::{HashMap, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use ucri2_types::exchange::{Effect, ExchangeKey, OutOfOrder, Party, Step, Tracker};
use ucri2_types::transport::v2_0::{Oid, Registry};
use ucri2_types::{AnyMessage, Order, Timestamp, Uuid};

/// A valid message, with its place in the input.
pub struct LoggedMessage {
    pub source: Source,
    pub header: Option<Header>,
    message: AnyMessage,
    /// A hash of its addresses and its text, by which copies of one envelope are recognised.
    hash: u64,
}

impl LoggedMessage {
    pub fn new(verdict: Verdict<'_>, source: Source) -> Option<Self> {
        static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        let addresses = verdict.header.as_ref().map(|header| (&header.source, &header.destination));
        let hash = HASHER.hash_one((addresses, verdict.message_text()));
        let Some(Content::Message(message)) = verdict.content else { return None };
        Some(Self { source, header: verdict.header, message, hash })
    }

    /// Adds it to the end of a single log that is still growing, in which no envelope has a copy.
    pub fn append_to(self, history: &mut History) {
        let recorded = self.record_in(&mut history.tracker);
        history.add(entry(&self, None, &recorded));
    }

    pub fn sent(&self) -> Option<Timestamp> {
        self.header.as_ref()?.sent
    }

    /// The exchange that it opens, if it is a request. Only a request is in order in an empty tracker.
    pub fn requested_exchange(&self) -> Option<ExchangeKey> {
        Some(self.record_in(&mut Tracker::new()).ok()?.pop()?.key)
    }

    fn record_in(&self, tracker: &mut Tracker) -> Result<Vec<Step>, OutOfOrder> {
        match self.header.as_ref().and_then(Header::route) {
            Some(route) => tracker.record_routed(&self.message, route),
            None => tracker.record(&self.message),
        }
    }

    /// A member of a broker's report, whatever its version.
    fn report_member(&self, name: &str) -> Option<Value> {
        let is_report = self.message.message_type().order() == Some(Order::Delivery);
        is_report.then(|| serde_json::to_value(&self.message).ok()?.get(name).cloned())?
    }

    /// The addresses of A and B.
    fn rooms(&self, sender: Party) -> Option<[Oid; 2]> {
        let header = self.header.as_ref()?;
        let (source, destination) = (header.source.clone(), header.destination.clone()?);
        Some(if sender == Party::Asker { [source, destination] } else { [destination, source] })
    }
}

/// A message that is being recorded, or that waits for another attempt.
struct Pending {
    logged: LoggedMessage,
    /// Which of the merged logs it is from.
    log: usize,
    /// Set if the same envelope was seen before, in another state.
    copy: Option<EnvelopeState>,
    /// The entry of the last attempt to record it.
    entry: Option<usize>,
}

#[derive(Default)]
pub struct Recorder {
    tracker: Tracker,
    /// `None` where a message was recorded again later.
    entries: Vec<Option<Entry>>,
    /// Messages that did not fit yet, by the id that they refer to. They are tried again when
    /// another log brings a message with that id.
    waiting: HashMap<String, Vec<Pending>>,
    /// By a message's hash: the id of its latest envelope, and the states in which that was seen.
    seen_envelopes: HashMap<u64, (Option<Uuid>, Vec<EnvelopeState>)>,
}

impl Recorder {
    /// Tells the tracker which messages each room does not take.
    pub fn set_registry(&mut self, registry: &Registry) {
        self.tracker.set_registry(registry);
    }

    pub fn tracker(&self) -> &Tracker {
        &self.tracker
    }

    /// Records the next message of a log, and then those of other logs that waited for it.
    pub fn add(&mut self, logged: LoggedMessage, log: usize) {
        let copy = self.note_envelope(&logged);
        let mut queue = VecDeque::from([Pending { logged, log, copy, entry: None }]);
        while let Some(mut next) = queue.pop_front() {
            let recorded = next.logged.record_in(&mut self.tracker);
            if let Some(earlier) = next.entry.replace(self.entries.len()) {
                self.entries[earlier] = None;
            }
            self.entries.push(Some(entry(&next.logged, next.copy, &recorded)));
            if let Some(id) = awaited_id(&next.logged, &recorded) {
                self.waiting.entry(id).or_default().push(next);
                continue;
            }
            for id in self.ids_of(&next.logged, &recorded.unwrap_or_default()) {
                if let Some(waiting) = self.waiting.get_mut(&id) {
                    queue.extend(waiting.extract_if(.., |other| other.log != next.log));
                }
            }
        }
    }

    pub fn finish(self) -> History {
        History::new(self.tracker, self.entries.into_iter().flatten())
    }

    /// The ids by which a reply, a text or a report may refer to a recorded message.
    fn ids_of(&self, logged: &LoggedMessage, steps: &[Step]) -> Vec<String> {
        let incidents = steps.iter().filter_map(|step| self.tracker.get(&step.key)?.incident_id());
        let envelope = logged.header.as_ref().and_then(|header| header.message_id);
        let uuids = envelope.into_iter().chain(incidents).map(|id| id.to_string());
        uuids.chain(steps.iter().map(|step| step.key.id().to_owned())).collect()
    }

    /// Returns the envelope's state if it was seen before, but only in other states.
    fn note_envelope(&mut self, logged: &LoggedMessage) -> Option<EnvelopeState> {
        let header = logged.header.as_ref()?;
        let (message_id, states) = self.seen_envelopes.entry(logged.hash).or_default();
        // A broker gives an id to an envelope that was sent without one.
        if message_id.zip(header.message_id).is_some_and(|(old, new)| old != new) {
            states.clear();
        }
        *message_id = header.message_id.or(*message_id);
        if states.contains(&header.state) {
            return None;
        }
        states.push(header.state);
        (states.len() > 1).then_some(header.state)
    }
}

/// The id of the exchange or envelope that a message refers to, if it found no place there.
fn awaited_id(logged: &LoggedMessage, recorded: &Result<Vec<Step>, OutOfOrder>) -> Option<String> {
    match recorded {
        Err(error) => Some(error.key.id().to_owned()),
        Ok(steps) if steps.is_empty() => {
            Some(logged.report_member("refMessageId")?.as_str()?.to_owned())
        }
        Ok(_) => None,
    }
}

fn entry(
    logged: &LoggedMessage,
    copy: Option<EnvelopeState>,
    recorded: &Result<Vec<Step>, OutOfOrder>,
) -> Entry {
    use Effect::*;
    let outcome = |step: &Step| match step.effect {
        Opened | Advanced | Restated | Noted | Undecided => {
            Outcome::InOrder(step.effect, step.stage)
        }
        _ if let Some(state) = copy => Outcome::Copy(state),
        NotDelivered => {
            let code = logged.report_member("statusCode").and_then(|code| code.as_u64());
            Outcome::NotDelivered(code.unwrap_or_default())
        }
        effect => Outcome::InOrder(effect, step.stage),
    };
    let (sender, outcomes) = match recorded {
        Ok(steps) => (
            steps.first().and_then(|step| step.sender),
            steps.iter().map(|step| (step.key.clone(), outcome(step))).collect(),
        ),
        Err(error) => {
            let outcome = copy.map_or(Outcome::OutOfOrder(error.reason), Outcome::Copy);
            (error.sender, vec![(error.key.clone(), outcome)])
        }
    };
    Entry {
        source: logged.source.clone(),
        sent: logged.sent(),
        message_type: logged.message.message_type(),
        sender,
        rooms: sender.and_then(|sender| logged.rooms(sender)),
        outcomes,
    }
}
