//! Retries with exponential backoff.

use crate::error::Error;
use std::time::Duration;
use tokio::time::{Instant, sleep};

/// How long a call is repeated while it fails in a way that may pass.
///
/// The pauses double from the first to the longest. Each is cut by up to half at random, so that
/// control rooms do not all return at once after an outage.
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

    /// The pause after `failures` earlier ones, before it is cut.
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
        Attempts { retry: self, failures: 0, first_failure: None }
    }
}

impl Default for Retry {
    fn default() -> Self {
        Self::within(Duration::from_secs(15))
    }
}

/// The failures of one call so far.
pub(crate) struct Attempts {
    retry: Retry,
    failures: u32,
    first_failure: Option<Instant>,
}

impl Attempts {
    /// Pauses if the call is worth another attempt, and gives the error back if not.
    pub async fn after(&mut self, error: Error) -> Result<(), Error> {
        let pause = self.retry.pause(self.failures);
        let pause = pause - (pause / 2).mul_f64(fastrand::f64());
        let failing_for = self.first_failure.get_or_insert_with(Instant::now).elapsed();
        let may_pass = match error {
            // This lasts until the envelope times out, which only an endless wait will see.
            Error::AnswerTooLong { .. } if self.retry.patience < Duration::MAX => false,
            _ => error.is_transient() || error.is_outage(),
        };
        if !may_pass {
            return Err(error);
        }
        if failing_for.saturating_add(pause) >= self.retry.patience {
            // A 401 that does not pass is about the account, whoever gives it.
            let is_locked_out = self.failures > 0 && error.has_status(401) && error.was_sent();
            return Err(if is_locked_out { Error::Credentials } else { error });
        }
        tracing::warn!("{error}; trying again in {} ms", pause.as_millis());
        self.failures = self.failures.saturating_add(1);
        sleep(pause).await;
        Ok(())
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
