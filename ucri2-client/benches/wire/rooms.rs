//! A control room on the client, and one on bare reqwest.

use reqwest::header::CONTENT_TYPE;
use serde_json::{Value, json};
use ucri2_client::{Client, Inbox};
use ucri2_sandbox::Sandbox;
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{Ack, Oid, ReceiverResponse, SenderRequest, Timeout};
use ucri2_types::{AsMessage, Body, Uuid};

/// One control room, by whichever means.
pub trait Room {
    fn oid(&self) -> &Oid;
    async fn send(&mut self, to: &Oid, message: &impl AsMessage);
    /// Polls once for `count` messages, and commits them.
    async fn receive(&mut self, count: u32);
}

pub struct Ours {
    client: Client,
    inbox: Inbox,
}

impl Ours {
    pub fn new(sandbox: &Sandbox, index: usize, key: Option<&SigningKey>) -> Self {
        let room = &sandbox.rooms()[index];
        let mut builder =
            Client::builder(sandbox.url(), room.oid.clone(), &room.user, &room.password);
        if let Some(key) = key {
            sandbox.register_key(&room.oid, key.verifying_key());
            builder = builder.signing_key(key.clone());
        }
        let client = builder.build().unwrap();
        Self { inbox: client.inbox(), client }
    }
}

impl Room for Ours {
    fn oid(&self) -> &Oid {
        self.client.oid()
    }

    async fn send(&mut self, to: &Oid, message: &impl AsMessage) {
        self.client.send(to, message).await.unwrap();
    }

    async fn receive(&mut self, count: u32) {
        for _ in 0..count {
            let delivery = self.inbox.next().await.unwrap();
            delivery.message().unwrap();
            delivery.done();
        }
        self.inbox.commit().await.unwrap();
    }
}

/// Makes the same calls, but reads no message and no registry, spots no duplicate, and has no
/// time-out or retry. With a key it signs and verifies.
pub struct Bare {
    http: reqwest::Client,
    url: String,
    token: String,
    oid: Oid,
    key: Option<SigningKey>,
}

impl Bare {
    pub async fn new(sandbox: &Sandbox, index: usize, key: Option<&SigningKey>) -> Self {
        let (room, url) = (&sandbox.rooms()[index], sandbox.url().to_owned());
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
        let log_in = http.get(format!("{url}/token")).basic_auth(&room.user, Some(&room.password));
        let answer = log_in.send().await.unwrap().text().await.unwrap();
        let token =
            serde_json::from_str::<Value>(&answer).unwrap()["token"].as_str().unwrap().into();
        Self { http, url, token, oid: room.oid.clone(), key: key.cloned() }
    }

    async fn post(&self, call: &str, body: String) -> String {
        let request = self.http.post(format!("{}/messaging/{call}", self.url));
        let request = request.bearer_auth(&self.token).header(CONTENT_TYPE, "application/json");
        request.body(body).send().await.unwrap().error_for_status().unwrap().text().await.unwrap()
    }
}

impl Room for Bare {
    fn oid(&self) -> &Oid {
        &self.oid
    }

    async fn send(&mut self, to: &Oid, message: &impl AsMessage) {
        let request = SenderRequest::wrap(message, self.oid.clone(), to.clone()).unwrap();
        let mut request = request.tracked(Uuid::new_v4(), Ack::Nack, Timeout::new(3600).unwrap());
        if let Some(key) = &self.key {
            key.sign(&mut request).unwrap();
        }
        self.post("send", request.to_json().unwrap()).await;
    }

    async fn receive(&mut self, count: u32) {
        let poll = json!({"destinations": [self.oid.as_str()], "maxMessages": 100, "maxDelay": 30});
        let answer = self.post("receive", poll.to_string()).await;
        let envelopes = ReceiverResponse::from_json(&answer).unwrap().messages;
        if let Some(key) = &self.key {
            assert!(envelopes.iter().all(|envelope| key.verifying_key().verify(envelope).is_ok()));
        }
        self.post("commit", envelopes[count as usize - 1].message_ref().to_json().unwrap()).await;
    }
}
