//! How long the client waits, and for what, on a paused clock.

use crate::gateway::{Fault, Gateway};
use crate::{behind, envelope, incident, number, seconds};
use tokio::time::{Instant, timeout};
use ucri2_client::{Client, Error, Retry};

async fn connected_room(index: usize) -> (Gateway, Client) {
    let gateway = Gateway::start().await;
    let client = behind(&gateway, index).build().unwrap();
    client.registry().await.unwrap();
    (gateway, client)
}

#[tokio::test(start_paused = true)]
async fn an_outage_just_shorter_than_the_patience_is_outlasted() {
    let (gateway, a) = connected_room(0).await;
    for number in 0..5 {
        gateway.fail("/", seconds(15), Fault::Away);
        a.send(a.oid(), &incident(number)).await.unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn a_commit_that_gets_470_is_waited_out_while_new_envelopes_come() {
    let (gateway, b) = connected_room(1).await;
    let (mut inbox, started) = (b.inbox(), Instant::now());
    gateway.fail("/messaging/commit", seconds(60), Fault::Refusal(400, 470));
    for expected in 0..3 {
        gateway.sandbox.enqueue(b.oid(), &envelope(b.oid(), expected));
        let delivery = inbox.next().await.unwrap();
        assert_eq!(number(&delivery), expected);
        delivery.done();
    }
    assert!(started.elapsed() < seconds(2));
    assert!(timeout(seconds(70), inbox.next()).await.is_err());
    assert_eq!(gateway.sandbox.waiting(b.oid()), 0);
}

#[tokio::test(start_paused = true)]
async fn a_refusal_of_the_account_counts_only_when_it_lasts_for_the_patience() {
    let (gateway, b) = connected_room(1).await;
    gateway.fail("/", seconds(14), Fault::Refusal(401, 475));
    b.send(b.oid(), &incident(1)).await.unwrap();
    gateway.fail("/", seconds(14), Fault::Refusal(401, 475));
    let mut inbox = b.inbox();
    inbox.next().await.unwrap().commit().await.unwrap();

    let started = Instant::now();
    gateway.fail("/", seconds(100), Fault::Refusal(401, 475));
    assert_eq!(inbox.next().await.unwrap_err(), Error::Credentials);
    assert!((seconds(15)..seconds(21)).contains(&started.elapsed()));
    assert_eq!(b.info().await.unwrap_err(), Error::Credentials);
}

#[tokio::test(start_paused = true)]
async fn retry_after_is_obeyed_up_to_a_minute() {
    let (gateway, a) = connected_room(0).await;
    gateway.fail("/messaging/send", seconds(12), Fault::Busy(7));
    a.send(a.oid(), &incident(1)).await.unwrap();
    assert_eq!(gateway.calls("/messaging/send").len(), 3);

    // A sender must learn in time that an emergency is not going out.
    let started = Instant::now();
    gateway.fail("/messaging/send", seconds(20), Fault::Busy(30));
    assert_eq!(a.send(a.oid(), &incident(2)).await.unwrap_err().retry_after(), Some(seconds(30)));
    assert!(started.elapsed() < seconds(16) && gateway.calls("/messaging/send").len() == 5);

    // The inbox remembers it from one call to the next.
    let started = Instant::now();
    let mut inbox = behind(&gateway, 0).retry(Retry::NEVER).build().unwrap().inbox();
    gateway.fail("/messaging/receive", seconds(12), Fault::Busy(86_400));
    inbox.next_within(seconds(0)).await.unwrap_err();
    assert_eq!(number(&inbox.next().await.unwrap()), 1);
    assert!((seconds(60)..seconds(62)).contains(&started.elapsed()));
    assert_eq!(gateway.calls("/messaging/receive").len(), 2);
}
