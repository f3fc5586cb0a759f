//! What each message did to which exchange, in the order of events and by exchange.

use crate::check::EnvelopeState;
use std::collections::HashMap;
use ucri2_types::exchange::{Effect, ExchangeKey, Party, Reason, Stage, Tracker};
use ucri2_types::transport::v2_0::Oid;
use ucri2_types::{MessageType, Timestamp};

#[derive(Default)]
pub struct History {
    pub tracker: Tracker,
    /// Each has at least one outcome.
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
    /// Each with the index of its entry.
    pub outcomes: Vec<(usize, Outcome)>,
}

/// One message.
pub struct Entry {
    /// Its file and line.
    pub place: String,
    pub sent: Option<Timestamp>,
    pub message_type: MessageType,
    /// `None` for a broker, and for a text without addresses.
    pub sender: Option<Party>,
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

impl History {
    pub fn new(tracker: Tracker, entries: impl Iterator<Item = Entry>) -> Self {
        let mut history = Self { tracker, ..Self::default() };
        entries.for_each(|entry| history.add(entry));
        history
    }

    pub fn timeline(&self, key: &ExchangeKey) -> &Timeline {
        &self.timelines[self.index[key]]
    }

    fn add(&mut self, mut entry: Entry) {
        match entry.outcomes.first() {
            None => return self.unrelated += 1,
            Some((_, Outcome::OutOfOrder(_))) => self.out_of_order += 1,
            Some(_) => {}
        }
        let rooms = entry.rooms.take();
        for (key, outcome) in &entry.outcomes {
            let index = *self.index.entry(key.clone()).or_insert_with(|| {
                self.timelines.push(Timeline { key: key.clone(), rooms: None, outcomes: vec![] });
                self.timelines.len() - 1
            });
            let timeline = &mut self.timelines[index];
            timeline.outcomes.push((self.entries.len(), *outcome));
            timeline.rooms = timeline.rooms.take().or_else(|| rooms.clone());
        }
        self.entries.push(entry);
    }
}
