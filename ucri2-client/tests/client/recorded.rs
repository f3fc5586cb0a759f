//! The client against what the standard's reference broker was recorded to answer.

use crate::mock::{Mock, respond};
use crate::{drain, incident};
use serde_json::Value;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Mutex;
use ucri2_client::{Client, Retry};
use ucri2_types::Body;
use ucri2_types::signatures::Verified;
use ucri2_types::transport::v2_0::SenderRequest;

fn shared(path: &str) -> String {
    let path = format!("../../shared/ucri2/{path}");
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn calls(run: &str) -> Vec<Value> {
    run.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn is_call(call: &Value, path: &str) -> bool {
    call["request"].as_str().unwrap().contains(&format!("/v0{path} "))
}

fn answer(call: &Value) -> (u16, String) {
    (call["status"].as_u64().unwrap() as u16, call["responseBody"].as_str().unwrap().to_owned())
}

/// Answers each call to `path` with the next of `answers`, and the others as the run has them.
fn replay(run: &[Value], path: &'static str, answers: Vec<(u16, String)>) -> Mock {
    let (run, answers) = (run.to_vec(), Mutex::new(VecDeque::from(answers)));
    Mock::start(move |request, socket| {
        let (status, body) = match &*request.path {
            asked if asked == path => {
                answers.lock().unwrap().pop_front().unwrap_or((204, "".into()))
            }
            // The recording has no tokens.
            "/token" => (200, r#"{"token": "t"}"#.to_owned()),
            asked => run.iter().find(|call| is_call(call, asked)).map_or((404, "".into()), answer),
        };
        respond(socket, status, body)
    })
}

fn client(mock: &Mock, oid: &str) -> Client {
    Client::builder(&mock.url, oid.parse().unwrap(), "u", "p").retry(Retry::NEVER).build().unwrap()
}

#[tokio::test]
#[ignore = "needs the recorded runs in ../shared/ucri2"]
async fn both_rooms_of_both_runs_get_each_message_once() {
    for (name, is_signed) in [("runs/signed.jsonl", true), ("runs/unsigned.jsonl", false)] {
        let run = calls(&shared(name));
        for oid in run.iter().map(|call| call["client"].as_str().unwrap()).collect::<BTreeSet<_>>()
        {
            let polls = run
                .iter()
                .filter(|call| call["client"] == oid && is_call(call, "/messaging/receive"));
            let answers: Vec<_> = polls.map(answer).collect();
            let bodies =
                answers.iter().filter_map(|(_, body)| serde_json::from_str::<Value>(body).ok());
            let envelopes: Vec<_> =
                bodies.filter_map(|body| body["messages"].as_array().cloned()).flatten().collect();
            let ids: BTreeSet<_> =
                envelopes.iter().map(|each| each["messageId"].to_string()).collect();

            let mock = replay(&run, "/messaging/receive", answers.clone());
            let (mut inbox, mut all) = (client(&mock, oid).inbox(), Vec::new());
            while mock.bodies("/messaging/receive").len() <= answers.len() {
                all.extend(drain(&mut inbox).await);
            }
            assert!(all.len() == ids.len() && !all.is_empty(), "{name} {oid}");
            for each in &all {
                assert!(each.message().is_ok(), "{each:?}");
                assert!(!is_signed || matches!(each.signature(), Ok(Verified::Signed(_))));
            }
            let last: Value =
                serde_json::from_str(&mock.bodies("/messaging/commit").pop().unwrap()).unwrap();
            assert_eq!(last["sequenceId"], envelopes.last().unwrap()["sequenceId"]);
        }
    }
}

#[tokio::test]
#[ignore = "needs the recorded runs in ../shared/ucri2"]
async fn each_recorded_answer_to_a_send_is_understood() {
    let run = calls(&shared("runs/signed.jsonl"));
    let sends = run.iter().filter(|call| is_call(call, "/messaging/send") && call["status"] == 200);
    for call in sends {
        let mock = replay(&run, "/messaging/send", vec![answer(call)]);
        let request = SenderRequest::from_json(call["requestBody"].as_str().unwrap()).unwrap();
        let sent = client(&mock, request.source.as_str()).send_request(request).await.unwrap();
        assert_eq!(sent.answer(), call["responseBody"]);
    }
    let [from, to] = [0, 1].map(|index| run[index]["client"].as_str().unwrap());
    for name in
        ["461-unknown-app", "464-invalid-payload", "470-unknown-destination", "478-oid-forbidden"]
    {
        let body = shared(&format!("captures/error.{name}.json"));
        let mock = replay(&run, "/messaging/send", vec![(400, body); 2]);
        let error = client(&mock, from).send(&to.parse().unwrap(), &incident(1)).await.unwrap_err();
        assert_eq!(error.code(), name[..3].parse().ok());
    }
}

#[tokio::test]
#[ignore = "needs the recorded runs in ../shared/ucri2"]
async fn each_recorded_delivery_report_is_read() {
    let run = calls(&shared("runs/signed.jsonl"));
    for status in [200, 502, 504] {
        let body = shared(&format!("captures/receiverResponse.delivery-status-{status}.json"));
        let envelope = serde_json::from_str::<Value>(&body).unwrap()["messages"][0].take();
        let mut run = run.clone();
        let registry = run.iter_mut().find(|call| is_call(call, "/registry")).unwrap();
        registry["responseBody"] = shared("captures/registry.client.json").into();

        let mock = replay(&run, "/messaging/receive", vec![(200, body)]);
        let all =
            drain(&mut client(&mock, envelope["destination"].as_str().unwrap()).inbox()).await;
        assert_eq!(all[0].report().map(|report| report.status_code.get()), Some(status), "{all:?}");
    }
}
