//! The control routes, which give tests in other languages what the methods of `Sandbox` give
//! tests in Rust.

use crate::refusal::{RecordedFault, Refusal};
use crate::script::{CALLS, Call, Failure, PLAIN_FAILURES};
use crate::shared::Shared;
use crate::traffic::{DeliveryState, Record};
use axum::http::Method;
use axum::http::request::Parts;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};
use std::fmt::Display;
use std::time::Duration;
use ucri2_types::transport::v2_0::{CommParticipant, ErrorCode, Oid};
use ucri2_types::{Body, Timestamp};

pub(crate) const BASE: &str = "/sandbox/";
const POSTED: [&str; 6] = ["enqueue", "fail-next", "advance", "register", "restart", "reset"];
/// About 30 years. A clock at the end of its range would make every new token expire at once.
const MAX_ADVANCE_SECONDS: f64 = 1e9;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Enqueue {
    oid: String,
    text: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FailNext {
    call: Value,
    failure: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Advance {
    seconds: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Empty {}

/// Carries out a request that came on the connection with the id `connection`, and returns the
/// JSON of the answer.
pub(crate) async fn answer(
    shared: &Shared,
    connection: u64,
    head: &Parts,
    body: &[u8],
) -> Result<String, Refusal> {
    let route = head.uri.path().strip_prefix(BASE).unwrap_or_default();
    let expected = match route {
        "messages" => Method::GET,
        _ if POSTED.contains(&route) => Method::POST,
        _ => {
            let routes = POSTED.join(", ");
            let message = format!("no such route; under {BASE} there are messages, {routes}");
            return Err(Refusal::bad_request(404, message));
        }
    };
    if head.method != expected {
        return Err(Refusal::bad_request(405, format!("expected {expected}")));
    }
    let body = str::from_utf8(body).map_err(|_| wrong("expected a body in UTF-8"))?;
    match route {
        "messages" => return messages(&shared.with_broker(|broker| broker.traffic.records())),
        "enqueue" => enqueue(shared, &read(body)?)?,
        "fail-next" => {
            let FailNext { call, failure } = read(body)?;
            shared.script().plan(read_call(&call)?, read_failure(&failure)?);
        }
        "advance" => advance(shared, &read(body)?)?,
        "register" => {
            let entry = CommParticipant::from_json(body)?;
            shared.with_broker(|broker| broker.register(entry));
        }
        "restart" => {
            let Empty {} = read(body)?;
            shared.restart(Some(connection)).await;
        }
        _ => {
            let Empty {} = read(body)?;
            shared.reset();
        }
    }
    Ok("{}".to_owned())
}

fn wrong(cause: impl Display) -> Refusal {
    Refusal::bad_request(400, cause.to_string())
}

/// Reads a JSON object. No body counts as an empty one.
fn read<T: DeserializeOwned>(body: &str) -> Result<T, Refusal> {
    let body = if body.is_empty() { "{}" } else { body };
    // serde would also take an array, as the members in their order.
    if !body.trim_start().starts_with('{') {
        return Err(wrong("expected a JSON object"));
    }
    serde_json::from_str(body).map_err(wrong)
}

fn enqueue(shared: &Shared, Enqueue { oid, text }: &Enqueue) -> Result<(), Refusal> {
    let oid = Oid::new(oid).map_err(|fault| wrong(format_args!("/oid: {fault}")))?;
    shared.with_broker(|broker| {
        if broker.listed(&oid).is_none() {
            return Err(wrong(format_args!("/oid: the registry does not list {oid}")));
        }
        broker.enqueue_unchecked(&oid, text);
        Ok(())
    })
}

fn advance(shared: &Shared, Advance { seconds }: &Advance) -> Result<(), Refusal> {
    let seconds = seconds.as_f64().filter(|seconds| (0.0..=MAX_ADVANCE_SECONDS).contains(seconds));
    let cause = format!("/seconds: expected a number from 0 to {MAX_ADVANCE_SECONDS}");
    let time = Duration::from_secs_f64(seconds.ok_or_else(|| wrong(cause))?.abs());
    shared.with_broker(|broker| broker.advance(time));
    Ok(())
}

fn read_call(value: &Value) -> Result<Call, Refusal> {
    let found = CALLS.iter().find(|(name, _)| value == name).map(|&(_, call)| call);
    let names = CALLS.map(|(name, _)| name).join(", ");
    found.ok_or_else(|| wrong(format_args!("/call: expected one of {names}")))
}

fn read_failure(value: &Value) -> Result<Failure, Refusal> {
    if let Some(&(_, failure)) = PLAIN_FAILURES.iter().find(|(name, _)| value == name) {
        return Ok(failure);
    }
    let only_member = value.as_object().filter(|members| members.len() == 1);
    match only_member.and_then(|members| members.iter().next()) {
        Some((name, code)) if name == "refusal" => {
            let code = code.as_i64().and_then(|code| ErrorCode::try_from(code).ok());
            let cause = "/failure/refusal: expected an error code of the standard, such as 470";
            code.map(Failure::Refusal).ok_or_else(|| wrong(cause))
        }
        Some((name, status)) if name == "proxy" => {
            let status = status.as_u64().and_then(|status| u16::try_from(status).ok());
            let status = status.filter(|status| (200..600).contains(status));
            let cause = "/failure/proxy: expected an HTTP status from 200 to 599";
            status.map(Failure::Proxy).ok_or_else(|| wrong(cause))
        }
        _ => {
            let names = PLAIN_FAILURES.map(|(name, _)| name).join(", ");
            Err(wrong(format_args!(
                r#"/failure: expected one of {names}, {{"refusal": CODE}} or {{"proxy": STATUS}}"#
            )))
        }
    }
}

#[derive(Serialize)]
struct Messages<'r> {
    messages: Vec<Message<'r>>,
}

#[derive(Serialize)]
struct Message<'r> {
    number: u64,
    at: Timestamp,
    /// The JSON as it is, or a string if the text is no JSON object.
    envelope: Box<RawValue>,
    state: DeliveryState,
    faults: &'r [RecordedFault],
    status: u16,
    code: Option<i64>,
}

fn messages(records: &[Record]) -> Result<String, Refusal> {
    let messages: serde_json::Result<_> = records.iter().map(Message::of).collect();
    let json = messages.and_then(|messages| serde_json::to_string(&Messages { messages }));
    json.map_err(|error| Refusal::new(ErrorCode::Internal, error.to_string()))
}

impl<'r> Message<'r> {
    fn of(Record { number, state, send }: &'r Record) -> serde_json::Result<Self> {
        // One envelope that a usual parser refuses, for a lone surrogate or for its depth, must not
        // make the whole answer unreadable. So it is parsed here, as deeply nested as it will be.
        let nested = serde_json::from_str::<Value>(&format!("[[[{}]]]", send.envelope));
        let is_object = nested.is_ok_and(|nested| nested[0][0][0].is_object());
        let raw = is_object.then(|| RawValue::from_string(send.envelope.to_string()).ok());
        let envelope = match raw.flatten() {
            Some(raw) => raw,
            None => to_raw_value(&send.envelope)?,
        };
        let (at, faults, status, code) = (send.at, &send.faults[..], send.status, send.code);
        Ok(Self { number: *number, at, envelope, state: *state, faults, status, code })
    }
}
