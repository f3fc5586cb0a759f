//! Routes HTTP requests to the client API, the control routes or the page, and plays the scripted
//! failures.

use crate::calls::{Incoming, Outcome, answer};
use crate::page::{Controls, Page};
use crate::refusal::Refusal;
use crate::script::{Call, Failure};
use crate::shared::Shared;
use crate::{control, guard};
use axum::body::{Body, HttpBody};
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE, LOCATION};
use axum::http::request::Parts;
use axum::http::{Method, Request, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use futures_util::{StreamExt, stream};
use std::io;
use std::sync::Arc;
use std::time::Duration;
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use ucri2_types::Body as _;
use ucri2_types::transport::v2_0::ErrorCode;

pub(crate) const BASE: &str = "/ucrm/client/v0";
/// How long a client may take to send its body.
const BODY_TIME: Duration = Duration::from_secs(30);
/// How long the rest of an oversized body is read and thrown away.
const LINGER: Duration = Duration::from_secs(2);
/// The setup's limit is for the client API. A test may enqueue more, and a user may paste a log.
const MAX_CONTROL_BODY_BYTES: usize = 32 << 20;

/// What the requests of one connection are served with.
#[derive(Clone)]
pub(crate) struct Connection {
    pub id: u64,
    pub shared: Arc<Shared>,
    pub page: Option<Arc<dyn Page>>,
}

pub(crate) async fn serve(connection: Connection, request: Request<Body>) -> Response {
    let (head, body) = request.into_parts();
    let path = head.uri.path();
    let is_control = path.starts_with(control::BASE);
    let is_page = connection.page.is_some() && (path == "/" || path.starts_with("/page/"));
    if !is_control && !is_page {
        let served = serve_api(&connection.shared, &head, body).await;
        return served.unwrap_or_else(|refusal| respond(Err(refusal)));
    }
    let served = serve_guarded(connection, head, body, is_page).await;
    let mut response = served.unwrap_or_else(|refusal| respond(Err(refusal)));
    guard::add_headers(response.headers_mut());
    response
}

/// Serves the page or a control route. They have no password, so only this machine's own programs
/// and the page itself may reach them.
async fn serve_guarded(
    connection: Connection,
    head: Parts,
    body: Body,
    is_page: bool,
) -> Result<Response, Refusal> {
    let body = read_body(body, MAX_CONTROL_BODY_BYTES).await;
    guard::check(&head.headers)?;
    let (Connection { id, shared, page }, body) = (connection, body?);
    let Some(page) = page.filter(|_| is_page) else {
        return Ok(respond(control::answer(&shared, id, &head, &body).await.map(Some)));
    };
    // Rendering may take a while, and the broker must go on meanwhile.
    let render = move || page.respond(&Request::from_parts(head, body), &Controls::new(&shared));
    let response = spawn_blocking(render).await;
    let response = response.map_err(|_| Refusal::new(ErrorCode::Internal, "the page failed"))?;
    Ok(response.map(Body::from))
}

async fn serve_api(shared: &Shared, head: &Parts, body: Body) -> Result<Response, Refusal> {
    let body = read_body(body, shared.with_broker(|broker| broker.setup.max_body_bytes)).await;
    let path = head.uri.path();
    let call = route(&head.method, path);
    let is_send = matches!(call, Ok(Call::Send));
    let record = |body: &[u8], refusal: Refusal| {
        if is_send {
            shared.with_broker(|broker| broker.record_refusal(body, &refusal));
        }
        refusal
    };
    let body = body.map_err(|refusal| record(b"", refusal))?;
    let call = call?;
    let failure = shared.script().arrive(call);
    let scripted = |code| Refusal::new(code, "a scripted failure");
    let html = |status| Refusal { is_html: true, status, ..scripted(ErrorCode::Internal) };
    match failure {
        Some(Failure::LostRequest) => return Ok(broken_connection()),
        Some(Failure::Hang) => std::future::pending().await,
        Some(Failure::ServerError) => return Err(record(&body, scripted(ErrorCode::Internal))),
        Some(Failure::Refusal(code)) => return Err(record(&body, scripted(code))),
        Some(Failure::HtmlError) => return Err(record(&body, html(500))),
        Some(Failure::Proxy(status)) => return Err(record(&body, html(status))),
        Some(Failure::Restart) => {
            shared.restart(None).await;
            std::future::pending().await
        }
        Some(Failure::ExpiredToken) => shared.tokens().expire_all(),
        _ => {}
    }
    let authorization = head.headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok());
    let authorization = authorization.unwrap_or_default();
    let outcome =
        answer(shared, Incoming { call, path, authorization, body: &body, failure }).await;
    let outcome = outcome.map_err(|refusal| record(&body, refusal));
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
        _ => {
            return Err(Refusal::bad_request(
                404,
                format!("no such path; the client API is under {BASE}"),
            ));
        }
    };
    if *method == expected {
        Ok(call)
    } else {
        Err(Refusal::bad_request(405, format!("expected {expected}")))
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
            Err(Refusal::bad_request(413, format!("expected a body of at most {limit} bytes")))
        }
        _ => Err(Refusal::bad_request(400, "the body did not arrive whole")),
    }
}

fn respond(outcome: Outcome) -> Response {
    let (status, json) = match outcome {
        Ok(None) => return StatusCode::NO_CONTENT.into_response(),
        Ok(Some(json)) => (200, json),
        Err(refusal) if refusal.is_html => return html_page(refusal.status),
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

/// Closes the connection without an answer. The server does that if a body fails at once.
fn broken_connection() -> Response {
    let failure = Err::<Vec<u8>, _>(io::Error::from(io::ErrorKind::ConnectionAborted));
    Response::new(Body::from_stream(stream::iter([failure])))
}
