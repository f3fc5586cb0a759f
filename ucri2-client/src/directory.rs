//! The registry, kept as fresh as the standard asks.

use crate::api::Api;
use crate::error::Error;
use crate::retry::Retry;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tokio::time::Instant;
use ucri2_types::transport::v2_0::{CommParticipant, Oid, Registry};

/// The standard asks for a reading at least hourly, and at most every five minutes.
const MAX_AGE: Duration = Duration::from_secs(10 * 60);

#[derive(Default)]
pub(crate) struct Directory {
    kept: Mutex<Option<Kept>>,
    /// Held while the registry is read, so that calls side by side share one reading.
    reading: tokio::sync::Mutex<()>,
}

struct Kept {
    registry: Arc<Registry>,
    due: Instant,
}

impl Directory {
    pub async fn registry(&self, api: &Api) -> Result<Arc<Registry>, Error> {
        match self.fresh() {
            Some(registry) => Ok(registry),
            None => Box::pin(self.refresh(api)).await,
        }
    }

    /// Judges by the entry of `oid`. Before a no stands, that one entry is read afresh: the partner
    /// may be new, or have a new app or key.
    pub async fn judge<T, E>(
        &self,
        api: &Api,
        oid: &Oid,
        judge: impl Fn(Option<&CommParticipant>) -> Result<T, E>,
    ) -> Result<Result<T, E>, Error> {
        if let Ok(yes) = judge(self.registry(api).await?.participant(oid)) {
            return Ok(Ok(yes));
        }
        Box::pin(self.look_up(api, oid)).await?;
        Ok(judge(self.registry(api).await?.participant(oid)))
    }

    /// Reads one entry afresh.
    pub async fn look_up(&self, api: &Api, oid: &Oid) -> Result<(), Error> {
        match api.participant(oid).await {
            Ok(Some(entry)) => {
                if let Some(kept) = &mut *self.kept() {
                    let entries = &mut Arc::make_mut(&mut kept.registry).comm_participants;
                    match entries.iter_mut().find(|other| other.id == *oid) {
                        Some(other) => *other = entry,
                        None => entries.push(entry),
                    }
                }
            }
            Ok(None) => {}
            // A broker that chokes on one address must not hold up the queue.
            Err(_) => drop(self.read(api, api.settings.retry).await?),
        }
        Ok(())
    }

    async fn refresh(&self, api: &Api) -> Result<Arc<Registry>, Error> {
        let _turn = tokio::time::timeout(api.settings.call_timeout, self.reading.lock()).await;
        if let Some(registry) = self.fresh() {
            return Ok(registry);
        }
        let old = self.kept().as_ref().map(|kept| kept.registry.clone());
        let Some(old) = old else { return self.read(api, api.settings.retry).await };
        // An old registry serves better than none.
        self.read(api, Retry::NEVER).await.or_else(|error| {
            tracing::warn!("{error}; going on with the registry as it was");
            *self.kept() = Some(Kept { registry: old.clone(), due: Instant::now() + MAX_AGE / 2 });
            Ok(old)
        })
    }

    async fn read(&self, api: &Api, retry: Retry) -> Result<Arc<Registry>, Error> {
        let registry = Arc::new(api.registry(retry).await?);
        *self.kept() = Some(Kept { registry: registry.clone(), due: Instant::now() + MAX_AGE });
        Ok(registry)
    }

    fn fresh(&self) -> Option<Arc<Registry>> {
        let kept = self.kept();
        kept.as_ref().filter(|kept| Instant::now() < kept.due).map(|kept| kept.registry.clone())
    }

    fn kept(&self) -> MutexGuard<'_, Option<Kept>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
