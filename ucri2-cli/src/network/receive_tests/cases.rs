//! One test for each way in which the registry, the broker or the disk can fail.

use super::gateway::Fault::{Away, Busy, Refusal, Slow};
use super::world::{INBOX, KEYS, KNOWN, PATIENCE, REFUSED, World, seconds};
use crate::network::error::Fatal;
use crate::network::log::take_lines;
use crate::network::service::memory::{Call, Fault};
use serde_json::{Value, json};
use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;
use tokio::time::{Instant, sleep};
use ucri2_types::transport::v2_0::BrokerStatus;

const LONG: Duration = seconds(100_000);

#[tokio::test(start_paused = true)]
async fn a_backlog_outlasts_a_broker_that_is_starting_or_whose_registry_is_away() {
    for is_starting in [true, false] {
        let world = World::new().await;
        (0..20).for_each(|number| world.send(KNOWN, number, None));
        if is_starting {
            world.gateway.sandbox.set_status(BrokerStatus::Starting);
        } else {
            world.gateway.fail("/registry", seconds(14), Away);
        }
        let recover = async {
            sleep(seconds(14)).await;
            assert_eq!((world.uncommitted(), world.paths(INBOX, "waiting").len()), (0, 20));
            world.gateway.sandbox.set_status(BrokerStatus::Running);
        };
        tokio::join!(world.receive_all(), recover).0.unwrap();
        assert_eq!(world.numbers(INBOX), Vec::from_iter(0..20));
        assert_eq!(world.files.files_below(INBOX).len(), 20);
    }
}

#[tokio::test(start_paused = true)]
async fn known_senders_go_on_while_another_waits_and_is_then_filed_as_unverified() {
    for fault in [Refusal(500, 491), Slow(LONG), Busy(5)] {
        let world = World::new().await;
        world.register("7.7", &KEYS[0]);
        world
            .receive_during(async |service| {
                sleep(seconds(1)).await;
                world.gateway.fail("/registry", LONG, fault);
                world.register("7.7", &KEYS[1]);
                world.send("7.7", 1, Some(&KEYS[1]));
                world.send(KNOWN, 2, None);
                sleep(seconds(1)).await;
                assert_eq!((world.numbers(INBOX), world.uncommitted()), (vec![2], 0));
                sleep(PATIENCE - seconds(2)).await;
                assert!(world.numbers(REFUSED).is_empty(), "{fault:?}");
                sleep(seconds(18)).await;
                assert_eq!(
                    (world.numbers(REFUSED), service.problem()),
                    (vec![1], None),
                    "{fault:?}"
                );
            })
            .await;
        let decoded = world.read(&world.paths(REFUSED, "json")[0])["decoded"].take();
        assert_eq!(decoded["problem"]["kind"], "unverified");
        assert_eq!(decoded["signature"], "registryUnavailable");
        assert!(!take_lines().iter().any(|line| line.contains("has ended")), "{fault:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_new_partner_that_the_broker_does_not_know_yet_is_waited_for() {
    let world = World::new().await;
    world.gateway.fail("/messaging/commit", seconds(60), Refusal(400, 470));
    world.send("7.7", 1, Some(&KEYS[0]));
    world
        .receive_during(async |_| {
            sleep(seconds(10)).await;
            world.register("7.7", &KEYS[0]);
            world.send(KNOWN, 2, None);
            sleep(seconds(3)).await;
            assert_eq!(world.numbers(INBOX).len(), 2);
            sleep(seconds(50)).await;
            assert_eq!((world.numbers(INBOX).len(), world.uncommitted()), (2, 0));
        })
        .await;
}

#[tokio::test(start_paused = true)]
async fn a_waiting_envelope_outlasts_a_restart_and_a_file_that_is_held() {
    let world = World::new().await;
    world.send("7.7", 1, Some(&KEYS[0]));
    world.send("7.7", 2, Some(&KEYS[0]));
    world.receive_during(async |_| sleep(seconds(5)).await).await;
    assert_eq!(world.uncommitted(), 0);
    world.register("7.7", &KEYS[0]);

    let held = world.paths(INBOX, "waiting").remove(0);
    for (failing, expected) in [(Call::Read, vec![2]), (Call::RemoveFile, vec![2, 1])] {
        let path = held.clone();
        world.files.set_faults(move |call, other| {
            (call == failing && other == path).then_some(Fault::Before(ErrorKind::PermissionDenied))
        });
        let Err(Fatal::Unusable(cause)) = world.receive_all().await else { panic!("work is left") };
        assert!(cause.contains(held.file_name().unwrap().to_str().unwrap()), "{cause}");
        assert_eq!(world.numbers(INBOX), expected);
    }
    world.files.set_faults(|_, _| None);
    world.receive_all().await.unwrap();
    assert_eq!(world.files.files_below(INBOX).len(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_subfolder_that_cannot_be_written_holds_up_no_valid_envelope() {
    let world = World::new().await;
    world.files.put(REFUSED, "a file, where a folder is needed");
    world.enqueue(&world.envelope(KNOWN, 1, None).replace("missionLocation", "place"));
    world.enqueue(&world.envelope(KNOWN, 3, None).replace("source", "from"));
    world.send(KNOWN, 2, None);
    assert!(world.receive_all().await.is_err());
    assert_eq!((world.numbers(INBOX), world.uncommitted()), (vec![2], 0));
    world.files.remove_tree(REFUSED);
    world.receive_all().await.unwrap();
    let mut refused = world.numbers(REFUSED);
    refused.sort();
    assert_eq!((refused, world.paths(INBOX, "waiting")), (vec![1, 3], vec![]));
}

#[tokio::test(start_paused = true)]
async fn a_subfolder_of_another_user_is_found_at_the_start() {
    let world = World::new().await;
    world.files.put_folder(REFUSED);
    world.files.set_faults(|call, path| {
        (call == Call::CreateFile && path.starts_with(REFUSED))
            .then_some(Fault::Before(ErrorKind::PermissionDenied))
    });
    let Err(Fatal::Unusable(cause)) = world.receive_all().await else { panic!("it has started") };
    assert!(cause.contains("refused: cannot write to this folder"), "{cause}");
}

#[tokio::test(start_paused = true)]
async fn nothing_is_committed_while_the_share_is_away_or_the_disk_is_full() {
    let world = World::new().await;
    world
        .receive_during(async |service| {
            sleep(seconds(1)).await;
            world.files.move_tree("/share", "/away");
            world.files.put_folder("/share");
            world.send(KNOWN, 1, None);
            sleep(seconds(60)).await;
            assert!(world.uncommitted() == 1 && world.files.files_below("/share").is_empty());
            world.files.remove_tree("/share");
            world.files.move_tree("/away", "/share");

            world.files.set_faults(|call, _| {
                (call == Call::CreateFile).then_some(Fault::Before(ErrorKind::StorageFull))
            });
            sleep(seconds(60)).await;
            assert!(
                world.uncommitted() == 1 && service.problem().unwrap().contains("cannot write")
            );
            world.files.set_faults(|_, _| None);
            sleep(seconds(5)).await;
            assert_eq!(service.problem(), None);
        })
        .await;
    assert_eq!((world.files.files_below("/share").len(), world.uncommitted()), (1, 0));
}

#[tokio::test(start_paused = true)]
async fn an_outage_shows_in_the_status_file_and_a_few_lines_of_the_log() {
    let world = World::new().await;
    let mut service = world.service();
    service.status_path = Some("/status".into());
    let is_connected = || world.read(Path::new("/status"))["connected"] == true;
    let script = async {
        for (fault, time) in [(Refusal(401, 475), 10), (Busy(30), 29), (Away, 100)] {
            sleep(seconds(4)).await;
            assert!(is_connected(), "before {fault:?}");
            world.gateway.fail("/", seconds(time), fault);
            let polls = world.gateway.calls("/messaging/receive").len();
            sleep(seconds(time)).await;
            let has_polled = world.gateway.calls("/messaging/receive").len() > polls;
            assert!(!(has_polled && matches!(fault, Busy(_))), "Retry-After must be obeyed");
            assert!(!is_connected(), "during {fault:?}");
        }
        sleep(seconds(4)).await;
        assert!(is_connected());
        let lines = take_lines();
        assert!(
            lines.len() <= 9 && lines.last().unwrap().contains("connected again"),
            "{lines:#?}"
        );
        world.gateway.fail("/", LONG, Refusal(401, 475));
        Instant::now()
    };
    let (result, refused_at) = tokio::join!(world.receive(&service, None), script);
    assert!(matches!(result, Err(Fatal::Unusable(cause)) if cause.contains("password")));
    assert!(refused_at.elapsed() >= PATIENCE);
}

#[tokio::test(start_paused = true)]
async fn a_respaced_copy_is_a_duplicate_after_a_restart_too() {
    let world = World::new().await;
    let text = world.envelope(KNOWN, 1, None);
    for spaces in ["", " ", "  "] {
        world.enqueue(&text.replace(r#"\":"#, &format!(r#"\":{spaces}"#)));
        world.receive_all().await.unwrap();
    }
    assert_eq!((world.numbers(INBOX), world.uncommitted()), (vec![1], 0));
}

/// The earlier releases named a file `TIME-FINGERPRINT.json`, wrote it as `.unfinished` first, gave
/// no reason in `refused/`, and could be killed before any commit.
#[tokio::test(start_paused = true)]
async fn an_inbox_of_an_earlier_release_goes_on_without_a_loss_or_a_repeat() {
    let world = World::new().await;
    let mut unreadable: Value = serde_json::from_str(&world.envelope(KNOWN, 2, None)).unwrap();
    unreadable["payload"]["data"] = json!("{ }");
    let texts =
        [world.envelope(KNOWN, 1, None), unreadable.to_string(), world.envelope(KNOWN, 3, None)];
    texts.iter().for_each(|text| world.enqueue(text));
    // Only the names may count, since a program may have emptied the files that it has dealt with.
    // The clock was ahead when they were written.
    let old = [
        "1900000000000001-39b9713929282c7e45fff6adff6224fd.json",
        "refused/1900000000000002-4dff95a19f2e4bc2f46c15067cdd129c.json",
        "notes-of-the-vendor.json",
        ".lock",
    ];
    old.iter().for_each(|name| world.files.put(Path::new(INBOX).join(name), ""));
    world.files.put(Path::new(INBOX).join(".unfinished"), &texts[2][..40]);

    world.receive_all().await.unwrap();
    let mut new = world.files.files_below(INBOX);
    assert_eq!((new.len(), world.uncommitted()), (old.len() + 1, 0), "{new:?}");
    new.retain(|path| !old.iter().any(|name| path.ends_with(name)));
    assert_eq!(world.number(&new[0]), 3);
    assert!(new[0].to_string_lossy().contains("1900000000000003-"));
}
