//! A cache of the registry, kept as fresh as the standard asks.

use crate::api::Api;
use crate::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tokio::time::{Instant, timeout};
use ucri2_types::transport::v2_0::{Oid, Registry};

/// The standard asks for a reading at least hourly, and at most every five minutes.
const MAX_AGE: Duration = Duration::from_secs(10 * 60);
/// How long a message waits for a refresh that it can do without.
const REFRESH_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) struct RegistryCache {
    state: Mutex<State>,
    /// Held during the first reading, so that calls side by side share it.
    first_reading: tokio::sync::Mutex<()>,
}

struct State {
    registry: Arc<Registry>,
    /// Until the first reading, it has only the entries that were looked up.
    is_complete: bool,
    refresh_at: Instant,
}

impl RegistryCache {
    pub fn new() -> Self {
        let registry = Arc::new(Registry::new(Vec::new()));
        let state = State { registry, is_complete: false, refresh_at: Instant::now() };
        Self { state: state.into(), first_reading: ().into() }
    }

    pub fn cached(&self) -> Arc<Registry> {
        self.state().registry.clone()
    }

    /// The whole registry. Only the first reading can fail: an old copy serves better than none.
    pub async fn get(&self, api: &Api) -> Result<Arc<Registry>, Error> {
        if !self.state().is_complete {
            let _turn = timeout(api.settings.call_timeout, self.first_reading.lock()).await;
            if !self.state().is_complete {
                Box::pin(self.read(api)).await?;
            }
        }
        self.refresh_if_due(api).await;
        Ok(self.cached())
    }

    pub async fn refresh_if_due(&self, api: &Api) {
        let now = Instant::now();
        if now < self.state().refresh_at {
            return;
        }
        self.state().refresh_at = now + MAX_AGE / 2;
        match timeout(REFRESH_TIMEOUT, Box::pin(self.read(api))).await {
            Ok(Ok(())) => {}
            Ok(Err(error)) => tracing::warn!("cannot refresh the registry: {error}"),
            Err(_) => tracing::warn!("cannot refresh the registry within {REFRESH_TIMEOUT:?}"),
        }
    }

    /// Reads one entry afresh.
    pub async fn look_up(&self, api: &Api, oid: &Oid) -> Result<(), Error> {
        match api.participant(oid).await {
            Ok(Some(entry)) => {
                let mut state = self.state();
                let entries = &mut Arc::make_mut(&mut state.registry).comm_participants;
                match entries.iter_mut().find(|other| other.id == *oid) {
                    Some(other) => *other = entry,
                    None => entries.push(entry),
                }
                Ok(())
            }
            Ok(None) => Ok(()),
            // A broker may fail on one address, and still give the whole list.
            Err(_) => self.read(api).await,
        }
    }

    async fn read(&self, api: &Api) -> Result<(), Error> {
        let registry = Arc::new(api.registry().await?);
        *self.state() = State { registry, is_complete: true, refresh_at: Instant::now() + MAX_AGE };
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
