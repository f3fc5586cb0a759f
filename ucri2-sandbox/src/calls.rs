//! What each call of the client API does.

use crate::refusal::Refusal;
use crate::request::read;
use crate::script::{Call, Failure};
use crate::shared::Shared;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;
use std::time::Duration;
use tokio::time::{Instant, timeout_at};
use ucri2_types::Body;
use ucri2_types::transport::v2_0::{BrokerStatus, ErrorCode, Info, ReceiverRequest, SenderRequest};

const API_VERSION: &str = "2.0.0";
const DEFAULT_DELAY_SECONDS: u64 = 30;

/// The parts of an HTTP request that a call needs.
pub(crate) struct Incoming<'a> {
    pub call: Call,
    pub path: &'a str,
    pub authorization: &'a str,
    pub body: &'a [u8],
    pub failure: Option<Failure>,
}

/// The JSON of a 200, or `None` for a 204.
pub(crate) type Outcome = Result<Option<String>, Refusal>;

pub(crate) async fn answer(shared: &Shared, request: Incoming<'_>) -> Outcome {
    let user = match request.call {
        Call::Token => log_in(shared, request.authorization)?,
        _ => user_of_token(shared, request.authorization)?,
    };
    let status = shared.with_broker(|broker| broker.status);
    let json = match request.call {
        Call::Token => {
            let now = shared.unix_seconds();
            json!({"token": shared.tokens().issue(&user, now)}).to_string()
        }
        Call::Info => {
            let (name, version) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
            Info::new(API_VERSION, "ucri2", name, version, status).to_json()?
        }
        _ if status == BrokerStatus::Faulty => {
            return Err(Refusal::new(ErrorCode::Internal, "the broker is faulty"));
        }
        Call::Registry => shared.with_broker(|broker| broker.registry()).to_json()?,
        Call::Participant => {
            let oid = request.path.rsplit('/').next().unwrap_or_default();
            shared.with_broker(|broker| broker.participant(oid))?.to_json()?
        }
        Call::Send => {
            let envelope: SenderRequest = read(request.body)?;
            shared.with_broker(|broker| {
                broker.allow(&user, &envelope.source)?;
                broker.send(envelope, request.failure)
            })?
        }
        Call::Receive => return long_poll(shared, &user, &read(request.body)?).await,
        Call::Commit => {
            let last = read(request.body)?;
            return shared.with_broker(|broker| broker.commit(&user, &last)).map(|()| None);
        }
    };
    Ok(Some(json))
}

async fn long_poll(shared: &Shared, user: &str, request: &ReceiverRequest) -> Outcome {
    let delay = request.max_delay.map_or(DEFAULT_DELAY_SECONDS, |delay| delay.get());
    let deadline = Instant::now() + Duration::from_secs(delay);
    loop {
        // This is created before the queue is read, so that an arrival in between still wakes it.
        let arrival = shared.arrival.notified();
        let body = shared.with_broker(|broker| broker.receive(user, request))?;
        if body.is_some() || delay == 0 || timeout_at(deadline, arrival).await.is_err() {
            return Ok(body);
        }
    }
}

fn log_in(shared: &Shared, authorization: &str) -> Result<String, Refusal> {
    let given = BASE64_STANDARD.decode(credentials(authorization, "Basic")?).unwrap_or_default();
    shared.with_broker(|broker| {
        let mut rooms = broker.setup.rooms.iter();
        let room =
            rooms.find(|room| format!("{}:{}", room.user, room.password).as_bytes() == given);
        let wrong = || Refusal::new(ErrorCode::Unauthorized, "wrong user or password");
        room.map(|room| room.user.clone()).ok_or_else(wrong)
    })
}

fn user_of_token(shared: &Shared, authorization: &str) -> Result<String, Refusal> {
    let now = shared.unix_seconds();
    shared.tokens().user(credentials(authorization, "Bearer")?, now)
}

fn credentials<'a>(authorization: &'a str, scheme: &str) -> Result<&'a str, Refusal> {
    match authorization.split_once(' ') {
        Some((given, rest)) if given.eq_ignore_ascii_case(scheme) => Ok(rest.trim()),
        _ => {
            let message = format!("expected the header `Authorization: {scheme} …`");
            Err(Refusal::new(ErrorCode::Unauthorized, message))
        }
    }
}
