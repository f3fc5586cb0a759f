//! The effect of each message on its exchanges, both in the order of events and by exchange.

use super::signature::Signature;
use crate::check::EnvelopeState;
use std::collections::HashMap;
use ucri2_types::exchange::{Effect, Exchange, ExchangeKey, Party, Reason, Stage, Tracker};
use ucri2_types::transport::v2_0::Oid;
use ucri2_types::{MessageType, Timestamp};

#[derive(Default)]
pub struct History {
    pub tracker: Tracker,
    /// The messages that belong to an exchange, in the order of events.
    pub entries: Vec<Entry>,
    /// In the order of their first messages.
    pub timelines: Vec<Timeline>,
    pub out_of_order: usize,
    /// How many documents belong to no exchange.
    pub unrelated: usize,
    index: HashMap<ExchangeKey, usize>,
}

/// One exchange, or the messages that refer to one that was never opened.
pub struct Timeline {
    pub key: ExchangeKey,
    /// The addresses of A and B, once a message has them.
    pub rooms: Option<[Oid; 2]>,
    /// What each of its messages did, with that message's index in [`History::entries`].
    pub outcomes: Vec<(usize, Outcome)>,
}

/// Where a message came from, and the verdict on its signature.
#[derive(Clone, Default)]
pub struct Source {
    /// Tells the message from all others: its position in the input, or its number in the sandbox.
    pub number: u64,
    pub file: String,
    pub line: usize,
    /// `None` if it was not checked.
    pub signature: Option<Signature>,
}

/// One message.
pub struct Entry {
    pub source: Source,
    pub sent: Option<Timestamp>,
    pub message_type: MessageType,
    /// `None` for a broker, and for a text without addresses.
    pub sender: Option<Party>,
    /// The addresses of A and B.
    pub rooms: Option<[Oid; 2]>,
    pub outcomes: Vec<(ExchangeKey, Outcome)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    InOrder(Effect, Stage),
    /// With the status code of the broker's report.
    NotDelivered(u64),
    OutOfOrder(Reason),
    /// An envelope that was seen before, in another state.
    Copy(EnvelopeState),
}

impl Entry {
    pub fn has_bad_signature(&self) -> bool {
        self.source.signature.and_then(Signature::problem).is_some()
    }
}

impl History {
    pub fn new(tracker: Tracker, entries: impl Iterator<Item = Entry>) -> Self {
        let mut history = Self { tracker, ..Self::default() };
        entries.for_each(|entry| history.add(entry));
        history
    }

    pub fn timeline(&self, key: &ExchangeKey) -> &Timeline {
        &self.timelines[self.index[key]]
    }

    /// The tracker's state of a timeline. `None` if no request was seen.
    pub fn exchange(&self, timeline: &Timeline) -> Option<&Exchange> {
        self.tracker.get(&timeline.key).filter(|exchange| *exchange.key() == timeline.key)
    }

    /// The messages of a timeline, each with what it did there.
    pub fn events<'h>(
        &'h self,
        timeline: &'h Timeline,
    ) -> impl DoubleEndedIterator<Item = (&'h Entry, Outcome)> + Clone {
        timeline.outcomes.iter().map(|&(index, outcome)| (&self.entries[index], outcome))
    }

    /// Forgets the messages with a lower number, and each exchange that then has none left.
    pub fn forget_before(&mut self, number: u64) {
        let Self { tracker, entries, .. } = std::mem::take(self);
        let kept = entries.into_iter().filter(|entry| entry.source.number >= number);
        *self = Self::new(tracker, kept);
        self.tracker.retain(|exchange| self.index.contains_key(exchange.key()));
    }

    pub(super) fn add(&mut self, entry: Entry) {
        match entry.outcomes.first() {
            None => {
                self.unrelated += 1;
                return;
            }
            Some((_, Outcome::OutOfOrder(_))) => self.out_of_order += 1,
            Some(_) => {}
        }
        for (key, outcome) in &entry.outcomes {
            let index = *self.index.entry(key.clone()).or_insert_with(|| {
                self.timelines.push(Timeline { key: key.clone(), rooms: None, outcomes: vec![] });
                self.timelines.len() - 1
            });
            let timeline = &mut self.timelines[index];
            timeline.outcomes.push((self.entries.len(), *outcome));
            timeline.rooms = timeline.rooms.take().or_else(|| entry.rooms.clone());
        }
        self.entries.push(entry);
    }
}
