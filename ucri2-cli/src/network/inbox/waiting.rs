//! Keeps track of the envelopes that wait for their sender's registry entry, and of when each sender
//! is looked up. The envelopes themselves stay on disk, and nothing here does any I/O.

use super::decision::Lookup;
use std::collections::{HashMap, VecDeque};
use std::time::Duration;
use tokio::time::Instant;
use ucri2_types::transport::v2_0::Oid;

/// The pause after a look-up that did not find the sender.
const LOOKUP_PAUSE: Duration = Duration::from_millis(500);
/// A look-up that takes longer than this counts as failed.
pub const LOOKUP_TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Default)]
pub struct Waiting(HashMap<Oid, Sender>);

struct Sender {
    /// Oldest first.
    files: VecDeque<File>,
    next_lookup: Instant,
}

struct File {
    name: String,
    since: Instant,
    patience: Duration,
}

/// A waiting file that is to be judged again.
pub struct Due {
    pub name: String,
    pub is_overdue: bool,
}

impl Waiting {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, sender: &Oid) -> bool {
        self.0.contains_key(sender)
    }

    pub fn add(&mut self, sender: Oid, name: String, now: Instant, patience: Duration) {
        let new = || Sender { files: VecDeque::new(), next_lookup: now };
        self.0.entry(sender).or_insert_with(new).files.push_back(File {
            name,
            since: now,
            patience,
        });
    }

    pub fn remove(&mut self, sender: &Oid, name: &str) {
        let Some(Sender { files, .. }) = self.0.get_mut(sender) else { return };
        if let Some(index) = files.iter().position(|file| file.name == name) {
            files.remove(index);
        }
        if files.is_empty() {
            self.0.remove(sender);
        }
    }

    pub fn next_lookup(&self) -> Option<Instant> {
        self.0.values().map(|sender| sender.next_lookup).min()
    }

    /// Returns the senders that are to be looked up now.
    pub fn start_lookups(&mut self, now: Instant) -> Vec<Oid> {
        let mut senders = Vec::new();
        for (oid, sender) in self.0.iter_mut().filter(|(_, sender)| sender.next_lookup <= now) {
            // Only a look-up that starts after a file's time has run out can end its wait. So one is
            // started at that moment, even if this one is still running then.
            let time_left = sender.files.iter().map(|file| file.time_left(now));
            let pause = time_left.filter(|time| !time.is_zero()).min().unwrap_or(Duration::MAX);
            sender.next_lookup = now + pause.clamp(LOOKUP_PAUSE, LOOKUP_TIMEOUT + LOOKUP_PAUSE);
            senders.push(oid.clone());
        }
        senders
    }

    /// Schedules the next look-up after one has ended. `retry_after` is what its answer asked for.
    pub fn lookup_ended(&mut self, sender: &Oid, now: Instant, retry_after: Option<Duration>) {
        if let Some(sender) = self.0.get_mut(sender) {
            sender.next_lookup = now + retry_after.unwrap_or_default().max(LOOKUP_PAUSE);
        }
    }

    /// Returns the sender's files whose fate may depend on a look-up that began at `started`. It says
    /// nothing about a file that arrived later, whose key may be newer.
    pub fn due(&self, sender: &Oid, lookup: Lookup, started: Instant) -> Vec<Due> {
        let files = self.0.get(sender).into_iter().flat_map(|sender| &sender.files);
        let due = files.filter(|file| file.since <= started).map(|file| Due {
            name: file.name.clone(),
            is_overdue: file.time_left(started).is_zero(),
        });
        let brings_no_entry = matches!(lookup, Lookup::NotListed | Lookup::Failed);
        due.filter(|file| file.is_overdue || !brings_no_entry).collect()
    }
}

impl File {
    fn time_left(&self, now: Instant) -> Duration {
        self.patience.saturating_sub(now - self.since)
    }
}
