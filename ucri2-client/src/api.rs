//! The calls of the client API, each repeated while it fails in a way that may pass.

use crate::error::Error;
use crate::http::Call;
use crate::retry::Retry;
use crate::session::Session;
use crate::settings::Settings;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::time::Duration;
use ucri2_types::transport::v2_0::{
    BrokerStatus, CommParticipant, Info, MaxDelay, MaxMessages, MessageRef, Oid, ReceiverRequest,
    ReceiverResponse, Registry, SenderRequest,
};
use ucri2_types::{Body, FetchedEnvelope, Level, ReadOptions, Uuid};

pub(crate) struct Api {
    pub settings: Settings,
    pub session: Session,
}

impl Api {
    pub async fn info(&self) -> Result<Info, Error> {
        self.repeat(self.get("GET /info", "/info"), self.settings.retry, read_leniently).await
    }

    /// A broker that is starting may not know every participant yet.
    pub async fn is_starting(&self) -> bool {
        self.info().await.is_ok_and(|info| info.status == BrokerStatus::Starting)
    }

    pub async fn registry(&self, retry: Retry) -> Result<Registry, Error> {
        self.repeat(self.get("GET /registry", "/registry"), retry, read_leniently).await
    }

    pub async fn participant(&self, oid: &Oid) -> Result<Option<CommParticipant>, Error> {
        let path = format!("/registry/{oid}");
        let call = self.get("GET /registry/OID", &path);
        match self.repeat(call, Retry::NEVER, read_participant).await {
            Ok(entry) => Ok(Some(entry).filter(|entry| entry.id == *oid)),
            Err(error) if error.has_status(404) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The broker's answer, and the id in it.
    pub async fn send(&self, request: &SenderRequest) -> Result<(String, Uuid), Error> {
        let body = request.to_json()?;
        let call = self.post("POST /messaging/send", "/messaging/send", &body);
        self.repeat(call, self.settings.retry, |answer| {
            let id = message_id(&answer).ok_or("expected the envelope, with its `messageId`")?;
            Ok((answer, id))
        })
        .await
    }

    pub async fn receive(
        &self,
        max_delay: MaxDelay,
        max_messages: MaxMessages,
    ) -> Result<Vec<FetchedEnvelope<'static>>, Error> {
        let mut request = ReceiverRequest::new(vec![self.settings.oid.clone()]);
        (request.max_delay, request.max_messages) = (Some(max_delay), Some(max_messages));
        let body = request.to_json()?;
        let mut call = self.post("POST /messaging/receive", "/messaging/receive", &body);
        call.timeout = call.timeout.saturating_add(Duration::from_secs(max_delay.get()));

        let most = usize::try_from(max_messages.get()).unwrap_or(usize::MAX);
        self.repeat(call, self.settings.retry, |answer| {
            // An envelope is a broker's work, so the level for messages does not apply to it.
            let options = ReadOptions::from(Level::Lenient).with_max_bytes(answer.len());
            let envelopes = ReceiverResponse::envelopes(&answer, options);
            // Any beyond those asked for come again, since they are not committed.
            Ok(envelopes.map_err(words)?.take(most).map(FetchedEnvelope::into_owned).collect())
        })
        .await
    }

    pub async fn commit(&self, sequence_id: i64) -> Result<(), Error> {
        let body = MessageRef::new(self.settings.oid.clone(), sequence_id).to_json()?;
        let call = self.post("POST /messaging/commit", "/messaging/commit", &body);
        self.repeat(call, self.settings.retry, |_| Ok(())).await
    }

    fn get<'a>(&self, name: &'static str, path: &'a str) -> Call<'a> {
        Call { name, path, body: None, timeout: self.settings.call_timeout }
    }

    fn post<'a>(&self, name: &'static str, path: &'a str, body: &'a str) -> Call<'a> {
        Call { body: Some(body), ..self.get(name, path) }
    }

    async fn repeat<T>(
        &self,
        call: Call<'_>,
        retry: Retry,
        read: impl Fn(String) -> Result<T, String>,
    ) -> Result<T, Error> {
        let mut attempts = retry.start();
        loop {
            let error = match self.session.call(call).await.map(&read) {
                Ok(Ok(value)) => return Ok(value),
                Ok(Err(cause)) => Error::BadAnswer { call: call.name, cause },
                Err(error) => error,
            };
            attempts.after(error).await?;
        }
    }
}

fn words(error: ucri2_types::Error) -> String {
    error.to_string()
}

fn read_leniently<B: Body>(answer: String) -> Result<B, String> {
    let reading = B::read(&answer, Level::Lenient).map_err(words)?;
    for repair in &reading.repairs {
        tracing::warn!("in the broker's answer, {repair}");
    }
    Ok(reading.message)
}

/// A missing telephone number must not cut a partner off, so what only people read may be blank.
fn read_participant(answer: String) -> Result<CommParticipant, String> {
    let Ok(Value::Object(mut entry)) = serde_json::from_str(&answer) else {
        return read_leniently(answer);
    };
    for name in ["systemName", "operatorName", "operatorShortName"] {
        if !entry.get(name).is_some_and(Value::is_string) {
            entry.insert(name.to_owned(), json!(""));
        }
    }
    let support = entry.get("techSupport").unwrap_or(&Value::Null);
    if !support["phone"].is_string() || !support["e-mail"].is_string() {
        entry.insert("techSupport".to_owned(), json!({"phone": "", "e-mail": ""}));
    }
    read_leniently(Value::Object(entry).to_string())
}

/// The message is queued whatever else the answer holds, so nothing else is judged.
fn message_id(answer: &str) -> Option<Uuid> {
    let members: BTreeMap<String, &RawValue> = serde_json::from_str(answer).ok()?;
    members.get("messageId")?.get().trim_matches('"').parse().ok()
}
