//! `receive`: prints or saves each envelope, and only then commits it.

use super::arguments::Receiving;
use super::connect::{builder, own_oid};
use super::decode::envelope_text;
use super::error::{Fatal, describe};
use super::inbox::Inbox;
use super::print::print_json_line;
use super::service::{self, Service};
use crate::output::Output;
use std::path::Path;
use std::time::Duration;
use tokio::task::yield_now;
use tokio::time::{Instant, sleep, timeout};
use ucri2_client::{Client, ClientBuilder, Error, Retry};
use ucri2_types::signatures::Hashing;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// A broker counts the delay of a poll in whole seconds.
const SHORTEST_POLL: Duration = Duration::from_secs(1);
const LONGEST_POLL: Duration = Duration::from_secs(30);
/// The least time for which an envelope that is to be printed waits for its sender's entry.
const MIN_LOOKUP_TIMEOUT: Duration = Duration::from_secs(3);
/// The topic of a failure to save an envelope, in the log and the status file.
const SAVING: &str = "inbox";
pub const WORK_IS_LEFT: &str =
    "some envelopes still wait in hidden files; the next run goes on with them";

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub idle: Option<Duration>,
    pub decode: Option<&'a str>,
    /// How long one poll lasts at most.
    pub poll_time: Duration,
}

pub fn run(receiving: &Receiving, output: &mut Output) -> Result<(), Fatal> {
    if receiving.service.quiet && receiving.into.is_none() {
        let cause = "--quiet needs --into, since each envelope would be committed and kept nowhere";
        return Err(Fatal::Unusable(cause.to_owned()));
    }
    let mut builder = builder(&receiving.broker, own_oid(&receiving.broker)?, Hashing::default())?;
    let mut poll_time = LONGEST_POLL;
    if let Some(delay) = receiving.max_delay {
        builder = builder.max_delay(delay);
        poll_time = Duration::from_secs(delay.get()).max(SHORTEST_POLL);
    }
    let options = Options { idle: receiving.idle, decode: receiving.decode.as_deref(), poll_time };
    let patience = receiving.broker.retry().patience;
    service::run(&receiving.service, patience, async |service| match &receiving.into {
        Some(path) => receive_into(service, builder, path, options).await,
        None => {
            let client = build(builder, patience.max(MIN_LOOKUP_TIMEOUT))?;
            Receiver::new(service, &client, Target::Stdout(output), options).run().await
        }
    })
}

/// The retries are made here and not by the client, so that each failure reaches the status file.
fn build(builder: ClientBuilder, lookup_timeout: Duration) -> Result<Client, Error> {
    builder.retry(Retry::NEVER).lookup_timeout(lookup_timeout).build()
}

pub async fn receive_into(
    service: &Service,
    builder: ClientBuilder,
    path: &Path,
    options: Options<'_>,
) -> Result<(), Fatal> {
    let client = build(builder, Duration::ZERO)?;
    let inbox = Inbox::open(service, &client, path, options.decode).await?;
    Receiver::new(service, &client, Target::Folder(&inbox), options).run().await
}

enum Target<'a, 'i> {
    Stdout(&'a mut Output),
    Folder(&'a Inbox<'i>),
}

/// The result of one attempt to receive an envelope.
enum Step {
    Received,
    /// The broker has no envelope, and all that was received is committed.
    Empty,
    /// The broker or the folder has failed, and that has been reported.
    Failed,
}

struct Receiver<'a, 'i> {
    service: &'a Service,
    deliveries: ucri2_client::Inbox,
    target: Target<'a, 'i>,
    options: Options<'a>,
}

impl<'a, 'i> Receiver<'a, 'i> {
    fn new(
        service: &'a Service,
        client: &Client,
        target: Target<'a, 'i>,
        options: Options<'a>,
    ) -> Self {
        Self { service, deliveries: client.inbox(), target, options }
    }

    fn folder(&self) -> Option<&'a Inbox<'i>> {
        match self.target {
            Target::Folder(inbox) => Some(inbox),
            Target::Stdout(_) => None,
        }
    }

    async fn run(mut self) -> Result<(), Fatal> {
        let (service, folder) = (self.service, self.folder());
        let lookups = async {
            match folder {
                Some(inbox) => inbox.run_lookups().await,
                None => std::future::pending().await,
            }
        };
        // An envelope is saved and marked as done without an `await` in between, so stopping at any
        // `await` is safe.
        let result = tokio::select! {
            biased;
            () = service.stop_requested() => Ok(()),
            Err(error) = lookups => Err(error),
            result = self.receive_until_idle() => result,
        };
        if result.is_err() {
            // The envelopes before the failure are kept. If this fails too, they only come again.
            let _ = timeout(LONGEST_PAUSE, self.deliveries.commit()).await;
            return result;
        }
        self.commit_within_patience().await?;
        if folder.is_some_and(Inbox::has_work) {
            return Err(Fatal::Unusable(WORK_IS_LEFT.to_owned()));
        }
        Ok(())
    }

    async fn receive_until_idle(&mut self) -> Result<(), Fatal> {
        let (mut last_busy, mut failing_since, mut pause) = (Instant::now(), None, FIRST_PAUSE);
        loop {
            let idle_left = self.options.idle.map(|idle| idle.saturating_sub(last_busy.elapsed()));
            let step = self.receive_one(self.poll_time(idle_left)).await?;
            if let Step::Failed = step {
                let since = *failing_since.get_or_insert_with(Instant::now);
                self.check_patience(since)?;
                sleep(pause).await;
                pause = (pause * 2).min(LONGEST_PAUSE);
                continue;
            }
            (failing_since, pause) = (None, FIRST_PAUSE);
            if let Step::Received = step {
                last_busy = Instant::now();
                // A backlog would otherwise leave no turn to signals, look-ups and the status file.
                yield_now().await;
            } else if let Some(inbox) = self.folder().filter(|inbox| inbox.has_work()) {
                inbox.failing_since().map_or(Ok(()), |since| self.check_patience(since))?;
            } else if self.options.idle.is_some_and(|idle| last_busy.elapsed() >= idle) {
                return Ok(());
            }
        }
    }

    /// How long the next poll may wait. `idle_left` is what is left of `--idle`.
    fn poll_time(&self, idle_left: Option<Duration>) -> Duration {
        let has_work = self.folder().is_some_and(Inbox::has_work);
        match idle_left {
            // A quick answer shows at once that the broker is there.
            _ if !self.service.is_connected() => Duration::ZERO,
            // The end is due as soon as the last waiting envelope is filed.
            Some(_) if has_work => SHORTEST_POLL,
            Some(left) => left.min(self.options.poll_time),
            None => self.options.poll_time,
        }
    }

    /// With `--idle`, a failure ends the command once it has lasted for `--patience`.
    fn check_patience(&self, failing_since: Instant) -> Result<(), Fatal> {
        if self.options.idle.is_none() || failing_since.elapsed() < self.service.patience {
            return Ok(());
        }
        let problem = self.service.problem().unwrap_or_default();
        Err(Fatal::Unusable(format!("gave up after --patience: {problem}")))
    }

    async fn receive_one(&mut self, poll_time: Duration) -> Result<Step, Fatal> {
        if let Some(inbox) = self.folder()
            && !inbox.is_present()?
        {
            return Ok(Step::Failed);
        }
        let delivery = match self.deliveries.next_within(poll_time).await {
            Ok(delivery) => delivery,
            // This lasts until the envelope times out, which `--idle` does not wait for.
            Err(error @ Error::AnswerTooLong { .. }) if self.options.idle.is_some() => {
                return Err(error.into());
            }
            Err(error) => return self.service.broker_failed(&error).map(|()| Step::Failed),
        };
        self.service.broker_answered();
        let Some(delivery) = delivery else { return Ok(Step::Empty) };
        match &mut self.target {
            Target::Stdout(output) => {
                let text = envelope_text(&delivery, delivery.signature(), self.options.decode);
                print_json_line(&text, output)?;
            }
            Target::Folder(inbox) => {
                if let Err(cause) = inbox.accept(&delivery) {
                    self.service.report(SAVING, &format!("{cause}; trying again"));
                    return Ok(Step::Failed);
                }
                self.service.resolve(SAVING);
            }
        }
        delivery.done();
        Ok(Step::Received)
    }

    /// Commits all that is on disk. Otherwise the next run would save again what has been taken out
    /// of the folder meanwhile.
    async fn commit_within_patience(&mut self) -> Result<(), Fatal> {
        let started = Instant::now();
        while let Err(error) = self.deliveries.commit().await {
            let time_left = self.service.patience.saturating_sub(started.elapsed());
            if time_left.is_zero() {
                let cause = "the last envelopes were not committed, so they will come again";
                return Err(Fatal::Unusable(format!("{cause}: {}", describe(&error))));
            }
            sleep(error.retry_after().unwrap_or(FIRST_PAUSE * 10).min(time_left)).await;
        }
        Ok(())
    }
}
