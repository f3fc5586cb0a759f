//! The files that are known, and what has gone wrong with each.

use super::listing::NewFiles;
use super::schedule::{FileKey, Schedule};
use crate::network::outbox::claim::{Claim, SENDING};
use crate::network::outbox::file::OutboxFile;
use crate::network::outbox::settings::Settings;
use crate::network::outbox::state::{Condition, SETTLE_TIME};
use crate::network::service::{Backlog, Folder, FolderError, Service};
use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::rc::Rc;
use std::time::{Duration, SystemTime};
use tokio::time::Instant;

/// How often the folder and the timers are looked at.
pub const TICK: Duration = Duration::from_millis(50);
const MAX_DISK_RETRY_PAUSE: Duration = Duration::from_secs(2);

pub struct Files<'a> {
    pub(super) service: &'a Service,
    pub folder: &'a Folder,
    pub(super) settings: &'a Settings,
    pub schedule: Schedule,
    pub(super) entries: HashMap<FileKey, Entry>,
    /// The names in the outbox itself that have an entry.
    pub(super) unclaimed: HashMap<Rc<OsStr>, FileKey>,
    /// The files that are listed, but not read yet.
    pub(super) new_files: NewFiles,
    /// The files that later ones may have overtaken, because they could not be read or claimed.
    set_aside: BTreeSet<FileKey>,
    /// When the latest listing without a failure began.
    pub listed_at: Option<Instant>,
    pub(super) next_listing: Instant,
    pub(super) listing_fails_since: Option<Instant>,
    /// Whether `sending/` may hold a file that has no entry, and that has to go first.
    pub(super) may_have_lost_claim: bool,
    last_serial: u64,
    pub(super) last_claim_id: u64,
    pub(super) started_at: SystemTime,
    pub has_refused: bool,
    /// When something last changed for the better, or was expected to.
    pub last_progress: Instant,
    /// How often something has failed or had to wait since then.
    pub setbacks: u32,
}

pub struct Entry {
    pub file: OutboxFile,
    /// Changes whenever the file is loaded anew, which makes earlier indices of requests invalid.
    pub generation: u64,
    /// How many of its requests are being posted right now.
    pub posts: usize,
    pub(super) disk_failure: Option<(Operation, Instant)>,
    /// The path under which a problem with this file was logged.
    topic: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Read,
    Claim,
    Archive,
}

impl<'a> Files<'a> {
    pub fn new(service: &'a Service, folder: &'a Folder, settings: &'a Settings) -> Self {
        Self {
            service,
            folder,
            settings,
            schedule: Schedule::default(),
            entries: HashMap::new(),
            unclaimed: HashMap::new(),
            new_files: NewFiles::default(),
            set_aside: BTreeSet::new(),
            listed_at: None,
            next_listing: Instant::now(),
            listing_fails_since: None,
            may_have_lost_claim: true,
            last_serial: 0,
            last_claim_id: 0,
            started_at: service.clock.now(),
            has_refused: false,
            last_progress: Instant::now(),
            setbacks: 0,
        }
    }

    pub fn get(&mut self, key: &FileKey) -> Option<&mut Entry> {
        self.entries.get_mut(key)
    }

    /// How many files are neither sent nor refused.
    pub fn count(&self) -> usize {
        self.entries.len() + self.new_files.names.len() + self.new_files.omitted
    }

    pub fn backlog(&self) -> Backlog {
        let oldest = self.entries.values().map(|entry| entry.file.written_at).min();
        Backlog { count: self.count(), oldest }
    }

    pub fn has_known_files(&self) -> bool {
        !self.entries.is_empty()
    }

    pub fn has_unread_files(&self) -> bool {
        !self.new_files.names.is_empty()
    }

    /// Whether some file is being posted, or has all its requests decided and will be archived soon.
    pub fn is_finishing_a_file(&self) -> bool {
        self.entries.values().any(|Entry { file, disk_failure, posts, .. }| {
            let condition = file.loaded.as_ref().map(|loaded| loaded.condition());
            *posts > 0
                || disk_failure.is_none() && matches!(condition, Some(Condition::Decided { .. }))
        })
    }

    /// Whether some line will move on by a refusal, if nothing changes.
    pub fn has_refusal_ahead(&self) -> bool {
        self.schedule.fronts().any(|(key, index)| {
            let loaded = self.entries.get(key).and_then(|entry| entry.file.loaded.as_ref());
            let request = loaded.and_then(|loaded| loaded.requests.get(*index));
            request.is_some_and(|request| request.attempts.is_heading_for_refusal())
        })
    }

    pub fn note_progress(&mut self, time: Instant) {
        if time >= self.last_progress {
            (self.last_progress, self.setbacks) = (time, 0);
        }
    }

    pub fn note_setback(&mut self) {
        self.setbacks = self.setbacks.saturating_add(1);
    }

    /// If this fails, the next listing tries again.
    pub(super) fn remove_claim(&self, claim: &Claim) {
        let topic = self.folder.path(claim.folder()).display().to_string();
        match claim.remove(self.folder) {
            Ok(()) => self.service.resolve(&topic),
            Err(FolderError::Gone) => {}
            Err(error) => self.service.report(&topic, &format!("cannot remove it: {error}")),
        }
    }

    pub(super) fn add(&mut self, name: Rc<OsStr>, claim: Option<Claim>) -> FileKey {
        self.last_serial += 1;
        let key = FileKey { name: name.clone(), serial: self.last_serial };
        if claim.is_none() {
            self.unclaimed.insert(name.clone(), key.clone());
        }
        let file = OutboxFile::new(name, claim, self.service.clock.now());
        let entry = Entry { file, generation: 0, posts: 0, disk_failure: None, topic: None };
        self.entries.insert(key.clone(), entry);
        key
    }

    pub(super) fn remove(&mut self, key: &FileKey) {
        self.resolve(key);
        self.schedule.withdraw(key);
        self.set_aside.remove(key);
        let Some(Entry { file, .. }) = self.entries.remove(key) else { return };
        match &file.claim {
            Some(claim) => self.remove_claim(claim),
            None => drop(self.unclaimed.remove(&file.name)),
        }
        if self.entries.is_empty() && self.new_files.names.is_empty() {
            self.next_listing = self.next_listing.min(Instant::now() + TICK);
            if file.last_changed().is_some() {
                // An idle outbox shows only `sent/` and `refused/`. This fails if it is not empty.
                let _ = self.folder.remove_subfolder(SENDING);
            }
        }
    }

    /// Takes a file out of its lines after a failure of the disk, and tries it again later.
    pub(super) fn failed(&mut self, key: &FileKey, operation: Operation, error: &FolderError) {
        self.note_setback();
        self.schedule.withdraw(key);
        let Some(entry) = self.entries.get_mut(key) else { return };
        let now = Instant::now();
        let mut failing_for = Duration::ZERO;
        if let FolderError::Io(cause) = error {
            let since = entry.disk_failure.map_or(now, |(_, since)| since);
            (entry.disk_failure, failing_for) = (Some((operation, since)), now - since);
            let verb = match operation {
                Operation::Read => "read it",
                Operation::Claim => "move it to sending/",
                Operation::Archive => "move it to sent/ or refused/",
            };
            self.report(key, &format!("cannot {verb}: {cause}; trying again"));
        }
        // A virus scanner lets go in a moment, and that should not change the order of the files.
        if operation != Operation::Archive {
            if failing_for < SETTLE_TIME {
                self.schedule.hold_up_later_files(key);
            } else {
                self.set_aside.insert(key.clone());
            }
        }
        self.schedule.set_timer(key, now + (failing_for / 4).clamp(TICK, MAX_DISK_RETRY_PAUSE));
    }

    /// Returns whether this operation had been failing.
    pub(super) fn succeeded(&mut self, key: &FileKey, operation: Operation) -> bool {
        let Some(entry) = self.entries.get_mut(key) else { return false };
        if entry.disk_failure.take_if(|(failed, _)| *failed == operation).is_none() {
            return false;
        }
        self.resolve(key);
        self.set_aside.remove(key);
        // The whole disk may have been failing, and then the earlier files should still go first.
        for other in std::mem::take(&mut self.set_aside) {
            self.schedule.set_timer(&other, Instant::now());
        }
        true
    }

    /// Logs a problem with a file, under the path that it had when the problem began.
    pub fn report(&mut self, key: &FileKey, text: &str) {
        let Some(Entry { file, topic, .. }) = self.entries.get_mut(key) else { return };
        let topic =
            topic.get_or_insert_with(|| self.folder.path(file.path()).display().to_string());
        self.service.report(topic, text);
    }

    pub fn resolve(&mut self, key: &FileKey) {
        let Some(Entry { file, topic, .. }) = self.entries.get_mut(key) else { return };
        match topic.take() {
            // "The problem has ended" would read as if the file had been sent after all.
            Some(topic) if file.is_refused => self.service.forget(&topic),
            Some(topic) => self.service.resolve(&topic),
            None => {}
        }
    }
}
