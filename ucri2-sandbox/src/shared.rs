//! The state that the server's thread shares with the test's.

use crate::broker::Broker;
use crate::script::Script;
use crate::tokens::Tokens;
use std::sync::mpsc::SyncSender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use tokio::sync::Notify;
use tokio::sync::mpsc::UnboundedSender;

pub(crate) struct Shared {
    broker: Mutex<Broker>,
    script: Mutex<Script>,
    tokens: Mutex<Tokens>,
    /// Wakes the long polls.
    pub arrival: Notify,
    signals: UnboundedSender<Signal>,
}

/// An order to the server's thread.
pub(crate) enum Signal {
    /// With a channel that is closed once the restart is over.
    Restart(Option<SyncSender<()>>),
    Stop,
}

impl Shared {
    pub fn new(broker: Broker, signals: UnboundedSender<Signal>) -> Self {
        let (script, arrival) = Default::default();
        Self { broker: broker.into(), script, tokens: Tokens::new().into(), arrival, signals }
    }

    pub fn signal(&self, signal: Signal) {
        // This fails only if the server has ended.
        let _ = self.signals.send(signal);
    }

    /// Works on the broker as it is now, and wakes the long polls if anything was queued.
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
