//! One test for each rule of the outbox.

use super::fake_broker::{Call, Fault};
use super::world::{OUTBOX, PATIENCE, World, number_of, receiver_of, request, seconds, with};
use crate::network::log::take_lines;
use crate::network::outbox::settings::Settings;
use crate::network::service::memory::{Call as Disk, Fault as DiskFault};
use serde_json::Value;
use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;
use tokio::time::{Instant, sleep};
use ucri2_client::Conversion;
use ucri2_types::Uuid;

const DENIED: DiskFault = DiskFault::Before(ErrorKind::PermissionDenied);

impl World {
    /// Runs the sender beside `script`, and kills it when that ends.
    async fn during(&self, script: impl Future<Output = ()>) {
        let (service, settings) = (self.service(), Settings::default());
        tokio::select! {
            end = self.run(&service, &settings) => panic!("it ended: {end:?}"),
            () = script => {}
        }
    }

    fn fail_posts(&self, fault: Fault, is_affected: fn(usize, u8) -> bool) {
        self.broker.set_faults(move |call| match call {
            Call::Post(it) if is_affected(number_of(it), receiver_of(it)) => Some(fault),
            _ => None,
        });
    }

    /// Fails each call to the broker from one second to another, counted from the world's start.
    fn outage(&self, fault: Fault, from: f64, to: f64) {
        let window = self.started + seconds(from)..self.started + seconds(to);
        self.broker.set_faults(move |call| match call {
            Call::Prepare => None,
            _ => window.contains(&Instant::now()).then_some(fault),
        });
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }
}

fn logged(words: &str) -> usize {
    take_lines().iter().filter(|line| line.contains(words)).count()
}

#[tokio::test(start_paused = true)]
async fn a_failing_receiver_holds_up_only_its_own_files_and_is_named() {
    for fault in [Fault::Gateway(502), Fault::Hang, Fault::Unauthorized] {
        let world = World::new();
        take_lines();
        for number in 1..=6 {
            world.write(&format!("{number}.json"), request(number, 2 + u8::from(number % 2 == 0)));
        }
        world.fail_posts(fault, |number, _| number == 1);
        world
            .during(async {
                sleep(seconds(0.5)).await;
                assert_eq!(world.queued(), [2, 4, 6]);
                sleep(seconds(if fault == Fault::Hang { 15.0 } else { 7.0 })).await;
            })
            .await;
        assert_eq!(logged("1.json: cannot send to 1.2.3.2"), 1, "{fault:?}");

        let (status, cause) = world.drain().await;
        assert!(status == 2 && cause.contains(&format!("{fault:?}")), "{cause}");
        world.broker.set_faults(|_| None);
        assert_eq!((world.drain().await.0, world.queued()), (0, vec![2, 4, 6, 1, 3, 5]));
    }
}

#[tokio::test(start_paused = true)]
async fn a_4xx_refuses_a_file_only_if_it_lasts_while_the_broker_answers() {
    let world = World::new();
    world.outage(Fault::Gateway(403), 1.0, 100.0);
    world
        .during(async {
            sleep(seconds(2.0)).await;
            world.write("a.json", request(1, 2));
            sleep(seconds(101.0)).await;
        })
        .await;
    assert_eq!(world.names(), ["sent/a.json"]);
    assert!((4..=7).contains(&take_lines().len()));

    world.write("b.json", request(2, 2));
    world.write("c.json", request(3, 2));
    world.fail_posts(Fault::Gateway(403), |number, _| number == 2);
    let started = Instant::now();
    assert_eq!((world.drain().await.0, world.queued()), (1, vec![1, 3]));
    assert!(started.elapsed() > PATIENCE && world.text("refused/b.txt").contains("403"));
    assert_eq!(world.text("refused/b.json"), request(2, 2).to_string());
    assert_eq!(logged("the problem has ended"), 0);
}

#[tokio::test(start_paused = true)]
async fn a_timeout_counts_from_when_the_file_was_written() {
    let world = World::new();
    world.files.set_lag(seconds(300.0));
    world.outage(Fault::Unreachable, 1.0, 36.0);
    world
        .during(async {
            sleep(seconds(2.0)).await;
            world.write("a.json", request(1, 2));
            world.write("b.json", with(request(2, 2), "timeout", 10));
            world.write("c.json", with(request(3, 2), "timeout", 60));
            sleep(seconds(9.9)).await;
            assert!(world.names().contains(&"b.json".to_owned()));
            sleep(seconds(0.3)).await;
            assert!(world.text("refused/b.txt").ends_with("it was not sent\n"));
            sleep(seconds(30.0)).await;
        })
        .await;
    assert_eq!(world.queued(), [1, 3]);
    assert!((24..=26).contains(&world.json("sent/c.json")["timeout"].as_u64().unwrap()));

    world.write("d.json", with(request(4, 2), "timeout", 15));
    world.fail_posts(Fault::Hang, |_, _| true);
    let started = Instant::now();
    assert_eq!(world.drain().await.0, 1);
    assert!(started.elapsed() < seconds(15.5));
    let id = world.broker.posts.borrow().last().unwrap().request.message_id.unwrap();
    assert!(world.text("refused/d.txt").contains(&format!("may have queued it as {id}")));
}

#[tokio::test(start_paused = true)]
async fn retry_after_is_obeyed() {
    let world = World::new();
    world.write("a.json", request(1, 2));
    world.fail_posts(Fault::Busy(seconds(30.0)), |_, _| true);
    world.during(sleep(seconds(65.0))).await;
    assert_eq!(world.broker.posts.borrow().len(), 3);
}

#[tokio::test(start_paused = true)]
async fn a_refusal_of_the_account_ends_the_command_only_if_it_lasts() {
    let world = World::new();
    world.outage(Fault::Unauthorized, 1.0, 2.5);
    world
        .during(async {
            sleep(seconds(2.0)).await;
            world.write("a.json", request(1, 2));
            sleep(seconds(30.0)).await;
        })
        .await;
    world.write("b.json", request(2, 2));
    world.fail_posts(Fault::Unauthorized, |_, _| true);
    assert_eq!(world.run(&world.service(), &Settings::default()).await.0, 2);
    assert!(world.queued() == [1] && !world.names().iter().any(|name| name.starts_with("refused")));
}

#[tokio::test(start_paused = true)]
async fn each_request_of_a_file_has_its_own_fate() {
    let world = World::new();
    let lines = [request(1, 2), with(request(2, 2), "source", 5), request(3, 3), request(4, 4)];
    let text = lines.map(|line| format!("{line}\n")).concat();
    world.write("a.json", &text);
    world.fail_posts(Fault::Gateway(502), |_, receiver| receiver == 3);
    world.during(sleep(seconds(5.0))).await;
    assert_eq!(world.queued(), [1, 4]);

    world.fail_posts(Fault::Refusal, |_, receiver| receiver == 3);
    assert_eq!((world.drain().await.0, world.queued()), (1, vec![1, 4]));
    assert_eq!(
        (world.text("refused/a.json"), world.text("sent/a.json").lines().count()),
        (text, 2)
    );
    let reason = world.text("refused/a.txt");
    let starts = [
        "line 1: Sent as",
        "line 2: expected",
        "line 3: Refusal",
        "line 3: In doubt",
        "line 4: Sent",
    ];
    assert!(reason.lines().zip(starts).all(|(line, start)| line.starts_with(start)), "{reason}");
}

#[tokio::test(start_paused = true)]
async fn a_line_that_is_added_after_the_first_was_sent_is_sent_too() {
    let world = World::new();
    let first = format!("{}\n", request(1, 2));
    world.write("a.json", &first);
    world
        .during(async {
            sleep(seconds(1.5)).await;
            assert_eq!(world.queued(), [1]);
            // The writer still has the file open, so it writes to wherever that has moved.
            let claimed = world.names().into_iter().find(|name| name.ends_with("a.json")).unwrap();
            world.write(&claimed, format!("{first}{}\n", request(2, 2)));
            sleep(seconds(3.0)).await;
        })
        .await;
    assert_eq!((world.queued(), world.names()), (vec![1, 2], vec!["sent/a.json".to_owned()]));
    assert_eq!(world.text("sent/a.json").lines().count(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_file_that_cannot_be_read_or_moved_stops_no_other_and_is_not_sent_twice() {
    let cases = [
        (Disk::Read, "a.json", "cannot read it: permission denied", vec![2]),
        (Disk::Rename, "out/a.json", "cannot move it to sending/", vec![2]),
        (Disk::Rename, "sent/a.json", "cannot move it to sent/", vec![1, 2]),
        (Disk::RemoveFile, "a.json", "cannot move it to sent/", vec![1, 2]),
    ];
    for (failing, end, words, queued) in cases {
        let world = World::new();
        world.write("a.json", request(1, 2));
        world.write("b.json", request(2, 2));
        world.files.set_faults(move |call, path| {
            (call == failing && path.ends_with(end)).then_some(DENIED)
        });
        for _ in 0..2 {
            let (status, cause) = world.drain().await;
            assert!(status == 2 && cause.contains("a.json") && cause.contains(words), "{cause}");
            assert_eq!((world.queued(), logged(words)), (queued.clone(), 1));
        }
        world.files.set_faults(|_, _| None);
        assert_eq!((world.drain().await.0, world.queued().len()), (0, 2));
        assert_eq!(world.names(), ["sent/a.json", "sent/b.json"]);
    }
}

#[tokio::test(start_paused = true)]
async fn sent_and_refused_may_be_on_another_volume_and_nothing_of_the_users_is_lost() {
    let world = World::new();
    let mut source_was_claimed = false;
    world.files.set_faults(move |call, path| {
        let is_in =
            |folder| call == Disk::Rename && path.starts_with(Path::new(OUTBOX).join(folder));
        let crosses = source_was_claimed && (is_in("sent") || is_in("refused"));
        source_was_claimed = is_in("sending");
        crosses.then_some(DiskFault::Before(ErrorKind::CrossesDevices))
    });
    world.broker.set_faults(|call| matches!(call, Call::Prepare).then_some(Fault::Converted));
    world.write("a.json", request(1, 2));
    world.write("b.json", "[]");
    let settings = Settings {
        idle: Some(Duration::ZERO),
        conversion: Conversion::Lenient,
        ..Settings::default()
    };
    assert_eq!(world.run(&world.service(), &settings).await.0, 1);
    assert_eq!(world.names(), ["refused/b.json", "refused/b.txt", "sent/a.json", "sent/a.orig"]);
    assert_eq!((world.text("sent/a.orig"), logged("left out")), (request(1, 2).to_string(), 1));
    assert!(world.json("sent/a.json")["sentDate"].is_string());
}

#[tokio::test(start_paused = true)]
async fn an_unfinished_file_is_waited_for_and_refused_only_when_it_is_abandoned() {
    let (world, text) = (World::new(), request(1, 2).to_string());
    world.write("a.json", format!("{}\0\0\0\0{}", &text[..20], &text[24..]));
    world.write("b.json", &text[..20]);
    world.write("c.json", request(3, 2));
    let (status, cause) = world.drain().await;
    assert!(status == 2 && cause.contains("2 files left") && world.queued() == [3], "{cause}");
    world
        .during(async {
            sleep(seconds(40.0)).await;
            world.write("a.json", &text);
            sleep(seconds(15.0)).await;
        })
        .await;
    assert_eq!(world.names(), ["refused/b.json", "refused/b.txt", "sent/a.json", "sent/c.json"]);
}

#[tokio::test(start_paused = true)]
async fn a_file_can_be_taken_away_or_replaced_while_it_waits() {
    let world = World::new();
    for (name, number) in [("a.json", 1), ("b.json", 2), ("c.json", 3)] {
        world.write(name, request(number, 2));
    }
    world.files.put_folder("/share/out/folder.json");
    world.fail_posts(Fault::Gateway(502), |number, _| number == 1);
    world
        .during(async {
            sleep(seconds(5.0)).await;
            world.write("b.json", request(4, 3));
            sleep(seconds(0.5)).await;
            assert_eq!(world.queued(), [4]);
            let claimed = world.names().into_iter().find(|name| name.ends_with("a.json")).unwrap();
            world.files.remove_tree(Path::new(OUTBOX).join(claimed));
            sleep(seconds(0.5)).await;
        })
        .await;
    assert_eq!((world.drain().await.0, world.queued()), (0, vec![4, 3]));
    assert_eq!(world.names(), ["sent/b.json", "sent/c.json"]);
}

#[tokio::test(start_paused = true)]
async fn a_stop_finishes_the_post_under_way_and_gives_0_only_if_nothing_is_left() {
    let world = World::new();
    world.write("a.json", request(1, 2));
    world.write("b.json", request(2, 2));
    world.fail_posts(Fault::Slow(seconds(2.0)), |_, _| true);
    for (expected_status, names) in
        [(2, ["b.json", "sent/a.json"]), (0, ["sent/a.json", "sent/b.json"])]
    {
        let (mut service, settings) = (world.service(), Settings::default());
        service.status_path = Some("/status.json".into());
        let status = || world.json("/status.json");
        let stop = async {
            sleep(seconds(1.0)).await;
            assert!(status()["connected"] == true && status()["oldestWaitingSince"].is_string());
            service.stop();
        };
        let ((exit_status, _), ()) = tokio::join!(world.run(&service, &settings), stop);
        assert_eq!(
            (exit_status, world.names()),
            (expected_status, names.map(String::from).to_vec())
        );
        assert_eq!(status()["waiting"], expected_status / 2);
    }
}

#[tokio::test(start_paused = true)]
async fn a_kill_at_any_call_to_the_disk_loses_nothing_and_changes_no_id() {
    for calls in 1.. {
        let world = World::new();
        world.write("a.json", format!("{}\n{}", request(1, 2), with(request(2, 2), "source", 5)));
        world.files.crash_after(calls);
        let crash = async {
            while !world.files.has_crashed() {
                sleep(seconds(0.01)).await;
            }
        };
        tokio::select! {
            _ = world.drain() => {}
            () = crash => {}
        }
        if !world.files.has_crashed() {
            assert!(calls > 50);
            return;
        }
        world.files.restart();
        assert_ne!(world.drain().await.0, 2, "{calls}");
        let names: Vec<_> = world.names().into_iter().filter(|name| !name.contains("/.")).collect();
        assert_eq!(names, ["refused/a.json", "refused/a.txt", "sent/a.json"], "{calls}");
        let id = world.json("sent/a.json")["messageId"].take();
        let posts = world.broker.posts.borrow();
        assert!(
            posts.iter().all(|post| id == post.request.message_id.unwrap().to_string()),
            "{calls}"
        );
    }
}

/// Earlier releases wrote the id into the file by way of `.unfinished`, posted it, and moved it.
/// They wrote the reason for a refusal before they moved the file.
#[tokio::test(start_paused = true)]
async fn an_outbox_that_an_earlier_release_left_at_any_step_goes_on() {
    let (world, id) = (World::new(), Uuid::from_u128(7).to_string());
    let rewritten = |number| format!("{}\n", with(request(number, 2), "messageId", id.clone()));
    world.write("sent/1.json", rewritten(1));
    world.write("1.json", request(2, 2));
    world.write(".unfinished", &rewritten(2)[..30]);
    world.write("2.json", rewritten(3));
    world.write("3.json", "{}");
    world.write("refused/3.txt", "an earlier reason");
    assert_eq!((world.drain().await.0, world.queued()), (1, vec![2, 3]));
    assert_eq!(world.text("sent/1.json"), rewritten(1));
    assert_eq!(world.json("sent/2.json")["messageId"], id);
    assert!(
        world.text("refused/3.txt").contains("expected a send request") && world.names().len() == 5
    );
}
