//! Polls the broker's queue, and commits only what this client has seen in it.

use crate::api::{Api, Batch};
use crate::error::Error;
use crate::received::{Fingerprint, Received};
use crate::restarts::Stamp;
use std::collections::VecDeque;
use tokio::time::Instant;
use ucri2_types::FetchedEnvelope;

/// After this many polls in a row that were each followed by a sign of a restart, the signs are
/// taken as normal for this server, and the commit follows its poll regardless.
const MAX_CONFIRMING_POLLS: usize = 2;

pub(crate) struct Queue {
    /// How many envelopes the next poll asks for.
    batch_size: usize,
    /// The envelopes that are dealt with and may still be at the broker, oldest first.
    done: VecDeque<Received>,
    next_commit: Option<Commit>,
}

struct Commit {
    sequence_id: i64,
    /// When the answer that gave this id came.
    stamp: Stamp,
    /// How many envelopes of `done` it covers.
    count: usize,
}

impl Queue {
    pub fn new(api: &Api) -> Self {
        Self { batch_size: max_batch_size(api), done: VecDeque::new(), next_commit: None }
    }

    /// Notes that an envelope, and each before it in its batch, is dealt with.
    pub fn mark_done(&mut self, received: Received, stamp: Stamp) {
        // An envelope without a sequence id is removed by the commit of a later one.
        if let Some(sequence_id) = received.envelope().sequence_id() {
            self.next_commit = Some(Commit { sequence_id, stamp, count: self.done.len() + 1 });
        }
        self.done.push_back(received);
    }

    /// One attempt to commit all that is done. Sequence ids that may date from before a restart
    /// are never used: the envelopes are fetched again, and committed by their new ones.
    pub async fn commit(&mut self, api: &Api) -> Result<(), Error> {
        let mut polls = 0;
        while self.done.iter().any(|done| done.envelope().sequence_id().is_some()) {
            if let Some(Commit { sequence_id, stamp, count }) = self.next_commit.take() {
                let is_committed = if polls < MAX_CONFIRMING_POLLS {
                    api.commit_if_current(sequence_id, stamp).await?
                } else {
                    Box::pin(api.commit(sequence_id)).await.map(|()| true)?
                };
                if is_committed {
                    self.done.drain(..count);
                    polls = 0;
                    continue;
                }
            }
            Box::pin(self.poll(api, 0, self.done.len())).await?;
            polls += 1;
            if self.next_commit.is_none() {
                self.done.clear();
            }
        }
        Ok(())
    }

    /// Waits up to `seconds` for up to `limit` envelopes. Also returns how many at the start of the
    /// batch are done already. The next commit covers those.
    pub async fn poll(
        &mut self,
        api: &Api,
        seconds: u64,
        limit: usize,
    ) -> Result<(Batch, usize), Error> {
        loop {
            // Many envelopes may be too much for the link, a proxy or the limit, where one is not.
            // So a poll that fails or is cancelled leaves the size at one.
            let size = std::mem::replace(&mut self.batch_size, 1);
            let (count, started) = (size.min(limit), Instant::now());
            let batch = match api.unless_starting(|| api.receive(seconds, count)).await {
                Err(Error::AnswerTooLong { .. }) if count > 1 => continue,
                result => result?,
            };
            // The size doubles only if twice as much would still come well within the timeout.
            let has_room = started.elapsed() < api.settings.call_timeout / 4;
            let factor = if has_room && batch.envelopes.len() == size { 2 } else { 1 };
            self.batch_size = size.saturating_mul(factor).min(max_batch_size(api));
            let repeats = self.match_done(&batch);
            return Ok((batch, repeats));
        }
    }

    /// Counts the envelopes at the start of `batch` that are done, and takes their present ids.
    fn match_done(&mut self, batch: &Batch) -> usize {
        self.next_commit = None;
        let (mut repeats, mut count) = (0, 0);
        for envelope in &batch.envelopes {
            let Some(skipped) = position(self.done.range(count..), envelope) else { break };
            (repeats, count) = (repeats + 1, count + skipped + 1);
            if let Some(sequence_id) = envelope.sequence_id() {
                self.next_commit = Some(Commit { sequence_id, stamp: batch.stamp, count });
            }
        }
        if repeats == 0 {
            // Any that come later in the queue are skipped as duplicates.
            self.done.clear();
        }
        repeats
    }
}

fn max_batch_size(api: &Api) -> usize {
    usize::try_from(api.settings.max_messages.get()).unwrap_or(usize::MAX)
}

/// Finds the same envelope, whatever its sequence id. A forged or damaged copy is not the same.
fn position<'a>(
    mut done: impl ExactSizeIterator<Item = &'a Received>,
    envelope: &FetchedEnvelope<'_>,
) -> Option<usize> {
    let fingerprint = (done.len() > 0).then(|| Fingerprint::of(envelope))?;
    done.position(|done| {
        done.fingerprint() == fingerprint
            && done.envelope().signature() == envelope.signature()
            && done.envelope().reading().is_ok() == envelope.reading().is_ok()
    })
}
