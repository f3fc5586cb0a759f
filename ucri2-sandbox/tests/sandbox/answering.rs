//! The room that answers by itself.

use crate::Caller;
use ucri2_sandbox::{Sandbox, registry_entry};
use ucri2_types::exchange::{Effect, Tracker};
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::signatures::Verified;
use ucri2_types::transport::v2_0::{AppRef, Payload, ReceiverResponseItem};
use ucri2_types::{AnyMessage, Body, Message, Order, Uuid};

#[tokio::test]
async fn answers_are_signed_if_the_request_is_or_the_entry_says_so() {
    let sandbox = Sandbox::start().unwrap();
    let (a, answering) = (Caller::new(&sandbox, 0).await, &sandbox.rooms()[2].oid);
    let is_answer_signed = async |signature: Option<&str>| {
        let mut envelope = a.envelope(answering.as_str(), &Incident::example());
        if let Some(signature) = signature {
            envelope["signature"] = signature.into();
        }
        a.post("send", &envelope).await;
        let answer = a.waiting().await.pop().unwrap();
        let answer = ReceiverResponseItem::from_json(&answer.to_string()).unwrap();
        sandbox.registry().verify(&answer).unwrap() != Verified::Unsigned
    };
    assert!(!is_answer_signed(None).await);
    assert!(is_answer_signed(Some("a.b.c")).await);

    let mut entry = registry_entry(answering.clone(), "Signs");
    entry.transmits_unsigned_messages = None;
    sandbox.register(entry);
    assert!(is_answer_signed(None).await);
}

#[tokio::test]
async fn every_request_of_every_version_gets_answers_that_fit_it_once() {
    let sandbox = Sandbox::start().unwrap();
    for room in sandbox.rooms() {
        let mut entry = registry_entry(room.oid.clone(), "Takes all");
        let all = AnyMessage::TYPES.iter().map(|of| AppRef::new(of.app_id, of.app_version));
        entry.supported_apps = all.collect();
        sandbox.register(entry);
    }
    let (a, answering) = (Caller::new(&sandbox, 0).await, sandbox.rooms()[2].oid.to_string());
    for of in AnyMessage::TYPES.iter().filter(|of| of.order().is_some_and(|o| o != Order::Delivery))
    {
        let message = AnyMessage::example(of.app_id, of.app_version, of.schema_id).unwrap();
        let mut envelope = a.envelope(&answering, &message);
        envelope["messageId"] = Uuid::new_v4().to_string().into();
        assert_eq!(a.post("send", &envelope).await.0, 200, "{of}");
        a.post("send", &envelope).await;

        let mut tracker = Tracker::new();
        let opens = |steps: Vec<_>| {
            steps.iter().any(|step: &ucri2_types::exchange::Step| step.effect == Effect::Opened)
        };
        let is_request =
            tracker.record(&message).is_ok_and(opens) && of.order() != Some(Order::Text);
        let answers = a.waiting().await;
        assert_eq!(!answers.is_empty(), is_request, "{of}");
        for answer in &answers {
            let payload = Payload::from_json(&answer["payload"].to_string()).unwrap();
            assert_eq!([&payload.app_id, &payload.app_version], [of.app_id, of.app_version]);
            let steps = tracker.record(&payload.message().unwrap()).unwrap();
            assert!(steps.iter().all(|step| step.effect == Effect::Advanced), "{of}: {steps:?}");
            a.commit(&answer["sequenceId"]).await;
        }
        if matches!(of.order(), Some(Order::Resources | Order::Catalogue)) && is_request {
            assert!(tracker.forget_finished() > 0, "{of}");
        }
    }
}
