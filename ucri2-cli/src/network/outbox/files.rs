//! All files of the outbox. This finds them, and does on disk what `state` decides about each.

use super::claim::{Claim, SENDING};
use super::file::{OutboxFile, Outcome, Refresh};
use super::listing::{self, NewFiles};
use super::schedule::{FileKey, RequestKey, Schedule};
use super::settings::Settings;
use super::state::{self, Condition, SETTLE_TIME, Step};
use crate::network::service::{Backlog, Folder, FolderError, Service};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::rc::Rc;
use std::time::{Duration, SystemTime};
use tokio::time::Instant;
use ucri2_types::transport::v2_0::Oid;

/// How often the folder and the timers are looked at.
pub const TICK: Duration = Duration::from_millis(50);
const MAX_LISTING_INTERVAL: Duration = Duration::from_secs(5);
const MAX_DISK_RETRY_PAUSE: Duration = Duration::from_secs(2);

pub struct Files<'a> {
    service: &'a Service,
    pub folder: &'a Folder,
    settings: &'a Settings,
    pub schedule: Schedule,
    entries: HashMap<FileKey, Entry>,
    /// The names in the outbox itself that have an entry.
    unclaimed: HashMap<Rc<OsStr>, FileKey>,
    /// The files that are listed, but not read yet.
    new_files: NewFiles,
    /// The files that later ones may have overtaken, because they could not be read or claimed.
    set_aside: BTreeSet<FileKey>,
    /// When the latest listing without a failure began.
    pub listed_at: Option<Instant>,
    next_listing: Instant,
    listing_fails_since: Option<Instant>,
    /// Whether `sending/` may hold a file that has no entry, and that has to go first.
    may_have_lost_claim: bool,
    last_serial: u64,
    last_claim_id: u64,
    started_at: SystemTime,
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
    disk_failure: Option<(Operation, Instant)>,
    /// The path under which a problem with this file was logged.
    topic: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Read,
    Claim,
    Archive,
}

/// What became of an attempt to claim a file and to confirm its content.
pub enum Claiming {
    Ready,
    /// The file has changed or stepped out of its line, and comes up again if it is still there.
    Withdrawn,
    /// No claim can be made, as when the disk is full. That is not this file's fault.
    Impossible(FolderError),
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

    /// Lists the folder and looks at each file whose timer has run out, as far as either is due.
    pub fn catch_up(&mut self) {
        if self.next_listing <= Instant::now()
            && (self.new_files.names.is_empty() || self.may_have_lost_claim)
        {
            self.list();
        }
        for key in self.schedule.take_due(Instant::now()) {
            self.advance(&key);
        }
    }

    /// The request whose turn it is. Files are read only as far as needed to find it.
    pub fn next_turn(&mut self, may_send: bool) -> Turn {
        let now = Instant::now();
        let awaits_listing = self.may_have_lost_claim
            && self.listing_fails_since.is_none_or(|since| since.elapsed() < SETTLE_TIME);
        if awaits_listing {
            return Turn::Nobody;
        }
        let is_ready = |(key, index): &RequestKey| {
            let loaded = self.entries.get(key).and_then(|entry| entry.file.loaded.as_ref());
            let request = loaded.and_then(|loaded| loaded.requests.get(*index));
            may_send && request.is_none_or(|request| request.attempts.retry_at <= Some(now))
        };
        let next = self.schedule.next(now, is_ready);
        let comes_first = |name: &mut OsString| {
            next.as_ref().is_none_or(|(_, (key, _))| name.as_os_str() < &*key.name)
        };
        if let Some(name) = self.new_files.names.pop_if(comes_first) {
            if self.new_files.names.is_empty() && self.new_files.omitted > 0 {
                self.next_listing = now;
            }
            let key = self.add(name.into(), None);
            self.advance(&key);
            return Turn::AskAgain;
        }
        match next {
            Some((_, (key, _))) if self.entries[&key].file.loaded.is_none() => {
                self.advance(&key);
                Turn::AskAgain
            }
            Some((receiver, request)) => Turn::Request(receiver, request),
            None => Turn::Nobody,
        }
    }

    fn list(&mut self) {
        let started = Instant::now();
        let claims = self.adopt_claims();
        self.may_have_lost_claim &= claims.is_err();
        let new_files = listing::new_files(self.folder, |name| self.unclaimed.contains_key(name));
        let result = new_files.map(|found| self.new_files = found).and(claims);
        for (key, entry) in &self.entries {
            if entry.disk_failure.is_none() && entry.file.has_changed(self.folder) {
                self.schedule.set_timer(key, started);
            }
        }
        let topic = format!("listing {}", self.folder.path("").display());
        match result {
            Ok(()) => {
                (self.listed_at, self.listing_fails_since) = (Some(started), None);
                self.service.resolve(&topic);
            }
            Err(error) => {
                self.note_setback();
                if !matches!(error, FolderError::Gone) {
                    self.listing_fails_since.get_or_insert(started);
                    self.service.report(&topic, &format!("{error}; trying again"));
                }
            }
        }
        // However many files wait, looking at them takes only a small share of the time.
        self.next_listing = started + (started.elapsed() * 10).clamp(TICK, MAX_LISTING_INTERVAL);
    }

    /// Gives an entry to each claimed file that has none, and removes what finished claims have left.
    fn adopt_claims(&mut self) -> Result<(), FolderError> {
        let ids = Claim::list(self.folder)?;
        self.last_claim_id = self.last_claim_id.max(ids.last().copied().unwrap_or(0));
        let claims = self.entries.values().filter_map(|entry| entry.file.claim.as_ref());
        let known: HashSet<_> = claims.map(|claim| claim.id).collect();
        let mut result = Ok(());
        for id in ids.into_iter().filter(|id| !known.contains(id)) {
            match Claim::load(self.folder, id) {
                Ok((claim, Some(name))) => {
                    // If a renaming worked and yet failed, that entry is of this very file.
                    if let Some(key) = self.unclaimed.get(&*name).cloned() {
                        self.remove(&key);
                    }
                    let key = self.add(name.into(), Some(claim));
                    self.schedule.set_timer(&key, Instant::now());
                }
                Ok((claim, None)) => self.remove_claim(&claim),
                Err(error) => result = Err(error),
            }
        }
        result
    }

    /// If this fails, the next listing tries again.
    fn remove_claim(&self, claim: &Claim) {
        let topic = self.folder.path(claim.folder()).display().to_string();
        match claim.remove(self.folder) {
            Ok(()) => self.service.resolve(&topic),
            Err(FolderError::Gone) => {}
            Err(error) => self.service.report(&topic, &format!("cannot remove it: {error}")),
        }
    }

    fn add(&mut self, name: Rc<OsStr>, claim: Option<Claim>) -> FileKey {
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

    fn remove(&mut self, key: &FileKey) {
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

    /// Looks at a file, and takes the next step with it.
    pub fn advance(&mut self, key: &FileKey) {
        self.schedule.withdraw(key);
        let Some(refresh) = self.refresh(key, false) else { return };
        if refresh == Refresh::Missing {
            return self.finish(key, refresh);
        }
        self.refuse_overdue(key);
        let file = &self.entries[key].file;
        let Some(loaded) = &file.loaded else { return };
        match state::next_step(loaded.condition(), file.times(self.service.clock.now())) {
            Step::Send => self.enqueue(key),
            Step::Finish => self.finish(key, refresh),
            Step::Wait { holds_up: true } => {
                self.schedule.hold_up_later_files(key);
                self.schedule.set_timer(key, Instant::now() + TICK);
            }
            Step::Wait { holds_up: false } => {
                if let Some(not_json) = &loaded.not_json {
                    self.report(
                        key,
                        &format!("incomplete, so it is left for now: {}", not_json.cause),
                    );
                }
                self.note_setback();
                self.schedule.set_timer(key, Instant::now() + TICK * 4);
            }
        }
    }

    /// Returns `None` if the file cannot be read. It then comes up again later.
    fn refresh(&mut self, key: &FileKey, compares_bytes: bool) -> Option<Refresh> {
        let entry = self.entries.get_mut(key)?;
        let result = entry.file.refresh(self.folder, self.settings.options, compares_bytes);
        if entry.file.loaded.is_none() || matches!(result, Ok(Refresh::Reloaded)) {
            entry.generation += 1;
        }
        if let Some(time) = entry.file.last_changed().filter(|time| *time > self.last_progress) {
            self.note_progress(time);
        }
        match result {
            Ok(refresh) => {
                self.succeeded(key, Operation::Read);
                Some(refresh)
            }
            Err(error) => {
                self.failed(key, Operation::Read, &error);
                None
            }
        }
    }

    fn enqueue(&mut self, key: &FileKey) {
        let Some(Entry { file, generation, .. }) = self.entries.get_mut(key) else { return };
        let Some(loaded) = &file.loaded else { return };
        let now = self.service.clock.now();
        let (mut time_left, mut was_tried) = (None::<Duration>, false);
        for (index, request) in loaded.requests.iter().enumerate() {
            let Some(open) = request.if_open() else { continue };
            self.schedule.enqueue(&open.destinations[0], (key.clone(), index));
            was_tried |= request.is_active || request.attempts.failures > 0;
            if let Some(deadline) = request.deadline(file.written_at, self.settings.timeout) {
                let left = deadline.duration_since(now).unwrap_or(TICK);
                time_left = Some(time_left.map_or(left, |other| other.min(left)));
            }
        }
        if let Some(left) = time_left {
            self.schedule.set_timer(key, Instant::now() + left);
        }
        if file.claim.is_none() && !was_tried && !self.schedule.is_at_front(key) {
            file.loaded = None;
            *generation += 1;
        }
    }

    /// Refuses each request of a file whose timeout has passed, unless it is being sent right now.
    fn refuse_overdue(&mut self, key: &FileKey) {
        let Some(Entry { file, .. }) = self.entries.get_mut(key) else { return };
        let now = self.service.clock.now();
        let mut overdue = Vec::new();
        for (index, request) in file.loaded.iter().flat_map(|it| &it.requests).enumerate() {
            if let Some(open) = request.if_open()
                && let Some(deadline) = request.deadline(file.written_at, self.settings.timeout)
                && deadline <= now
                && !request.is_active
            {
                // Releases before claims kept only the id, in the file itself.
                let may_be_older = open.message_id.is_some() && file.written_at < self.started_at;
                let timeout = deadline.duration_since(file.written_at).unwrap_or_default();
                overdue.push((index, file.timed_out(request, timeout, may_be_older)));
            }
        }
        if let Some(loaded) = &mut file.loaded {
            for (index, text) in overdue {
                loaded.decide(index, Outcome::Refused { summary: text.clone(), reason: text });
            }
        }
    }

    /// Claims a file unless that is done, and makes sure that it still holds what was loaded.
    pub fn claim(&mut self, key: &FileKey) -> Claiming {
        let Some(Entry { file, .. }) = self.entries.get_mut(key) else {
            return Claiming::Withdrawn;
        };
        let (is_new, mut has_recovered) = (file.claim.is_none(), false);
        if is_new {
            // The id must be new even if the clock is set back.
            self.last_claim_id = self.service.clock.unix_microseconds().max(self.last_claim_id + 1);
            let claim = match Claim::create(self.folder, self.last_claim_id) {
                Ok(claim) => claim,
                Err(error) => return Claiming::Impossible(error),
            };
            if let Err((claim, error)) = file.move_into(self.folder, claim) {
                // If the folder is not empty, the file has moved in spite of the error.
                if self.folder.remove_subfolder(claim.folder()).is_err() {
                    (self.may_have_lost_claim, self.next_listing) = (true, Instant::now());
                }
                if error.is(ErrorKind::NotFound) {
                    self.look_again_first(key);
                } else {
                    self.failed(key, Operation::Claim, &error);
                }
                return Claiming::Withdrawn;
            }
            self.unclaimed.remove(&key.name);
            has_recovered = self.succeeded(key, Operation::Claim);
        }
        match self.refresh(key, is_new) {
            // After a failure, earlier files that were set aside get their chance first.
            Some(Refresh::Unchanged) if !has_recovered => return Claiming::Ready,
            Some(_) => self.look_again_first(key),
            None => {}
        }
        Claiming::Withdrawn
    }

    /// Takes a file out of its lines for a moment, and lets no later file overtake it.
    fn look_again_first(&mut self, key: &FileKey) {
        self.schedule.withdraw(key);
        self.schedule.hold_up_later_files(key);
        self.schedule.set_timer(key, Instant::now() + TICK);
    }

    /// Archives a file whose requests are all decided, or forgets one that was taken away.
    fn finish(&mut self, key: &FileKey, refresh: Refresh) {
        let Some(entry) = self.entries.get_mut(key) else { return };
        if entry.posts > 0 {
            // The end of that post brings the file up again.
            return;
        }
        if refresh == Refresh::Missing {
            entry.file.loaded = None;
        } else if entry.file.claim.is_none() {
            match self.claim(key) {
                Claiming::Ready => {}
                Claiming::Withdrawn => return,
                Claiming::Impossible(error) => return self.failed(key, Operation::Archive, &error),
            }
        }
        let Some(Entry { file, .. }) = self.entries.get_mut(key) else { return };
        let was_found = file.last_changed().is_some();
        match file.archive(self.folder) {
            Ok(()) => {
                self.has_refused |= file.is_refused;
                if was_found {
                    self.note_progress(Instant::now());
                }
                self.remove(key);
            }
            Err(error) => self.failed(key, Operation::Archive, &error),
        }
    }

    /// Takes a file out of its lines after a failure of the disk, and tries it again later.
    fn failed(&mut self, key: &FileKey, operation: Operation, error: &FolderError) {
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
    fn succeeded(&mut self, key: &FileKey, operation: Operation) -> bool {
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
        if let Some(topic) = self.entries.get_mut(key).and_then(|entry| entry.topic.take()) {
            self.service.resolve(&topic);
        }
    }
}

pub enum Turn {
    Request(Oid, RequestKey),
    /// A file was read, which may have changed whose turn it is.
    AskAgain,
    Nobody,
}
