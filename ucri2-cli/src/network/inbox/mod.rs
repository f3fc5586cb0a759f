//! The folder of `receive --into`: one file for each envelope, in the order of arrival.
//!
//! An envelope that the client's copy of the registry does not verify waits in a hidden file, so
//! that it can be committed and those of other senders go on. Its sender is looked up meanwhile.

mod decision;
mod files;
mod waiting;

use crate::network::decode::{Refusal, Signature, envelope_text};
use crate::network::error::{Fatal, describe};
use crate::network::log;
use crate::network::service::Service;
use decision::{Decision, Lookup, decide};
use files::Files;
use std::cell::RefCell;
use std::collections::HashMap;
use std::convert::Infallible;
use std::path::Path;
use std::time::Duration;
use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::error::Elapsed;
use tokio::time::{Instant, sleep_until, timeout};
use ucri2_client::{Client, Error, Received};
use ucri2_types::signatures::SignatureError;
use ucri2_types::transport::v2_0::Oid;
use waiting::{Due, LOOKUP_TIMEOUT, Waiting};

/// How often a waiting file that could not be read or deleted is tried again.
const FILE_RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// The client must be built so that it looks no sender up by itself, and repeats no call.
pub struct Inbox<'a> {
    state: RefCell<State<'a>>,
    /// Wakes the look-ups after an envelope has arrived.
    has_news: Notify,
}

struct State<'a> {
    service: &'a Service,
    client: &'a Client,
    /// The version of `--decode`.
    decode: Option<&'a str>,
    files: Files<'a>,
    waiting: Waiting,
    /// The waiting files whose senders are unknown: those of an earlier run that have not been read
    /// yet, and those of envelopes that name no sender.
    unread: Vec<String>,
    /// The waiting files whose envelopes are filed, and which could not be deleted yet.
    undeleted: Vec<String>,
    /// Since when each waiting file has been failing.
    failing_since: HashMap<String, Instant>,
}

/// The end of one look-up.
struct Answer {
    sender: Oid,
    started: Instant,
    /// Whether the broker lists the sender.
    result: Result<Result<bool, Error>, Elapsed>,
}

impl<'a> Inbox<'a> {
    pub async fn open(
        service: &'a Service,
        client: &'a Client,
        path: &Path,
        decode: Option<&'a str>,
    ) -> Result<Self, Fatal> {
        let folder = service.open_folder(path).await?;
        let (files, unread) =
            Files::open(service, folder).map_err(|error| Fatal::at(path, error))?;
        let (waiting, undeleted, failing_since) = Default::default();
        let mut state =
            State { service, client, decode, files, waiting, unread, undeleted, failing_since };
        state.retry_files();
        Ok(Self { state: state.into(), has_news: Notify::new() })
    }

    /// As [`Service::is_present`].
    pub fn is_present(&self) -> Result<bool, Fatal> {
        let state = self.state.borrow();
        state.service.is_present(&state.files.folder)
    }

    /// Whether a waiting file is left.
    pub fn has_work(&self) -> bool {
        let state = self.state.borrow();
        !(state.waiting.is_empty() && state.unread.is_empty() && state.undeleted.is_empty())
    }

    /// Since when the waiting file that has been failing longest could not be read, filed or deleted.
    pub fn failing_since(&self) -> Option<Instant> {
        self.state.borrow().failing_since.values().min().copied()
    }

    /// Puts an envelope on disk, so that it can be committed. The error is safe for a log.
    pub fn accept(&self, received: &Received) -> Result<(), String> {
        let result = self.state.borrow_mut().accept(received);
        if self.has_work() {
            self.has_news.notify_one();
        }
        result
    }

    /// Looks up the senders of waiting envelopes, and files those, for as long as it is polled.
    pub async fn run_lookups(&self) -> Result<Infallible, Fatal> {
        let (mut lookups, mut next_retry) = (JoinSet::new(), Instant::now());
        loop {
            let has_work = self.has_work();
            let next_lookup = self.state.borrow().waiting.next_lookup();
            tokio::select! {
                biased;
                Some(Ok(answer)) = lookups.join_next() => self.state.borrow_mut().take_answer(answer),
                () = sleep_until(next_retry), if has_work => {
                    next_retry = Instant::now() + FILE_RETRY_INTERVAL;
                    if self.is_present()? {
                        self.state.borrow_mut().retry_files();
                    }
                }
                () = sleep_until(next_lookup.unwrap_or(next_retry)), if next_lookup.is_some() => {
                    let mut state = self.state.borrow_mut();
                    for sender in state.waiting.start_lookups(Instant::now()) {
                        lookups.spawn(look_up(state.client.clone(), sender));
                    }
                }
                () = self.has_news.notified() => {}
            }
        }
    }
}

async fn look_up(client: Client, sender: Oid) -> Answer {
    let started = Instant::now();
    let result = timeout(LOOKUP_TIMEOUT, client.look_up(&sender)).await;
    Answer { sender, started, result }
}

impl State<'_> {
    fn accept(&mut self, received: &Received) -> Result<(), String> {
        let Some(sender) = received.envelope().source() else {
            // If only `refused/` cannot be written, the envelope waits, and the others go on.
            if self.file(received, received.signature()).is_err() {
                self.unread.push(self.files.save_waiting(received)?);
            }
            return Ok(());
        };
        if received.signature() != Err(SignatureError::RegistryUnavailable) {
            // The sender's entry may have come meanwhile, and its earlier envelopes must go first.
            self.judge_waiting(&sender, Lookup::NotMade, Instant::now());
            let result = self.file(received, received.signature());
            // If only `refused/` cannot be written, the envelope waits too, and the others go on.
            if result.is_ok() || received.message().is_ok() {
                return result.map(drop);
            }
        }
        let name = self.files.save_waiting(received)?;
        self.add_waiting(sender, name, received);
        Ok(())
    }

    fn add_waiting(&mut self, sender: Oid, name: String, received: &Received) {
        // An unreadable envelope is refused whatever the registry says, so one look-up is enough.
        let is_readable = received.reading().is_ok();
        let patience = if is_readable { self.service.patience } else { Duration::ZERO };
        self.waiting.add(sender, name, Instant::now(), patience);
    }

    /// Writes the envelope's final file, unless it is a duplicate. Returns why it is refused, if so.
    fn file(
        &mut self,
        received: &Received,
        signature: Signature,
    ) -> Result<Option<Refusal>, String> {
        let refusal = Refusal::of(received, signature);
        if self.files.has_copy(received, refusal.as_ref()) {
            return Ok(None);
        }
        let text = envelope_text(received, signature, self.decode);
        let path = self.files.save(received, &text, refusal.as_ref())?;
        self.service.print(&path.to_string_lossy());
        Ok(refusal)
    }

    fn take_answer(&mut self, Answer { sender, started, result }: Answer) {
        let (lookup, problem) = match &result {
            Ok(Ok(true)) => (Lookup::Listed, None),
            Ok(Ok(false)) => (Lookup::NotListed, Some("the registry does not list it".to_owned())),
            Ok(Err(error)) => {
                (Lookup::Failed, Some(format!("cannot look it up: {}", describe(error))))
            }
            Err(_) => (Lookup::Failed, Some("cannot look it up in time".to_owned())),
        };
        let retry_after = result.ok().and_then(Result::err).and_then(|error| error.retry_after());
        self.waiting.lookup_ended(&sender, Instant::now(), retry_after);
        self.judge_waiting(&sender, lookup, started);
        if let Some(problem) = problem
            && self.waiting.contains(&sender)
        {
            self.service.report(&sender_topic(&sender), &format!("{problem}; its envelopes wait"));
        }
    }

    /// Files each waiting envelope of `sender` that need not wait any longer.
    fn judge_waiting(&mut self, sender: &Oid, lookup: Lookup, started: Instant) {
        if !self.waiting.contains(sender) {
            return;
        }
        for due in self.waiting.due(sender, lookup, started) {
            let result = self.judge(&due, lookup);
            if self.note_result(&due.name, result) == Some(true) {
                self.waiting.remove(sender, &due.name);
                self.delete(due.name);
            }
        }
        if self.waiting.contains(sender) {
            return;
        }
        if matches!(lookup, Lookup::NotListed | Lookup::Failed) {
            // The sender is still unknown. The log has told that its envelopes were refused.
            self.service.forget(&sender_topic(sender));
        } else {
            self.service.resolve(&sender_topic(sender));
        }
    }

    /// Returns whether the waiting file is done with.
    fn judge(&mut self, due: &Due, lookup: Lookup) -> Result<bool, String> {
        let Some(received) = self.read(&due.name)? else { return Ok(true) };
        let Decision::File(signature) = decide(received.signature(), lookup, due.is_overdue) else {
            return Ok(false);
        };
        // The client has logged the problems of all envelopes but those that had to wait.
        let id = received.envelope().message_id();
        let name = id.map_or("an envelope without an id".to_owned(), |id| format!("message {id}"));
        if let Some(refusal) = self.file(&received, signature)? {
            log::warn(&format!("{name} cannot be used: {refusal}"));
        } else if let Some(repair) = received.reading().ok().and_then(|it| it.repairs.first()) {
            log::warn(&format!("{name} was repaired, first: {repair}"));
        }
        Ok(true)
    }

    /// Reads a waiting file, and verifies it by the client's copy of the registry.
    fn read(&self, name: &str) -> Result<Option<Received>, String> {
        let envelope = self.files.read_waiting(name)?;
        if envelope.is_none() {
            let path = self.files.folder.path(name);
            log::error(&format!("{}: deleted by another program while it waited", path.display()));
        }
        Ok(envelope.map(|envelope| self.client.verify(envelope)))
    }

    fn delete(&mut self, name: String) {
        // Were the deletion lost in a power cut, the envelope would be filed a second time.
        let folder = &self.files.folder;
        let result = folder.remove_file(&name).and_then(|()| folder.sync(""));
        let result = result.map_err(|error| format!("cannot delete it: {error}"));
        if self.note_result(&name, result).is_none() {
            self.undeleted.push(name);
        }
    }

    fn retry_files(&mut self) {
        for name in std::mem::take(&mut self.undeleted) {
            self.delete(name);
        }
        for name in std::mem::take(&mut self.unread) {
            let result = self.read(&name).and_then(|received| {
                let Some(received) = received else { return Ok(()) };
                if let Some(sender) = received.envelope().source() {
                    self.add_waiting(sender, name.clone(), &received);
                } else {
                    self.file(&received, received.signature())?;
                    self.undeleted.push(name.clone());
                }
                Ok(())
            });
            if self.note_result(&name, result).is_none() {
                self.unread.push(name);
            }
        }
    }

    /// Reports a waiting file as failing, or as working again.
    fn note_result<T>(&mut self, name: &str, result: Result<T, String>) -> Option<T> {
        let topic = self.files.folder.path(name).display().to_string();
        match &result {
            Ok(_) => {
                self.failing_since.remove(name);
                self.service.resolve(&topic);
            }
            Err(cause) => {
                self.failing_since.entry(name.to_owned()).or_insert_with(Instant::now);
                self.service.report(&topic, &format!("{cause}; trying again"));
            }
        }
        result.ok()
    }
}

fn sender_topic(sender: &Oid) -> String {
    format!("sender {sender}")
}
