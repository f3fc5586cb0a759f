//! What must not end or stall receiving: proxies, slow links and large envelopes.

use crate::link::Link;
use crate::tls_front::Authority;
use crate::{drain, envelope, incident, number, numbers, room, room_at, two_rooms};
use std::error::Error as _;
use std::sync::atomic::Ordering;
use std::time::Duration;
use ucri2_client::{Error, Retry};
use ucri2_sandbox::{Call, Failure, Sandbox};
use ucri2_types::transport::v2_0::{ErrorCode, MaxDelay, Oid};

fn large_envelope(source: &Oid, number: u128, bytes: usize) -> String {
    envelope(source, number).replacen('{', &format!(r#"{{"x":"{}","#, "x".repeat(bytes)), 1)
}

#[tokio::test]
async fn once_the_broker_is_reached_a_proxys_answer_is_an_outage() {
    for status in [302, 400, 401, 403, 404, 407] {
        let (sandbox, a, b) = two_rooms();
        sandbox.fail_next(Call::Token, Failure::Proxy(status));
        assert!(!b.info().await.unwrap_err().is_outage(), "a wrong URL must end the program");
        for client in [&a, &b] {
            client.info().await.unwrap();
        }
        for call in [Call::Token, Call::Registry, Call::Send, Call::Receive, Call::Commit] {
            (0..2).for_each(|_| sandbox.fail_next(call, Failure::Proxy(status)));
        }
        a.send(b.oid(), &incident(1)).await.unwrap();
        let mut inbox = b.inbox();
        let delivery = inbox.next().await.unwrap();
        assert!(delivery.message().is_ok(), "{status}");
        delivery.commit().await.unwrap();
        assert_eq!(sandbox.waiting(b.oid()), 0);
    }
}

#[tokio::test]
async fn a_tls_alert_is_an_outage() {
    let (sandbox, authority) = (Sandbox::start().unwrap(), Authority::new("ours"));
    let link = Link::start(&authority.front(sandbox.url(), "127.0.0.1", false), u32::MAX);
    let b = room_at(&link.url, &sandbox, 1).ca(authority.pem()).build().unwrap();
    b.info().await.unwrap();
    link.alerts.store(true, Ordering::SeqCst);
    while link.alerts.load(Ordering::SeqCst) {
        sandbox.restart();
        sandbox.enqueue(b.oid(), &envelope(b.oid(), 1));
        assert_eq!(number(&b.inbox().next().await.unwrap()), 1);
    }
}

#[tokio::test]
async fn only_the_brokers_refusal_of_the_account_or_the_address_ends_a_wait() {
    let (sandbox, _, b) = two_rooms();
    sandbox.fail_next(Call::Receive, Failure::Refusal(ErrorCode::InvalidRequest));
    sandbox.fail_next(Call::Receive, Failure::Refusal(ErrorCode::ForbiddenOid));
    assert_eq!(b.inbox().next().await.unwrap_err().code(), Some(478));

    let b = room(&sandbox, 1).retry(Retry::NEVER).build().unwrap();
    b.registry().await.unwrap();
    sandbox.fail_next(Call::Receive, Failure::ExpiredToken);
    sandbox.fail_next(Call::Token, Failure::Refusal(ErrorCode::Unauthorized));
    assert_eq!(b.inbox().next().await.unwrap_err(), Error::Credentials);
}

#[tokio::test]
async fn a_backlog_that_is_too_much_for_the_link_drains() {
    let sandbox = Sandbox::start().unwrap();
    let link = Link::start(sandbox.url(), 4_000_000);
    let b = room_at(&link.url, &sandbox, 1).call_timeout(Duration::from_millis(500));
    let b = b.build().unwrap();
    // All 70 take longer than the timeout, and so does the last alone.
    for number in 0..=70 {
        let bytes = if number < 70 { 90_000 } else { 3_000_000 };
        sandbox.enqueue(b.oid(), &large_envelope(b.oid(), number, bytes));
    }
    assert_eq!(numbers(&mut b.inbox()).await, Vec::from_iter(0..=70));
    assert_eq!(sandbox.waiting(b.oid()), 0);
}

#[tokio::test]
async fn an_envelope_of_more_than_16_mib_is_received() {
    let (sandbox, a, b) = two_rooms();
    sandbox.enqueue(b.oid(), &large_envelope(a.oid(), 1, 17 << 20));
    assert_eq!(numbers(&mut b.inbox()).await, [1]);
}

#[tokio::test]
async fn an_envelope_over_the_limit_is_named_and_never_committed() {
    let sandbox = Sandbox::start().unwrap();
    let b = room(&sandbox, 1).max_answer_bytes(50_000).max_delay(MaxDelay::new(1).unwrap());
    let b = b.build().unwrap();
    sandbox.enqueue(b.oid(), &envelope(b.oid(), 1));
    sandbox.enqueue(b.oid(), &large_envelope(b.oid(), 2, 60_000));
    let mut inbox = b.inbox();
    inbox.next().await.unwrap().done();
    let error = inbox.next_within(Duration::ZERO).await.unwrap_err();
    assert!(error.to_string().ends_with("raise `max_answer_bytes`"), "{error}");
    assert_eq!(sandbox.waiting(b.oid()), 1);

    // `next` goes on once the broker has discarded it.
    let polls = sandbox.calls(Call::Receive);
    let discard = async {
        crate::until(|| sandbox.calls(Call::Receive) > polls + 2).await;
        sandbox.clear_queues();
        sandbox.enqueue(b.oid(), &envelope(b.oid(), 3));
    };
    assert_eq!(number(&tokio::join!(inbox.next(), discard).0.unwrap()), 3);
}

#[tokio::test]
async fn a_send_is_queued_refused_or_in_doubt() {
    use Failure::*;
    let refusal = |code: i64| Refusal(code.try_into().unwrap());
    for (failures, is_refusal, is_in_doubt) in [
        (&[refusal(464)][..], true, false),
        (&[Proxy(413)], true, false),
        (&[refusal(478)], false, false),
        (&[LostAnswer, refusal(464)], true, false),
        (&[LostAnswer, refusal(468)], true, true),
        (&[LostAnswer, refusal(478)], false, true),
    ] {
        let (sandbox, a, b) = two_rooms();
        failures.iter().for_each(|&failure| sandbox.fail_next(Call::Send, failure));
        let error = a.send(b.oid(), &incident(1)).await.unwrap_err();
        let outcome = (error.is_refusal(), error.in_doubt().is_some());
        assert_eq!(outcome, (is_refusal, is_in_doubt), "{failures:?}");
    }
}

#[tokio::test]
async fn a_send_in_doubt_names_its_id_and_can_be_submitted_again() {
    let (sandbox, _, b) = two_rooms();
    let a = room(&sandbox, 0).retry(Retry::NEVER).build().unwrap();
    sandbox.fail_next(Call::Send, Failure::LostAnswer);
    let error = a.send(b.oid(), &incident(1)).await.unwrap_err();
    let request = error.in_doubt().unwrap();
    assert!(error.to_string().ends_with(&request.message_id.unwrap().to_string()), "{error}");
    let source = error.source().unwrap();
    assert!(source.is::<reqwest::Error>() && !format!("{error:?} {source:?}").contains("Deich"));
    a.submit(request).await.unwrap();
    assert_eq!((sandbox.waiting(b.oid()), drain(&mut b.inbox()).await.len()), (2, 1));

    // Without a token, nothing has gone out.
    sandbox.fail_next(Call::Send, Failure::ExpiredToken);
    sandbox.fail_next(Call::Token, Failure::LostAnswer);
    assert!(a.submit(request).await.unwrap_err().in_doubt().is_none());
}

#[tokio::test]
async fn an_error_says_nothing_that_its_source_says_again() {
    let (sandbox, _, b) = two_rooms();
    let a = room(&sandbox, 0).retry(Retry::NEVER).build().unwrap();
    let url = Authority::new("ours").front(sandbox.url(), "127.0.0.1", false);
    let untrusting = room_at(&url, &sandbox, 0).ca(Authority::new("other").pem()).build().unwrap();
    let mut invalid = incident(1);
    invalid.mission_location.address = None;
    sandbox.fail_next(Call::Send, Failure::LostAnswer);
    for (error, has_source) in [
        (a.send(b.oid(), &incident(1)).await.unwrap_err(), true),
        (untrusting.info().await.unwrap_err(), true),
        (a.send(&"9.9".parse().unwrap(), &incident(1)).await.unwrap_err(), false),
        (a.send(b.oid(), &invalid).await.unwrap_err(), false),
    ] {
        let sources: Vec<_> = std::iter::successors(error.source(), |&it| it.source()).collect();
        assert_eq!(!sources.is_empty(), has_source, "{error}");
        assert!(sources.iter().all(|it| !error.to_string().contains(&it.to_string())), "{error}");
        assert!(sources.last().is_none_or(|it| format!("{error:#}").contains(&it.to_string())));
    }
}

#[tokio::test]
async fn a_failure_of_the_send_itself_is_told_from_one_before_it() {
    let (sandbox, _, b) = two_rooms();
    let a = room(&sandbox, 0).retry(Retry::NEVER).build().unwrap();
    for call in [Call::Token, Call::Registry, Call::Send] {
        sandbox.fail_next(call, Failure::Proxy(502));
        let error = a.send(b.oid(), &incident(1)).await.unwrap_err();
        assert_eq!((error.is_send_failure(), error.http_status()), (call == Call::Send, Some(502)));
    }
}
