//! The client for programs without async.
//!
//! ```
//! use std::time::Duration;
//! use ucri2_client::{Client, blocking};
//! use ucri2_types::Message;
//! use ucri2_types::incident_transfer::v1_0::Incident;
//!
//! let sandbox = ucri2_sandbox::Sandbox::start()?;
//! let client = Client::builder(sandbox.url(), "1.2.3.1".parse()?, "a", "sandbox").build()?;
//! let mut client = blocking::Client::new(client)?;
//! client.send(&"1.2.3.3".parse()?, &Incident::example())?;
//!
//! let received = client.receive(Duration::from_secs(30))?.expect("that room answers by itself");
//! assert_eq!(received.message()?.message_type().schema_id, "acknowledgement");
//! client.commit()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::connection::{Conversion, Sent};
use crate::error::Error;
use crate::inbox::Inbox;
use crate::received::Received;
use crate::registry::RegistryCache;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use tokio::runtime::{Builder, Runtime};
use tokio::task::yield_now;
use ucri2_types::transport::v2_0::{Info, Oid, Registry, SenderRequest};
use ucri2_types::{AsMessage, FetchedEnvelope, Reading};

/// A client and its inbox, whose methods block.
///
/// Each method works and fails like the one of the same name in the [async client](crate::Client).
/// To send while another thread waits for messages, build a client for each thread.
///
/// # Panics
/// If it is used or dropped inside async code.
#[derive(Debug)]
pub struct Client {
    client: crate::client::Client,
    inbox: Inbox,
    runner: Runner,
}

impl Client {
    /// Wraps a client that has not been used yet, and has no clones.
    ///
    /// # Errors
    /// If the Tokio runtime cannot be started.
    pub fn new(client: crate::client::Client) -> Result<Self, Error> {
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| Error::Runtime(error.to_string()))?;
        let registry = client.connection.registry.clone();
        let runner = Runner { runtime: Arc::new(runtime), registry, has_thread: Arc::default() };
        Ok(Self { inbox: client.inbox(), client, runner })
    }

    /// The control room's own address.
    pub fn oid(&self) -> &Oid {
        self.client.oid()
    }

    /// The oldest envelope that is not committed, or `None` once the broker has had none for
    /// `time`. See [`Inbox::next_within`].
    pub fn receive(&mut self, time: Duration) -> Result<Option<Received>, Error> {
        let delivery = self.runner.block_on(self.inbox.next_within(time))?;
        Ok(delivery.map(|delivery| Received::clone(&delivery)))
    }

    /// Commits the envelope that [`receive`](Self::receive) gave last.
    pub fn commit(&mut self) -> Result<(), Error> {
        self.inbox.finish_head();
        self.runner.block_on(self.inbox.commit())
    }

    /// Sends a message.
    pub fn send(&self, to: &Oid, message: &impl AsMessage) -> Result<Sent, Error> {
        self.runner.block_on(self.client.send(to, message))
    }

    /// Sends an envelope with members of your own choosing.
    pub fn send_request(&self, request: SenderRequest) -> Result<Sent, Error> {
        self.runner.block_on(self.client.send_request(request))
    }

    /// Sends such an envelope in the version that it names.
    pub fn send_unconverted(&self, request: SenderRequest) -> Result<Sent, Error> {
        self.runner.block_on(self.client.send_unconverted(request))
    }

    /// Sends such an envelope, with your choice of how far its message may be converted.
    pub fn send_with(&self, request: SenderRequest, conversion: Conversion) -> Result<Sent, Error> {
        self.runner.block_on(self.client.send_with(request, conversion))
    }

    /// Makes the envelope that [`send_with`](Self::send_with) would post, to store or to submit.
    pub fn prepare_with(
        &self,
        request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Reading<SenderRequest>, Error> {
        self.runner.block_on(self.client.prepare_with(request, conversion))
    }

    /// The envelope for a message, with its id, converted and signed. It can be stored.
    pub fn prepare(&self, to: &Oid, message: &impl AsMessage) -> Result<SenderRequest, Error> {
        self.runner.block_on(self.client.prepare(to, message))
    }

    /// Posts an envelope exactly as it is: one that was prepared, or is [in doubt](Error::in_doubt).
    pub fn submit(&self, request: &SenderRequest) -> Result<Sent, Error> {
        self.runner.block_on(self.client.submit(request))
    }

    /// Sends `message` to where an envelope came from.
    pub fn reply(&self, to: &Received, message: &impl AsMessage) -> Result<Sent, Error> {
        self.runner.block_on(self.client.reply(to, message))
    }

    /// Rejects the incident in an envelope. See [`Delivery::reject`](crate::Delivery::reject).
    pub fn reject(&self, incident: &Received, cause: &str) -> Result<Option<Sent>, Error> {
        self.runner.block_on(self.client.reject(incident, cause))
    }

    /// The broker's list of participants.
    pub fn registry(&self) -> Result<Arc<Registry>, Error> {
        self.runner.block_on(self.client.registry())
    }

    /// Reads one participant's entry again. Returns whether the broker lists it.
    pub fn look_up(&self, oid: &Oid) -> Result<bool, Error> {
        self.runner.block_on(self.client.look_up(oid))
    }

    /// Checks the signature of an envelope that you have kept, against the copy of the registry.
    pub fn verify(&self, envelope: FetchedEnvelope<'static>) -> Received {
        self.client.verify(envelope)
    }

    /// What the broker says about itself.
    pub fn info(&self) -> Result<Info, Error> {
        self.runner.block_on(self.client.info())
    }
}

/// Runs the async client's calls on the calling thread.
struct Runner {
    runtime: Arc<Runtime>,
    registry: Arc<RegistryCache>,
    /// Whether a thread is already running the runtime for a refresh of the registry.
    has_thread: Arc<AtomicBool>,
}

impl Runner {
    fn block_on<T>(&self, call: impl Future<Output = T>) -> T {
        let result = self.runtime.block_on(async {
            // The runtime stands still between calls, so a connection that the broker has closed
            // meanwhile is still in the pool. The first yield lets the runtime notice that, and the
            // second lets the pool drop it.
            yield_now().await;
            yield_now().await;
            call.await
        });
        if self.registry.is_refreshing() && !self.has_thread.swap(true, Ordering::SeqCst) {
            self.finish_refresh_on_a_thread();
        }
        result
    }

    /// Keeps the runtime going until a refresh of the registry has ended. Otherwise the refresh would
    /// stand still until the next call, and would have timed out by then.
    fn finish_refresh_on_a_thread(&self) {
        let (runtime, registry) = (self.runtime.clone(), self.registry.clone());
        let has_thread = self.has_thread.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            runtime.block_on(registry.refresh_ended());
            has_thread.store(false, Ordering::SeqCst);
        });
        if thread.is_err() {
            self.has_thread.store(false, Ordering::SeqCst);
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ucri2_sandbox::{Sandbox, registry_entry};

    #[test]
    fn a_refresh_of_the_registry_ends_between_two_calls() {
        let sandbox = Sandbox::start().unwrap();
        let client =
            crate::Client::builder(sandbox.url(), "1.2.3.1".parse().unwrap(), "a", "sandbox");
        let client = Client::new(client.build().unwrap()).unwrap();
        client.registry().unwrap();
        let (cache, new) = (&client.runner.registry, "7.7".parse::<Oid>().unwrap());
        sandbox.register(registry_entry(new.clone(), "New"));
        cache.expire();
        client.runner.block_on(cache.get()).unwrap();
        for _ in 0..60_000 {
            if cache.cached().participant(&new).is_some() {
                return;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        panic!("the refresh stood still");
    }
}
