//! The envelopes that were dealt with lately.

use crate::received::{Fingerprint, Received};
use std::collections::{BTreeSet, VecDeque};

/// With both verdicts, so that a forged or damaged copy never stands in for a good one.
type Key = (Fingerprint, bool, bool);

pub(crate) struct Seen {
    keys: BTreeSet<Key>,
    oldest_first: VecDeque<Key>,
    capacity: usize,
}

impl Seen {
    pub fn new(capacity: usize) -> Self {
        Self { keys: BTreeSet::new(), oldest_first: VecDeque::new(), capacity }
    }

    pub fn contains(&self, received: &Received) -> bool {
        self.keys.contains(&key(received))
    }

    pub fn insert(&mut self, received: &Received) {
        if self.keys.insert(key(received)) {
            self.oldest_first.push_back(key(received));
        }
        if self.oldest_first.len() > self.capacity
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.keys.remove(&oldest);
        }
    }
}

fn key(received: &Received) -> Key {
    (received.fingerprint(), received.signature().is_ok(), received.envelope().reading().is_ok())
}
