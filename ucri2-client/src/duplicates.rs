//! Remembers the latest envelopes, to skip their duplicates.

use crate::received::{Fingerprint, Received};
use std::collections::{BTreeSet, VecDeque};
use ucri2_types::signatures::SignatureError;

/// Identifies an envelope. A forged or damaged copy gets another key than a good one, so that it
/// never makes the good one look like a duplicate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    fingerprint: Fingerprint,
    is_verified: bool,
    is_readable: bool,
}

pub(crate) struct SeenEnvelopes {
    keys: BTreeSet<Key>,
    oldest_first: VecDeque<Key>,
    capacity: usize,
}

impl SeenEnvelopes {
    pub fn new(capacity: usize) -> Self {
        Self { keys: BTreeSet::new(), oldest_first: VecDeque::new(), capacity }
    }

    pub fn contains(&self, received: &Received) -> bool {
        // A copy that could not be checked adds nothing to one that was.
        let is_unchecked = matches!(
            received.signature(),
            Err(SignatureError::UnknownSender | SignatureError::RegistryUnavailable)
        );
        let key = key(received);
        let good_copy = Key { is_verified: true, is_readable: true, ..key };
        self.keys.contains(&key) || is_unchecked && self.keys.contains(&good_copy)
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
    Key {
        fingerprint: received.canonical_fingerprint(),
        is_verified: received.signature().is_ok(),
        is_readable: received.envelope().reading().is_ok(),
    }
}
