//! The state shared by all handles of a client, and sending: the registry check, signing, and
//! retries with the same message id.

use crate::api::Api;
use crate::error::Error;
use crate::received::Received;
use crate::registry::RegistryCache;
use crate::settings::Settings;
use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Once};
use ucri2_types::signatures::VerifyingKey;
use ucri2_types::transport::v2_0::{ErrorCode, Oid, Payload, Registry, SenderRequest};
use ucri2_types::{AsMessage, Body, Level, Reading, Repair, Timestamp, Undeliverable, Uuid};

/// A message that the broker has queued. A delivery report tells whether it arrives.
#[derive(Clone, PartialEq)]
pub struct Sent {
    message_id: Uuid,
    request: SenderRequest,
    answer: String,
    repairs: Vec<Repair>,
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

    /// What a [lenient conversion](Conversion::Lenient) left out. The partner never sees these
    /// values, so show them to the dispatcher.
    pub fn repairs(&self) -> &[Repair] {
        &self.repairs
    }
}

impl fmt::Debug for Sent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sent").field("message_id", &self.message_id).finish_non_exhaustive()
    }
}

/// Whether a message may be converted to another version on its way. See [`Registry::fit`] for which
/// version is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Conversion {
    /// The message goes in the version that it names, or not at all.
    Never,
    /// The message is converted only to a version that has a place for every value.
    #[default]
    Lossless,
    /// As `Lossless`. But if the partner takes no such version, values are left out to fit one.
    Lenient,
}

/// What a client, its clones and their inboxes share.
pub(crate) struct Connection {
    pub api: Arc<Api>,
    pub registry: Arc<RegistryCache>,
    own_entry_checked: Once,
}

impl Connection {
    pub fn new(api: Api) -> Self {
        let api = Arc::new(api);
        let registry = Arc::new(RegistryCache::new(api.clone()));
        Self { api, registry, own_entry_checked: Once::new() }
    }

    pub fn request(&self, to: &Oid, payload: Payload) -> SenderRequest {
        SenderRequest::new(self.api.settings.oid.clone(), payload, vec![to.clone()])
    }

    pub async fn send(
        &self,
        mut request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Sent, Error> {
        request.message_id.get_or_insert_with(Uuid::new_v4);
        let result = self.prepare_and_submit(request.clone(), conversion).await;
        match result {
            Err(error) if shows_outdated_entry(&error) && error.in_doubt().is_none() => {
                Box::pin(self.prepare_and_submit(request, conversion)).await
            }
            result => result,
        }
    }

    async fn prepare_and_submit(
        &self,
        request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Sent, Error> {
        let Reading { message: request, repairs, .. } = self.prepare(request, conversion).await?;
        Ok(Sent { repairs, ..self.submit(request).await? })
    }

    pub async fn prepare(
        &self,
        mut request: SenderRequest,
        conversion: Conversion,
    ) -> Result<Reading<SenderRequest>, Error> {
        let settings = &self.api.settings;
        let [to] = request.destinations.as_slice() else {
            let message = "expected a request with one destination";
            return Err(Error::IncompleteRequest(message.to_owned()));
        };
        // A conversion would break a signature that this client cannot make again.
        let is_signed_elsewhere = request.signature.is_some() && settings.key.is_none();
        let conversion = if is_signed_elsewhere { Conversion::Never } else { conversion };
        let fit = || self.fit(&request.source, to, &request.payload, conversion);
        let mut fitted = settings.retry.run(|| self.api.unless_starting(fit)).await?;
        if let Some(converted) = fitted.message.take() {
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
        Ok(fitted.map(|_| request))
    }

    /// Chooses the version to send. Returns the converted payload, or `None` to send it unchanged.
    async fn fit(
        &self,
        from: &Oid,
        to: &Oid,
        payload: &Payload,
        conversion: Conversion,
    ) -> Result<Reading<Option<Payload>>, Error> {
        let fit = |registry: &Registry, level| -> Result<_, Undeliverable> {
            if conversion == Conversion::Never {
                registry.check(to, payload)?;
                // The receiver takes this version, so with it as the sender too, `fit` converts nothing.
                return Ok(registry.fit(to, to, payload, level)?.map(|_| None));
            }
            Ok(registry.fit(from, to, payload, level)?.map(|fitted| match fitted {
                Cow::Owned(converted) => Some(converted),
                Cow::Borrowed(_) => None,
            }))
        };
        let cached = self.registry.get().await?;
        if !self.registry.is_outdated(to)
            && let Ok(fitted) = fit(&cached, Level::Default)
        {
            return Ok(fitted);
        }
        // The partner may be new or have a new version, so its entry is read again before the
        // message is refused or loses a value.
        let is_listed = Box::pin(self.registry.look_up(to)).await?;
        if is_listed && self.registry.cached().participant(from).is_none() {
            // A registry that was read while the broker was starting lacks the sender too.
            Box::pin(self.registry.look_up(from)).await?;
        }
        let level = if conversion == Conversion::Lenient { Level::Lenient } else { Level::Default };
        Ok(fit(&self.registry.cached(), level)?)
    }

    pub async fn submit(&self, request: SenderRequest) -> Result<Sent, Error> {
        let Some(given_id) = request.message_id else {
            let message = "expected a request with a `messageId`, so that it is safe to repeat";
            return Err(Error::IncompleteRequest(message.to_owned()));
        };
        let (body, mut attempts) = (request.to_json()?, self.api.settings.retry.start());
        let mut doubtful_failure = None;
        let (answer, message_id) = loop {
            let error = match self.api.unless_starting(|| self.api.send(&body)).await {
                Ok(answer) => break answer,
                Err(error) => error,
            };
            if shows_outdated_entry(&error) {
                self.registry.mark_outdated(&request.destinations[0]);
            }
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
        Ok(Sent { message_id, request, answer, repairs: Vec::new() })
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
        self.send(request, Conversion::Never).await
    }
}

/// Whether the broker says that the receiver does not take a message. The client checks that before
/// it sends, so the receiver's entry must have changed since it was read.
fn shows_outdated_entry(error: &Error) -> bool {
    let is_unsupported =
        error.has_code(ErrorCode::UnsupportedApp) || error.has_code(ErrorCode::UnsupportedMessage);
    is_unsupported && error.is_send_failure()
}

/// Whether a failed attempt may have queued the message. It has not if the request never left this
/// machine, or was clearly refused.
fn may_have_queued(error: &Error) -> bool {
    let is_clearly_refused = matches!(error, Error::Refused { status: ..500, .. })
        && (error.is_from_broker() || error.is_refusal() || error.has_status(401));
    error.was_sent() && !is_clearly_refused
}

/// Returns the error for a send that gives up. `doubtful` is the failure of an attempt that may have
/// queued the message. If there is one, the send is in doubt, whatever the `last` attempt gave.
fn final_error(mut last: Error, doubtful: Option<Error>, request: SenderRequest) -> Error {
    // A message that is invalid now was invalid at the earlier attempts too, so none queued it.
    let is_invalid = matches!(last.code(), Some(460..=465 | 467)) || last.has_status(413);
    if is_invalid {
        return last;
    }
    let Some(doubtful) = doubtful else { return last };
    if last.context_mut().is_none() {
        tracing::warn!("{last}");
        last = doubtful;
    }
    if let Some(context) = last.context_mut() {
        context.in_doubt = Some(Box::new(request));
    }
    last
}

/// Warns if our key and our registry entry disagree. Brokers check no signature, so nothing else
/// would tell the operator that partners are about to refuse our messages.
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
