//! Every error code of the client API.

use crate::{code, outcome, two_rooms};
use serde_json::json;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;
use ucri2_sandbox::registry_entry;
use ucri2_types::Message;
use ucri2_types::incident_transfer::{v0_1, v1_0};
use ucri2_types::transport::v2_0::{AppRef, BrokerStatus};
use ucri2_types::transport_layer_messages::v1_0::MessageDeliveryStatus;

#[tokio::test]
async fn each_fault_of_a_send_request_has_its_code() {
    let (sandbox, a, b) = two_rooms().await;
    for (pointer, value, expected) in [
        ("/timeout", json!(5), 460),
        ("/destinations", json!([a.oid, b.oid]), 460),
        ("/payload/appId", json!("nonsense"), 461),
        ("/payload/appVersion", json!("77.7"), 462),
        ("/payload/schemaId", json!("nonsense"), 463),
        ("/payload/data", json!("{}"), 464),
        ("/payload/data", json!("{"), 465),
        ("/destinations/0", json!("9.9"), 470),
        ("/source", json!(b.oid), 478),
    ] {
        let mut envelope = a.incident(&b, "ALL");
        *envelope.pointer_mut(pointer).unwrap() = value;
        assert_eq!(code(a.post("send", &envelope).await), (400, expected), "{pointer}");
    }
    assert_eq!(code(a.try_post("send", "{".to_owned()).await.unwrap()), (400, 465));

    let mut entry = registry_entry(b.oid.parse().unwrap(), "B");
    entry
        .supported_apps
        .iter_mut()
        .for_each(|app| app.unsupported_messages.push("completion".into()));
    sandbox.register(entry);
    let mut invalid_and_unsupported = a.envelope(&b.oid, &v0_1::Incident::example());
    invalid_and_unsupported["payload"]["data"] = json!("{}");
    for (envelope, expected) in [
        (invalid_and_unsupported, 466),
        (a.envelope(&b.oid, &v0_1::Incident::example()), 466),
        (a.envelope(&b.oid, &MessageDeliveryStatus::example()), 467),
        (a.envelope(&b.oid, &v1_0::Completion::example()), 468),
    ] {
        assert_eq!(code(a.post("send", &envelope).await), (400, expected));
    }
    assert!(b.waiting().await.is_empty());
    sandbox.set_status(BrokerStatus::Faulty);
    assert_eq!(code(a.post("send", &a.incident(&b, "ALL")).await), (500, 491));
}

#[tokio::test]
async fn a_private_app_passes_if_the_receiver_lists_it() {
    let (sandbox, a, b) = two_rooms().await;
    let mut entry = registry_entry(b.oid.parse().unwrap(), "B");
    entry.supported_apps.push(AppRef::new("drones", "1.0"));
    sandbox.register(entry);
    let mut envelope = a.incident(&b, "NONE");
    envelope["payload"]["appId"] = json!("drones");
    assert_eq!(a.post("send", &envelope).await.0, 200);
    envelope["payload"]["data"] = json!("{");
    assert_eq!(code(a.post("send", &envelope).await), (400, 465));
}

#[tokio::test]
async fn no_account_reads_or_commits_for_another() {
    let (_sandbox, a, b) = two_rooms().await;
    a.post("send", &a.incident(&b, "NONE")).await;
    let poll = json!({"destinations": [a.oid, b.oid]});
    assert_eq!(code(a.post("receive", &poll).await), (400, 478));
    assert_eq!(code(a.post("receive", &json!({"destinations": ["9.9"]})).await), (400, 470));
    let last = json!({"destination": b.oid, "sequenceId": 1});
    assert_eq!(code(a.post("commit", &last).await), (400, 478));
    assert_eq!(b.waiting().await.len(), 1);
}

#[tokio::test]
async fn only_a_true_and_fresh_token_is_accepted() {
    let (sandbox, mut a, b) = two_rooms().await;
    let log_in = a.http.get(format!("{}/token", a.url)).basic_auth("a", Some("wrong"));
    assert_eq!(code(outcome(log_in).await.unwrap()), (401, 475));
    assert_eq!(code(outcome(a.http.get(format!("{}/info", a.url))).await.unwrap()), (401, 475));
    assert_eq!(code(a.get("/registry/9.9").await), (404, 470));
    assert_eq!(code(a.get("/messaging/send").await), (405, 460));

    let (claims_of_b, tag_of_a) = (b.token.rsplit_once('.').unwrap().0, a.token.rsplit('.').next());
    a.token = format!("{claims_of_b}.{}", tag_of_a.unwrap());
    assert_eq!(code(a.get("/info").await), (401, 475));
    assert_eq!(b.get("/info").await.0, 200);
    sandbox.advance(Duration::from_secs(3600));
    assert_eq!(code(b.get("/info").await), (401, 475));
}

#[tokio::test]
async fn an_oversized_body_is_refused_before_it_has_arrived() {
    let (sandbox, a, _) = two_rooms().await;
    assert_eq!(code(a.try_post("send", " ".repeat(3 << 20)).await.unwrap()), (413, 460));

    let announced = "Content-Length: 99999999999\r\n\r\n".to_owned();
    let unending = format!("Transfer-Encoding: chunked\r\n\r\nffffff\r\n{}", " ".repeat(2 << 20));
    for rest in [announced, unending] {
        let mut socket = TcpStream::connect(sandbox.url().split('/').nth(2).unwrap()).unwrap();
        let request = format!("POST /ucrm/client/v0/messaging/send HTTP/1.1\r\nHost: x\r\n{rest}");
        socket.write_all(request.as_bytes()).unwrap();
        let mut start = [0; 12];
        socket.read_exact(&mut start).unwrap();
        assert_eq!(&start, b"HTTP/1.1 413");
    }
}
