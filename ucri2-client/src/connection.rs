//! The state shared by all handles of a client, and sending: the registry check, signing, and
//! retries with the same message id.

use crate::api::Api;
use crate::error::Error;
use crate::received::Received;
use crate::registry::RegistryCache;
use crate::settings::Settings;
use std::borrow::Cow;
use std::fmt;
use std::sync::Once;
use ucri2_types::signatures::VerifyingKey;
use ucri2_types::transport::v2_0::{ErrorCode, Oid, Payload, Registry, SenderRequest};
use ucri2_types::{AsMessage, Body, Timestamp, Undeliverable, Uuid};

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
    Keep,
}

/// What a client, its clones and their inboxes share.
pub(crate) struct Connection {
    pub api: Api,
    pub registry: RegistryCache,
    own_entry_checked: Once,
}

impl Connection {
    pub fn new(api: Api) -> Self {
        Self { api, registry: RegistryCache::new(), own_entry_checked: Once::new() }
    }

    pub fn request(&self, to: &Oid, payload: Payload) -> SenderRequest {
        SenderRequest::new(self.api.settings.oid.clone(), payload, vec![to.clone()])
    }

    pub async fn send(&self, mut request: SenderRequest, version: Version) -> Result<Sent, Error> {
        request.message_id.get_or_insert_with(Uuid::new_v4);
        let result = self.submit(self.prepare(request.clone(), version).await?).await;
        let is_outdated = |error: &Error| {
            let is_unsupported = error.has_code(ErrorCode::UnsupportedApp)
                || error.has_code(ErrorCode::UnsupportedMessage);
            is_unsupported && error.in_doubt().is_none()
        };
        if !result.as_ref().is_err_and(is_outdated) {
            return result;
        }
        // The partner has dropped something since the registry was read.
        Box::pin(async {
            let look_up = || self.registry.look_up(&self.api, &request.destinations[0]);
            self.api.settings.retry.run(look_up).await?;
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
        let version = if is_signed_elsewhere { Version::Keep } else { version };
        let fit = || self.api.unless_starting(|| self.fit(to, &request.payload, version));
        if let Some(converted) = settings.retry.run(fit).await? {
            request.payload = converted;
        }
        request.message_id.get_or_insert_with(Uuid::new_v4);
        request.ack.get_or_insert(settings.ack);
        request.timeout.get_or_insert(settings.message_timeout);
        if let Some(key) = &settings.key {
            key.sign(&mut request).map_err(Error::Signing)?;
        }
        if !is_signed_elsewhere {
            self.own_entry_checked.call_once(|| check_own_entry(&self.registry.cached(), settings));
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
        let fit = |registry: &Registry| -> Result<_, Undeliverable> {
            let entry = registry.participant(to).ok_or_else(|| Undeliverable::unknown(to))?;
            match version {
                Version::Newest => entry.fit(payload).map(|fitted| match fitted {
                    Cow::Owned(converted) => Some(converted),
                    Cow::Borrowed(_) => None,
                }),
                Version::Keep => entry.check(payload).map(|()| None),
            }
        };
        if let Ok(fitted) = fit(&*self.registry.get(&self.api).await?) {
            return Ok(fitted);
        }
        // The partner may be new, or have a new app.
        Box::pin(self.registry.look_up(&self.api, to)).await?;
        Ok(fit(&self.registry.cached())?)
    }

    pub async fn submit(&self, request: SenderRequest) -> Result<Sent, Error> {
        let Some(given_id) = request.message_id else {
            let message = "expected a request with a `messageId`, so that it is safe to repeat";
            return Err(Error::Settings(message.to_owned()));
        };
        let (body, mut attempts) = (request.to_json()?, self.api.settings.retry.start());
        let mut doubtful_failure = None;
        let (answer, message_id) = loop {
            let error = match self.api.unless_starting(|| self.api.send(&body)).await {
                Ok(answer) => break answer,
                Err(error) => error,
            };
            if may_have_queued(&error) {
                doubtful_failure = Some(error.clone());
            }
            if let Err(error) = attempts.after(error).await {
                return Err(final_error(error, doubtful_failure, request));
            }
        };
        if message_id != given_id {
            tracing::warn!("the broker replaced the messageId {given_id} with {message_id}");
        }
        tracing::debug!(%message_id, "sent");
        Ok(Sent { message_id, request, answer })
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
        self.send(request, Version::Keep).await
    }
}

/// Only a request that never left, or a clear no, is certain to have queued nothing.
fn may_have_queued(error: &Error) -> bool {
    let is_clear_no = matches!(error, Error::Refused { status: ..500, .. })
        && (error.is_from_broker() || error.is_refusal() || error.has_status(401));
    error.was_sent() && !is_clear_no
}

/// The error of a send that has given up: in doubt, if any attempt may have queued the message.
fn final_error(mut last: Error, doubtful: Option<Error>, request: SenderRequest) -> Error {
    // What is wrong with the message itself was wrong at every attempt.
    let is_invalid = matches!(last.code(), Some(460..=465 | 467)) || last.has_status(413);
    let Some(doubtful) = doubtful.filter(|_| !is_invalid) else { return last };
    if last.context_mut().is_none() {
        tracing::warn!("{last}");
        last = doubtful;
    }
    if let Some(context) = last.context_mut() {
        context.in_doubt = Some(Box::new(request));
    }
    last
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
