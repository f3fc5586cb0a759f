//! `receive`.

use crate::{
    Background, as_room, data, envelope, finish, incident, names, payload, read_json, until,
};
use serde_json::json;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;
use ucri2_sandbox::{Call, Failure, Sandbox};
use ucri2_types::transport::v2_0::BrokerStatus;

/// The incident in each saved file, which must be whole.
fn saved(folder: &Path) -> Vec<String> {
    let files = names(folder).into_iter().filter(|name| name.ends_with(".json"));
    files.map(|name| data(&read_json(&folder.join(name))).to_string()).collect()
}

#[test]
fn killed_again_and_again_with_calls_failing_it_saves_each_message_once_in_order() {
    const COUNT: u128 = 150;
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let (oid, mut random) = (&sandbox.rooms()[1].oid, fastrand::Rng::with_seed(1));
    let receive = |flags: &str| {
        let mut command = as_room(&sandbox, 1, &format!("receive --into .{flags}"));
        command.current_dir(&folder);
        command
    };
    sandbox.fail_at_random(0.15, 1);
    let mut queued = Vec::new();
    for first in (0..COUNT).step_by(5) {
        // Five new ones, and a duplicate from any earlier run.
        for number in (first..first + 5).chain([random.u128(0..first + 5)]) {
            sandbox.enqueue(oid, &envelope(number).to_string());
            queued.push(incident(number).to_string());
        }
        let mut child = receive("").stderr(Stdio::null()).spawn().unwrap();
        let mut paths = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(paths.by_ref().take(random.usize(1..=5)).count() > 0);
        std::thread::sleep(Duration::from_micros(random.u64(0..3000)));
        child.kill().unwrap();
        child.wait().unwrap();

        let committed = &queued[..queued.len() - sandbox.waiting(oid)];
        let on_disk = saved(folder.path());
        assert!(committed.iter().all(|incident| on_disk.contains(incident)));
    }
    assert_eq!(finish(&mut receive(" --idle 0"), "").status, 0);
    assert_eq!((names(folder.path()).len() as u128, sandbox.waiting(oid)), (COUNT, 0));
    let in_order: Vec<_> = (0..COUNT).map(|number| incident(number).to_string()).collect();
    assert_eq!(saved(folder.path()), in_order);
}

#[test]
fn what_cannot_be_used_is_set_aside_as_it_came_and_decides_no_path() {
    let (sandbox, top) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let oid = &sandbox.rooms()[1].oid;
    let pointers =
        ["/messageId", "/source", "/payload/appId", "/payload/schemaId", "/payload/data"];
    for pointer in pointers {
        let mut envelope = envelope(1);
        *envelope.pointer_mut(pointer).unwrap() = json!("../../escaped");
        sandbox.enqueue(oid, &envelope.to_string());
    }
    let spaced = format!("{:#}", envelope(2));
    sandbox.enqueue(oid, &spaced);
    let run = finish(as_room(&sandbox, 1, "receive --idle 0 --into a/b").current_dir(&top), "");
    assert_eq!((run.status, run.err.lines().count(), sandbox.waiting(oid)), (0, 5, 0), "{run:?}");

    let count = |folder: &str| names(&top.path().join(folder)).len();
    assert_eq!([".", "a", "a/b", "a/b/refused"].map(count), [1, 1, 2, 5]);
    let good = fs::read_to_string(top.path().join(run.out.lines().last().unwrap())).unwrap();
    assert!(good.ends_with(&spaced[1..]));
}

#[test]
fn an_envelope_is_printed_on_one_line() {
    let sandbox = Sandbox::start().unwrap();
    sandbox.enqueue(&sandbox.rooms()[1].oid, &format!("{:#}", envelope(1)));
    let lines = finish(&mut as_room(&sandbox, 1, "receive --idle 0"), "").lines();
    assert_eq!((lines.len(), &lines[0]["payload"]), (1, &payload(1)));
}

#[test]
fn nothing_is_committed_that_could_not_be_kept() {
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let oid = &sandbox.rooms()[1].oid;
    sandbox.enqueue(oid, &envelope(1).to_string());
    sandbox.enqueue(oid, "{}");
    fs::write(folder.path().join("refused"), "a file, where a folder is needed").unwrap();
    let run = finish(as_room(&sandbox, 1, "receive --idle 0 --into .").current_dir(&folder), "");
    run.assert_fails(2, "refused");
    assert_eq!(sandbox.waiting(oid), 1);

    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    as_room(&sandbox, 1, "receive --idle 0").stdout(writer).output().unwrap();
    assert_eq!(sandbox.waiting(oid), 1);
}

#[test]
fn once_it_has_a_token_it_waits_out_what_a_proxy_says() {
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let oid = &sandbox.rooms()[1].oid;
    sandbox.enqueue(oid, &envelope(1).to_string());
    for status in [404, 403, 302] {
        sandbox.fail_next(Call::Receive, Failure::Proxy(status));
    }
    let mut receive = as_room(&sandbox, 1, "receive --into . --patience 0");
    let _receiver = Background::start(receive.current_dir(&folder));
    until(|| sandbox.waiting(oid) == 0);
    assert_eq!(saved(folder.path()), [incident(1).to_string()]);
}

#[test]
fn an_unverified_envelope_is_set_aside_unless_it_was_saved_before() {
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    for (status, numbers) in [(BrokerStatus::Running, 1..2), (BrokerStatus::Starting, 1..3)] {
        sandbox.set_status(status);
        numbers.for_each(|it| sandbox.enqueue(&sandbox.rooms()[1].oid, &envelope(it).to_string()));
        let run =
            finish(as_room(&sandbox, 1, "receive --idle 0 --into .").current_dir(&folder), "");
        assert_eq!((run.status, run.out.lines().count()), (0, 1), "{run:?}");
    }
    assert_eq!(saved(&folder.path().join("refused")), [incident(2).to_string()]);
}

#[test]
fn an_envelope_over_the_limit_stays_until_the_flag_allows_it() {
    let (sandbox, mut large) = (Sandbox::start().unwrap(), envelope(1));
    large["description"] = json!("x".repeat(60_000));
    sandbox.enqueue(&sandbox.rooms()[1].oid, &large.to_string());
    let receive = |bytes: usize| {
        finish(
            &mut as_room(&sandbox, 1, &format!("receive --idle 0 --max-answer-bytes {bytes}")),
            "",
        )
    };
    receive(50_000).assert_fails(2, "--max-answer-bytes");
    assert_eq!(receive(70_000).lines().len(), 1);
}
