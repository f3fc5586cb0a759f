//! The time of day. Durations are measured with `tokio::time`, which a test can pause.

use std::time::SystemTime;

#[derive(Clone, Copy)]
pub enum Clock {
    System,
    /// Shows this time of day at this instant, and moves with Tokio's timer from there.
    #[cfg(test)]
    Simulated(SystemTime, tokio::time::Instant),
}

impl Clock {
    pub fn now(self) -> SystemTime {
        match self {
            Self::System => SystemTime::now(),
            #[cfg(test)]
            Self::Simulated(time, instant) => time + instant.elapsed(),
        }
    }

    /// The time for a file's name, in Unix microseconds.
    pub fn unix_microseconds(self) -> u64 {
        let time = self.now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        u64::try_from(time.as_micros()).unwrap_or(0)
    }
}
