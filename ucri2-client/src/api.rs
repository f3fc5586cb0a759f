//! The calls of the client API. Each method makes one attempt.

use crate::error::{COMMIT, Error, SEND};
use crate::http::Call;
use crate::restarts::{Stamp, without_reconnecting};
use crate::session::Session;
use crate::settings::Settings;
use serde_json::{Value, json};
use std::time::Duration;
use ucri2_types::transport::v2_0::{
    BrokerStatus, CommParticipant, ErrorCode, Info, MaxDelay, MaxMessages, MessageRef, Oid,
    ReceiverRequest, ReceiverResponse, Registry,
};
use ucri2_types::wire::json::text_member;
use ucri2_types::{Body, FetchedEnvelope, Level, ReadOptions, Uuid};

const INFO: &str = "GET /info";

pub(crate) struct Api {
    pub settings: Settings,
    pub session: Session,
}

/// The envelopes from one poll, and when they came.
pub(crate) struct Batch {
    pub envelopes: Vec<FetchedEnvelope<'static>>,
    pub stamp: Stamp,
}

impl Api {
    pub async fn info(&self) -> Result<Info, Error> {
        self.call(Call::new(INFO, None), read_leniently).await
    }

    pub async fn is_starting(&self) -> Result<bool, Error> {
        let call = Call::new(INFO, None);
        let info: Value = serde_json::from_str(&self.session.call(call).await?)
            .map_err(|_| self.bad_answer(call, "expected JSON"))?;
        Ok(info["status"] == BrokerStatus::Starting.get())
    }

    /// Turns "unknown address" into [`Error::Starting`] while the broker is starting, since it may
    /// not know every participant yet.
    pub async fn unless_starting<T, F>(&self, attempt: impl Fn() -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        match attempt().await {
            Err(error) if error.has_code(ErrorCode::UnknownDestination) => {}
            result => return result,
        }
        if Box::pin(self.is_starting()).await? {
            return Err(Error::Starting);
        }
        // It may have finished starting between the refusal and the question.
        Box::pin(attempt()).await
    }

    /// Reads the whole registry, and waits `extra_time` longer for it than for other calls.
    pub async fn registry(&self, extra_time: Duration) -> Result<Registry, Error> {
        let call = Call { delay: extra_time, ..Call::new("GET /registry", None) };
        self.call(call, read_leniently).await
    }

    pub async fn participant(&self, oid: &Oid) -> Result<Option<CommParticipant>, Error> {
        let path = &format!("/registry/{oid}");
        let call = Call { path, ..Call::new("GET /registry/OID", None) };
        match self.call(call, read_participant).await {
            Ok(entry) => Ok(Some(entry).filter(|entry| entry.id == *oid)),
            Err(error) if error.has_code(ErrorCode::UnknownDestination) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Posts a send request. Returns the broker's answer, and the `messageId` in it.
    pub async fn send(&self, request: &str) -> Result<(String, Uuid), Error> {
        let call = Call::new(SEND, Some(request));
        let answer = self.session.call(call).await?;
        // The message is queued whatever else the answer holds, so only the id is checked.
        let id = text_member(&answer, "messageId").and_then(|id| id.parse().ok());
        let cause = "expected the envelope, with its `messageId`";
        let id = id.ok_or_else(|| self.bad_answer(call, cause))?;
        Ok((answer, id))
    }

    /// Waits up to `seconds` for up to `count` envelopes.
    pub async fn receive(&self, seconds: u64, count: usize) -> Result<Batch, Error> {
        let mut request = ReceiverRequest::new(vec![self.settings.oid.clone()]);
        request.max_delay = MaxDelay::new(seconds).ok();
        request.max_messages = MaxMessages::new(count as u64).ok();
        let body = request.to_json()?;
        let mut call = Call::new("POST /messaging/receive", Some(&body));
        (call.delay, call.is_batch) = (Duration::from_secs(seconds), count > 1);

        let read = |answer: &str| {
            // The broker writes the envelope, so it is read leniently whatever the level for messages is.
            let options = ReadOptions::from(Level::Lenient).with_max_bytes(answer.len());
            // If the broker gives more envelopes than were asked for, the rest come with a later poll.
            let envelopes = ReceiverResponse::envelopes(answer, options)?.take(count);
            Ok(envelopes.map(FetchedEnvelope::into_owned).collect())
        };
        let envelopes = self.call(call, read).await?;
        Ok(Batch { envelopes, stamp: self.session.http.restarts.stamp() })
    }

    /// Commits, unless the broker may have restarted since `stamp`. Returns whether it committed.
    pub async fn commit_if_current(&self, sequence_id: i64, stamp: Stamp) -> Result<bool, Error> {
        self.session.token(None).await?;
        if self.session.http.restarts.may_have_restarted_since(stamp) {
            return Ok(false);
        }
        match without_reconnecting(self.commit(sequence_id)).await {
            Err(error) if error.has_status(401) || !error.was_sent() => Ok(false),
            result => result.map(|()| true),
        }
    }

    /// Unlike the other calls, this is not repeated after a 401, which may be due to a restart.
    pub async fn commit(&self, sequence_id: i64) -> Result<(), Error> {
        let body = MessageRef::new(self.settings.oid.clone(), sequence_id).to_json()?;
        let token = self.session.token(None).await?;
        let call = Call::new(COMMIT, Some(&body));
        self.session.http.call(call, token).await.map(drop)
    }

    async fn call<T>(
        &self,
        call: Call<'_>,
        read: impl FnOnce(&str) -> Result<T, ucri2_types::Error>,
    ) -> Result<T, Error> {
        let answer = self.session.call(call).await?;
        read(&answer).map_err(|cause| self.bad_answer(call, &cause.to_string()))
    }

    fn bad_answer(&self, call: Call<'_>, cause: &str) -> Error {
        self.session.http.restarts.note_sign();
        self.session.http.bad_answer(call, cause)
    }
}

fn read_leniently<B: Body>(answer: &str) -> Result<B, ucri2_types::Error> {
    let reading = B::read(answer, Level::Lenient)?;
    for repair in &reading.repairs {
        tracing::warn!("in the broker's answer, {repair}");
    }
    Ok(reading.message)
}

/// Reads a registry entry, and fills in blanks for missing names and contact details. Only people
/// read those, and a missing telephone number must not cut a partner off.
fn read_participant(answer: &str) -> Result<CommParticipant, ucri2_types::Error> {
    let Ok(Value::Object(mut entry)) = serde_json::from_str(answer) else {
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
    read_leniently(&Value::Object(entry).to_string())
}
