//! `Inbox`: delivers received envelopes in order and at least once, retrying through outages.

use crate::connection::{Connection, Sent};
use crate::duplicates::SeenEnvelopes;
use crate::error::Error;
use crate::queue::Queue;
use crate::received::Received;
use crate::restarts::Stamp;
use crate::retry::Retry;
use crate::verify::Verifier;
use std::collections::VecDeque;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;
use tokio::time::{Instant, sleep_until};
use ucri2_types::{AsMessage, FetchedEnvelope};

/// The least time from a poll that brought no progress to the next, should a broker not wait.
const MIN_POLL_INTERVAL: Duration = Duration::from_millis(250);
/// How long a commit is put off at most, so that one commit serves many envelopes.
const MAX_COMMIT_DELAY: Duration = Duration::from_secs(1);

/// The envelopes for one control room, oldest first and without duplicates. Keep one for the whole run.
///
/// Each is handed over at least once: it is committed, and so removed from the broker, only after
/// you have dealt with it and with all before it.
pub struct Inbox {
    connection: Arc<Connection>,
    queue: Queue,
    verifier: Verifier,
    seen: SeenEnvelopes,
    /// The oldest envelope that is not dealt with, once its signature is checked.
    head: Option<(Received, Stamp)>,
    /// Those after it. They outlast a restart of the broker, which may have lost them.
    fetched: VecDeque<(FetchedEnvelope<'static>, Stamp)>,
    commit_at: Option<Instant>,
    /// The first envelope and the length of the last batch, to notice a queue that does not move.
    last_batch: Option<(String, usize)>,
    next_poll: Instant,
}

/// One envelope from an [`Inbox`]. It derefs to [`Received`], which has the message.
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
            queue: Queue::new(&connection.api),
            verifier: Verifier::default(),
            seen: SeenEnvelopes::new(connection.api.settings.remembered),
            connection,
            head: None,
            fetched: VecDeque::new(),
            commit_at: None,
            last_batch: None,
            next_poll: Instant::now(),
        }
    }

    /// Waits for the next envelope, through any [outage](Error::is_outage).
    ///
    /// The wait can be cancelled at any point, as by `tokio::select!`, and nothing is lost.
    ///
    #[doc = example_start!()]
    /// let mut inbox = client.inbox();
    /// loop {
    ///     let delivery = inbox.next().await?;
    ///     match delivery.message() {
    ///         Ok(message) => println!("got {}", message.message_type()),
    ///         Err(why) => println!("tell a dispatcher: {why}"),
    ///     }
    ///     delivery.done();
    /// #   break;
    /// }
    #[doc = example_end!()]
    ///
    /// # Errors
    /// If the broker refuses the account or the address. Before it has been reached, also for
    /// what looks like a wrong setting, such as a 404 or an untrusted certificate.
    pub async fn next(&mut self) -> Result<Delivery<'_>, Error> {
        let retry = Retry { patience: Duration::MAX, ..self.connection.api.settings.retry };
        self.wait(None, retry).await?;
        Ok(Delivery { inbox: self })
    }

    /// Waits for the next envelope, and gives `None` once the broker has had none for `time`. A
    /// broker counts in whole seconds. This wait too can be cancelled.
    ///
    #[doc = example_start!()]
    /// let mut inbox = client.inbox();
    /// while let Some(delivery) = inbox.next_within(std::time::Duration::ZERO).await? {
    ///     println!("got {}", delivery.message()?.message_type());
    ///     delivery.done();
    /// }
    /// assert_eq!(sandbox.waiting(client.oid()), 0);
    #[doc = example_end!()]
    ///
    /// # Errors
    /// As for [`next`](Self::next), or if an outage lasts longer than [`Retry`] allows.
    pub async fn next_within(&mut self, time: Duration) -> Result<Option<Delivery<'_>>, Error> {
        self.wait(Instant::now().checked_add(time), self.connection.api.settings.retry).await?;
        Ok(self.head.is_some().then_some(Delivery { inbox: self }))
    }

    /// Commits all that is marked as [`done`](Delivery::done). Call it before your program ends,
    /// or the next run gets those envelopes again.
    ///
    #[doc = example_start!()]
    /// let mut inbox = client.inbox();
    /// inbox.next().await?.done();
    /// assert_eq!(sandbox.waiting(client.oid()), 1);
    /// inbox.commit().await?;
    /// assert_eq!(sandbox.waiting(client.oid()), 0);
    #[doc = example_end!()]
    ///
    /// # Errors
    /// If the broker cannot be used. The inbox then tries again when you ask for an envelope.
    pub async fn commit(&mut self) -> Result<(), Error> {
        let mut attempts = self.connection.api.settings.retry.start();
        while let Err(error) = self.try_commit().await {
            attempts.after(error).await?;
        }
        Ok(())
    }

    async fn try_commit(&mut self) -> Result<(), Error> {
        self.commit_at = None;
        self.queue.commit(&self.connection.api).await
    }

    /// Returns with a `head`, or after the deadline. The state is whole at each `await`.
    async fn wait(&mut self, deadline: Option<Instant>, retry: Retry) -> Result<(), Error> {
        if !self.fetched.is_empty()
            && self.commit_at.is_some_and(|time| time <= Instant::now())
            && let Err(error) = Box::pin(self.try_commit()).await
        {
            tracing::warn!("{error}; committing later");
        }
        let (mut attempts, mut is_over) = (retry.start(), false);
        while self.head.is_none() {
            if !self.fetched.is_empty() {
                self.open_next().await;
                continue;
            }
            // A commit that fails does not stop the poll, which may bring new envelopes too.
            let is_committed = match self.try_commit().await {
                Ok(()) if is_over => break,
                Ok(()) => true,
                Err(error) => attempts.after(error).await.map(|()| false)?,
            };
            is_over = false;
            match self.poll(deadline).await {
                Ok(has_moved) if is_committed => {
                    attempts = retry.start();
                    is_over = !has_moved && deadline.is_some_and(|time| time <= Instant::now());
                }
                Ok(_) => self.next_poll = Instant::now(),
                Err(error) => attempts.after(error).await?,
            }
        }
        Ok(())
    }

    /// Makes the next fetched envelope the head, unless it is a duplicate.
    async fn open_next(&mut self) {
        let Some((envelope, _)) = self.fetched.front() else { return };
        let signature = self.verifier.verify(&self.connection, envelope).await;
        let Some((envelope, stamp)) = self.fetched.pop_front() else { return };
        let received = Received::new(envelope, signature, self.connection.api.settings.level);
        if self.seen.contains(&received) {
            tracing::debug!(fingerprint = %received.fingerprint(), "skipped a duplicate");
            self.mark_done(received, stamp);
        } else {
            received.log_problems();
            self.head = Some((received, stamp));
        }
    }

    /// Says whether the queue has moved on to something new.
    async fn poll(&mut self, deadline: Option<Instant>) -> Result<bool, Error> {
        if self.next_poll > Instant::now() {
            sleep_until(self.next_poll).await;
        }
        let (api, started) = (&self.connection.api, Instant::now());
        let left = deadline.map_or(Duration::MAX, |deadline| deadline.duration_since(started));
        let seconds = left.as_secs().saturating_add(u64::from(left.subsec_nanos() > 0));
        let seconds = seconds.min(api.settings.max_delay.get());
        let (batch, repeats) = self.queue.poll(api, seconds, usize::MAX).await?;

        let count = batch.envelopes.len();
        let summary = batch.envelopes.first().map(|first| (first.text().to_owned(), count));
        let has_moved = summary.is_some() && summary != self.last_batch;
        self.last_batch = summary;
        if !has_moved && !left.is_zero() {
            self.next_poll = started + MIN_POLL_INTERVAL;
        }
        let new = batch.envelopes.into_iter().skip(repeats);
        self.fetched.extend(new.map(|envelope| (envelope, batch.stamp)));
        Ok(has_moved)
    }

    /// Marks the envelope that was handed over last as dealt with.
    pub(crate) fn finish_head(&mut self) {
        if let Some((received, stamp)) = self.head.take() {
            self.seen.insert(&received);
            self.mark_done(received, stamp);
        }
    }

    fn mark_done(&mut self, received: Received, stamp: Stamp) {
        self.queue.mark_done(received, stamp);
        self.commit_at.get_or_insert_with(|| Instant::now() + MAX_COMMIT_DELAY);
    }
}

impl Delivery<'_> {
    /// Sends `message` back to the sender. If it is of the same app as the message in this
    /// envelope, it goes in the same version.
    ///
    #[doc = example_start!()]
    /// # let mut inbox = client.inbox();
    /// let delivery = inbox.next().await?;
    /// if let Some(incident) = delivery.message()?.as_incident() {
    ///     delivery.reply(&incident.accept(Timestamp::now())?).await?;
    /// }
    /// delivery.done();
    /// # assert_eq!(sandbox.waiting(&partner), 1);
    #[doc = example_end!()]
    ///
    /// # Errors
    /// If the message is invalid or not taken, or the broker cannot be used.
    pub async fn reply(&self, message: &impl AsMessage) -> Result<Sent, Error> {
        self.inbox.connection.reply(self, message).await
    }

    /// Rejects the incident in it, even if it cannot be read, so that its sender does not wait in
    /// vain. `None` if it holds no incident, or its id or sender cannot be found.
    ///
    #[doc = example_start!()]
    /// # let mut inbox = client.inbox();
    /// let delivery = inbox.next().await?;
    /// let sent = delivery.reject("outside our district").await?;
    /// assert!(sent.is_some());
    /// delivery.done();
    #[doc = example_end!()]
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
    #[doc = example_start!()]
    /// # let mut inbox = client.inbox();
    /// # let store = |_: &str| std::io::Result::Ok(());
    /// let delivery = inbox.next().await?;
    /// store(delivery.envelope().text())?;
    /// delivery.commit().await?;
    #[doc = example_end!()]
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
        &self.inbox.head.as_ref().expect("a delivery is made only while there is a head").0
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
