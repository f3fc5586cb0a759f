//! `Inbox`: delivers received envelopes in order and at least once, retrying through outages.

use crate::connection::{Connection, Sent};
use crate::duplicates::SeenEnvelopes;
use crate::error::{COMMIT, Error};
use crate::queue::Queue;
use crate::received::Received;
use crate::registry::REFRESH_WAIT;
use crate::restarts::Stamp;
use crate::retry::Attempts;
use crate::verify::Verifier;
use std::collections::VecDeque;
use std::fmt;
use std::ops::{ControlFlow, Deref};
use std::sync::Arc;
use std::time::Duration;
use tokio::time::{Instant, sleep_until};
use ucri2_types::signatures::SignatureError;
use ucri2_types::{AsMessage, FetchedEnvelope};

/// The pause after a poll that brought nothing new. It matters only if the broker answers at once
/// instead of holding the poll open.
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
    /// The envelopes after `head`. They are kept when the broker restarts, since it may have lost them.
    fetched: VecDeque<(FetchedEnvelope<'static>, Stamp)>,
    commit_at: Option<Instant>,
    /// The first envelope and the length of the last batch, to notice a queue that does not move.
    last_batch: Option<(String, usize)>,
    next_poll: Instant,
    /// No call is made before this time, which an answer gave in `Retry-After`.
    retry_at: Instant,
    /// Until when the first poll waits for the registry. It is set when that reading starts.
    registry_deadline: Option<Instant>,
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
            retry_at: Instant::now(),
            registry_deadline: None,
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
        self.wait(None, self.connection.api.settings.retry.start_endless()).await?;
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
    /// As for [`next`](Self::next), or if an outage lasts longer than [`Retry`](crate::Retry) allows.
    pub async fn next_within(&mut self, time: Duration) -> Result<Option<Delivery<'_>>, Error> {
        let attempts = self.connection.api.settings.retry.start();
        self.wait(Instant::now().checked_add(time), attempts).await?;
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

    /// Waits until there is a `head`, or the deadline has passed. The inbox is in a consistent state
    /// at each `await`, so the wait can be cancelled.
    async fn wait(
        &mut self,
        deadline: Option<Instant>,
        first_attempt: Attempts,
    ) -> Result<(), Error> {
        if !self.fetched.is_empty()
            && self.commit_at.is_some_and(|time| time.max(self.retry_at) <= Instant::now())
            && let Err(error) = Box::pin(self.try_commit()).await
        {
            self.note_retry_after(&error);
            tracing::warn!("{error:#}; committing later");
        }
        let mut attempts = first_attempt.clone();
        while self.head.is_none() {
            if !self.fetched.is_empty() {
                self.open_next().await;
                continue;
            }
            match self.commit_and_poll(deadline).await {
                Ok(ControlFlow::Break(())) => break,
                Ok(ControlFlow::Continue(())) => attempts = first_attempt.clone(),
                Err(error) => {
                    self.note_retry_after(&error);
                    attempts.after(error).await?;
                }
            }
        }
        Ok(())
    }

    /// Commits what is done, and polls once. Breaks if nothing is left and the deadline has passed.
    async fn commit_and_poll(
        &mut self,
        deadline: Option<Instant>,
    ) -> Result<ControlFlow<()>, Error> {
        if self.retry_at > Instant::now() {
            sleep_until(self.retry_at).await;
        }
        self.read_registry_once().await?;
        if let Err(error) = self.try_commit().await {
            // A broker that takes no commit may still have new envelopes, which must not wait.
            if error.is_of_call(COMMIT) && error.is_outage() && error.retry_after().is_none() {
                Box::pin(self.poll(Some(Instant::now()))).await?;
            }
            if self.fetched.is_empty() {
                return Err(error);
            }
            tracing::warn!("{error:#}; committing later");
            return Ok(ControlFlow::Continue(()));
        }
        let has_moved = self.poll(deadline).await?;
        if has_moved
            || !self.fetched.is_empty()
            || deadline.is_none_or(|time| Instant::now() < time)
        {
            return Ok(ControlFlow::Continue(()));
        }
        // The poll may have brought back envelopes that are done already.
        self.try_commit().await?;
        Ok(ControlFlow::Break(()))
    }

    /// Reads the registry before the first poll, so that what is fetched can be verified even if the
    /// broker goes away right after. A registry that fails or is slow does not prevent the poll.
    async fn read_registry_once(&mut self) -> Result<(), Error> {
        let Connection { api, registry, .. } = &*self.connection;
        if self.registry_deadline.is_none() {
            Box::pin(api.session.token(None)).await?;
            registry.refresh_if_due();
        }
        let deadline = *self.registry_deadline.get_or_insert_with(|| Instant::now() + REFRESH_WAIT);
        if !registry.is_complete() {
            registry.wait_for_refresh(deadline).await;
        }
        Ok(())
    }

    fn note_retry_after(&mut self, error: &Error) {
        self.retry_at = Instant::now() + error.retry_after().unwrap_or_default();
    }

    /// Makes the next fetched envelope the head, unless it is a duplicate.
    async fn open_next(&mut self) {
        let Some((envelope, stamp)) = self.fetched.front() else { return };
        let signature = self.verifier.verify(&self.connection, envelope, stamp.time()).await;
        let Some((envelope, stamp)) = self.fetched.pop_front() else { return };
        let received = Received::new(envelope, signature, self.connection.api.settings.level);
        if self.seen.contains(&received) {
            tracing::debug!(fingerprint = %received.fingerprint(), "skipped a duplicate");
            self.mark_done(received, stamp);
            return;
        }
        if !self.is_left_to_verify(&received) {
            received.log_problems();
        }
        self.head = Some((received, stamp));
    }

    /// Whether the envelope needs a look-up, which the program has chosen to make itself.
    fn is_left_to_verify(&self, received: &Received) -> bool {
        self.connection.api.settings.lookup_timeout().is_zero()
            && received.signature() == Err(SignatureError::RegistryUnavailable)
    }

    /// Fetches envelopes. Returns whether the answer differs from the last one and is not empty.
    async fn poll(&mut self, deadline: Option<Instant>) -> Result<bool, Error> {
        if self.next_poll > Instant::now() {
            sleep_until(self.next_poll).await;
        }
        let (api, started) = (&self.connection.api, Instant::now());
        let left = deadline.map_or(Duration::MAX, |deadline| deadline.duration_since(started));
        let seconds = left.as_secs().saturating_add(u64::from(left.subsec_nanos() > 0));
        let seconds = seconds.min(api.settings.max_delay.get());
        let (batch, repeats) = self.queue.poll(api, seconds, usize::MAX).await?;
        self.connection.registry.refresh_if_due();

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
            // The program may yet find that this copy is forged and a later one is good.
            if !self.is_left_to_verify(&received) {
                self.seen.insert(&received);
            }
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
