//! The client's copy of the registry. It is refreshed in the background, and outlasts an outage.

use crate::api::Api;
use crate::error::Error;
use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tokio::time::{Instant, timeout, timeout_at};
use ucri2_types::transport::v2_0::{CommParticipant, Oid, Registry};

/// The standard asks for a reading at least hourly, and at most every five minutes.
const MAX_AGE: Duration = Duration::from_secs(10 * 60);
/// When a refresh that failed is tried again.
const RETRY_INTERVAL: Duration = Duration::from_secs(60);
/// How much longer than other calls a refresh may take, since nothing depends on its speed.
const EXTRA_REFRESH_TIME: Duration = Duration::from_secs(50);
/// How long a caller who would like a fresh copy waits for a refresh. The refresh goes on after that.
pub(crate) const REFRESH_WAIT: Duration = Duration::from_secs(3);

pub(crate) struct RegistryCache {
    api: Arc<Api>,
    state: Mutex<State>,
    /// Held during the first reading and during each refresh, so that others can wait for its result.
    reading: Arc<tokio::sync::Mutex<()>>,
}

struct State {
    registry: Arc<Registry>,
    /// Whether the whole registry has been read. Until then, it has only entries that were looked up.
    is_complete: bool,
    refresh_at: Instant,
    /// The participants whose entries are known to have changed since they were read.
    outdated: HashSet<Oid>,
}

impl RegistryCache {
    pub fn new(api: Arc<Api>) -> Self {
        let registry = Arc::new(Registry::new(Vec::new()));
        let state = State {
            registry,
            is_complete: false,
            refresh_at: Instant::now(),
            outdated: HashSet::new(),
        };
        Self { api, state: state.into(), reading: Arc::default() }
    }

    pub fn cached(&self) -> Arc<Registry> {
        self.state().registry.clone()
    }

    pub fn is_complete(&self) -> bool {
        self.state().is_complete
    }

    pub fn is_outdated(&self, oid: &Oid) -> bool {
        self.state().outdated.contains(oid)
    }

    pub fn mark_outdated(&self, oid: &Oid) {
        self.state().outdated.insert(oid.clone());
    }

    /// Returns the whole registry. Only the first call waits for the broker, and only it can fail.
    pub async fn get(self: &Arc<Self>) -> Result<Arc<Registry>, Error> {
        if !self.is_complete() {
            let _guard = timeout(self.api.settings.call_timeout, self.reading.lock()).await;
            if !self.is_complete() {
                Box::pin(self.read(Duration::ZERO)).await?;
            }
        }
        self.refresh_if_due();
        Ok(self.cached())
    }

    /// Starts a task that reads the registry again, if the copy is too old.
    pub fn refresh_if_due(self: &Arc<Self>) {
        if Instant::now() < self.state().refresh_at {
            return;
        }
        let Ok(guard) = self.reading.clone().try_lock_owned() else { return };
        let cache = self.clone();
        tokio::spawn(async move {
            if let Err(error) = cache.read(EXTRA_REFRESH_TIME).await {
                cache.state().refresh_at = Instant::now() + RETRY_INTERVAL;
                tracing::warn!("cannot read the registry: {error:#}");
            }
            drop(guard);
        });
    }

    pub fn is_refreshing(&self) -> bool {
        self.reading.try_lock().is_err()
    }

    /// Returns once no refresh is running.
    pub async fn refresh_ended(&self) {
        drop(self.reading.lock().await);
    }

    /// Returns once no refresh is running, or at the deadline.
    pub async fn wait_for_refresh(&self, deadline: Instant) {
        if Instant::now() < deadline {
            let _ = timeout_at(deadline, self.refresh_ended()).await;
        }
    }

    /// Reads one entry again. Returns whether the broker lists it. If not, a cached entry is kept,
    /// since a broker that is starting does not know everyone yet.
    pub async fn look_up(&self, oid: &Oid) -> Result<bool, Error> {
        match self.api.participant(oid).await {
            Ok(Some(entry)) => {
                self.insert(entry);
                Ok(true)
            }
            Ok(None) => Ok(false),
            // A broker may fail on one address, and still give the whole list.
            Err(error) if error.was_sent() && error.retry_after().is_none() => {
                Ok(self.read(Duration::ZERO).await?.participant(oid).is_some())
            }
            Err(error) => Err(error),
        }
    }

    /// Reads the whole registry into the cache, and returns it as the broker gave it.
    async fn read(&self, extra_time: Duration) -> Result<Arc<Registry>, Error> {
        let mut fresh = Arc::new(self.api.registry(extra_time).await?);
        let is_dropped = |entry: &CommParticipant| fresh.participant(&entry.id).is_none();
        if self.cached().comm_participants.iter().any(is_dropped) {
            // A broker that is starting lists only some participants. The others keep their entries.
            if self.api.is_starting().await.unwrap_or(true) {
                fresh.comm_participants.iter().for_each(|entry| self.insert(entry.clone()));
                let mut state = self.state();
                (state.is_complete, state.refresh_at) = (true, Instant::now() + MAX_AGE / 2);
                return Ok(fresh);
            }
            // It may have finished starting between the two calls.
            fresh = Arc::new(self.api.registry(extra_time).await?);
        }
        let refresh_at = Instant::now() + MAX_AGE;
        *self.state() = State {
            registry: fresh.clone(),
            is_complete: true,
            refresh_at,
            outdated: HashSet::new(),
        };
        Ok(fresh)
    }

    fn insert(&self, entry: CommParticipant) {
        let mut state = self.state();
        state.outdated.remove(&entry.id);
        let entries = &mut Arc::make_mut(&mut state.registry).comm_participants;
        match entries.iter_mut().find(|other| other.id == entry.id) {
            Some(other) => *other = entry,
            None => entries.push(entry),
        }
    }

    /// Makes the next use start a refresh.
    #[cfg(test)]
    pub fn expire(&self) {
        self.state().refresh_at = Instant::now();
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
