//! Remembers the latest envelopes, to skip their duplicates.

use crate::received::{Fingerprint, Received};
use std::collections::{BTreeSet, VecDeque};
use ucri2_types::signatures::SignatureError;

/// With whether the signature is good and the envelope readable, so that a forged or damaged copy
/// never stands in for a good one.
type Key = (Fingerprint, bool, bool);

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
        self.keys.contains(&key(received))
            || is_unchecked && self.keys.contains(&(received.fingerprint(), true, true))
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
