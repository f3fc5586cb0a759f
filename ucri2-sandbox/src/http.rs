//! Turns HTTP requests into calls, and plays the scripted failures.

use crate::calls::{Incoming, Outcome, answer};
use crate::refusal::Refusal;
use crate::script::{Call, Failure};
use crate::shared::{Shared, Signal};
use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE, LOCATION};
use axum::http::{Method, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use futures_util::{StreamExt, stream};
use std::io;
use std::sync::Arc;
use std::time::Duration;
use tokio::time::timeout;
use ucri2_types::Body as _;
use ucri2_types::transport::v2_0::ErrorCode;

pub(crate) const BASE: &str = "/ucrm/client/v0";
/// How long a client may take to send its body.
const BODY_TIME: Duration = Duration::from_secs(30);
/// How long the rest of an oversized body is read and thrown away.
const LINGER: Duration = Duration::from_secs(2);

pub(crate) fn router(shared: Arc<Shared>) -> Router {
    Router::new().fallback(serve).with_state(shared)
}

async fn serve(State(shared): State<Arc<Shared>>, request: Request) -> Response {
    try_to_serve(&shared, request).await.unwrap_or_else(|refusal| respond(Err(refusal)))
}

async fn try_to_serve(shared: &Shared, request: Request) -> Result<Response, Refusal> {
    let (head, body) = request.into_parts();
    let body = read_body(body, shared.with_broker(|broker| broker.setup.max_body_bytes)).await?;
    let path = head.uri.path();
    let call = route(&head.method, path)?;
    let failure = shared.script().arrive(call);
    let scripted = |code| Refusal::new(code, "a scripted failure");
    match failure {
        Some(Failure::LostRequest) => return Ok(broken_connection()),
        Some(Failure::Hang) => std::future::pending().await,
        Some(Failure::ServerError) => return Err(scripted(ErrorCode::Internal)),
        Some(Failure::Refusal(code)) => return Err(scripted(code)),
        Some(Failure::HtmlError) => return Ok(html_page(500)),
        Some(Failure::Proxy(status)) => return Ok(html_page(status)),
        Some(Failure::Restart) => {
            shared.signal(Signal::Restart(None));
            std::future::pending().await
        }
        Some(Failure::ExpiredToken) => shared.tokens().expire_all(),
        _ => {}
    }
    let authorization = head.headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok());
    let authorization = authorization.unwrap_or_default();
    let outcome =
        answer(shared, Incoming { call, path, authorization, body: &body, failure }).await;
    Ok(if failure == Some(Failure::LostAnswer) { broken_connection() } else { respond(outcome) })
}

fn route(method: &Method, path: &str) -> Result<Call, Refusal> {
    let (expected, call) = match path.strip_prefix(BASE).unwrap_or_default() {
        "/token" => (Method::GET, Call::Token),
        "/info" => (Method::GET, Call::Info),
        "/registry" => (Method::GET, Call::Registry),
        path if path.rsplit_once('/').is_some_and(|(start, _)| start == "/registry") => {
            (Method::GET, Call::Participant)
        }
        "/messaging/send" => (Method::POST, Call::Send),
        "/messaging/receive" => (Method::POST, Call::Receive),
        "/messaging/commit" => (Method::POST, Call::Commit),
        _ => return Err(bad_request(404, format!("no such path; the client API is under {BASE}"))),
    };
    if *method == expected {
        Ok(call)
    } else {
        Err(bad_request(405, format!("expected {expected}")))
    }
}

async fn read_body(body: Body, limit: usize) -> Result<Vec<u8>, Refusal> {
    let announced = usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX);
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    let read = async {
        while announced.max(bytes.len()) <= limit {
            let Some(chunk) = chunks.next().await else { return Ok(true) };
            bytes.extend_from_slice(&chunk?);
        }
        Ok::<_, axum::Error>(false)
    };
    match timeout(BODY_TIME, read).await {
        Ok(Ok(true)) => Ok(bytes),
        Ok(Ok(false)) => {
            // Closing on a client that is still writing would cost it the answer.
            let discard = async move { while let Some(Ok(_)) = chunks.next().await {} };
            tokio::spawn(timeout(LINGER, discard));
            Err(bad_request(413, format!("expected a body of at most {limit} bytes")))
        }
        _ => Err(bad_request(400, "the body did not arrive whole".to_owned())),
    }
}

fn bad_request(status: u16, message: String) -> Refusal {
    Refusal::new(ErrorCode::InvalidRequest, message).with_status(status)
}

fn respond(outcome: Outcome) -> Response {
    let (status, json) = match outcome {
        Ok(None) => return StatusCode::NO_CONTENT.into_response(),
        Ok(Some(json)) => (200, json),
        Err(refusal) => (refusal.status, refusal.body.to_json().unwrap_or_default()),
    };
    let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    (status, [(CONTENT_TYPE, "application/json")], json).into_response()
}

fn html_page(status: u16) -> Response {
    let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let location = status.is_redirection().then_some([(LOCATION, "/redirected")]);
    (status, location, Html("<!DOCTYPE html><title>Error</title><p>A scripted failure"))
        .into_response()
}

/// A body that fails at once makes the server close the connection before it has written anything.
fn broken_connection() -> Response {
    let failure = Err::<Vec<u8>, _>(io::Error::from(io::ErrorKind::ConnectionAborted));
    Response::new(Body::from_stream(stream::iter([failure])))
}
