//! What each message of a log did to which exchange.

use super::sightings::Sightings;
use crate::check::{Content, Header, Journey, Verdict};
use serde_json::Value;
use std::collections::HashMap;
use ucri2_types::exchange::{Effect, ExchangeKey, Party, Reason, Stage, Tracker};
use ucri2_types::transport::v2_0::Oid;
use ucri2_types::{AnyMessage, MessageType, Order, Timestamp};

#[derive(Default)]
pub struct History {
    pub tracker: Tracker,
    /// In the order of the log.
    pub entries: Vec<Entry>,
    /// In the order of their first messages.
    pub timelines: Vec<Timeline>,
    pub out_of_order: usize,
    pub unrelated: usize,
    index: HashMap<ExchangeKey, usize>,
    sightings: Sightings,
}

/// One exchange, or the messages that refer to one that was never opened.
pub struct Timeline {
    pub key: ExchangeKey,
    /// The addresses of A and B, once a message has them.
    pub rooms: Option<[Oid; 2]>,
    /// Each is an index into the entries, and one into that entry's outcomes.
    pub rows: Vec<(usize, usize)>,
}

/// One message of the log.
pub struct Entry {
    pub place: String,
    pub sent: Option<Timestamp>,
    pub of: MessageType,
    /// Each with the index of its timeline.
    pub outcomes: Vec<(usize, Outcome)>,
    /// Who sent it. `None` for a broker, and for a text without addresses.
    pub sender: Option<Party>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    InOrder(Effect, Stage),
    /// With the status code of the broker's report.
    NotDelivered(u64),
    OutOfOrder(Reason),
    /// An envelope that the log had before, at another point of its journey.
    Copy(Journey),
}

impl History {
    pub fn add(&mut self, verdict: &Verdict<'_>, place: String) {
        let message = match &verdict.content {
            Some(Content::Message(message)) => message,
            Some(Content::Body(_)) => return self.unrelated += 1,
            None => return,
        };
        let header = verdict.header.as_ref();
        let (sender, mut outcomes) = self.record(message, header);
        let copy = header.filter(|header| self.sightings.is_copy(header, verdict.message_text()));
        for (_, outcome) in &mut outcomes {
            if let Some(header) = copy.filter(|_| !outcome.is_news()) {
                *outcome = Outcome::Copy(header.journey);
            }
        }
        match outcomes.first() {
            None => return self.unrelated += 1,
            Some((_, Outcome::OutOfOrder(_))) => self.out_of_order += 1,
            Some(_) => {}
        }
        let entry = self.entries.len();
        let mut add_row = |(position, (key, outcome))| {
            let index = self.index_of(key);
            let timeline = &mut self.timelines[index];
            timeline.rows.push((entry, position));
            timeline.rooms = timeline.rooms.take().or_else(|| rooms(header?, sender?));
            (index, outcome)
        };
        let outcomes = outcomes.into_iter().enumerate().map(&mut add_row).collect();
        let sent = header.and_then(|header| header.sent);
        self.entries.push(Entry { place, sent, of: message.message_type(), outcomes, sender });
    }

    fn record(
        &mut self,
        message: &AnyMessage,
        header: Option<&Header>,
    ) -> (Option<Party>, Vec<(ExchangeKey, Outcome)>) {
        let recorded = match header.and_then(Header::route) {
            Some(route) => self.tracker.record_routed(message, route),
            None => self.tracker.record(message),
        };
        let steps = match recorded {
            Ok(steps) => steps,
            Err(error) => {
                return (error.sender, vec![(error.key, Outcome::OutOfOrder(error.reason))]);
            }
        };
        let sender = steps.first().and_then(|step| step.sender);
        let outcomes = steps.into_iter().map(|step| match step.effect {
            Effect::NotDelivered => (step.key, Outcome::NotDelivered(status_code(message))),
            effect => (step.key, Outcome::InOrder(effect, step.stage)),
        });
        (sender, outcomes.collect())
    }

    fn index_of(&mut self, key: ExchangeKey) -> usize {
        *self.index.entry(key).or_insert_with_key(|key| {
            self.timelines.push(Timeline { key: key.clone(), rooms: None, rows: Vec::new() });
            self.timelines.len() - 1
        })
    }
}

impl Entry {
    pub fn is_report(&self) -> bool {
        self.of.order() == Some(Order::Delivery)
    }
}

impl Outcome {
    /// Whether the tracker has learnt from it what an earlier copy of the envelope did not tell.
    fn is_news(self) -> bool {
        use Effect::*;
        matches!(self, Self::InOrder(Opened | Advanced | Restated | Noted | Undecided, _))
    }
}

fn rooms(header: &Header, sender: Party) -> Option<[Oid; 2]> {
    let (source, destination) = (header.source.clone(), header.destination.clone()?);
    Some(if sender == Party::Asker { [source, destination] } else { [destination, source] })
}

fn status_code(report: &AnyMessage) -> u64 {
    let json = serde_json::to_value(report).unwrap_or(Value::Null);
    json["statusCode"].as_u64().unwrap_or_default()
}
