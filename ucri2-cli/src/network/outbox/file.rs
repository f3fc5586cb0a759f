//! One file of the outbox, from when it is first seen until it is archived.

use super::archive::Archive;
use super::claim::{Claim, Record, RecordState, posted_json};
use super::content::{self, NotJson, WrittenRequest};
use super::state::{Attempts, Condition, FileTimes};
use crate::network::log;
use crate::network::service::{Folder, FolderError, Metadata};
use std::collections::{HashMap, VecDeque};
use std::ffi::OsStr;
use std::fmt::Write;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, SystemTime};
use tokio::time::Instant;
use ucri2_types::ReadOptions;
use ucri2_types::Uuid;
use ucri2_types::transport::v2_0::{SenderRequest, Timeout};

pub struct OutboxFile {
    pub name: Rc<OsStr>,
    pub claim: Option<Claim>,
    /// As it was when the file was last read.
    metadata: Option<Metadata>,
    /// When the user last wrote to it, by our clock.
    pub written_at: SystemTime,
    first_seen: Instant,
    last_changed: Instant,
    /// A file that only waits for its turn does not keep this, so that a backlog needs little memory.
    pub loaded: Option<Box<Loaded>>,
    /// Whether its refusal has been logged.
    pub is_refused: bool,
}

/// The content of a file, with the progress of each request.
pub struct Loaded {
    bytes: Vec<u8>,
    pub not_json: Option<NotJson>,
    pub requests: Vec<Request>,
    /// How many requests are neither sent nor refused.
    open: usize,
    may_grow: bool,
}

pub struct Request {
    pub written: WrittenRequest,
    /// The number of its record in the claim.
    pub record: Option<usize>,
    pub attempts: Attempts,
    pub last_failure: Option<String>,
    /// Whether an attempt is under way.
    pub is_active: bool,
    outcome: Option<Outcome>,
}

pub enum Outcome {
    Sent,
    Refused {
        /// Safe for a log.
        summary: String,
        /// For the file beside the refused one. It may quote the message.
        reason: String,
    },
}

/// What [`OutboxFile::refresh`] found.
#[derive(PartialEq)]
pub enum Refresh {
    Unchanged,
    /// It was loaded anew, and all progress that the claim does not record is forgotten.
    Reloaded,
    /// It was taken away, or is a folder or the like.
    Missing,
}

impl Request {
    /// The request, if it is neither sent nor refused.
    pub fn if_open(&self) -> Option<&SenderRequest> {
        let checked = self.written.checked.as_ref().ok()?;
        self.outcome.is_none().then_some(&checked.request)
    }

    /// The time by which the broker must have taken it. `flag` is the value of `--timeout`.
    pub fn deadline(&self, written_at: SystemTime, flag: Option<Timeout>) -> Option<SystemTime> {
        written_at.checked_add(flag.or(self.if_open()?.timeout)?.into())
    }
}

impl Loaded {
    fn new(bytes: Vec<u8>, options: ReadOptions, claim: Option<&Claim>) -> Self {
        let (written, may_grow, not_json) = match content::parse(&bytes, options) {
            Ok(content) => (content.requests, content.may_grow, None),
            Err(not_json) => (Vec::new(), false, Some(not_json)),
        };
        // A record belongs to the request with its text, since the file may have changed meanwhile.
        let mut records = HashMap::<&str, VecDeque<_>>::new();
        for (&number, record) in claim.iter().flat_map(|claim| &claim.records) {
            records.entry(&record.written).or_default().push_back((number, record.is_sent()));
        }
        let mut requests = Vec::new();
        for written in written {
            let record = records.get_mut(&*written.text).and_then(VecDeque::pop_front);
            let outcome = match (record, &written.checked) {
                (Some((_, true)), _) => Some(Outcome::Sent),
                (_, Err(cause)) => {
                    Some(Outcome::Refused { summary: cause.clone(), reason: cause.clone() })
                }
                _ => None,
            };
            let (record, attempts) = (record.map(|(number, _)| number), Attempts::default());
            let (last_failure, is_active) = (None, false);
            requests.push(Request { written, record, attempts, last_failure, is_active, outcome });
        }
        let open = requests.iter().filter(|request| request.outcome.is_none()).count();
        Self { bytes, not_json, requests, open, may_grow }
    }

    pub fn decide(&mut self, index: usize, outcome: Outcome) {
        if self.requests[index].outcome.replace(outcome).is_none() {
            self.open -= 1;
        }
    }

    pub fn condition(&self) -> Condition {
        match &self.not_json {
            Some(not_json) if not_json.is_incomplete => Condition::Incomplete,
            Some(_) => Condition::Invalid,
            None if self.open > 0 => Condition::Open,
            None => Condition::Decided { may_grow: self.may_grow },
        }
    }
}

impl OutboxFile {
    pub fn new(name: Rc<OsStr>, claim: Option<Claim>, now: SystemTime) -> Self {
        let (first_seen, last_changed) = (Instant::now(), Instant::now());
        Self {
            name,
            claim,
            metadata: None,
            written_at: now,
            first_seen,
            last_changed,
            loaded: None,
            is_refused: false,
        }
    }

    /// Where it is now, within the outbox.
    pub fn path(&self) -> PathBuf {
        match &self.claim {
            Some(claim) => claim.path_of(&*self.name),
            None => PathBuf::from(&*self.name),
        }
    }

    /// The permissions for files that hold what this one holds.
    pub fn mode(&self) -> Option<u32> {
        self.metadata?.mode.map(|mode| mode | 0o600)
    }

    pub fn times(&self, now: SystemTime) -> FileTimes {
        FileTimes {
            since_first_seen: self.first_seen.elapsed(),
            unchanged_for: self.last_changed.elapsed(),
            age: now.duration_since(self.written_at).unwrap_or(Duration::ZERO),
        }
    }

    /// When it was last seen to change, or else first seen. `None` if it has never been found.
    pub fn last_changed(&self) -> Option<Instant> {
        self.metadata.map(|_| self.last_changed)
    }

    pub fn record(&self, request: &Request) -> Option<&Record> {
        self.claim.as_ref()?.records.get(&request.record?)
    }

    /// The reason to refuse a request whose timeout has passed. `older_id` is the id under which
    /// a release that kept no records may have posted it.
    pub fn timed_out(
        &self,
        request: &Request,
        timeout: Duration,
        older_id: Option<Uuid>,
    ) -> String {
        let fate = match (self.record(request), older_id) {
            (Some(record), _) if record.state == RecordState::InDoubt => {
                "it is in doubt".to_owned()
            }
            (None, Some(id)) => format!(
                "it was not sent, but if an older release of ucri2 has tried, it is in doubt as {id}"
            ),
            _ => "it was not sent".to_owned(),
        };
        let seconds = timeout.as_secs();
        let text =
            format!("its timeout has passed, {seconds} s after the file was written; {fate}");
        match &request.last_failure {
            Some(failure) => format!("{text}; the last attempt gave: {failure}"),
            None => text,
        }
    }

    /// Whether its size or date has changed since it was read, or it has gone. A file that cannot
    /// be looked at is left to its next attempt.
    pub fn has_changed(&self, folder: &Folder) -> bool {
        match folder.metadata(self.path()) {
            Ok(metadata) => self.metadata != Some(metadata),
            Err(error) => error.is(ErrorKind::NotFound),
        }
    }

    /// Loads the file, unless it is loaded and has not changed. With `compares_bytes`, its size and
    /// date are not trusted to show a change.
    pub fn refresh(
        &mut self,
        folder: &Folder,
        options: ReadOptions,
        compares_bytes: bool,
    ) -> Result<Refresh, FolderError> {
        match self.read(folder, options, compares_bytes) {
            Err(error) if error.is(ErrorKind::NotFound) => Ok(Refresh::Missing),
            result => result,
        }
    }

    fn read(
        &mut self,
        folder: &Folder,
        options: ReadOptions,
        compares_bytes: bool,
    ) -> Result<Refresh, FolderError> {
        let path = self.path();
        let metadata = folder.metadata(&path)?;
        if !metadata.is_file {
            return Ok(Refresh::Missing);
        }
        if self.metadata != Some(metadata) {
            (self.metadata, self.loaded) = (Some(metadata), None);
            (self.written_at, self.last_changed) = (folder.written_at(&metadata), Instant::now());
        }
        if self.loaded.is_some() && !compares_bytes {
            return Ok(Refresh::Unchanged);
        }
        let loaded = self.loaded.take();
        let bytes = folder.read(&path, content::read_limit(options))?;
        if loaded.as_ref().is_some_and(|loaded| loaded.bytes == bytes) {
            self.loaded = loaded;
            return Ok(Refresh::Unchanged);
        }
        self.loaded = Some(Box::new(Loaded::new(bytes, options, self.claim.as_ref())));
        Ok(Refresh::Reloaded)
    }

    /// Moves the file into the folder of a new claim.
    pub fn move_into(&mut self, folder: &Folder, claim: Claim) -> Result<(), (Claim, FolderError)> {
        let target = claim.path_of(&*self.name);
        match self.replace_link(folder).and_then(|()| folder.rename(self.path(), target)) {
            Ok(()) => self.claim = Some(claim),
            Err(error) => return Err((claim, error)),
        }
        Ok(())
    }

    /// Replaces a symbolic link by a copy of its file, since a relative link breaks when it moves.
    fn replace_link(&mut self, folder: &Folder) -> Result<(), FolderError> {
        let path = self.path();
        if folder.metadata(&path)?.is_symlink {
            folder.write(&path, &folder.read(&path, u64::MAX)?, self.mode())?;
            // The copy is not a change by the user, so a timeout goes on counting.
            self.metadata = Some(folder.metadata(&path)?);
        }
        Ok(())
    }

    /// Saves what was sent in `sent/`, and then moves or removes the user's file, if it is still
    /// there. A failure leaves it ready for another try.
    pub fn archive(&mut self, folder: &Folder) -> Result<(), FolderError> {
        let (path, mode) = (self.path(), self.mode());
        let Some(claim) = &mut self.claim else { return Ok(()) };
        let archive = Archive { folder, name: &self.name, path: &path, claim_id: claim.id, mode };
        let mut sent = String::new();
        for number in claim.records.keys().copied().collect::<Vec<_>>() {
            claim.save_sent(folder, number, mode);
        }
        let records = claim.records.values().filter(|record| record.is_sent());
        if records.clone().any(|record| record.state != RecordState::Archived) {
            for record in records {
                sent += &(posted_json(record)? + "\n");
            }
            archive.write_sent(&sent)?;
            for record in claim.records.values_mut().filter(|record| record.is_sent()) {
                record.state = RecordState::Archived;
            }
        }

        let Some(loaded) = &self.loaded else { return Ok(()) };
        let refusals = refusals(loaded);
        let is_repaired = |request: &Request| {
            request.written.checked.as_ref().is_ok_and(|checked| !checked.repairs.is_empty())
        };
        if !refusals.is_empty() {
            if !std::mem::replace(&mut self.is_refused, true) {
                for summary in refusals {
                    log::error(&format!("{}: {summary}", folder.path(&*self.name).display()));
                }
            }
            archive.move_to_refused(&reason(loaded, claim))
        } else if loaded.requests.iter().any(is_repaired)
            || claim.records.values().any(|record| record.has_losses)
        {
            archive.move_original_to_sent()
        } else {
            folder.remove_file(&path)
        }
    }
}

/// The line number to put before a text about one of several requests.
fn place(loaded: &Loaded, request: &Request) -> String {
    match loaded.requests.len() {
        1 => String::new(),
        _ => format!("line {}: ", request.written.line),
    }
}

/// A line for the log about each refusal.
fn refusals(loaded: &Loaded) -> Vec<String> {
    let of_requests = loaded.requests.iter().filter_map(|request| match &request.outcome {
        Some(Outcome::Refused { summary, .. }) => Some(place(loaded, request) + summary),
        _ => None,
    });
    loaded.not_json.iter().map(|not_json| not_json.cause.clone()).chain(of_requests).collect()
}

/// The text beside a refused file. It tells of each request, so that none is sent twice by mistake.
fn reason(loaded: &Loaded, claim: &Claim) -> String {
    let id =
        |record: &Record| record.posted.message_id.map(|id| id.to_string()).unwrap_or_default();
    let note = |record: &Record| match record.state {
        RecordState::NotQueued => None,
        RecordState::InDoubt => {
            Some(format!("In doubt: an earlier attempt may have queued it as {}.", id(record)))
        }
        _ => Some(format!("Sent as {}, so do not send it again.", id(record))),
    };
    let mut text = String::new();
    if let Some(not_json) = &loaded.not_json {
        let _ = writeln!(text, "{}", not_json.cause);
        for note in claim.records.values().filter_map(note) {
            let _ = writeln!(text, "A request that it held before: {note}");
        }
    }
    for request in &loaded.requests {
        let place = place(loaded, request);
        if let Some(Outcome::Refused { reason, .. }) = &request.outcome {
            let _ = writeln!(text, "{place}{reason}");
        }
        if let Some(note) =
            request.record.and_then(|number| claim.records.get(&number)).and_then(note)
        {
            let _ = writeln!(text, "{place}{note}");
        }
    }
    text
}
