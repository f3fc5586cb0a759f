//! A broker that restarts and numbers its queue anew: no commit may cover an unseen envelope.

use crate::mock::{Mock, respond};
use crate::{QUICK, drain, envelope, number, numbers, room, two_rooms};
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use ucri2_client::{Client, Retry, blocking};
use ucri2_sandbox::{Call, Failure, Sandbox};
use ucri2_types::transport::v2_0::MaxMessages;

fn enqueue(sandbox: &Sandbox, numbers: impl IntoIterator<Item = u128>) {
    let [a, b, ..] = sandbox.rooms() else { panic!("expected two rooms") };
    numbers.into_iter().for_each(|number| sandbox.enqueue(&b.oid, &envelope(&a.oid, number)));
}

#[tokio::test]
async fn a_commit_that_is_owed_across_a_restart_deletes_nothing_new() {
    // Without a failure, the client has no failed call to go by.
    let failures =
        [Failure::ExpiredToken, Failure::Restart, Failure::LostAnswer, Failure::Proxy(502)];
    for failure in failures.map(Some).into_iter().chain([None]) {
        for loses_queue in [false, true] {
            let sandbox = Sandbox::start().unwrap();
            let b = room(&sandbox, 1).remembered_envelopes(0).build().unwrap();
            let mut inbox = b.inbox();
            enqueue(&sandbox, 0..5);
            drain(&mut inbox).await;
            enqueue(&sandbox, [5]);
            let delivery = inbox.next().await.unwrap();
            if loses_queue {
                sandbox.clear_queues();
            }
            sandbox.restart();
            enqueue(&sandbox, 6..9);
            // The HTTP client drops the closed connection meanwhile, so that no call fails on it.
            tokio::time::sleep(Duration::from_millis(5)).await;
            for call in [Call::Commit, Call::Receive] {
                failure.inspect(|&failure| sandbox.fail_next(call, failure));
            }
            delivery.commit().await.unwrap();
            assert_eq!(sandbox.waiting(b.oid()), 3, "{failure:?}");
            assert_eq!(numbers(&mut inbox).await, [6, 7, 8], "{failure:?}");
        }
    }
}

#[tokio::test]
async fn after_any_failed_commit_a_poll_comes_first() {
    for failure in [Failure::ExpiredToken, Failure::Restart, Failure::ServerError] {
        let (sandbox, _, b) = two_rooms();
        enqueue(&sandbox, [0]);
        sandbox.fail_next(Call::Commit, failure);
        b.inbox().next().await.unwrap().commit().await.unwrap();
        assert!(sandbox.calls(Call::Receive) >= 2, "{failure:?}");
        assert_eq!(sandbox.waiting(b.oid()), 0);
    }
}

#[tokio::test]
async fn what_was_fetched_is_handed_over_even_if_the_broker_has_lost_it() {
    let (sandbox, _, b) = two_rooms();
    let mut inbox = b.inbox();
    enqueue(&sandbox, 0..3);
    inbox.next().await.unwrap().done();
    sandbox.clear_queues();
    sandbox.restart();
    enqueue(&sandbox, 3..7);
    inbox.commit().await.unwrap();
    assert_eq!(numbers(&mut inbox).await, [1, 2, 3, 4, 5, 6]);
}

#[test]
fn the_blocking_client_commits_nothing_unseen_either() {
    let (sandbox, _, b) = two_rooms();
    let mut b = blocking::Client::new(b).unwrap();
    enqueue(&sandbox, [0]);
    b.receive(Duration::ZERO).unwrap().unwrap();
    sandbox.clear_queues();
    sandbox.restart();
    enqueue(&sandbox, [1]);
    b.commit().unwrap();
    assert_eq!(number(&b.receive(Duration::ZERO).unwrap().unwrap()), 1);
}

#[tokio::test]
async fn an_old_answer_is_not_trusted_even_if_nothing_shows_a_restart() {
    let (oid, has_restarted) = ("1.2".parse().unwrap(), AtomicBool::new(false));
    let mock = Mock::start(move |request, socket| match &*request.path {
        "/token" => respond(socket, 200, r#"{"token": "opaque"}"#),
        "/messaging/receive" => {
            let name = if has_restarted.swap(true, Ordering::SeqCst) { "new" } else { "old" };
            respond(socket, 200, format!(r#"{{"messages": [{{"sequenceId": 1, "x": "{name}"}}]}}"#))
        }
        _ => respond(socket, 204, ""),
    });
    let mut inbox = Client::builder(&mock.url, oid, "u", "p").retry(QUICK).build().unwrap().inbox();
    let delivery = inbox.next().await.unwrap();
    tokio::time::sleep(Duration::from_millis(600)).await;
    delivery.commit().await.unwrap();
    assert!(mock.bodies("/messaging/commit").is_empty());
}

#[tokio::test]
async fn without_a_sign_of_a_restart_a_commit_needs_no_second_poll() {
    let (sandbox, _, b) = two_rooms();
    let mut inbox = b.inbox();
    for number in 0..40 {
        enqueue(&sandbox, [number]);
        inbox.next().await.unwrap().commit().await.unwrap();
    }
    // A busy machine can make a few answers too old.
    assert!(sandbox.calls(Call::Receive) < 50);
}

#[tokio::test]
async fn commits_that_keep_failing_hold_up_nothing() {
    let sandbox = Sandbox::start().unwrap();
    let mut inbox = room(&sandbox, 1).retry(Retry::NEVER).build().unwrap().inbox();
    (0..1000).for_each(|_| sandbox.fail_next(Call::Commit, Failure::Proxy(403)));
    for expected in 0..3 {
        enqueue(&sandbox, [expected]);
        let delivery = inbox.next().await.unwrap();
        assert_eq!(number(&delivery), expected);
        delivery.done();
    }
}

/// Takes random steps. After each, what has left the queue must have been handed over.
async fn simulate(seed: u64) {
    use Failure::*;
    let (sandbox, mut random) = (Sandbox::start().unwrap(), fastrand::Rng::with_seed(seed));
    let size = MaxMessages::new(random.u64(1..6)).unwrap();
    let b = room(&sandbox, 1).max_messages(size).build().unwrap();
    b.registry().await.unwrap();
    let (mut inbox, mut next, mut queued) = (b.inbox(), 0, Vec::new());
    let (mut ever_done, mut done_in_this_run) = (BTreeSet::new(), BTreeSet::new());
    for _ in 0..40 {
        match random.u8(0..16) {
            0..5 => {
                let number = if random.u8(0..5) == 0 { random.u128(0..=next) } else { next };
                next += 1;
                enqueue(&sandbox, [number]);
                queued.push(number);
            }
            5..10 => {
                if let Some(delivery) = inbox.next_within(Duration::ZERO).await.unwrap() {
                    assert!(done_in_this_run.insert(number(&delivery)), "seed {seed}: twice");
                    ever_done.insert(number(&delivery));
                    delivery.done();
                }
            }
            10 => inbox.commit().await.unwrap(),
            11 | 12 => {
                let call = random.choice([Call::Receive, Call::Commit]).unwrap();
                let failures = [LostRequest, LostAnswer, Restart, Proxy(302), Proxy(404)];
                sandbox.fail_next(call, random.choice(failures).unwrap());
            }
            13 => sandbox.restart(),
            14 => {
                sandbox.clear_queues();
                queued.clear();
                sandbox.restart();
            }
            _ => (inbox, done_in_this_run) = (b.inbox(), BTreeSet::new()),
        }
        let mut committed = queued.drain(..queued.len() - sandbox.waiting(b.oid()));
        assert!(committed.all(|number| ever_done.contains(&number)), "seed {seed}: unseen");
    }
    ever_done.extend(numbers(&mut inbox).await);
    assert!(queued.iter().all(|number| ever_done.contains(number)), "seed {seed}: lost");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 8)]
async fn under_random_faults_each_envelope_comes_once_and_none_is_committed_unseen() {
    simulate_all(0..40).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 8)]
#[ignore = "slow: hundreds of seeds"]
async fn slow_under_many_random_faults_none_is_committed_unseen() {
    simulate_all(40..400).await;
}

async fn simulate_all(seeds: std::ops::Range<u64>) {
    for seeds in Vec::from_iter(seeds).chunks(20) {
        let runs: tokio::task::JoinSet<_> = seeds.iter().copied().map(simulate).collect();
        runs.join_all().await;
    }
}
