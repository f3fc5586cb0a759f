//! Gets a message to the broker: checked against the registry, signed, and under one id.

use crate::api::Api;
use crate::directory::Directory;
use crate::error::Error;
use crate::received::Received;
use crate::settings::Settings;
use std::borrow::Cow;
use std::fmt;
use std::sync::Once;
use ucri2_types::signatures::VerifyingKey;
use ucri2_types::transport::v2_0::{
    CommParticipant, ErrorCode, Oid, Payload, Registry, SenderRequest,
};
use ucri2_types::{AsMessage, Timestamp, Undeliverable, Uuid};

/// A message that the broker has queued. Whether it arrives, a delivery report says.
#[derive(Clone, PartialEq)]
pub struct Sent {
    message_id: Uuid,
    request: SenderRequest,
    answer: String,
}

impl Sent {
    /// The id by which a delivery report refers to it.
    pub fn message_id(&self) -> Uuid {
        self.message_id
    }

    /// The envelope as it was posted: with its id, converted and signed. A tracker records this.
    pub fn request(&self) -> &SenderRequest {
        &self.request
    }

    /// The broker's answer as JSON text: the envelope as it travels, patient data included.
    pub fn answer(&self) -> &str {
        &self.answer
    }
}

impl fmt::Debug for Sent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sent").field("message_id", &self.message_id).finish_non_exhaustive()
    }
}

/// Whether a message may be converted on its way.
#[derive(Clone, Copy)]
pub(crate) enum Version {
    Newest,
    AsItIs,
}

/// What a client, its clones and their inboxes share.
pub(crate) struct Connection {
    pub api: Api,
    pub directory: Directory,
    own_entry_checked: Once,
}

impl Connection {
    pub fn new(api: Api) -> Self {
        Self { api, directory: Directory::default(), own_entry_checked: Once::new() }
    }

    pub fn request(&self, to: &Oid, payload: Payload) -> SenderRequest {
        SenderRequest::new(self.api.settings.oid.clone(), payload, vec![to.clone()])
    }

    pub async fn send(&self, mut request: SenderRequest, version: Version) -> Result<Sent, Error> {
        request.message_id.get_or_insert_with(Uuid::new_v4);
        let result = self.submit(self.prepare(request.clone(), version).await?).await;
        let is_outdated = |error: &Error| {
            error.has_code(ErrorCode::UnsupportedApp)
                || error.has_code(ErrorCode::UnsupportedMessage)
        };
        if !result.as_ref().is_err_and(is_outdated) {
            return result;
        }
        // The partner has dropped something since the registry was read.
        Box::pin(async {
            self.directory.look_up(&self.api, &request.destinations[0]).await?;
            self.submit(self.prepare(request, version).await?).await
        })
        .await
    }

    pub async fn prepare(
        &self,
        mut request: SenderRequest,
        version: Version,
    ) -> Result<SenderRequest, Error> {
        let settings = &self.api.settings;
        let [to] = request.destinations.as_slice() else {
            return Err(Error::Settings("expected a request with one destination".to_owned()));
        };
        // A signature that was made elsewhere would not outlast a conversion.
        let is_signed_elsewhere = request.signature.is_some() && settings.key.is_none();
        let version = if is_signed_elsewhere { Version::AsItIs } else { version };
        if let Some(converted) = self.fit(to, &request.payload, version).await? {
            request.payload = converted;
        }
        request.message_id.get_or_insert_with(Uuid::new_v4);
        request.ack.get_or_insert(settings.ack);
        request.timeout.get_or_insert(settings.message_timeout);
        if let Some(key) = &settings.key {
            key.sign(&mut request).map_err(Error::Signing)?;
        }
        if !is_signed_elsewhere && !self.own_entry_checked.is_completed() {
            let registry = self.directory.registry(&self.api).await?;
            self.own_entry_checked.call_once(|| check_own_entry(&registry, settings));
        }
        Ok(request)
    }

    /// The payload in the version to send, if that is another.
    async fn fit(
        &self,
        to: &Oid,
        payload: &Payload,
        version: Version,
    ) -> Result<Option<Payload>, Error> {
        let judge = |entry: Option<&CommParticipant>| {
            let entry = entry.ok_or_else(|| Undeliverable::unknown(to))?;
            match version {
                Version::Newest => entry.fit(payload).map(|fitted| match fitted {
                    Cow::Owned(converted) => Some(converted),
                    Cow::Borrowed(_) => None,
                }),
                Version::AsItIs => entry.check(payload).map(|()| None),
            }
        };
        let attempt = || async { Ok(self.directory.judge(&self.api, to, &judge).await??) };
        self.while_starting(attempt).await
    }

    pub async fn submit(&self, request: SenderRequest) -> Result<Sent, Error> {
        if request.message_id.is_none() {
            let message = "expected a request with a `messageId`, so that it is safe to repeat";
            return Err(Error::Settings(message.to_owned()));
        }
        let (answer, message_id) = self.while_starting(|| self.api.send(&request)).await?;
        tracing::debug!(%message_id, "sent");
        Ok(Sent { message_id, request, answer })
    }

    /// Tries again if an address is unknown only because the broker is starting.
    pub async fn while_starting<T, F: Future<Output = Result<T, Error>>>(
        &self,
        attempt: impl Fn() -> F,
    ) -> Result<T, Error> {
        let (mut attempts, mut was_running) = (self.api.settings.retry.start(), false);
        loop {
            match attempt().await {
                // It may have finished starting between the refusal and the question.
                Err(error) if error.has_code(ErrorCode::UnknownDestination) && !was_running => {
                    was_running = !Box::pin(self.api.is_starting()).await;
                    if !was_running {
                        attempts.after(Error::Starting).await?;
                    }
                }
                result => return result,
            }
        }
    }

    pub async fn reply(&self, to: &Received, message: &impl AsMessage) -> Result<Sent, Error> {
        let request = to.envelope().reply(message).ok_or(Error::NoSender)??;
        self.send_back(request).await
    }

    pub async fn reject(&self, incident: &Received, cause: &str) -> Result<Option<Sent>, Error> {
        match incident.envelope().rejection(Timestamp::now(), cause) {
            Some(request) => self.send_back(request).await.map(Some),
            None => Ok(None),
        }
    }

    async fn send_back(&self, mut request: SenderRequest) -> Result<Sent, Error> {
        request.source.clone_from(&self.api.settings.oid);
        self.send(request, Version::AsItIs).await
    }
}

/// Brokers check no signature, so nobody else would say that partners are about to refuse ours.
fn check_own_entry(registry: &Registry, settings: &Settings) {
    let Some(entry) = registry.participant(&settings.oid) else { return };
    let problem = match (&settings.key, entry.key.as_ref().map(VerifyingKey::try_from)) {
        (Some(ours), Some(listed)) if listed.as_ref() != Ok(ours.verifying_key()) => {
            "has another key in the registry than the one it signs with"
        }
        (Some(_), None) if entry.signs() => "has no key in the registry",
        (None, _) if entry.signs() => "is registered as signing, but was given no key",
        _ => return,
    };
    tracing::warn!("{} {problem}, so partners may refuse its messages", settings.oid);
}
