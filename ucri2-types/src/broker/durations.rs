//! The envelope's counts of seconds, from and to `Duration`.

use crate::generated::transport::v2_0::{MaxDelay, Timeout};
use crate::runtime::wire::for_type;
use crate::runtime::{Fault, FaultKind, Subject};
use std::time::Duration;

fn whole_seconds(duration: Duration) -> Result<u64, Fault> {
    match duration.subsec_nanos() {
        0 => Ok(duration.as_secs()),
        _ => Err(Fault::new(FaultKind::Type, "expected a whole number of seconds")),
    }
}

macro_rules! seconds {
    ($($name:ident),+) => {$(
        /// Fails if the duration is out of range, or not a whole number of seconds.
        impl TryFrom<Duration> for $name {
            type Error = Fault;

            #[inline]
            fn try_from(duration: Duration) -> Result<Self, Fault> {
                let seconds = for_type(whole_seconds(duration), stringify!($name), Subject::Transport);
                Self::new(seconds?)
            }
        }

        impl From<$name> for Duration {
            #[inline]
            fn from(seconds: $name) -> Self {
                Self::from_secs(seconds.get())
            }
        }
    )+};
}

seconds!(Timeout, MaxDelay);
