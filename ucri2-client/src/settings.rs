//! A client's settings and their defaults.

use crate::retry::Retry;
use std::time::Duration;
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{Ack, MaxDelay, MaxMessages, Oid, Timeout};
use ucri2_types::{Level, ReadOptions};

/// A message travels as a JSON string, whose escapes can double it, inside an envelope.
const MAX_ANSWER_BYTES: usize = 2 * ReadOptions::DEFAULT_MAX_BYTES + (1 << 20);
/// How many of the latest envelopes an inbox remembers, to skip their duplicates.
const REMEMBERED_ENVELOPES: usize = 10_000;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub oid: Oid,
    pub key: Option<SigningKey>,
    pub ack: Ack,
    pub message_timeout: Timeout,
    pub level: Level,
    pub retry: Retry,
    pub call_timeout: Duration,
    /// `None` if it follows the retry timeout.
    pub lookup_timeout: Option<Duration>,
    pub max_delay: MaxDelay,
    pub max_messages: MaxMessages,
    pub max_answer_bytes: usize,
    pub remembered: usize,
}

impl Settings {
    pub fn new(oid: Oid) -> Self {
        let allowed = "the standard allows it";
        Self {
            oid,
            key: None,
            ack: Ack::Nack,
            message_timeout: Timeout::new(3600).expect(allowed),
            level: Level::Lenient,
            retry: Retry::default(),
            call_timeout: Duration::from_secs(10),
            lookup_timeout: None,
            max_delay: MaxDelay::new(30).expect(allowed),
            max_messages: MaxMessages::new(100).expect(allowed),
            max_answer_bytes: MAX_ANSWER_BYTES,
            remembered: REMEMBERED_ENVELOPES,
        }
    }

    /// How long an inbox holds back an envelope while its sender cannot be looked up.
    pub fn lookup_timeout(&self) -> Duration {
        // All later envelopes wait too, so an endless retry timeout must not apply here.
        let (shortest, longest) = (Duration::from_secs(3), Duration::from_secs(60));
        self.lookup_timeout.unwrap_or(self.retry.patience.clamp(shortest, longest))
    }
}
