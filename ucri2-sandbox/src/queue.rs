//! The envelopes that wait for one address.

use std::collections::VecDeque;
use std::fmt::Write;
use std::time::Duration;
use ucri2_types::Uuid;
use ucri2_types::transport::v2_0::{Ack, Oid};

#[derive(Default)]
pub(crate) struct Queue {
    pub waiting: VecDeque<Waiting>,
    /// The last sequence id that was given out.
    pub sequence_id: i64,
    pub last_poll: Option<Duration>,
}

pub(crate) struct Waiting {
    pub sequence_id: i64,
    /// Orders it among the envelopes of all queues, for a poll of several addresses.
    pub arrival: u64,
    /// The envelope's JSON without `destination` and `sequenceId`, since a restart changes the id.
    pub text: String,
    pub expires: Duration,
    /// The number of its record in the traffic.
    pub record: u64,
    /// `None` if no delivery report is ever due for it.
    pub origin: Option<Origin>,
}

/// What a delivery report needs to know of an envelope.
#[derive(Clone)]
pub(crate) struct Origin {
    pub source: Oid,
    pub destination: Oid,
    pub message_id: Uuid,
    pub ack: Ack,
}

impl Waiting {
    /// Appends the envelope as its receiver gets it. A text that is no object stays as it is.
    pub fn write(&self, destination: &Oid, out: &mut String) {
        let Some(rest) = self.text.trim_start().strip_prefix('{') else {
            return out.push_str(&self.text);
        };
        let comma = if rest.trim_start().starts_with('}') { "" } else { "," };
        let id = self.sequence_id;
        let _ = write!(out, r#"{{"destination":"{destination}","sequenceId":{id}{comma}{rest}"#);
    }
}

impl Queue {
    /// Counts from 1 again, starting with the envelopes that wait.
    pub fn renumber(&mut self) {
        self.sequence_id = 0;
        for waiting in &mut self.waiting {
            self.sequence_id += 1;
            waiting.sequence_id = self.sequence_id;
        }
    }

    /// Removes the envelopes up to and including `sequence_id`.
    pub fn commit(&mut self, sequence_id: i64) -> Vec<Waiting> {
        let count = self.waiting.partition_point(|waiting| waiting.sequence_id <= sequence_id);
        self.waiting.drain(..count).collect()
    }

    pub fn remove_where(&mut self, is_removed: impl Fn(&Waiting) -> bool) -> VecDeque<Waiting> {
        let (removed, kept) = self.waiting.drain(..).partition(is_removed);
        self.waiting = kept;
        removed
    }
}
