//! Checks the signature of a fetched envelope, and looks its sender up if the cached entry fails.

use crate::connection::Connection;
use crate::error::Error;
use std::time::Duration;
use tokio::time::{Instant, sleep_until, timeout_at};
use ucri2_types::FetchedEnvelope;
use ucri2_types::signatures::{SignatureError, Verified};
use ucri2_types::transport::v2_0::{Oid, SenderRequest};

/// The pause between two look-ups for one envelope.
const LOOKUP_PAUSE: Duration = Duration::from_millis(500);
/// How long the last look-up may take, which starts when the envelope's time is up.
const LAST_ATTEMPT_TIMEOUT: Duration = Duration::from_secs(3);
/// For how long after a failed look-up the registry is assumed to be still failing.
const FAILURE_MEMORY: Duration = Duration::from_secs(5);
/// A broker may say that it is starting for ever. After one wait in vain, envelopes of senders that
/// it does not know get a single look-up for this long, so that they do not hold up all others.
const STARTING_COOLDOWN: Duration = Duration::from_secs(60);

type Verdict = Result<Verified, SignatureError>;

/// Checks the signature against the client's copy of the registry, without any call.
pub(crate) fn verify_cached(connection: &Connection, envelope: &FetchedEnvelope<'_>) -> Verdict {
    let (registry, own) = (connection.registry.cached(), &connection.api.settings.oid);
    if let Ok(reading) = envelope.reading()
        && reading.message.destination == *own
    {
        return registry.verify(&reading.message);
    }
    let source = envelope.source().ok_or(SignatureError::UnknownSender)?;
    let payload = envelope.payload().ok_or(SignatureError::NotCanonical)?;
    // The request is rebuilt with our own address, so that one which was signed for another
    // receiver does not pass here.
    let mut sent = SenderRequest::new(source, payload.into_owned(), vec![own.clone()]);
    sent.signature = envelope.signature();
    registry.verify(&sent)
}

/// What the broker said about a sender.
#[derive(Clone, Copy, PartialEq)]
enum Lookup {
    Listed,
    NotListed,
    /// It does not list the sender, but is still starting.
    Starting,
    Failed,
}

/// The look-ups that have failed in a row.
#[derive(Clone, Copy)]
struct Failures {
    first_started: Instant,
    latest_started: Instant,
    latest_ended: Instant,
}

/// Verifies one envelope after another. It remembers failed look-ups, so that a backlog waits for
/// the registry once, and not once for each envelope.
#[derive(Default)]
pub(crate) struct Verifier {
    /// When the current envelope's time is up. It is kept here so that a caller who cancels the wait
    /// and comes back does not start it anew.
    deadline: Option<Instant>,
    failures: Option<Failures>,
    starting_cooldown_ends: Option<Instant>,
}

impl Verifier {
    pub async fn verify(
        &mut self,
        connection: &Connection,
        envelope: &FetchedEnvelope<'_>,
        fetched_at: Instant,
    ) -> Verdict {
        connection.registry.refresh_if_due();
        let mut verdict = verify_cached(connection, envelope);
        // The sender may be new, or have a new key.
        if verdict.is_err()
            && envelope.payload().is_some()
            && let Some(source) = envelope.source()
        {
            let lookup = Box::pin(self.wait_for_entry(connection, &source, fetched_at)).await;
            verdict = match (verify_cached(connection, envelope), lookup) {
                (verdict @ Ok(_), _) | (verdict, Lookup::Listed) => verdict,
                (_, Lookup::NotListed) | (Err(SignatureError::UnknownSender), Lookup::Starting) => {
                    Err(SignatureError::UnknownSender)
                }
                // The cached key may be out of date, so a mismatch proves nothing.
                (_, Lookup::Starting | Lookup::Failed) => Err(SignatureError::RegistryUnavailable),
            };
        }
        self.deadline = None;
        verdict
    }

    /// Looks `source` up until the broker gives a final answer, or the envelope's time is up.
    async fn wait_for_entry(
        &mut self,
        connection: &Connection,
        source: &Oid,
        fetched_at: Instant,
    ) -> Lookup {
        let timeout = connection.api.settings.lookup_timeout();
        if timeout.is_zero() {
            return Lookup::Failed;
        }
        let now = Instant::now();
        self.failures.take_if(|failures| failures.latest_ended.elapsed() > FAILURE_MEMORY);
        let waiting_since =
            self.failures.map_or(now, |failures| failures.first_started.max(fetched_at));
        // The bound only keeps the sum from overflowing.
        let timeout = timeout.min(Duration::from_secs(u32::MAX.into()));
        let deadline = *self.deadline.get_or_insert(waiting_since + timeout);
        // The look-ups for an earlier envelope have already failed for all of this one's time.
        if self.failures.is_some_and(|failures| failures.latest_started >= deadline) {
            return Lookup::Failed;
        }
        let mut started = now;
        loop {
            let is_last = started >= deadline;
            let limit = if is_last {
                (deadline + LAST_ATTEMPT_TIMEOUT).max(started + LOOKUP_PAUSE)
            } else {
                deadline
            };
            let (lookup, pause) = match timeout_at(limit, look_up(connection, source)).await {
                Ok(Ok(lookup)) => (lookup, LOOKUP_PAUSE),
                Ok(Err(error)) => {
                    (Lookup::Failed, error.retry_after().unwrap_or_default().max(LOOKUP_PAUSE))
                }
                Err(_) => (Lookup::Failed, LOOKUP_PAUSE),
            };
            if self.record(lookup, started, is_last) {
                return lookup;
            }
            sleep_until(deadline.min(Instant::now() + pause)).await;
            started = Instant::now();
        }
    }

    /// Records the result of a look-up. Returns whether the envelope's wait ends with it.
    fn record(&mut self, lookup: Lookup, started: Instant, is_last: bool) -> bool {
        let now = Instant::now();
        let first_started = self.failures.take().map_or(started, |failures| failures.first_started);
        match lookup {
            Lookup::Listed | Lookup::NotListed => true,
            Lookup::Starting if self.starting_cooldown_ends.is_some_and(|end| now < end) => true,
            Lookup::Starting => {
                if is_last {
                    self.starting_cooldown_ends = Some(now + STARTING_COOLDOWN);
                }
                is_last
            }
            Lookup::Failed => {
                self.failures =
                    Some(Failures { first_started, latest_started: started, latest_ended: now });
                is_last
            }
        }
    }
}

async fn look_up(connection: &Connection, source: &Oid) -> Result<Lookup, Error> {
    let Connection { api, registry, .. } = connection;
    if registry.look_up(source).await? {
        return Ok(Lookup::Listed);
    }
    if api.is_starting().await? {
        return Ok(Lookup::Starting);
    }
    // It may have finished starting between the two calls.
    Ok(if registry.look_up(source).await? { Lookup::Listed } else { Lookup::NotListed })
}
