//! Brokers that hang, redirect, answer in HTML, never stop, or bend the standard.

use crate::mock::{Mock, Request, respond};
use crate::{drain, incident};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::json;
use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use ucri2_client::{Client, ClientBuilder, Error, Retry};
use ucri2_sandbox::registry_entry;
use ucri2_types::transport::v2_0::{Oid, Payload};

fn oid() -> Oid {
    "1.2".parse().unwrap()
}

fn client(mock: &Mock) -> ClientBuilder {
    Client::builder(&mock.url, oid(), "user", "hunter2").retry(Retry::NEVER)
}

/// Gives a token and a registry, and leaves the rest to `answer`.
fn broker(
    answer: impl Fn(&Request, &mut TcpStream) -> io::Result<()> + Send + Sync + 'static,
) -> Mock {
    let registry = json!({"commParticipants": [registry_entry(oid(), "Room")]}).to_string();
    Mock::start(move |request, socket| match &*request.path {
        "/token" => respond(socket, 200, r#"{"token": "opaque"}"#),
        "/registry" => respond(socket, 200, &registry),
        _ => answer(request, socket),
    })
}

async fn send(builder: ClientBuilder) -> Error {
    builder.build().unwrap().send(&oid(), &incident(1)).await.unwrap_err()
}

#[tokio::test]
async fn a_broker_that_hangs_or_drips_times_out() {
    let hangs = Mock::start(|_, socket| socket.read(&mut [0]).map(drop));
    let drips = Mock::start(|_, socket| {
        socket.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        loop {
            socket.write_all(b" ")?;
            std::thread::sleep(Duration::from_millis(5));
        }
    });
    for mock in [hangs, drips] {
        let error = send(client(&mock).call_timeout(Duration::from_millis(100))).await;
        assert_eq!(error.to_string(), "GET /token: no answer: timed out after 100ms");
    }
}

#[tokio::test]
async fn an_endless_body_is_cut_off() {
    for status in [200, 500] {
        let mock = broker(move |_, socket| {
            write!(socket, "HTTP/1.1 {status} X\r\n\r\n")?;
            loop {
                socket.write_all(&[b' '; 1 << 16])?;
            }
        });
        match send(client(&mock).max_answer_bytes(1 << 20)).await {
            Error::AnswerTooLong { limit, .. } => assert_eq!((status, limit), (200, 1 << 20)),
            Error::Refused { status: 500, body: None, .. } => assert_eq!(status, 500),
            other => panic!("{other}"),
        }
    }
}

#[tokio::test]
async fn no_redirect_is_followed() {
    let elsewhere = Mock::start(|_, socket| respond(socket, 200, "{}"));
    let location = format!("{}/token", elsewhere.url);
    let mock = Mock::start(move |_, socket| {
        write!(socket, "HTTP/1.1 307 X\r\nLocation: {location}\r\nContent-Length: 0\r\n\r\n")
    });
    let error = send(client(&mock).retry(Retry::default())).await;
    assert!(matches!(error, Error::Redirected { status: 307, .. }), "{error}");
    assert_eq!((mock.bodies("/token").len(), elsewhere.bodies("/token").len()), (1, 0));
}

#[tokio::test]
async fn a_strange_answer_gives_a_clear_error_that_quotes_none_of_it() {
    for (status, body, expected, is_transient) in [
        (200, "\n<html>Rehbein", "expected JSON, found HTML", true),
        (200, r#"{"name": "Rehbein"}"#, "expected the envelope", true),
        (500, "<pre>Rehbein</pre>", "HTTP 500, without a UCRI error body", true),
        (400, r#"{"code": 499, "reason": "Rehbein"}"#, "does not list (499)", false),
        (413, r#"{"code": 475, "reason": "Rehbein"}"#, "too large", false),
        (404, r#"{"code": 475, "reason": "Rehbein"}"#, "no such call", false),
    ] {
        let mock = broker(move |_, socket| respond(socket, status, body));
        let error = send(client(&mock)).await;
        let words = format!("{error} {error:?}");
        assert!(words.contains(expected) && !words.contains("Rehbein"), "{words}");
        assert_eq!((error.is_transient(), mock.bodies("/token").len()), (is_transient, 1));
    }
}

#[tokio::test]
async fn retries_and_renewals_come_to_an_end() {
    let down = broker(|_, socket| respond(socket, 503, ""));
    assert!(
        send(client(&down).retry(Retry::within(Duration::from_millis(200)))).await.is_transient()
    );
    assert!((2..=5).contains(&down.bodies("/messaging/send").len()));

    let refuses_all_tokens = broker(|_, socket| respond(socket, 401, ""));
    let retry = Retry::within(Duration::from_millis(200));
    assert_eq!(send(client(&refuses_all_tokens).retry(retry)).await, Error::Credentials);
}

#[tokio::test]
async fn a_token_is_renewed_before_it_expires() {
    let claims = BASE64_URL_SAFE_NO_PAD.encode(r#"{"iat": 0, "exp": 0.05}"#);
    let mock = Mock::start(move |_, socket| {
        respond(socket, 200, format!(r#"{{"token": "h.{claims}.s"}}"#))
    });
    let client = client(&mock).build().unwrap();
    for expected in 1..=2 {
        assert!(matches!(client.info().await, Err(Error::BadAnswer { .. })));
        assert_eq!(mock.bodies("/token").len(), expected);
        tokio::time::sleep(Duration::from_millis(60)).await;
    }
}

#[tokio::test]
async fn a_broker_that_does_not_wait_is_not_hammered() {
    let mock = broker(|_, socket| respond(socket, 204, ""));
    let mut inbox = client(&mock).build().unwrap().inbox();
    assert!(inbox.next_within(Duration::from_millis(500)).await.unwrap().is_none());
    assert!(mock.bodies("/messaging/receive").len() <= 4);
}

#[tokio::test]
async fn a_byte_that_is_not_utf8_costs_only_its_envelope() {
    let envelope = |sequence_id: u8| {
        json!({
            "messageId": format!("00000000-0000-4000-8000-00000000000{sequence_id}"),
            "sentDate": "2026-03-14T12:00:00Z", "timeout": 60, "source": "1.2", "destination": "1.2",
            "sequenceId": sequence_id, "payload": Payload::wrap(&incident(1)).unwrap(),
        })
    };
    let text = json!({"messages": [envelope(1), envelope(2)]}).to_string();
    let (before, after) = text.split_once('ß').unwrap();
    let (body, is_fetched) =
        ([before.as_bytes(), &[0xdf], after.as_bytes()].concat(), AtomicBool::new(false));
    let mock = broker(move |_, socket| {
        if is_fetched.swap(true, Ordering::SeqCst) {
            respond(socket, 204, "")
        } else {
            respond(socket, 200, &body)
        }
    });
    let all = drain(&mut client(&mock).build().unwrap().inbox()).await;
    assert!(all[0].message().is_err() && all[1].message().is_ok());
    assert!(all[0].envelope().text().contains(r"Deichstra\udcdfe"));
    assert_eq!(mock.bodies("/messaging/commit"), [r#"{"destination":"1.2","sequenceId":2}"#]);
}

#[tokio::test]
async fn a_sloppy_registry_entry_does_not_cut_a_partner_off() {
    let mut entry = json!(registry_entry(oid(), "Room"));
    (entry["status"], entry["techSupport"]) = (json!("off"), json!({}));
    let mock = Mock::start(move |request, socket| match &*request.path {
        "/token" => respond(socket, 200, r#"{"token": "opaque"}"#),
        "/registry" => respond(socket, 200, json!({"commParticipants": [entry]}).to_string()),
        "/registry/1.2" => respond(socket, 200, entry.to_string()),
        _ => respond(socket, 200, &request.body),
    });
    client(&mock).build().unwrap().send(&oid(), &incident(1)).await.unwrap();
}
