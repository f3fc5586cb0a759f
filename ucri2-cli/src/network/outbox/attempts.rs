//! One attempt to send a request: it is prepared, claimed, recorded and posted.

use super::broker::{Answer, Broker, Failure, FailureKind, Prepared};
use super::claim::{Record, RecordState};
use super::file::{Outcome, Request};
use super::files::{Claiming, Entry, Files, RequestKey};
use super::probe::Probe;
use super::settings::Settings;
use super::state::{Condition, Verdict};
use crate::network::error::Fatal;
use crate::network::log;
use crate::network::service::{FolderError, Service};
use futures_util::future::{FutureExt, LocalBoxFuture};
use futures_util::stream::FuturesUnordered;
use std::time::{Duration, SystemTime};
use tokio::time::{Instant, sleep};
use ucri2_client::Conversion;
use ucri2_types::Uuid;
use ucri2_types::transport::v2_0::{Oid, SenderRequest, Timeout};

/// Requests go one at a time, and so in the order of their names. But once one has taken this long,
/// those for other receivers go on beside it.
const OVERTAKE_AFTER: Duration = Duration::from_millis(100);
/// A request that has waited for less than this keeps its whole timeout for the broker.
const NEGLIGIBLE_WAIT: Duration = Duration::from_secs(5);
/// The shortest timeout that the standard allows.
const MIN_TIMEOUT_SECONDS: u64 = 10;

pub struct Attempt {
    receiver: Oid,
    request: RequestKey,
    /// That of the file's entry when the attempt began.
    generation: u64,
    started: Instant,
    deadline: Option<SystemTime>,
}

/// The end of a call to the broker.
pub enum Event {
    Probed(Result<(), Failure>),
    Prepared(Attempt, Result<Prepared, Failure>),
    /// With the number of the request's record.
    Posted(Attempt, usize, Result<Answer, Failure>),
}

pub struct Sender<'a, B> {
    service: &'a Service,
    settings: &'a Settings,
    broker: &'a B,
    pub files: Files<'a>,
    pub probe: Probe<'a>,
    pub calls: FuturesUnordered<LocalBoxFuture<'a, Event>>,
    /// The receiver of the latest first attempt while that is under way, and when it began.
    leading: Option<(Oid, Instant)>,
}

impl<'a, B: Broker> Sender<'a, B> {
    pub fn new(
        service: &'a Service,
        settings: &'a Settings,
        broker: &'a B,
        files: Files<'a>,
    ) -> Self {
        let (probe, calls) = (Probe::new(service), FuturesUnordered::new());
        Self { service, settings, broker, files, probe, calls, leading: None }
    }

    /// Whether an attempt has only just begun, so that the next should wait for it.
    pub fn is_busy(&self) -> bool {
        self.leading.as_ref().is_some_and(|(_, started)| started.elapsed() < OVERTAKE_AFTER)
    }

    pub fn probe_if_due(&mut self) {
        if self.probe.start_if_due() {
            let call = self.broker.probe(!self.probe.was_connected());
            self.calls.push(call.map(Event::Probed).boxed_local());
        }
    }

    pub fn start(&mut self, receiver: Oid, key: RequestKey) {
        let Some(Entry { file, generation, .. }) = self.files.get(&key.0) else { return };
        let Some(request) = file.loaded.as_ref().map(|loaded| &loaded.requests[key.1]) else {
            return;
        };
        let deadline = request.deadline(file.written_at, self.settings.timeout);
        let is_in_time = deadline.is_none_or(|deadline| self.service.clock.now() < deadline);
        let (Some(written), true) = (request.if_open(), is_in_time) else {
            return self.files.advance(&key.0);
        };
        let (outgoing, conversion) = outgoing(written, file.record(request), self.settings);
        let (generation, started) = (*generation, Instant::now());
        if request.attempts.failures == 0 {
            self.leading = Some((receiver.clone(), started));
        }
        self.files.schedule.set_busy(&receiver, true);
        let attempt = Attempt { receiver, request: key, generation, started, deadline };
        if let Some(request) = self.request_of(&attempt) {
            request.is_active = true;
        }
        let call = before(deadline, self.service, false, self.broker.prepare(outgoing, conversion));
        self.calls.push(call.map(|result| Event::Prepared(attempt, result)).boxed_local());
    }

    pub fn handle(&mut self, event: Event) -> Result<(), Fatal> {
        match event {
            Event::Probed(result) => self.probe.finish(result),
            Event::Prepared(attempt, Ok(prepared)) => self.post(attempt, prepared),
            Event::Prepared(attempt, Err(failure)) => self.fail(&attempt, failure),
            Event::Posted(attempt, number, result) => self.posted(&attempt, number, result),
        }
    }

    /// The attempt's request, unless its file has been loaded anew or has gone.
    fn request_of(&mut self, attempt: &Attempt) -> Option<&mut Request> {
        let (key, index) = &attempt.request;
        let entry = self.files.get(key).filter(|entry| entry.generation == attempt.generation)?;
        entry.file.loaded.as_mut()?.requests.get_mut(*index)
    }

    fn post(&mut self, attempt: Attempt, mut prepared: Prepared) -> Result<(), Fatal> {
        let claiming = if self.request_of(&attempt).is_none() || self.service.is_stopping() {
            Claiming::Withdrawn
        } else {
            self.files.claim(&attempt.request.0)
        };
        let recorded = match claiming {
            Claiming::Ready => self.record(&attempt, &prepared),
            Claiming::Withdrawn => Ok(None),
            Claiming::Impossible(error) => Err(error),
        };
        let number = match recorded {
            Ok(Some(number)) => number,
            Ok(None) => {
                self.end(&attempt);
                return Ok(());
            }
            Err(error) => {
                let text = format!("cannot write to sending/: {error}");
                return self.fail(&attempt, Failure::new(FailureKind::Transient, &text));
            }
        };
        if let Some(entry) = self.files.get(&attempt.request.0) {
            entry.posts += 1;
        }
        let now = self.service.clock.now();
        if let Some(left) = attempt.deadline.and_then(|time| time.duration_since(now).ok()) {
            prepared.request.timeout = prepared.request.timeout.map(|whole| remaining(whole, left));
        }
        let call = before(attempt.deadline, self.service, true, self.broker.post(prepared.request));
        self.calls
            .push(call.map(move |result| Event::Posted(attempt, number, result)).boxed_local());
        Ok(())
    }

    /// Puts on disk what is about to be posted, unless an earlier attempt has. Returns the record's number.
    fn record(
        &mut self,
        attempt: &Attempt,
        prepared: &Prepared,
    ) -> Result<Option<usize>, FolderError> {
        let (folder, (key, index)) = (self.files.folder, &attempt.request);
        let Some(Entry { file, .. }) = self.files.get(key) else { return Ok(None) };
        let mode = file.mode();
        let (Some(claim), Some(loaded)) = (&mut file.claim, &mut file.loaded) else {
            return Ok(None);
        };
        let request = &mut loaded.requests[*index];
        let earlier = request.record.and_then(|number| claim.records.get(&number));
        if earlier.is_some_and(|record| record.posted.payload == prepared.request.payload) {
            return Ok(request.record);
        }
        let next_number = claim.records.last_key_value().map_or(0, |(number, _)| number + 1);
        let number = request.record.unwrap_or(next_number);
        let record = Record {
            written: request.written.text.clone(),
            posted: prepared.request.clone(),
            has_losses: !prepared.losses.is_empty(),
            state: RecordState::NotQueued,
        };
        claim.save_posted(folder, number, record, mode)?;
        request.record = Some(number);
        let repairs = request.written.checked.iter().flat_map(|checked| &checked.repairs);
        for repair in repairs.chain(&prepared.losses) {
            let path = folder.path(&*key.name);
            log::warn(&format!("{}:{}: {repair}", path.display(), request.written.line));
        }
        Ok(Some(number))
    }

    fn posted(
        &mut self,
        attempt: &Attempt,
        number: usize,
        result: Result<Answer, Failure>,
    ) -> Result<(), Fatal> {
        let (folder, key) = (self.files.folder, &attempt.request.0);
        let is_current = self.request_of(attempt).is_some();
        if let Some(Entry { file, posts, .. }) = self.files.get(key) {
            *posts -= 1;
            let mode = file.mode();
            if let Some(claim) = &mut file.claim
                && let Some(record) = claim.records.get_mut(&number)
            {
                match &result {
                    Ok(answer) => {
                        (record.posted, record.state) = (answer.request.clone(), RecordState::Sent);
                        claim.save_sent(folder, number, mode);
                    }
                    Err(failure) if failure.is_in_doubt => record.state = RecordState::InDoubt,
                    Err(_) => {}
                }
            }
            // A file that was loaded during the post does not know its result yet.
            if !is_current {
                file.loaded = None;
            }
        }
        match result {
            Ok(answer) => {
                self.probe.note_sent();
                self.service.print_json(&answer.text);
                self.decide(attempt, Outcome::Sent);
            }
            Err(failure) => self.fail(attempt, failure)?,
        }
        if !is_current {
            self.files.advance(key);
        }
        Ok(())
    }

    fn fail(&mut self, attempt: &Attempt, failure: Failure) -> Result<(), Fatal> {
        let Failure { kind, problem, details, was_posted, retry_after, .. } = failure;
        let (now, contact, patience) = (Instant::now(), self.probe.contact, self.service.patience);
        self.end(attempt);
        self.files.note_setback();
        if let Some(pause) = retry_after {
            self.files.schedule.pause(&attempt.receiver, now + pause);
            self.files.note_progress(now + pause);
        }
        let Some(request) = self.request_of(attempt) else { return Ok(()) };
        let is_repeat = request.attempts.failures > 0;
        match request.attempts.after_failure(kind, (attempt.started, now), contact, patience) {
            Verdict::Exit => return Err(Fatal::Unusable(problem.text)),
            Verdict::Refuse => {
                let lasted = match kind {
                    FailureKind::Blocked => "; this lasted for longer than --patience",
                    _ => "",
                };
                let (summary, reason) = (problem.text + lasted, details + lasted);
                self.decide(attempt, Outcome::Refused { summary, reason });
                return Ok(());
            }
            Verdict::Retry => request.last_failure = Some(problem.text.clone()),
        }
        if kind == FailureKind::Starting {
            self.files.note_progress(now);
        }
        if retry_after.is_none() {
            self.probe.request();
        }
        // During an outage, its one warning serves for all files.
        if self.service.is_connected() && (was_posted || is_repeat) {
            let text =
                format!("cannot send to {}: {}; trying again", attempt.receiver, problem.text);
            self.files.report(&attempt.request.0, &text);
        }
        Ok(())
    }

    fn decide(&mut self, attempt: &Attempt, outcome: Outcome) {
        self.end(attempt);
        self.files.note_progress(Instant::now());
        let Some(request) = self.request_of(attempt) else { return };
        let (key, index) = &attempt.request;
        if request.attempts.failures > 0 && matches!(outcome, Outcome::Sent) {
            self.files.resolve(key);
        }
        self.files.schedule.dequeue(&attempt.receiver, &attempt.request);
        if let Some(loaded) = self.files.get(key).and_then(|entry| entry.file.loaded.as_mut()) {
            loaded.decide(*index, outcome);
            if !matches!(loaded.condition(), Condition::Open) {
                self.files.advance(key);
            }
        }
    }

    /// Frees the attempt's line.
    fn end(&mut self, attempt: &Attempt) {
        self.files.schedule.set_busy(&attempt.receiver, false);
        self.leading.take_if(|(receiver, _)| *receiver == attempt.receiver);
        if let Some(request) = self.request_of(attempt) {
            request.is_active = false;
        }
    }
}

/// The request to prepare for an attempt, and whether it may be converted.
fn outgoing(
    written: &SenderRequest,
    record: Option<&Record>,
    settings: &Settings,
) -> (SenderRequest, Conversion) {
    let (mut request, conversion) = match record {
        // The receiver spots a duplicate by its id and its payload, so neither may change now.
        Some(record) if record.state == RecordState::InDoubt => {
            (record.posted.clone(), Conversion::Never)
        }
        _ => (written.clone(), settings.conversion),
    };
    let id = record.and_then(|record| record.posted.message_id).or(written.message_id);
    request.message_id = Some(id.unwrap_or_else(Uuid::new_v4));
    request.ack = settings.ack.or(written.ack);
    request.timeout = settings.timeout.or(written.timeout);
    (request, conversion)
}

/// The timeout to give the broker. It counts from now, so the time in the outbox is taken off.
fn remaining(whole: Timeout, left: Duration) -> Timeout {
    if Duration::from(whole).saturating_sub(left) < NEGLIGIBLE_WAIT {
        return whole;
    }
    Timeout::new(left.as_secs().max(MIN_TIMEOUT_SECONDS)).unwrap_or(whole)
}

/// Makes a call unless the deadline has passed, and gives it up when that comes.
async fn before<T>(
    deadline: Option<SystemTime>,
    service: &Service,
    is_post: bool,
    call: impl Future<Output = Result<T, Failure>>,
) -> Result<T, Failure> {
    let Some(deadline) = deadline else { return call.await };
    let left = deadline.duration_since(service.clock.now()).unwrap_or_default();
    if left.is_zero() {
        return Err(Failure::new(FailureKind::Transient, "no time was left for it"));
    }
    tokio::select! {
        biased;
        () = sleep(left) => {
            let failure = Failure::new(FailureKind::Transient, "no answer before the timeout");
            Err(Failure { was_posted: is_post, is_in_doubt: is_post, ..failure })
        }
        result = call => result,
    }
}
