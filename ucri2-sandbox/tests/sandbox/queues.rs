//! Queues, long polls, time-outs and delivery reports.

use crate::{Caller, data, two_rooms};
use serde_json::{Value, json};
use std::time::Duration;
use ucri2_sandbox::{Call, Sandbox, Setup};
use ucri2_types::Body;
use ucri2_types::signatures::Verified;
use ucri2_types::transport::v2_0::{ReceiverResponseItem, SenderResponse};

#[tokio::test]
async fn a_message_comes_again_until_it_is_committed() {
    let (_sandbox, a, b) = two_rooms().await;
    let mut envelope = a.incident(&b, "NONE");
    (envelope["route"], envelope["sequenceId"]) = (json!([1]), json!(99));
    let (_, answer) = a.post("send", &envelope).await;
    SenderResponse::from_json(&answer.to_string()).unwrap();
    a.post("send", &envelope).await;

    let both = b.waiting().await;
    assert_eq!((both.len(), &both), (2, &b.waiting().await));
    assert_eq!([&both[0]["messageId"], &both[0]["route"]], [&answer["messageId"], &json!([1])]);
    for _ in 0..2 {
        b.commit(&both[0]["sequenceId"]).await;
        assert_eq!(b.waiting().await, both[1..]);
    }
    assert!(a.waiting().await.is_empty());
}

#[tokio::test]
async fn a_long_poll_ends_when_a_message_comes_or_its_time_is_up() {
    let (sandbox, a, b) = two_rooms().await;
    let send_later = async {
        while sandbox.calls(Call::Receive) == 0 {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
        a.post("send", &a.incident(&b, "NONE")).await
    };
    let poll = json!({"destinations": [b.oid]});
    assert_eq!(tokio::join!(b.post("receive", &poll), send_later).0.0, 200);
    let poll = json!({"destinations": [a.oid], "maxDelay": 1});
    assert_eq!(a.post("receive", &poll).await, (204, Value::Null));
}

#[tokio::test]
async fn max_messages_caps_the_whole_answer_for_several_addresses() {
    let oids = ["1.2.3.1", "1.2.3.2"];
    let setup = Setup::default().with_account("both", "p", oids.map(|oid| oid.parse().unwrap()));
    let sandbox = Sandbox::start_with(setup).unwrap();
    let [a, b, both] = [
        Caller::new(&sandbox, 0).await,
        Caller::new(&sandbox, 1).await,
        Caller::new(&sandbox, 3).await,
    ];
    for (from, to) in [(&a, &b), (&b, &a), (&a, &b)] {
        from.post("send", &from.incident(to, "NONE")).await;
    }
    let (_, answer) = both.post("receive", &json!({"destinations": oids, "maxMessages": 2})).await;
    let messages = answer["messages"].as_array().unwrap();
    assert_eq!(
        messages.iter().map(|each| &each["destination"]).collect::<Vec<_>>(),
        [oids[1], oids[0]]
    );
}

#[tokio::test]
async fn reports_are_signed_and_follow_ack() {
    for (ack, expected) in [("NONE", &[][..]), ("NACK", &[504]), ("ALL", &[200, 504])] {
        let (sandbox, a, b) = two_rooms().await;
        a.post("send", &a.incident(&b, ack)).await;
        let (_, late) = a.post("send", &a.incident(&b, ack)).await;
        b.commit(&b.waiting().await[0]["sequenceId"]).await;
        sandbox.advance(Duration::from_secs(601));
        assert!(b.waiting().await.is_empty());

        let reports = a.waiting().await;
        let codes: Vec<_> = reports.iter().map(|each| data(each)["statusCode"].clone()).collect();
        assert_eq!(codes, expected);
        if let Some(last) = reports.last() {
            assert_eq!(data(last)["refMessageId"], late["messageId"]);
            let item = ReceiverResponseItem::from_json(&last.to_string()).unwrap();
            assert!(matches!(sandbox.registry().verify(&item), Ok(Verified::Signed(_))));
        }
    }
}

#[tokio::test]
async fn a_room_is_online_for_a_minute_after_a_poll() {
    let (sandbox, a, b) = two_rooms().await;
    let status = async || a.get(&format!("/registry/{}", b.oid)).await.1["status"].clone();
    assert_eq!(status().await, "offline");
    b.waiting().await;
    assert_eq!(status().await, "online");
    sandbox.advance(Duration::from_secs(61));
    assert_eq!(status().await, "offline");
}

#[tokio::test]
async fn a_restart_numbers_anew_so_that_an_old_commit_removes_too_much() {
    let (sandbox, a, b) = two_rooms().await;
    for _ in 0..3 {
        a.post("send", &a.incident(&b, "NONE")).await;
    }
    b.commit(&json!(2)).await;
    sandbox.restart();
    let (a, b) = (Caller::new(&sandbox, 0).await, Caller::new(&sandbox, 1).await);
    a.post("send", &a.incident(&b, "NONE")).await;
    let ids: Vec<_> = b.waiting().await.iter().map(|each| each["sequenceId"].clone()).collect();
    assert_eq!(ids, [1, 2]);
    b.commit(&json!(3)).await;
    assert!(b.waiting().await.is_empty());
}
