//! Receiving: poll, hand over, commit.

use crate::arrival::{check_signature, log};
use crate::connection::{Connection, Sent};
use crate::error::Error;
use crate::received::Received;
use crate::retry::Retry;
use crate::seen::Seen;
use std::collections::VecDeque;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;
use tokio::time::{Instant, sleep_until};
use ucri2_types::transport::v2_0::{MaxDelay, MaxMessages};
use ucri2_types::{AsMessage, FetchedEnvelope};

/// The least time from a poll that brought no progress to the next, should a broker not wait.
const LEAST_POLL_TIME: Duration = Duration::from_millis(250);
/// How long a commit is put off at most, for the sake of one commit for many envelopes.
const LONGEST_DEFERRAL: Duration = Duration::from_secs(1);

/// The envelopes for one control room, oldest first and without duplicates. Keep one for good.
///
/// Each is handed over at least once: it is committed, and so removed from the broker, only after
/// you have dealt with it and with all before it.
pub struct Inbox {
    connection: Arc<Connection>,
    /// The oldest envelope that is not dealt with, once it is judged.
    head: Option<Received>,
    fetched: VecDeque<FetchedEnvelope<'static>>,
    /// The last sequence id that is dealt with, and since when a commit is owed.
    uncommitted: Option<(i64, Instant)>,
    seen: Seen,
    /// The first envelope of the last poll, to notice a queue that does not move.
    last_first: Option<String>,
    next_poll: Instant,
}

/// An envelope in your hands. It derefs to what was [`Received`].
///
/// End with [`done`](Self::done) or [`commit`](Self::commit), also if it cannot be used. If you
/// drop it instead, the inbox hands it over again.
#[must_use = "it comes again unless it is marked as done or committed"]
pub struct Delivery<'a> {
    inbox: &'a mut Inbox,
}

impl Inbox {
    pub(crate) fn new(connection: Arc<Connection>) -> Self {
        Self {
            seen: Seen::new(connection.api.settings.remembered),
            connection,
            head: None,
            fetched: VecDeque::new(),
            uncommitted: None,
            last_first: None,
            next_poll: Instant::now(),
        }
    }

    /// Waits for the next envelope, through any outage of the broker.
    ///
    /// The wait can be cancelled at any point, as by `tokio::select!`, and nothing is lost.
    ///
    /// # Errors
    /// Only those that waiting will not mend, such as a wrong password.
    pub async fn next(&mut self) -> Result<Delivery<'_>, Error> {
        let retry = self.connection.api.settings.retry;
        let mut attempts = Retry { patience: Duration::MAX, ..retry }.start();
        while let Err(error) = self.wait(None).await {
            attempts.after(error).await?;
        }
        Ok(Delivery { inbox: self })
    }

    /// Waits for the next envelope, and gives `None` once the broker has had none for `time`. A
    /// broker counts in whole seconds. This wait too can be cancelled.
    ///
    /// # Errors
    /// If the broker cannot be used, also if an outage lasts longer than [`Retry`] allows.
    pub async fn next_within(&mut self, time: Duration) -> Result<Option<Delivery<'_>>, Error> {
        let deadline = Instant::now().checked_add(time);
        let mut attempts = self.connection.api.settings.retry.start();
        loop {
            match self.wait(deadline).await {
                Err(Error::Starting) => attempts.after(Error::Starting).await?,
                result => break result?,
            }
        }
        Ok(self.head.is_some().then_some(Delivery { inbox: self }))
    }

    /// Commits all that is marked as [`done`](Delivery::done). Call it before your program ends,
    /// or the next run gets those envelopes again.
    ///
    /// # Errors
    /// If the broker cannot be used. The commit is then made before the next poll.
    pub async fn commit(&mut self) -> Result<(), Error> {
        if let Some((sequence_id, _)) = self.uncommitted {
            self.connection.api.commit(sequence_id).await?;
            self.uncommitted = None;
        }
        Ok(())
    }

    /// Returns with a `head`, or after the deadline. The state is whole at each `await`.
    async fn wait(&mut self, deadline: Option<Instant>) -> Result<(), Error> {
        if self.uncommitted.is_some_and(|(_, since)| since.elapsed() > LONGEST_DEFERRAL) {
            self.commit().await?;
        }
        let mut is_over = false;
        while self.head.is_none() {
            if self.fetched.is_empty() {
                // Without the commit, the poll would bring the same envelopes again.
                self.commit().await?;
                if is_over {
                    break;
                }
                let moved = self.poll(deadline).await?;
                is_over = !moved && deadline.is_some_and(|deadline| deadline <= Instant::now());
            } else {
                self.judge_next().await?;
            }
        }
        Ok(())
    }

    async fn judge_next(&mut self) -> Result<(), Error> {
        let Some(envelope) = self.fetched.front() else { return Ok(()) };
        let signature = check_signature(&self.connection, envelope).await?;
        let level = self.connection.api.settings.level;
        self.head = self.fetched.pop_front().map(|front| Received::new(front, signature, level));
        match &self.head {
            Some(head) if self.seen.contains(head) => {
                tracing::debug!(fingerprint = %head.fingerprint(), "skipped a duplicate");
                self.finish_head();
            }
            Some(head) => log(head),
            None => {}
        }
        Ok(())
    }

    /// Says whether the queue has moved on to something new.
    async fn poll(&mut self, deadline: Option<Instant>) -> Result<bool, Error> {
        if self.next_poll > Instant::now() {
            sleep_until(self.next_poll).await;
        }
        let (connection, started) = (&*self.connection, Instant::now());
        let settings = &connection.api.settings;
        let left = deadline.map_or(Duration::MAX, |deadline| deadline.duration_since(started));
        let seconds = left.as_secs().saturating_add(u64::from(left.subsec_nanos() > 0));
        let delay =
            MaxDelay::new(seconds).map_or(settings.max_delay, |d| d.min(settings.max_delay));

        let receive = |most| connection.while_starting(move || connection.api.receive(delay, most));
        let envelopes = match (receive(settings.max_messages).await, MaxMessages::new(1)) {
            // Many large envelopes may be too much where one is not.
            (Err(Error::AnswerTooLong { .. }), Ok(one)) => Box::pin(receive(one)).await?,
            (result, _) => result?,
        };
        let first = envelopes.first().map(FetchedEnvelope::text);
        let moved = first.is_some() && first != self.last_first.as_deref();
        self.last_first = first.map(str::to_owned);
        if !moved && !left.is_zero() {
            self.next_poll = started + LEAST_POLL_TIME;
        }
        self.fetched = envelopes.into();
        Ok(moved)
    }

    /// Marks the envelope that was handed over last as dealt with.
    pub(crate) fn finish_head(&mut self) {
        let Some(head) = self.head.take() else { return };
        self.seen.insert(&head);
        // One without a sequence id goes with the commit of the next.
        if let Some(sequence_id) = head.envelope().sequence_id() {
            let since = self.uncommitted.map_or_else(Instant::now, |(_, since)| since);
            self.uncommitted = Some((sequence_id, since));
        }
    }
}

impl Delivery<'_> {
    /// Sends `message` back to the sender. See [`Client::reply`](crate::Client::reply).
    ///
    /// # Errors
    /// If the message is invalid or not taken, or the broker cannot be used.
    pub async fn reply(&self, message: &impl AsMessage) -> Result<Sent, Error> {
        self.inbox.connection.reply(self, message).await
    }

    /// Rejects the incident in it, readable or not. See [`Client::reject`](crate::Client::reject).
    ///
    /// # Errors
    /// If the rejection is not taken, or the broker cannot be used.
    pub async fn reject(&self, cause: &str) -> Result<Option<Sent>, Error> {
        self.inbox.connection.reject(self, cause).await
    }

    /// Says that you have dealt with it. The inbox commits it when you ask for a later envelope:
    /// before the next poll, or once a second has passed. So one commit serves many envelopes.
    pub fn done(self) {
        self.inbox.finish_head();
    }

    /// Says that you have dealt with it, and commits it now.
    ///
    /// # Errors
    /// If the broker cannot be used. It counts as [`done`](Self::done) even so.
    pub async fn commit(self) -> Result<(), Error> {
        self.inbox.finish_head();
        self.inbox.commit().await
    }
}

impl Deref for Delivery<'_> {
    type Target = Received;

    fn deref(&self) -> &Received {
        self.inbox.head.as_ref().expect("a delivery is made only while there is a head")
    }
}

impl fmt::Debug for Delivery<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Received::fmt(self, f)
    }
}

impl fmt::Debug for Inbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let oid = self.connection.api.settings.oid.as_str();
        f.debug_struct("Inbox").field("oid", &oid).finish_non_exhaustive()
    }
}
