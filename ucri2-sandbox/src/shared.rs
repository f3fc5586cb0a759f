//! The state that the server's thread shares with the test's.

use crate::broker::Broker;
use crate::script::Script;
use crate::tokens::Tokens;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use tokio::sync::mpsc::UnboundedSender;
use tokio::sync::{Notify, oneshot};

pub(crate) struct Shared {
    broker: Mutex<Broker>,
    script: Mutex<Script>,
    tokens: Mutex<Tokens>,
    /// Wakes the long polls.
    pub arrival: Notify,
    signals: UnboundedSender<Signal>,
}

/// An instruction to the server's thread.
pub(crate) enum Signal {
    Restart {
        /// The connection that stays open, since it has asked for the restart and awaits an answer.
        kept: Option<u64>,
        /// Called once the restart is over.
        then: Box<dyn FnOnce() + Send>,
    },
    Stop,
}

impl Shared {
    pub fn new(broker: Broker, signals: UnboundedSender<Signal>) -> Self {
        let (script, arrival) = Default::default();
        let tokens = Tokens::new().into();
        let shared = Self { broker: broker.into(), script, tokens, arrival, signals };
        shared.reset_script();
        shared
    }

    /// Returns to the setup. Tokens stay valid, so that a client which has logged in can go on.
    pub fn reset(&self) {
        lock(&self.broker).reset();
        self.reset_script();
    }

    fn reset_script(&self) {
        let mut script = Script::default();
        script.fail_at_random(lock(&self.broker).setup.failure_share, 0);
        *self.script() = script;
    }

    /// Restarts the broker, and closes every connection except `kept`.
    pub async fn restart(&self, kept: Option<u64>) {
        let (sender, is_over) = oneshot::channel::<()>();
        self.signal(Signal::Restart { kept, then: Box::new(move || drop(sender)) });
        let _ = is_over.await;
    }

    pub fn signal(&self, signal: Signal) {
        // This fails only if the server has ended.
        let _ = self.signals.send(signal);
    }

    /// Locks the broker, discards what has timed out, and runs `work`. Wakes the long polls if
    /// anything was queued.
    pub fn with_broker<T>(&self, work: impl FnOnce(&mut Broker) -> T) -> T {
        let mut broker = lock(&self.broker);
        let before = broker.arrivals();
        // Only a report that cannot be signed fails here, and there is nobody to tell.
        let _ = broker.expire();
        let result = work(&mut broker);
        if broker.arrivals() != before {
            self.arrival.notify_waiters();
        }
        result
    }

    pub fn script(&self) -> MutexGuard<'_, Script> {
        lock(&self.script)
    }

    pub fn tokens(&self) -> MutexGuard<'_, Tokens> {
        lock(&self.tokens)
    }

    /// The sandbox's clock, as tokens count it.
    pub fn unix_seconds(&self) -> u64 {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        now.saturating_add(lock(&self.broker).skipped).as_secs()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
