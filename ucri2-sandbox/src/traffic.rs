//! The record of every send: its envelope, what became of it, and why it was refused.

use crate::refusal::{RecordedFault, Refusal};
use serde::Serialize;
use std::collections::VecDeque;
use std::sync::Arc;
use ucri2_types::Timestamp;
use ucri2_types::transport::v2_0::{Oid, Registry};

const MAX_RECORDS: usize = 10_000;
/// The bound on the text of all records. Only envelopes of more than 13 KB on average reach it.
const MAX_BYTES: usize = 128 << 20;

/// How far an envelope has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum DeliveryState {
    /// It waits in its receiver's queue.
    Queued,
    /// Its receiver has fetched it, and not committed it yet.
    Fetched,
    /// Its receiver has committed it.
    Committed,
    /// It was discarded without a commit: its time was up, or the queues were cleared.
    TimedOut,
    /// It was never queued.
    Refused,
}

/// One send. A clone is cheap.
#[derive(Clone)]
pub struct Record {
    /// Counts from 1, and goes on counting after a reset.
    pub number: u64,
    /// How far the envelope has come.
    pub state: DeliveryState,
    /// All that does not change.
    pub send: Arc<RecordedSend>,
}

/// What was sent, and what its sender was told.
pub struct RecordedSend {
    /// When it came, by the system's clock.
    pub at: Timestamp,
    /// The envelope with all that the broker fills in. For a refused or unchecked one, it is the
    /// text as it came, which need not be JSON.
    pub envelope: Box<str>,
    /// The address for which it was accepted. `None` if the answer was an error.
    pub destination: Option<Oid>,
    /// The HTTP status of the answer.
    pub status: u16,
    /// The UCRI error code in the answer.
    pub code: Option<i64>,
    /// Why it was refused.
    pub faults: Vec<RecordedFault>,
    /// The registry of that moment, since a signature's verdict depends on the key that was listed.
    pub registry: Arc<Registry>,
}

impl RecordedSend {
    pub(crate) fn accepted(envelope: &str, destination: &Oid, registry: Arc<Registry>) -> Self {
        Self {
            at: Timestamp::now(),
            envelope: envelope.into(),
            destination: Some(destination.clone()),
            status: 200,
            code: None,
            faults: Vec::new(),
            registry,
        }
    }

    pub(crate) fn refused(body: &[u8], refusal: &Refusal, registry: Arc<Registry>) -> Self {
        Self {
            at: Timestamp::now(),
            envelope: String::from_utf8_lossy(body).into(),
            destination: None,
            status: refusal.status,
            code: (!refusal.is_html).then(|| refusal.body.code.get()),
            faults: refusal.faults.clone(),
            registry,
        }
    }

    fn bytes(&self) -> usize {
        let fault_bytes = |fault: &RecordedFault| fault.pointer.len() + fault.message.len();
        self.envelope.len() + self.faults.iter().map(fault_bytes).sum::<usize>()
    }
}

/// The latest records, oldest first.
pub(crate) struct Traffic {
    records: VecDeque<Record>,
    is_recording: bool,
    bytes: usize,
    last_number: u64,
    /// Rises whenever a record is added, changed or removed.
    revision: u64,
    /// Whether a record has had to give way to a later one.
    pub has_dropped: bool,
}

impl Traffic {
    pub fn new(is_recording: bool) -> Self {
        Self {
            records: VecDeque::new(),
            is_recording,
            bytes: 0,
            last_number: 0,
            revision: 0,
            has_dropped: false,
        }
    }

    /// Records the send that `describe` gives, and returns its number.
    pub fn add(&mut self, state: DeliveryState, describe: impl FnOnce() -> RecordedSend) -> u64 {
        self.last_number += 1;
        if self.is_recording {
            let send = Arc::new(describe());
            self.revision += 1;
            self.bytes += send.bytes();
            while (self.records.len() >= MAX_RECORDS || self.bytes > MAX_BYTES)
                && let Some(oldest) = self.records.pop_front()
            {
                self.bytes -= oldest.send.bytes();
                self.has_dropped = true;
            }
            self.records.push_back(Record { number: self.last_number, state, send });
        }
        self.last_number
    }

    /// Changes the state of a record, unless that is final. A duplicate is queued twice under one
    /// record, and its second copy must not undo the commit of the first.
    pub fn set_state(&mut self, number: u64, state: DeliveryState) {
        let first = self.records.front().map_or(0, |record| record.number);
        let index = number.checked_sub(first).and_then(|index| usize::try_from(index).ok());
        if let Some(record) = index.and_then(|index| self.records.get_mut(index))
            && matches!(record.state, DeliveryState::Queued | DeliveryState::Fetched)
            && record.state != state
        {
            record.state = state;
            self.revision += 1;
        }
    }

    pub fn clear(&mut self) {
        self.records.clear();
        self.bytes = 0;
        self.has_dropped = false;
        self.revision += 1;
    }

    pub fn records(&self) -> Vec<Record> {
        self.records.iter().cloned().collect()
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn last_number(&self) -> u64 {
        self.last_number
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fill(traffic: &mut Traffic, count: usize, envelope: &str) {
        let (oid, registry) = ("1.2".parse().unwrap(), Arc::new(Registry::new(Vec::new())));
        for _ in 0..count {
            let send = || RecordedSend::accepted(envelope, &oid, registry.clone());
            traffic.add(DeliveryState::Queued, send);
        }
    }

    #[test]
    fn the_oldest_records_give_way_to_both_bounds() {
        let mut traffic = Traffic::new(true);
        fill(&mut traffic, MAX_RECORDS + 5, "{}");
        traffic.set_state(5, DeliveryState::Committed);
        traffic.set_state(7, DeliveryState::Committed);
        let records = traffic.records();
        assert_eq!((records.len(), records[0].number), (MAX_RECORDS, 6));
        assert_eq!(records[0].state, DeliveryState::Queued);
        assert_eq!(records[1].state, DeliveryState::Committed);

        fill(&mut traffic, 9, &" ".repeat(MAX_BYTES / 8));
        assert_eq!(traffic.records().len(), 8);
    }
}
