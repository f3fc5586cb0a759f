//! The async client.

use crate::connection::{Connection, Sent, Version};
use crate::error::Error;
use crate::inbox::Inbox;
use crate::received::Received;
use std::fmt;
use std::sync::Arc;
use ucri2_types::AsMessage;
use ucri2_types::transport::v2_0::{Info, Oid, Payload, Registry, SenderRequest};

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

    /// Sends a message, in the newest version that the partner takes and that loses nothing of it.
    /// It is signed if the client has a key, and every attempt has the same `messageId`.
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
        self.connection.send(request, Version::Newest).await
    }

    /// Like [`send_request`](Self::send_request), but the message is never converted.
    ///
    /// # Errors
    /// As for [`send`](Self::send), or if the partner does not take the message in its version.
    pub async fn send_unconverted(&self, request: SenderRequest) -> Result<Sent, Error> {
        self.connection.send(request, Version::Keep).await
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
        self.connection.prepare(request, Version::Newest).await
    }

    /// The second half of [`send`](Self::send): posts an envelope exactly as it is.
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

    /// The broker's list of participants. It is read again when it is ten minutes old.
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
        api.settings.retry.run(|| registry.get(api)).await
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
