//! The async client.

use crate::connection::{Connection, Conversion, Sent};
use crate::error::Error;
use crate::inbox::Inbox;
use crate::received::Received;
use crate::registry::REFRESH_WAIT;
use crate::verify::verify_cached;
use std::fmt;
use std::sync::Arc;
use tokio::time::Instant;
use ucri2_types::transport::v2_0::{Info, Oid, Payload, Registry, SenderRequest};
use ucri2_types::{AsMessage, FetchedEnvelope, Reading};

/// One control room's connection to its broker. Clones share the token and the registry.
///
/// Make one with [`Client::builder`]. Each call is repeated as its [`Retry`](crate::Retry) allows.
#[derive(Clone)]
pub struct Client {
    pub(crate) connection: Arc<Connection>,
}

impl Client {
    /// The control room's own address.
    pub fn oid(&self) -> &Oid {
        &self.connection.api.settings.oid
    }

    /// Starts receiving. Two inboxes for one address would each get every envelope.
    pub fn inbox(&self) -> Inbox {
        Inbox::new(self.connection.clone())
    }

    /// Sends a message. It goes in its own version if both rooms list that, and is otherwise
    /// [converted](Registry::fit), but never at a loss. It is signed if the client has a key, and
    /// every attempt has the same `messageId`.
    ///
    /// A send that fails may be [in doubt](Error::in_doubt), and so is one that is cancelled. To
    /// survive that, or a crash, use [`prepare`](Self::prepare) and [`submit`](Self::submit).
    ///
    #[doc = example_start!()]
    /// match client.send(&partner, &Incident::example()).await {
    ///     Ok(sent) => println!("queued as {}", sent.message_id()),
    ///     Err(error) => match error.in_doubt() {
    ///         Some(request) => println!("submit {:?} again later", request.message_id),
    ///         None => println!("not queued: {error}"),
    ///     },
    /// }
    /// # assert_eq!(sandbox.waiting(&partner), 1);
    #[doc = example_end!()]
    ///
    /// # Errors
    /// If the message is invalid, the partner does not take it, or the broker refuses it or cannot
    /// be used.
    pub async fn send(&self, to: &Oid, message: &impl AsMessage) -> Result<Sent, Error> {
        self.send_request(self.connection.request(to, Payload::wrap(message)?)).await
    }

    /// Like [`send`](Self::send), for an envelope with members of your own choosing. Its
    /// `messageId`, `ack` and `timeout` are filled in only where they are absent. If it is signed
    /// already and the client has no key, it is not converted.
    ///
    #[doc = example_start!()]
    /// use ucri2_types::transport::v2_0::{Ack, SenderRequest};
    ///
    /// let request = SenderRequest::wrap(&Incident::example(), client.oid().clone(), partner)?;
    /// let sent = client.send_request(request.with_ack(Ack::All).with_tags(["drill"])).await?;
    /// assert_eq!(sent.request().ack, Some(Ack::All));
    #[doc = example_end!()]
    ///
    /// # Errors
    /// As for `send`.
    pub async fn send_request(&self, request: SenderRequest) -> Result<Sent, Error> {
        self.connection.send(request, Conversion::Lossless).await
    }

    /// Like [`send_request`](Self::send_request), but the message is never converted.
    ///
    /// # Errors
    /// As for [`send`](Self::send), or if the partner does not take the message in its version.
    pub async fn send_unconverted(&self, request: SenderRequest) -> Result<Sent, Error> {
        self.connection.send(request, Conversion::Never).await
    }

    /// Like [`send_request`](Self::send_request), with your choice of how far the message may be
    /// converted. [`Sent::repairs`] has what a lenient conversion left out.
    ///
    /// # Errors
    /// As for [`send`](Self::send).
    pub async fn send_with(
        &self,
        request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Sent, Error> {
        self.connection.send(request, conversion).await
    }

    /// The first half of [`send`](Self::send): the envelope with its id, converted and signed. It
    /// can be stored, and submitted any number of times, after a restart too.
    ///
    #[doc = example_start!()]
    /// use ucri2_types::Body;
    /// use ucri2_types::transport::v2_0::SenderRequest;
    ///
    /// let stored = client.prepare(&partner, &Incident::example()).await?.to_json()?;
    /// // Now, or after a restart:
    /// client.submit(&SenderRequest::from_json(&stored)?).await?;
    #[doc = example_end!()]
    ///
    /// # Errors
    /// If the message is invalid, the partner does not take it, or the registry cannot be read.
    pub async fn prepare(
        &self,
        to: &Oid,
        message: &impl AsMessage,
    ) -> Result<SenderRequest, Error> {
        let request = self.connection.request(to, Payload::wrap(message)?);
        Ok(self.connection.prepare(request, Conversion::Lossless).await?.message)
    }

    /// The first half of [`send_with`](Self::send_with). The result has the envelope to
    /// [`submit`](Self::submit), and as repairs what a lenient conversion left out.
    ///
    /// # Errors
    /// As for [`prepare`](Self::prepare).
    pub async fn prepare_with(
        &self,
        request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Reading<SenderRequest>, Error> {
        self.connection.prepare(request, conversion).await
    }

    /// The second half of [`send`](Self::send): posts an envelope exactly as it is. If the broker says
    /// that the partner no longer takes it (466 or 468), prepare it again: the partner's entry is
    /// then read anew.
    ///
    /// # Errors
    /// If it has no `messageId`, or the broker refuses it or cannot be used.
    pub async fn submit(&self, request: &SenderRequest) -> Result<Sent, Error> {
        self.connection.submit(request.clone()).await
    }

    /// [`Delivery::reply`](crate::Delivery::reply), for an envelope that you have kept to answer
    /// later.
    ///
    #[doc = example_start!()]
    /// let mut inbox = client.inbox();
    /// let delivery = inbox.next().await?;
    /// let received = delivery.clone();
    /// delivery.commit().await?;
    ///
    /// // Once the dispatcher has decided:
    /// let incident = received.message()?.as_incident().ok_or("not an incident")?;
    /// client.reply(&received, &incident.accept(Timestamp::now())?).await?;
    #[doc = example_end!()]
    ///
    /// # Errors
    /// As for [`send`](Self::send), or if the message has no place in that version.
    pub async fn reply(&self, to: &Received, message: &impl AsMessage) -> Result<Sent, Error> {
        self.connection.reply(to, message).await
    }

    /// [`Delivery::reject`](crate::Delivery::reject), for an envelope that you have kept to answer
    /// later.
    ///
    /// # Errors
    /// As for [`send`](Self::send).
    pub async fn reject(&self, incident: &Received, cause: &str) -> Result<Option<Sent>, Error> {
        self.connection.reject(incident, cause).await
    }

    /// The broker's list of participants. It is read again when it is ten minutes old. If that
    /// fails or is slow, you get the last copy.
    ///
    #[doc = example_start!()]
    /// let registry = client.registry().await?;
    /// assert!(registry.participant(&partner).is_some_and(|entry| entry.takes(Incident::TYPE)));
    #[doc = example_end!()]
    ///
    /// # Errors
    /// If it has never been read, and the broker cannot be used.
    pub async fn registry(&self) -> Result<Arc<Registry>, Error> {
        let Connection { api, registry, .. } = &*self.connection;
        api.settings.retry.run(|| registry.get()).await?;
        registry.wait_for_refresh(Instant::now() + REFRESH_WAIT).await;
        Ok(registry.cached())
    }

    /// Reads one participant's entry again, into the client's copy of the registry. Returns whether
    /// the broker lists it. If not, an entry that was read earlier stays in the copy.
    ///
    /// # Errors
    /// If the broker cannot be used.
    pub async fn look_up(&self, oid: &Oid) -> Result<bool, Error> {
        let Connection { api, registry, .. } = &*self.connection;
        api.settings.retry.run(|| registry.look_up(oid)).await
    }

    /// Reads an envelope that you have kept, and checks its signature against the client's copy of
    /// the registry. It makes no call, so [`look_up`](Self::look_up) the sender first.
    ///
    #[doc = example_start!()]
    /// # let mut inbox = client.inbox();
    /// # let unverified = inbox.next().await?.clone();
    /// let sender = unverified.envelope().source().ok_or("the sender is unreadable")?;
    /// if client.look_up(&sender).await? {
    ///     let received = client.verify(unverified.envelope().clone());
    ///     assert!(received.signature().is_ok());
    /// }
    #[doc = example_end!()]
    pub fn verify(&self, envelope: FetchedEnvelope<'static>) -> Received {
        let signature = verify_cached(&self.connection, &envelope);
        Received::new(envelope, signature, self.connection.api.settings.level)
    }

    /// What the broker says about itself, now.
    ///
    /// # Errors
    /// If the broker cannot be used.
    pub async fn info(&self) -> Result<Info, Error> {
        let api = &self.connection.api;
        api.settings.retry.run(|| api.info()).await
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Client").field(&self.connection.api.settings).finish()
    }
}
