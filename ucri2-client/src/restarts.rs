//! Notices that the broker may have restarted.
//!
//! A broker may number its queue anew when it restarts, and a commit of an old number then deletes
//! envelopes that nobody has seen. The API does not announce a restart. But a restart fails a call,
//! ends a token, closes the open connections, or at least takes time.

use reqwest::header::CONNECTION;
use reqwest::{Response, Version};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::Duration;
use tokio::time::{Instant, sleep};
use tower::BoxError;

/// After this long, a restart could have passed unnoticed behind a proxy.
const MAX_STAMP_AGE: Duration = Duration::from_millis(500);
/// How long the last call's connection gets to return to the pool.
const POOL_DELAY: Duration = Duration::from_millis(20);

tokio::task_local! {
    static MUST_REUSE_CONNECTION: ();
}

#[derive(Default)]
pub(crate) struct RestartDetector {
    /// Counts the signs of a restart so far: failed calls, new tokens and new connections.
    signs: AtomicU64,
    /// A new connection means nothing if the server closes each one after its answer.
    is_keep_alive: AtomicBool,
}

/// Records when an answer came, so that one can ask later whether its sequence ids are still valid.
#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    signs: u64,
    time: Instant,
}

/// Counts a sign of a restart when it is dropped before the call has succeeded. That way a call which
/// is cancelled counts like one that failed.
pub(crate) struct CallGuard<'a>(&'a RestartDetector);

impl Stamp {
    pub fn time(self) -> Instant {
        self.time
    }
}

impl RestartDetector {
    pub fn stamp(&self) -> Stamp {
        Stamp { signs: self.signs.load(SeqCst), time: Instant::now() }
    }

    pub fn may_have_restarted_since(&self, stamp: Stamp) -> bool {
        stamp.signs != self.signs.load(SeqCst) || stamp.time.elapsed() > MAX_STAMP_AGE
    }

    pub fn note_sign(&self) {
        self.signs.fetch_add(1, SeqCst);
    }

    pub fn note_response(&self, response: &Response) {
        let header = response.headers().get(CONNECTION);
        let closes = header.is_some_and(|value| value.as_bytes().eq_ignore_ascii_case(b"close"));
        self.is_keep_alive.store(response.version() >= Version::HTTP_11 && !closes, SeqCst);
    }

    pub fn guard_call(&self) -> CallGuard<'_> {
        CallGuard(self)
    }

    /// Wraps each attempt of the HTTP client to open a connection.
    pub fn guard_connect<T, F: Future<Output = Result<T, BoxError>>>(
        &self,
        connect: F,
    ) -> impl Future<Output = Result<T, BoxError>> + use<T, F> {
        let is_sign = self.is_keep_alive.load(SeqCst);
        let is_refused = is_sign && MUST_REUSE_CONNECTION.try_with(|()| ()).is_ok();
        if is_sign && !is_refused {
            self.note_sign();
        }
        async move {
            if is_refused {
                sleep(POOL_DELAY).await;
                return Err("the connection of the last poll is closed".into());
            }
            connect.await
        }
    }
}

/// Runs a call so that it fails rather than reconnect, perhaps to a broker that has restarted.
pub(crate) fn without_reconnecting<F: Future>(call: F) -> impl Future<Output = F::Output> {
    MUST_REUSE_CONNECTION.scope((), call)
}

impl CallGuard<'_> {
    pub fn succeeded(self) {
        std::mem::forget(self);
    }
}

impl Drop for CallGuard<'_> {
    fn drop(&mut self) {
        self.0.note_sign();
    }
}
