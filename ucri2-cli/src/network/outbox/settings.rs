//! The flags that decide how the outbox sends.

use std::time::Duration;
use ucri2_client::Conversion;
use ucri2_types::ReadOptions;
use ucri2_types::transport::v2_0::{Ack, Timeout};

#[derive(Default)]
pub struct Settings {
    pub options: ReadOptions,
    pub conversion: Conversion,
    /// Takes precedence over a request's own, as `timeout` does.
    pub ack: Option<Ack>,
    pub timeout: Option<Timeout>,
    pub idle: Option<Duration>,
}
