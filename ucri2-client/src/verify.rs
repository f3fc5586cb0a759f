//! Checks the signature of a fetched envelope, without holding up the queue for long.

use crate::connection::Connection;
use crate::error::Error;
use crate::retry::Retry;
use std::time::Duration;
use tokio::time::{Instant, timeout};
use ucri2_types::FetchedEnvelope;
use ucri2_types::signatures::{Signable, SignatureError, Verified};
use ucri2_types::transport::v2_0::{Oid, SenderRequest};

/// How long one envelope waits for its sender's entry.
const LOOKUP_TIMEOUT: Duration = Duration::from_secs(3);
/// How much of that is left for the last attempt.
const LAST_ATTEMPT: Duration = Duration::from_millis(500);
/// After a wait has timed out, the broker may stay "starting" indefinitely.
const STARTING_COOLDOWN: Duration = Duration::from_secs(60);

type Verdict = Result<Verified, SignatureError>;

/// Remembers a wait that timed out, so that a backlog does not repeat it for each envelope.
#[derive(Default)]
pub(crate) struct Verifier {
    /// Of the current look-up. It outlasts a cancelled call, which would else start it anew.
    deadline: Option<Instant>,
    no_lookup_until: Option<Instant>,
    no_retry_until: Option<Instant>,
}

impl Verifier {
    pub async fn verify(
        &mut self,
        connection: &Connection,
        envelope: &FetchedEnvelope<'_>,
    ) -> Verdict {
        let own = &connection.api.settings.oid;
        if let Ok(reading) = envelope.reading()
            && reading.message.destination == *own
        {
            return self.verify_from(connection, &reading.message.source, &reading.message).await;
        }
        let source = envelope.source().ok_or(SignatureError::UnknownSender)?;
        let payload = envelope.payload().ok_or(SignatureError::NotCanonical)?;
        // With our own address, so that what was signed for someone else does not pass here.
        let mut sent = SenderRequest::new(source, payload.into_owned(), vec![own.clone()]);
        sent.signature = envelope.signature();
        Box::pin(self.verify_from(connection, &sent.source, &sent)).await
    }

    async fn verify_from(
        &mut self,
        connection: &Connection,
        source: &Oid,
        envelope: &impl Signable,
    ) -> Verdict {
        connection.registry.refresh_if_due(&connection.api).await;
        if let Ok(verified) = connection.registry.cached().verify(envelope) {
            self.deadline = None;
            return Ok(verified);
        }
        // The sender may be new, or have a new key.
        let is_answered = Box::pin(self.look_up(connection, source)).await;
        match connection.registry.cached().verify(envelope) {
            Err(SignatureError::UnknownSender) if !is_answered => {
                Err(SignatureError::RegistryUnavailable)
            }
            verdict => verdict,
        }
    }

    /// Reads the entry of `source` afresh, and says whether the broker answered.
    async fn look_up(
        &mut self,
        Connection { api, registry, .. }: &Connection,
        source: &Oid,
    ) -> bool {
        let is_ahead = |time: Option<Instant>| time.is_some_and(|time| Instant::now() < time);
        if is_ahead(self.no_lookup_until) {
            return false;
        }
        let waits_for_start = !is_ahead(self.no_retry_until);
        let attempt = || async {
            registry.look_up(api, source).await?;
            if registry.cached().participant(source).is_some() || !waits_for_start {
                return Ok(());
            }
            if api.is_starting().await? {
                return Err(Error::Starting);
            }
            // It may have finished starting between the two questions.
            registry.look_up(api, source).await
        };
        let deadline = *self.deadline.get_or_insert_with(|| Instant::now() + LOOKUP_TIMEOUT);
        let left = deadline.duration_since(Instant::now()).max(LAST_ATTEMPT);
        let retry = Retry { longest_pause: LAST_ATTEMPT, ..Retry::within(left - LAST_ATTEMPT) };
        let result = timeout(left, retry.run(attempt)).await;
        self.deadline = None;
        match result {
            Ok(Ok(())) => true,
            Ok(Err(Error::Starting)) => {
                self.no_retry_until = Some(Instant::now() + STARTING_COOLDOWN);
                true
            }
            Ok(Err(_)) | Err(_) => {
                self.no_lookup_until = Some(Instant::now() + LOOKUP_TIMEOUT);
                false
            }
        }
    }
}
