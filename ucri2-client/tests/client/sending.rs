//! Sending: ids, versions, retries, tokens and the registry.

use crate::versions::takes;
use crate::{KEYS, drain, incident, number, room, two_rooms};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;
use ucri2_client::{Client, Error, Retry};
use ucri2_sandbox::{Call, Failure};
use ucri2_types::Timestamp;
use ucri2_types::signatures::{Hashing, Verified};
use ucri2_types::transport::v2_0::{Ack, BrokerStatus, ErrorCode, Oid, SenderRequest};
use ucri2_types::transport_layer_messages::v1_0::DeliveryOutcome;

#[tokio::test]
async fn every_attempt_has_the_same_id_so_the_message_arrives_once() {
    let (sandbox, a, b) = two_rooms();
    for failure in
        [Failure::LostAnswer, Failure::HtmlError, Failure::ExpiredToken, Failure::Duplicate]
    {
        sandbox.fail_next(Call::Send, failure);
    }
    let sent = a.send(b.oid(), &incident(1)).await.unwrap();
    assert_eq!((sandbox.waiting(b.oid()), sandbox.calls(Call::Token)), (3, 2));

    let [received] = &drain(&mut b.inbox()).await[..] else { panic!("expected one") };
    let envelope = &received.envelope().reading().unwrap().message;
    assert_eq!((envelope.message_id, envelope.ack), (sent.message_id(), Some(Ack::Nack)));
    assert_eq!(sandbox.waiting(b.oid()), 0);
}

#[tokio::test]
async fn with_many_calls_failing_each_signed_message_arrives_once_and_in_order() {
    let (sandbox, _, b) = two_rooms();
    let a = room(&sandbox, 0).signing_key(KEYS[0].clone()).build().unwrap();
    sandbox.register_key(a.oid(), KEYS[0].verifying_key());
    sandbox.fail_at_random(0.3, 7);
    let (mut inbox, mut all) = (b.inbox(), Vec::new());
    for number in 0..60 {
        a.send(b.oid(), &incident(number)).await.unwrap();
        if number % 3 == 2 {
            all.extend(drain(&mut inbox).await);
        }
    }
    assert_eq!(all.iter().map(number).collect::<Vec<_>>(), (0..60).collect::<Vec<_>>());
    assert!(all.iter().all(|each| each.signature() == Ok(Verified::Signed(Hashing::Reference))));
}

#[tokio::test]
async fn a_prepared_message_can_be_submitted_again_after_the_client_gave_up() {
    let (sandbox, _, b) = two_rooms();
    let a = room(&sandbox, 0).retry(Retry::NEVER).build().unwrap();
    let mut request = a.prepare(b.oid(), &incident(1)).await.unwrap();
    sandbox.fail_next(Call::Send, Failure::LostAnswer);
    assert!(a.submit(&request).await.unwrap_err().is_transient());
    a.submit(&request).await.unwrap();
    assert_eq!(drain(&mut b.inbox()).await.len(), 1);
    request.message_id = None;
    assert!(matches!(a.submit(&request).await, Err(Error::IncompleteRequest(_))));
}

#[test]
fn the_blocking_client_submits_at_the_first_attempt_after_its_connection_was_closed() {
    let (sandbox, _, b) = two_rooms();
    let a = room(&sandbox, 0).retry(Retry::NEVER).build().unwrap();
    let a = ucri2_client::blocking::Client::new(a).unwrap();
    let request = a.prepare(b.oid(), &incident(1)).unwrap();
    sandbox.restart();
    assert_eq!(Some(a.submit(&request).unwrap().message_id()), request.message_id);
    assert_eq!(sandbox.waiting(b.oid()), 1);
}

/// An error can cross threads and `catch_unwind`, whatever its source is.
const _: fn(Error) -> Box<dyn Send + Sync + UnwindSafe + RefUnwindSafe> = |error| Box::new(error);

#[tokio::test]
async fn a_message_goes_in_the_partners_version_and_a_reply_in_the_envelopes() {
    let (sandbox, a, b) = two_rooms();
    takes(&sandbox, a.oid(), &["0.1", "1.0"]);
    takes(&sandbox, b.oid(), &["0.1"]);
    a.send(b.oid(), &incident(1)).await.unwrap();
    let received = drain(&mut b.inbox()).await.remove(0);
    b.reply(&received, &incident(1).accept(Timestamp::now())).await.unwrap();
    let answer = drain(&mut a.inbox()).await.remove(0);
    for each in [received, answer] {
        assert_eq!(each.message().unwrap().message_type().app_version, "0.1");
    }
}

#[tokio::test]
async fn a_request_that_was_signed_elsewhere_is_not_converted() {
    let (sandbox, a, b) = two_rooms();
    takes(&sandbox, b.oid(), &["0.1"]);
    let mut request = SenderRequest::wrap(&incident(1), a.oid().clone(), b.oid().clone()).unwrap();
    KEYS[0].sign(&mut request).unwrap();
    assert_eq!(a.send_request(request).await.unwrap_err().code(), Some(466));
}

#[tokio::test]
async fn a_partners_change_is_noticed_without_reading_the_whole_registry_again() {
    let (sandbox, a, b) = two_rooms();
    a.send(b.oid(), &incident(1)).await.unwrap();
    takes(&sandbox, b.oid(), &["0.1"]);
    assert!(a.send(b.oid(), &incident(2)).await.unwrap().answer().contains(r#""0.1""#));

    let newcomer: Oid = "7.7".parse().unwrap();
    let sends = sandbox.calls(Call::Send);
    assert_eq!(a.send(&newcomer, &incident(3)).await.unwrap_err().code(), Some(470));
    takes(&sandbox, &newcomer, &[]);
    assert_eq!(a.send(&newcomer, &incident(3)).await.unwrap_err().code(), Some(466));
    assert_eq!(sandbox.calls(Call::Send), sends);
    takes(&sandbox, &newcomer, &["1.0"]);
    a.send(&newcomer, &incident(3)).await.unwrap();
    assert_eq!(sandbox.calls(Call::Registry), 1);
}

#[tokio::test]
async fn a_broker_that_is_starting_is_waited_for() {
    let (sandbox, a, b) = two_rooms();
    sandbox.set_status(BrokerStatus::Starting);
    let finish_starting = async {
        crate::until(|| sandbox.calls(Call::Info) >= 3).await;
        sandbox.set_status(BrokerStatus::Running);
    };
    let message = incident(1);
    tokio::join!(a.send(b.oid(), &message), finish_starting).0.unwrap();
}

#[tokio::test]
async fn a_refusal_is_not_repeated() {
    let (sandbox, a, b) = two_rooms();
    sandbox.fail_next(Call::Send, Failure::Refusal(ErrorCode::InvalidMessage));
    let error = a.send(b.oid(), &incident(1)).await.unwrap_err();
    assert_eq!((error.code(), error.is_transient()), (Some(464), false));
    assert_eq!(sandbox.calls(Call::Send), 1);

    let stranger = Client::builder(sandbox.url(), a.oid().clone(), "a", "hunter2");
    let shown = format!("{stranger:?}");
    let stranger = stranger.build().unwrap();
    assert_eq!(stranger.info().await, Err(Error::Credentials));
    assert_eq!(sandbox.calls(Call::Token), 2);
    assert!(!format!("{shown} {stranger:?} {:?}", stranger.inbox()).contains("hunter2"));
}

#[tokio::test]
async fn a_message_that_times_out_is_reported() {
    let (sandbox, a, b) = two_rooms();
    let sent = a.send(b.oid(), &incident(1)).await.unwrap();
    sandbox.advance(Duration::from_secs(3601));
    let report = drain(&mut a.inbox()).await[0].report().unwrap();
    assert_eq!(report.ref_message_id, sent.message_id());
    assert_eq!(report.status_code, DeliveryOutcome::TimedOut);
}

#[tokio::test(flavor = "multi_thread")]
async fn clones_in_tasks_share_one_token_and_one_registry() {
    let (sandbox, a, b) = two_rooms();
    let mut tasks = tokio::task::JoinSet::new();
    for number in 0..8 {
        let (a, to) = (a.clone(), b.oid().clone());
        tasks.spawn(async move { a.send(&to, &incident(number)).await.unwrap() });
    }
    tasks.join_all().await;
    assert_eq!([Call::Token, Call::Registry].map(|call| sandbox.calls(call)), [1, 1]);
    let receiver = tokio::spawn(async move {
        let mut inbox = b.inbox();
        let delivery = inbox.next().await?;
        delivery.reply(&incident(0).accept(Timestamp::now())).await?;
        delivery.reject("busy").await?;
        delivery.commit().await
    });
    receiver.await.unwrap().unwrap();
}
