//! Decides how long a service waits for a broker that fails.

use crate::network::error::describe;
use std::time::Duration;
use tokio::time::Instant;
use ucri2_client::Error;
use ucri2_types::transport::v2_0::ErrorCode;

/// A failed call, which says nothing about any one message.
#[derive(Clone, Debug)]
pub struct BrokerProblem {
    /// Safe for a log.
    pub text: String,
    pub tolerance: Tolerance,
}

/// How long a failure is waited out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tolerance {
    /// Not at all, since it points to a wrong setting.
    None,
    /// For `--patience`, but not if the broker has never answered. A broker that is restarting may
    /// refuse a good account for a moment.
    PatienceOnceConnected,
    /// For `--patience`. The broker has never been reached, so its URL may be wrong.
    Patience,
    /// For as long as it lasts.
    Unlimited,
}

impl From<&Error> for BrokerProblem {
    fn from(error: &Error) -> Self {
        let refusals =
            [ErrorCode::Unauthorized, ErrorCode::ForbiddenOid, ErrorCode::UnknownDestination];
        let tolerance = if error.is_outage() {
            Tolerance::Unlimited
        } else if error.is_transient() {
            Tolerance::Patience
        } else if refusals.iter().any(|code| error.code() == Some(code.get())) {
            Tolerance::PatienceOnceConnected
        } else {
            Tolerance::None
        };
        Self { text: describe(error), tolerance }
    }
}

/// The failures since the broker last answered.
#[derive(Default)]
pub struct Outage {
    /// When the current run of failures with a limited tolerance began.
    limited_since: Option<Instant>,
}

impl Outage {
    /// Notes a failure, and returns whether the service should go on.
    pub fn tolerates(
        &mut self,
        tolerance: Tolerance,
        was_connected: bool,
        patience: Duration,
    ) -> bool {
        match tolerance {
            Tolerance::None => false,
            Tolerance::PatienceOnceConnected if !was_connected => false,
            Tolerance::PatienceOnceConnected | Tolerance::Patience => {
                self.limited_since.get_or_insert_with(Instant::now).elapsed() < patience
            }
            Tolerance::Unlimited => {
                self.limited_since = None;
                true
            }
        }
    }
}
