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

use crate::connection::Sent;
use crate::error::Error;
use crate::inbox::Inbox;
use crate::received::Received;
use std::sync::Arc;
use std::time::Duration;
use tokio::runtime::{Builder, Runtime};
use tokio::task::yield_now;
use ucri2_types::AsMessage;
use ucri2_types::transport::v2_0::{Info, Oid, Registry, SenderRequest};

/// A client and its inbox, whose methods block.
///
/// Each method does what its namesake in the [async client](crate::Client) does, and fails as that
/// does. To send while another thread waits for messages, build a client for each thread.
///
/// # Panics
/// If it is used or dropped inside async code.
#[derive(Debug)]
pub struct Client {
    client: crate::client::Client,
    inbox: Inbox,
    runtime: Runtime,
}

impl Client {
    /// Wraps a client that has not been used yet, and has no clones.
    ///
    /// # Errors
    /// If the Tokio runtime cannot be started.
    pub fn new(client: crate::client::Client) -> Result<Self, Error> {
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| Error::Settings(format!("cannot start: {error}")))?;
        Ok(Self { inbox: client.inbox(), client, runtime })
    }

    /// The control room's own address.
    pub fn oid(&self) -> &Oid {
        self.client.oid()
    }

    /// The oldest envelope that is not committed, or `None` once the broker has had none for
    /// `time`. See [`Inbox::next_within`].
    pub fn receive(&mut self, time: Duration) -> Result<Option<Received>, Error> {
        let delivery = block_on(&self.runtime, self.inbox.next_within(time))?;
        Ok(delivery.map(|delivery| Received::clone(&delivery)))
    }

    /// Commits the envelope that [`receive`](Self::receive) gave last.
    pub fn commit(&mut self) -> Result<(), Error> {
        self.inbox.finish_head();
        block_on(&self.runtime, self.inbox.commit())
    }

    /// Sends a message.
    pub fn send(&self, to: &Oid, message: &impl AsMessage) -> Result<Sent, Error> {
        block_on(&self.runtime, self.client.send(to, message))
    }

    /// Sends an envelope with members of your own choosing.
    pub fn send_request(&self, request: SenderRequest) -> Result<Sent, Error> {
        block_on(&self.runtime, self.client.send_request(request))
    }

    /// Sends such an envelope in the version that it names.
    pub fn send_unconverted(&self, request: SenderRequest) -> Result<Sent, Error> {
        block_on(&self.runtime, self.client.send_unconverted(request))
    }

    /// The envelope for a message, with its id, converted and signed. It can be stored.
    pub fn prepare(&self, to: &Oid, message: &impl AsMessage) -> Result<SenderRequest, Error> {
        block_on(&self.runtime, self.client.prepare(to, message))
    }

    /// Posts an envelope exactly as it is: one that was prepared, or is [in doubt](Error::in_doubt).
    pub fn submit(&self, request: &SenderRequest) -> Result<Sent, Error> {
        block_on(&self.runtime, self.client.submit(request))
    }

    /// Sends `message` to where an envelope came from.
    pub fn reply(&self, to: &Received, message: &impl AsMessage) -> Result<Sent, Error> {
        block_on(&self.runtime, self.client.reply(to, message))
    }

    /// Rejects the incident in an envelope. See [`Delivery::reject`](crate::Delivery::reject).
    pub fn reject(&self, incident: &Received, cause: &str) -> Result<Option<Sent>, Error> {
        block_on(&self.runtime, self.client.reject(incident, cause))
    }

    /// The broker's list of participants.
    pub fn registry(&self) -> Result<Arc<Registry>, Error> {
        block_on(&self.runtime, self.client.registry())
    }

    /// What the broker says about itself.
    pub fn info(&self) -> Result<Info, Error> {
        block_on(&self.runtime, self.client.info())
    }
}

/// Between calls nothing runs, so a connection that the broker has closed meanwhile is still in the
/// pool. The first yield lets the runtime notice that, and the second lets the pool drop it.
fn block_on<T>(runtime: &Runtime, call: impl Future<Output = T>) -> T {
    runtime.block_on(async {
        yield_now().await;
        yield_now().await;
        call.await
    })
}
