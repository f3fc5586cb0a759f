//! `send --from`: watches a folder, and sends each file in it under one id.

use super::arguments::Sending;
use super::connect::{builder, own_oid};
use super::error::Fatal;
use super::outbox::{Content, Outbox};
use super::outgoing::strictly_valid;
use super::print::warn;
use super::send::{print_answer, with_brokers_words};
use crate::output::{Output, Status};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};
use ucri2_client::blocking::Client;
use ucri2_client::{Error, Retry, Sent};
use ucri2_types::transport::v2_0::{ErrorCode, Oid, SenderRequest};
use ucri2_types::{Body, Uuid};

const LISTING_INTERVAL: Duration = Duration::from_millis(50);
const MAX_RETRY_PAUSE: Duration = Duration::from_secs(2);

pub fn run(folder: &Path, sending: &Sending, output: &mut Output) -> Result<(), Fatal> {
    // The retries are made here, so that the folder is looked at between them.
    let builder = builder(&sending.broker, own_oid(&sending.broker)?, sending.hash.into())?;
    let client = Client::new(builder.retry(Retry::NEVER).build()?)?;
    let outbox = Outbox::open(folder, sending.input.options().max_bytes)?;
    let (in_doubt, stalled) = Default::default();
    Watcher { client, outbox, sending, output, in_doubt, stalled, has_connected: false }.watch()
}

struct Watcher<'a> {
    client: Client,
    outbox: Outbox,
    sending: &'a Sending,
    output: &'a mut Output,
    /// The messages that a failed attempt may have queued.
    in_doubt: HashSet<Uuid>,
    /// The incomplete files that have been warned of.
    stalled: HashSet<PathBuf>,
    has_connected: bool,
}

/// The outcome for one file, or for one pass through the folder.
enum Progress {
    /// Nothing could be done.
    Idle,
    Busy,
    /// The broker cannot be used.
    Failed(Error),
}

impl Watcher<'_> {
    fn watch(&mut self) -> Result<(), Fatal> {
        let patience = self.sending.broker.retry().patience;
        let (started, mut last_busy) = (Instant::now(), Instant::now());
        let mut pause = LISTING_INTERVAL;
        loop {
            match self.pass(&mut pause)? {
                Progress::Idle
                    if self.sending.idle.is_some_and(|idle| last_busy.elapsed() >= idle) =>
                {
                    return Ok(());
                }
                Progress::Idle => {
                    sleep(LISTING_INTERVAL);
                    continue;
                }
                Progress::Busy => {}
                // A broker that was never there is an error. One that goes away is waited for.
                Progress::Failed(error)
                    if error.is_outage()
                        || error.is_transient() && started.elapsed() < patience =>
                {
                    warn(&format!("{error}; trying again in {} ms", pause.as_millis()));
                    sleep(pause);
                    pause = (pause * 2).min(MAX_RETRY_PAUSE);
                }
                Progress::Failed(error) => return Err(error.into()),
            }
            last_busy = Instant::now();
        }
    }

    /// Each file that is dealt with sets the retry `pause` back.
    fn pass(&mut self, pause: &mut Duration) -> Result<Progress, Fatal> {
        // Receivers that a starting broker does not know yet. Their files wait, and the others go.
        let (mut held_back, mut progress) = (HashSet::new(), Progress::Idle);
        for path in self.outbox.list()? {
            match self.outbox.read(&path) {
                Content::Json(text) => match self.send_file(&path, text, &mut held_back)? {
                    Progress::Busy => *pause = LISTING_INTERVAL,
                    Progress::Idle => continue,
                    failed => return Ok(failed),
                },
                Content::Broken(reason) => self.refuse(&path, &reason, &reason)?,
                Content::Changing => {
                    sleep(LISTING_INTERVAL);
                    return Ok(Progress::Busy);
                }
                Content::Stalled => {
                    if self.stalled.insert(path.clone()) {
                        warn(&format!("{}: incomplete, so it is left for now", path.display()));
                    }
                    continue;
                }
                Content::Gone => continue,
            }
            self.stalled.remove(&path);
            progress = Progress::Busy;
        }
        if !held_back.is_empty() {
            return Ok(Progress::Failed(Error::Starting));
        }
        // A wrong password must show now, and not with the first emergency.
        if !self.has_connected
            && let Err(error) = self.client.registry()
        {
            return Ok(Progress::Failed(error));
        }
        self.has_connected = true;
        if self.outbox.is_settling() {
            sleep(LISTING_INTERVAL);
            return Ok(Progress::Busy);
        }
        Ok(progress)
    }

    fn send_file(
        &mut self,
        path: &Path,
        mut text: String,
        held_back: &mut HashSet<Oid>,
    ) -> Result<Progress, Fatal> {
        let mut request = match self.read_request(path, &text) {
            Ok(request) => request,
            Err(reason) => return self.refuse(path, &reason, &reason).map(|()| Progress::Busy),
        };
        let (own, receiver) = (self.client.oid().clone(), request.destinations[0].clone());
        if request.source != own {
            // Either the file is wrong or `--oid` is. A poll tells, and removes nothing.
            if let Err(error) = self.client.receive(Duration::ZERO) {
                return Ok(Progress::Failed(error));
            }
            let reason = format!("its `source` is {}, but --oid is {own}", request.source);
            return self.refuse(path, &reason, &reason).map(|()| Progress::Busy);
        }
        if held_back.contains(&receiver) {
            return Ok(Progress::Idle);
        }
        let id = request.message_id.unwrap_or_else(Uuid::new_v4);
        if request.message_id.replace(id).is_none() {
            if !self.outbox.still_holds(path, &text) {
                return Ok(Progress::Busy);
            }
            text = request.to_json().map_err(|error| Fatal::at(path, error))? + "\n";
            self.outbox.rewrite(path, &text)?;
        }
        let result = self.send(request);
        if result.as_ref().is_err_and(|error| error.in_doubt().is_some()) {
            self.in_doubt.insert(id);
        }
        match result {
            Ok(sent) => {
                if self.outbox.still_holds(path, &text) {
                    self.outbox.move_to_sent(path)?;
                }
                print_answer(&sent, self.output).map_err(|error| Fatal::at(path, error))?;
            }
            Err(Error::Starting) => {
                held_back.insert(receiver);
                return Ok(Progress::Idle);
            }
            Err(error) if !error.is_refusal() => return Ok(Progress::Failed(error)),
            Err(_) if !self.outbox.still_holds(path, &text) => {}
            Err(error) => {
                let mut reason = with_brokers_words(&error);
                if self.in_doubt.contains(&id) {
                    reason += &format!("\nAn earlier attempt may have queued it as {id}.");
                }
                self.refuse(path, &error.to_string(), &reason)?;
            }
        }
        self.in_doubt.remove(&id);
        Ok(Progress::Busy)
    }

    /// The request with a message that a broker takes, or the reason to refuse the file.
    fn read_request(&self, path: &Path, text: &str) -> Result<SenderRequest, String> {
        let options = self.sending.input.options();
        let envelope = SenderRequest::read(text, options)
            .map_err(|error| format!("expected a send request: {error}"))?;
        if let Some(repair) = envelope.repairs.iter().find(|it| it.pointer() == "/messageId")
            && repair.is_lost()
        {
            return Err(format!("a given `messageId` is never replaced: {}", repair.cause()));
        }
        let mut request = envelope.message;
        let message = request.payload.read_message(options).map_err(|error| error.to_string())?;
        for repair in envelope.repairs.iter().chain(&message.repairs) {
            warn(&format!("{}: {repair}", path.display()));
        }
        let payload = strictly_valid(&message.message, Some(request.payload.clone()));
        let payload = payload.map_err(|error| error.to_string())?;
        request.signature.take_if(|_| request.payload != payload);
        request.payload = payload;
        Ok(request)
    }

    /// In its own version if the partner takes that, and else converted.
    fn send(&self, mut request: SenderRequest) -> Result<Sent, Error> {
        self.sending.apply_to(&mut request);
        let lacks_version = [ErrorCode::UnsupportedApp, ErrorCode::UnsupportedMessage];
        match self.client.send_unconverted(request.clone()) {
            Err(Error::Undeliverable(refusal))
                if lacks_version.contains(&refusal.code()) && !self.sending.keep_version =>
            {
                self.client.send_request(request)
            }
            result => result,
        }
    }

    /// The `reason` may quote the message, so it goes only into the file beside it.
    fn refuse(&mut self, path: &Path, summary: &str, reason: &str) -> Result<(), Fatal> {
        self.outbox.move_to_refused(path, &format!("{reason}\n"))?;
        Ok(self.output.fail(Status::Refused, &format!("{}: {summary}", path.display()))?)
    }
}
