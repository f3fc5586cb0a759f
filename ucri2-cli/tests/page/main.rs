//! The page of `ucri2 sandbox`, over HTTP and in a browser.

mod browser;
mod in_browser;
mod markup;
mod over_http;

use reqwest::{Client, RequestBuilder};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use ucri2_types::{AnyMessage, Uuid};

const INCIDENT: &str = "incident_transfer/1.0/incident";
const ROOM_B: &str = "1.2.3.2";
const ANSWERING: &str = "1.2.3.3";

/// A process that is killed when this is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn http() -> Client {
    Client::builder().no_proxy().tls_certs_only([]).build().unwrap()
}

async fn text_of(request: RequestBuilder) -> String {
    request.send().await.unwrap().text().await.unwrap()
}

fn encode(pairs: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
}

/// A running `ucri2 sandbox`, in which the test is room A.
struct Sandbox {
    _process: Process,
    /// The page's URL.
    url: String,
    http: Client,
    token: String,
}

impl Sandbox {
    async fn start() -> Self {
        Self::start_on("0").await
    }

    async fn start_on(port: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ucri2"));
        command.args(["sandbox", "--port", port]).stdout(Stdio::piped());
        let mut process = Process(command.spawn().unwrap());
        let ready = BufReader::new(process.0.stdout.take().unwrap()).lines().next().unwrap();
        let ready: Value = serde_json::from_str(&ready.unwrap()).unwrap();
        let (url, http) = (ready["page"].as_str().unwrap().to_owned(), http());
        let log_in =
            http.get(format!("{url}ucrm/client/v0/token")).basic_auth("a", Some("sandbox"));
        let answer: Value = serde_json::from_str(&text_of(log_in).await).unwrap();
        Self { _process: process, url, http, token: answer["token"].as_str().unwrap().to_owned() }
    }

    async fn get(&self, path: &str) -> String {
        text_of(self.http.get(format!("{}{path}", self.url))).await
    }

    async fn post(&self, path: &str, body: String) -> Value {
        let request = self.http.post(format!("{}{path}", self.url)).bearer_auth(&self.token);
        serde_json::from_str(&text_of(request.body(body)).await).unwrap()
    }

    async fn send(&self, envelope: &Value) -> Value {
        self.post("ucrm/client/v0/messaging/send", envelope.to_string()).await
    }

    /// The `schemaId` and the data of each recorded message.
    async fn messages(&self) -> Vec<(String, Value)> {
        let answer: Value = serde_json::from_str(&self.get("sandbox/messages").await).unwrap();
        let message = |message: &Value| {
            let text = |name: &str| message["envelope"]["payload"][name].as_str().unwrap();
            (text("schemaId").to_owned(), serde_json::from_str(text("data")).unwrap_or_default())
        };
        answer["messages"].as_array().unwrap().iter().map(message).collect()
    }
}

fn example(of: &str) -> Value {
    json!(AnyMessage::example_of(of.parse().unwrap()).unwrap())
}

/// An incident in the street "Weg NUMBER".
fn incident(number: u128) -> Value {
    json!({
        "sharedIncidentId": Uuid::from_u128(number).to_string(),
        "sentByDispatcherAt": "2026-03-14T12:00:00Z",
        "missionLocation": {"address": {"street": format!("Weg {number}")}},
    })
}

/// A send request of room A.
fn envelope(to: &str, of: &str, message: &Value) -> Value {
    let names: Vec<_> = of.splitn(3, '/').collect();
    json!({"source": "1.2.3.1", "destinations": [to], "payload": {
        "appId": names[0], "appVersion": names[1], "schemaId": names[2],
        "contentType": "application/json", "data": message.to_string(),
    }})
}
