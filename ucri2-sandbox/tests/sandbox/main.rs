//! The sandbox over HTTP, as a client in any language sees it.

mod answering;
mod control;
mod failures;
mod queues;
mod refusals;
mod setups;

use serde_json::{Value, json};
use ucri2_sandbox::{Room, Sandbox};
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::{AsMessage, Message};

/// A room that has logged in.
struct Caller {
    http: reqwest::Client,
    url: String,
    oid: String,
    token: String,
}

async fn outcome(request: reqwest::RequestBuilder) -> reqwest::Result<(u16, Value)> {
    let response = request.send().await?;
    let status = response.status().as_u16();
    Ok((status, serde_json::from_str(&response.text().await?).unwrap_or_default()))
}

impl Caller {
    async fn new(sandbox: &Sandbox, index: usize) -> Self {
        let Room { oid, user, password, .. } = &sandbox.rooms()[index];
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
        let url = sandbox.url().to_owned();
        let log_in = http.get(format!("{url}/token")).basic_auth(user, Some(password));
        let token = outcome(log_in).await.unwrap().1["token"].as_str().unwrap().to_owned();
        Self { http, url, oid: oid.to_string(), token }
    }

    async fn get(&self, path: &str) -> (u16, Value) {
        outcome(self.http.get(format!("{}{path}", self.url)).bearer_auth(&self.token))
            .await
            .unwrap()
    }

    async fn try_post(&self, call: &str, body: String) -> reqwest::Result<(u16, Value)> {
        let request = self.http.post(format!("{}/messaging/{call}", self.url));
        outcome(request.bearer_auth(&self.token).body(body)).await
    }

    async fn post(&self, call: &str, body: &Value) -> (u16, Value) {
        self.try_post(call, body.to_string()).await.unwrap()
    }

    fn envelope(&self, to: &str, message: &impl AsMessage) -> Value {
        json!({"source": self.oid, "destinations": [to], "payload": Payload::wrap(message).unwrap()})
    }

    fn incident(&self, to: &Caller, ack: &str) -> Value {
        let mut envelope = self.envelope(&to.oid, &Incident::example());
        (envelope["ack"], envelope["timeout"]) = (json!(ack), json!(600));
        envelope
    }

    async fn waiting(&self) -> Vec<Value> {
        let poll = json!({"destinations": [self.oid], "maxDelay": 0});
        self.post("receive", &poll).await.1["messages"].as_array().cloned().unwrap_or_default()
    }

    async fn commit(&self, sequence_id: &Value) {
        let last = json!({"destination": self.oid, "sequenceId": sequence_id});
        assert_eq!(self.post("commit", &last).await.0, 204);
    }
}

async fn two_rooms() -> (Sandbox, Caller, Caller) {
    let sandbox = Sandbox::start().unwrap();
    let (a, b) = (Caller::new(&sandbox, 0).await, Caller::new(&sandbox, 1).await);
    (sandbox, a, b)
}

fn data(envelope: &Value) -> Value {
    serde_json::from_str(envelope["payload"]["data"].as_str().unwrap()).unwrap()
}

fn code((status, body): (u16, Value)) -> (u16, i64) {
    (status, body["code"].as_i64().unwrap_or_default())
}
