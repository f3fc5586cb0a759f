//! The client over real HTTP and TLS, against the sandbox and against brokers that misbehave.

mod bad_brokers;
#[path = "../../../ucri2-cli/src/network/receive_tests/gateway.rs"]
mod gateway;
mod link;
mod mock;
mod outages;
mod receiving;
mod recorded;
mod registry;
mod restarts;
mod sending;
mod simulation;
mod tls;
mod tls_front;
mod versions;
mod waiting;

use gateway::Gateway;
use serde_json::{Value, json};
use std::sync::LazyLock;
use std::time::Duration;
use ucri2_client::{Client, ClientBuilder, Inbox, Received, Retry};
use ucri2_sandbox::Sandbox;
use ucri2_types::incident_transfer::v1_0::{Address, Incident, Location};
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{Oid, Payload, SenderRequest};
use ucri2_types::{Timestamp, Uuid};

static KEYS: LazyLock<[SigningKey; 2]> =
    LazyLock::new(|| [(); 2].map(|()| SigningKey::generate_with_bits(2048).unwrap()));

/// Short pauses, and patience enough for a machine under load.
const QUICK: Retry = Retry::within(Duration::from_secs(60))
    .with_pauses(Duration::from_millis(1), Duration::from_millis(20));

fn room_at(url: &str, sandbox: &Sandbox, index: usize) -> ClientBuilder {
    let room = &sandbox.rooms()[index];
    Client::builder(url, room.oid.clone(), &room.user, &room.password).retry(QUICK)
}

fn room(sandbox: &Sandbox, index: usize) -> ClientBuilder {
    room_at(sandbox.url(), sandbox, index)
}

/// A room that calls through the gateway, with the default retries.
fn behind(gateway: &Gateway, index: usize) -> ClientBuilder {
    room_at(&gateway.url, &gateway.sandbox, index).retry(Retry::default())
}

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

fn two_rooms() -> (Sandbox, Client, Client) {
    let sandbox = Sandbox::start().unwrap();
    let [a, b] = [0, 1].map(|index| room(&sandbox, index).build().unwrap());
    (sandbox, a, b)
}

fn incident(number: u128) -> Incident {
    let at: Timestamp = "2026-03-14T12:00:00Z".parse().unwrap();
    Incident::new(Uuid::from_u128(number), at, Location::from_address(Address::new("Deichstraße")))
}

fn envelope(source: &Oid, number: u128) -> String {
    let (id, payload) = (Uuid::from_u128(number), Payload::wrap(&incident(number)).unwrap());
    let sent = "2026-03-14T12:00:00Z";
    json!({"messageId": id.to_string(), "sentDate": sent, "timeout": 60, "source": source, "payload": payload})
        .to_string()
}

fn signed_envelope(source: &Oid, receiver: &Oid, number: u128, key: &SigningKey) -> String {
    let mut request =
        SenderRequest::wrap(&incident(number), source.clone(), receiver.clone()).unwrap();
    key.sign(&mut request).unwrap();
    let mut envelope: Value = serde_json::from_str(&envelope(source, number)).unwrap();
    envelope["signature"] = json!(request.signature);
    envelope.to_string()
}

fn number(received: &Received) -> u128 {
    received.reading().unwrap().message.as_incident().unwrap().id().as_u128()
}

/// All that waits now, each marked as done.
async fn drain(inbox: &mut Inbox) -> Vec<Received> {
    let mut all = Vec::new();
    while let Some(delivery) = inbox.next_within(Duration::ZERO).await.unwrap() {
        all.push(Received::clone(&delivery));
        delivery.done();
    }
    all
}

async fn numbers(inbox: &mut Inbox) -> Vec<u128> {
    drain(inbox).await.iter().map(number).collect()
}

async fn until(condition: impl Fn() -> bool) {
    while !condition() {
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
}
