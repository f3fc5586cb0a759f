//! The client's copy of the registry, and the verdicts that rest on it, on a paused clock.

use crate::gateway::{Fault, Gateway};
use crate::{KEYS, behind, drain, envelope, incident, seconds, signed_envelope};
use std::time::Duration;
use tokio::time::{Instant, sleep, timeout};
use ucri2_sandbox::registry_entry;
use ucri2_types::signatures::SignatureError::{RegistryUnavailable, UnknownSender, WrongKey};
use ucri2_types::transport::v2_0::{BrokerStatus, Oid};

const LONG: Duration = Duration::from_secs(100_000);

fn oids(gateway: &Gateway) -> [Oid; 2] {
    [0, 1].map(|index| gateway.sandbox.rooms()[index].oid.clone())
}

#[tokio::test(start_paused = true)]
async fn it_is_read_before_the_first_poll_and_outlasts_an_outage() {
    let gateway = Gateway::start().await;
    let [a, b] = oids(&gateway);
    (0..20).for_each(|number| gateway.sandbox.enqueue(&b, &envelope(&a, number)));
    let mut inbox = behind(&gateway, 1).build().unwrap().inbox();
    inbox.next().await.unwrap().done();
    assert_eq!(gateway.calls("/"), ["/token", "/registry", "/messaging/receive"]);
    gateway.fail("/", LONG, Fault::Away);
    sleep(seconds(700)).await;
    for _ in 1..20 {
        let delivery = inbox.next().await.unwrap();
        assert!(delivery.message().is_ok());
        delivery.done();
    }
}

#[tokio::test(start_paused = true)]
async fn a_slow_refresh_delays_nothing_and_retires_a_replaced_key() {
    let gateway = Gateway::start().await;
    let (sandbox, [a, b]) = (&gateway.sandbox, oids(&gateway));
    sandbox.register_key(&a, KEYS[0].verifying_key());
    let client = behind(&gateway, 1).build().unwrap();
    client.registry().await.unwrap();
    sandbox.register_key(&a, KEYS[1].verifying_key());
    gateway.fail("/registry", seconds(602), Fault::Slow(seconds(25)));
    sleep(seconds(601)).await;

    let (mut inbox, started) = (client.inbox(), Instant::now());
    sandbox.enqueue(&b, &signed_envelope(&a, &b, 1, &KEYS[0]));
    assert!(drain(&mut inbox).await[0].message().is_ok() && started.elapsed() < seconds(2));
    sleep(seconds(30)).await;
    sandbox.enqueue(&b, &signed_envelope(&a, &b, 2, &KEYS[0]));
    assert_eq!(drain(&mut inbox).await[0].signature(), Err(WrongKey));
}

#[tokio::test(start_paused = true)]
async fn a_broker_that_is_starting_does_not_empty_it() {
    let gateway = Gateway::start().await;
    let client = behind(&gateway, 1).build().unwrap();
    let count = client.registry().await.unwrap().comm_participants.len();
    gateway.sandbox.set_status(BrokerStatus::Starting);
    tokio::time::advance(seconds(601)).await;
    assert_eq!(client.registry().await.unwrap().comm_participants.len(), count);
    assert_eq!(gateway.calls("/registry").len(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_new_key_is_waited_for_and_a_failed_look_up_is_never_called_a_wrong_key() {
    for fault in [None, Some(Fault::Away), Some(Fault::Refusal(500, 491)), Some(Fault::Slow(LONG))]
    {
        for (outage, expected) in [(14, None), (25, Some(RegistryUnavailable))] {
            let gateway = Gateway::start().await;
            let (sandbox, [a, b]) = (gateway.sandbox.clone(), oids(&gateway));
            sandbox.register_key(&a, KEYS[0].verifying_key());
            let client = behind(&gateway, 1).build().unwrap();
            client.registry().await.unwrap();
            sandbox.register_key(&a, KEYS[1].verifying_key());
            sandbox.enqueue(&b, &signed_envelope(&a, &b, 1, &KEYS[1]));
            match fault {
                Some(fault) => gateway.fail("/registry", seconds(outage), fault),
                None => sandbox.set_status(BrokerStatus::Starting),
            }
            tokio::spawn(async move {
                sleep(seconds(outage)).await;
                sandbox.set_status(BrokerStatus::Running);
            });
            let verdict = client.inbox().next().await.unwrap().signature();
            assert_eq!(verdict.err(), expected, "{fault:?} for {outage} s");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_backlog_waits_once_for_a_registry_that_hangs() {
    let gateway = Gateway::start().await;
    let ([a, b], started) = (oids(&gateway), Instant::now());
    gateway.fail("/registry", LONG, Fault::Slow(LONG));
    (0..20).for_each(|number| gateway.sandbox.enqueue(&b, &envelope(&a, number)));
    let all = drain(&mut behind(&gateway, 1).build().unwrap().inbox()).await;
    let verdicts: Vec<_> = all.iter().map(|each| each.signature()).collect();
    assert_eq!(verdicts, [Err(RegistryUnavailable); 20]);
    assert!(started.elapsed() < seconds(25));
}

#[tokio::test(start_paused = true)]
async fn a_broker_that_is_starting_for_good_is_waited_for_once() {
    let gateway = Gateway::start().await;
    let (sandbox, [a, b], started) = (&gateway.sandbox, oids(&gateway), Instant::now());
    let client = behind(&gateway, 1).build().unwrap();
    client.registry().await.unwrap();
    sandbox.set_status(BrokerStatus::Starting);
    for number in 0..40 {
        sandbox.enqueue(&b, &envelope(&format!("9.{number}").parse().unwrap(), number));
    }
    sandbox.enqueue(&b, &envelope(&a, 40));
    let all = drain(&mut client.inbox()).await;
    assert!(all[..40].iter().all(|each| each.signature() == Err(UnknownSender)));
    assert!(all[40].message().is_ok() && started.elapsed() < seconds(25));
}

#[tokio::test(start_paused = true)]
async fn a_caller_that_keeps_cancelling_still_gets_an_unverified_envelope() {
    let gateway = Gateway::start().await;
    let [a, b] = oids(&gateway);
    gateway.fail("/registry", LONG, Fault::Slow(LONG));
    gateway.sandbox.enqueue(&b, &envelope(&a, 1));
    let mut inbox = behind(&gateway, 1).build().unwrap().inbox();
    for _ in 0..30 {
        if let Ok(delivery) = timeout(seconds(1), inbox.next()).await {
            return assert_eq!(delivery.unwrap().signature(), Err(RegistryUnavailable));
        }
    }
    panic!("each call started the look-up anew");
}

#[tokio::test(start_paused = true)]
async fn a_program_can_look_senders_up_itself() {
    let gateway = Gateway::start().await;
    let (sandbox, [_, b], new) = (&gateway.sandbox, oids(&gateway), "7.7".parse::<Oid>().unwrap());
    let client = behind(&gateway, 1).lookup_timeout(Duration::ZERO).build().unwrap();
    for key in [&KEYS[1], &KEYS[0]] {
        sandbox.enqueue(&b, &signed_envelope(&new, &b, 1, key));
    }
    let all = drain(&mut client.inbox()).await;
    assert!(all.iter().all(|each| each.signature() == Err(RegistryUnavailable)));
    assert_eq!((gateway.calls("/registry/").len(), client.look_up(&new).await), (0, Ok(false)));

    sandbox.register(registry_entry(new.clone(), "New"));
    sandbox.register_key(&new, KEYS[0].verifying_key());
    assert_eq!(client.look_up(&new).await, Ok(true));
    let verdicts = all.iter().map(|each| client.verify(each.envelope().clone()).signature().err());
    assert_eq!(verdicts.collect::<Vec<_>>(), [Some(WrongKey), None]);
}

#[tokio::test(start_paused = true)]
async fn a_partner_is_never_called_unknown_because_a_look_up_fails() {
    let gateway = Gateway::start().await;
    let client = behind(&gateway, 0).build().unwrap();
    client.registry().await.unwrap();
    gateway.fail("/registry", LONG, Fault::Refusal(500, 491));
    let error = client.send(&"7.7".parse().unwrap(), &incident(1)).await.unwrap_err();
    assert!(error.is_outage() && !error.is_refusal(), "{error}");
}
