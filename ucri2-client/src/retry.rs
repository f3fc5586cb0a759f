//! Retries with exponential backoff.

use crate::error::Error;
use std::time::Duration;
use tokio::time::{Instant, sleep};

/// How long a call is repeated while it fails in a way that may pass.
///
/// The pauses double from the first to the longest. Each is cut by up to half at random, so that
/// control rooms do not all return at once after an outage. A longer pause that an answer asks for
/// with `Retry-After` is obeyed, up to a minute and up to the end of the retry timeout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Retry {
    /// The retry timeout: no attempt starts later than this after the first failure. The default is 15 s.
    pub patience: Duration,
    /// The default is 50 ms.
    pub first_pause: Duration,
    /// The default is 5 s.
    pub longest_pause: Duration,
}

impl Retry {
    /// One attempt only. An expired token is still renewed.
    pub const NEVER: Self = Self::within(Duration::ZERO);

    /// The default pauses, with this retry timeout.
    pub const fn within(patience: Duration) -> Self {
        let first_pause = Duration::from_millis(50);
        Self { patience, first_pause, longest_pause: Duration::from_secs(5) }
    }

    /// The same retry timeout with other pauses.
    #[must_use]
    pub const fn with_pauses(self, first_pause: Duration, longest_pause: Duration) -> Self {
        Self { first_pause, longest_pause, ..self }
    }

    /// The pause after `failures` earlier failures, before it is shortened at random.
    fn pause(self, failures: u32) -> Duration {
        self.first_pause.saturating_mul(2_u32.saturating_pow(failures)).min(self.longest_pause)
    }

    /// Repeats `attempt` until it succeeds, or is not worth repeating.
    pub(crate) async fn run<T, F>(self, attempt: impl Fn() -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        let mut attempts = self.start();
        loop {
            match attempt().await {
                Ok(value) => return Ok(value),
                Err(error) => attempts.after(error).await?,
            }
        }
    }

    pub(crate) fn start(self) -> Attempts {
        Attempts {
            retry: self,
            is_endless: false,
            failures: 0,
            failing_since: None,
            refused_since: None,
        }
    }

    /// Starts a series of attempts that outlasts any outage. The retry timeout then only limits how
    /// long the broker may refuse the account.
    pub(crate) fn start_endless(self) -> Attempts {
        Attempts { is_endless: true, ..self.start() }
    }
}

impl Default for Retry {
    fn default() -> Self {
        Self::within(Duration::from_secs(15))
    }
}

/// The failures of one call so far.
#[derive(Clone)]
pub(crate) struct Attempts {
    retry: Retry,
    is_endless: bool,
    failures: u32,
    failing_since: Option<Instant>,
    /// Since when each attempt has got a 401 from the broker itself.
    refused_since: Option<Instant>,
}

impl Attempts {
    /// Pauses if the call is worth another attempt. If not, returns the error to give up with.
    pub async fn after(&mut self, error: Error) -> Result<(), Error> {
        let pause = self.next_pause(&error).ok_or_else(|| self.final_error(error.clone()))?;
        tracing::warn!("{error:#}; trying again in {} ms", pause.as_millis());
        self.failures = self.failures.saturating_add(1);
        sleep(pause).await;
        Ok(())
    }

    /// Records a failure. Returns how long to pause, or `None` to give up.
    fn next_pause(&mut self, error: &Error) -> Option<Duration> {
        let now = Instant::now();
        let failing_for = now - *self.failing_since.get_or_insert(now);
        if error.has_status(401) && error.is_from_broker() {
            self.refused_since.get_or_insert(now);
        } else {
            self.refused_since = None;
        }
        let patience = if self.is_endless { Duration::MAX } else { self.retry.patience };
        let may_pass = match error {
            // This lasts until the envelope times out, which only an endless wait will see.
            Error::AnswerTooLong { .. } if patience < Duration::MAX => false,
            _ => error.is_transient() || error.is_outage(),
        };
        let time_left = patience.saturating_sub(failing_for);
        let requested = error.retry_after().unwrap_or_default();
        if !may_pass || self.is_locked_out() || time_left.is_zero() {
            return None;
        }
        let pause = self.retry.pause(self.failures);
        let pause = pause - (pause / 2).mul_f64(fastrand::f64());
        // The last attempt is made at the very end, so that any shorter outage is outlasted.
        Some(pause.max(requested).min(time_left))
    }

    fn is_locked_out(&self) -> bool {
        self.refused_since.is_some_and(|since| since.elapsed() >= self.retry.patience)
    }

    fn final_error(&self, error: Error) -> Error {
        // If each new token is refused to the end, the account is at fault, whoever gives the 401.
        let refuses_every_token = self.failures > 0
            && error.has_status(401)
            && !error.is_from_broker()
            && error.was_sent();
        if self.is_locked_out() || refuses_every_token { Error::Credentials } else { error }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_up_to_the_longest() {
        let pauses = [0, 1, 2, 6, 7, u32::MAX].map(|n| Retry::default().pause(n).as_millis());
        assert_eq!(pauses, [50, 100, 200, 3200, 5000, 5000]);
    }
}
