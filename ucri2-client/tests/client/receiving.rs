//! Receiving: commits, duplicates, signatures, and envelopes that cannot be read.

use crate::{KEYS, drain, envelope, incident, number, numbers, room, two_rooms};
use std::time::Duration;
use tokio::time::timeout;
use ucri2_client::{Retry, Unusable};
use ucri2_sandbox::{Call, Failure};
use ucri2_types::Uuid;
use ucri2_types::incident_transfer::v1_0::{Acknowledgement, AcknowledgementStatus};
use ucri2_types::signatures::SignatureError;

#[tokio::test]
async fn only_what_is_dealt_with_is_committed() {
    let (sandbox, a, b) = two_rooms();
    for number in 0..3 {
        a.send(b.oid(), &incident(number)).await.unwrap();
    }
    let mut inbox = b.inbox();
    for _ in 0..2 {
        assert_eq!(number(&inbox.next().await.unwrap()), 0);
        inbox.commit().await.unwrap();
        assert_eq!(sandbox.waiting(b.oid()), 3);
    }
    inbox.next().await.unwrap().commit().await.unwrap();
    assert_eq!(sandbox.waiting(b.oid()), 2);
    inbox.next().await.unwrap().done();
    assert_eq!(number(&inbox.next().await.unwrap()), 2);
    inbox.commit().await.unwrap();
    assert_eq!(numbers(&mut b.inbox()).await, [2]);
}

#[tokio::test]
async fn a_wait_that_is_cancelled_at_any_step_loses_nothing() {
    let (sandbox, a, b) = two_rooms();
    let mut inbox = b.inbox();
    let steps = [[Call::Token, Call::Registry], [Call::Commit, Call::Receive]];
    for (expected, calls) in (0..).zip(steps) {
        a.send(b.oid(), &incident(expected)).await.unwrap();
        for call in calls {
            let before = sandbox.calls(call);
            sandbox.fail_next(call, Failure::Hang);
            tokio::select! {
                () = crate::until(|| sandbox.calls(call) > before) => {}
                _ = inbox.next() => panic!("{call:?} was to hang"),
            }
        }
        let delivery = inbox.next().await.unwrap();
        assert_eq!(number(&delivery), expected);
        delivery.done();
    }
    assert!(timeout(Duration::from_millis(20), inbox.next()).await.is_err());
    assert!(drain(&mut inbox).await.is_empty());
}

#[tokio::test]
async fn next_outlasts_an_outage_and_next_within_reports_it() {
    let (sandbox, a, _) = two_rooms();
    let b = room(&sandbox, 1).retry(Retry::NEVER).build().unwrap();
    a.send(b.oid(), &incident(1)).await.unwrap();
    (0..3).for_each(|_| sandbox.fail_next(Call::Receive, Failure::ServerError));
    let mut inbox = b.inbox();
    assert_eq!(inbox.next_within(Duration::ZERO).await.unwrap_err().code(), Some(491));
    assert_eq!(number(&inbox.next().await.unwrap()), 1);
}

#[tokio::test]
async fn what_cannot_be_read_is_handed_over_can_be_rejected_and_blocks_nothing() {
    let (sandbox, a, b) = two_rooms();
    sandbox.enqueue(b.oid(), &envelope(a.oid(), 1).replace("Deichstraße", r"\ud83d"));
    sandbox.enqueue(b.oid(), &envelope(a.oid(), 2).replace("missionLocation", "place"));
    sandbox.enqueue(b.oid(), "7");
    sandbox.enqueue(b.oid(), "{}");
    sandbox.enqueue(b.oid(), &envelope(a.oid(), 3));

    let all = drain(&mut b.inbox()).await;
    assert_eq!((all.len(), number(&all[4]), sandbox.waiting(b.oid())), (5, 3, 0));
    let mut rejected = Vec::new();
    for each in &all[..4] {
        assert!(matches!(each.message(), Err(Unusable::Unreadable(_))));
        rejected.push(b.reject(each, "unreadable").await.unwrap().is_some());
    }
    assert_eq!(rejected, [true, true, false, false]);
    for (answer, id) in drain(&mut a.inbox()).await.iter().zip(1..) {
        let answer: Acknowledgement = answer.envelope().payload().unwrap().message_as().unwrap();
        assert_eq!(answer.shared_incident_id, Uuid::from_u128(id));
        assert_eq!(answer.status, AcknowledgementStatus::Rejected);
    }
    assert!(!format!("{all:?}").contains("Deich"));
}

#[tokio::test]
async fn an_envelope_that_cannot_be_committed_comes_once() {
    let (sandbox, a, b) = two_rooms();
    sandbox.enqueue(b.oid(), "null");
    let mut inbox = b.inbox();
    assert_eq!(drain(&mut inbox).await.len(), 1);
    let polls = sandbox.calls(Call::Receive);
    assert!(inbox.next_within(Duration::from_millis(400)).await.unwrap().is_none());
    assert!(sandbox.calls(Call::Receive) - polls <= 4, "it must not spin");
    a.send(b.oid(), &incident(1)).await.unwrap();
    assert_eq!((drain(&mut inbox).await.len(), sandbox.waiting(b.oid())), (1, 0));
}

#[tokio::test]
async fn a_duplicate_has_the_same_source_id_and_payload() {
    let (sandbox, a, b) = two_rooms();
    let first = envelope(a.oid(), 1);
    let resent = first.replace(r#""timeout":60"#, r#""timeout":70"#);
    for text in [&first, &resent, &envelope(b.oid(), 1), &first.replace("Deich", "Teich")] {
        sandbox.enqueue(b.oid(), text);
    }
    let all = drain(&mut b.inbox()).await;
    assert_eq!(all.len(), 3);
    // Users store these, so the recipe must never change.
    assert_eq!(all[0].fingerprint().to_string(), "39b9713929282c7e45fff6adff6224fd");

    let forgetful = room(&sandbox, 1).remembered_envelopes(1).build().unwrap();
    for number in [1, 1, 2, 1] {
        sandbox.enqueue(b.oid(), &envelope(a.oid(), number));
    }
    assert_eq!(numbers(&mut forgetful.inbox()).await, [1, 2, 1]);
}

#[tokio::test]
async fn a_copy_whose_data_is_spelled_differently_is_a_duplicate() {
    let (sandbox, a, b) = two_rooms();
    let mut copy: serde_json::Value = serde_json::from_str(&envelope(a.oid(), 1)).unwrap();
    let data = copy["payload"]["data"].as_str().unwrap().to_owned();
    let respaced = data.replace(',', " ,\n");
    for data in [&data, &respaced, &data.replace('ß', r"\u00df"), &data.replace("Deich", "Deich ")]
    {
        copy["payload"]["data"] = data.as_str().into();
        sandbox.enqueue(b.oid(), &copy.to_string());
    }
    let all = drain(&mut b.inbox()).await;
    assert_eq!(all.len(), 2, "only a space inside a text makes another message");
    // Users store these too.
    assert_eq!(all[0].canonical_fingerprint().to_string(), "df11b2709af2cac6b45e072f4921a5c1");
}

#[tokio::test]
async fn a_forged_copy_is_marked_and_never_suppresses_the_good_one() {
    let (sandbox, a, b) = two_rooms();
    sandbox.register_key(a.oid(), KEYS[0].verifying_key());
    let mut request = a.prepare(b.oid(), &incident(1)).await.unwrap();
    for key in [&KEYS[1], &KEYS[0]] {
        key.sign(&mut request).unwrap();
        a.submit(&request).await.unwrap();
    }
    a.send(b.oid(), &incident(2)).await.unwrap();
    sandbox.enqueue(b.oid(), &envelope(&"9.9".parse().unwrap(), 3));

    let all = drain(&mut b.inbox()).await;
    let expected =
        [SignatureError::WrongKey, SignatureError::Missing, SignatureError::UnknownSender];
    let [wrong, missing, unknown] = expected.map(|error| Some(Unusable::Signature(error)));
    let verdicts: Vec<_> = all.iter().map(|each| each.message().err()).collect();
    assert_eq!(verdicts, [wrong, None, missing, unknown]);
}

#[tokio::test]
async fn a_new_key_is_looked_up_before_a_signature_is_called_wrong() {
    let (sandbox, _, b) = two_rooms();
    let mut inbox = b.inbox();
    for key in &*KEYS {
        let a = room(&sandbox, 0).signing_key(key.clone()).build().unwrap();
        sandbox.register_key(a.oid(), key.verifying_key());
        a.send(b.oid(), &incident(1)).await.unwrap();
        assert!(drain(&mut inbox).await[0].message().is_ok());
    }
}

#[tokio::test]
async fn a_batch_that_is_too_long_is_fetched_one_by_one() {
    let (sandbox, a, _) = two_rooms();
    let limit = serde_json::to_string(&sandbox.registry()).unwrap().len() + 100;
    let b = room(&sandbox, 1).max_answer_bytes(limit).build().unwrap();
    let count = limit / envelope(a.oid(), 0).len() + 2;
    (0..count).for_each(|number| sandbox.enqueue(b.oid(), &envelope(a.oid(), number as u128)));
    assert_eq!(drain(&mut b.inbox()).await.len(), count);
}
