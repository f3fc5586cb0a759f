//! `receive`.

use crate::{as_room, data, finish, incident, payload};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;
use ucri2_sandbox::Sandbox;
use ucri2_types::Uuid;

fn envelope(number: u128) -> Value {
    json!({
        "messageId": Uuid::from_u128(number).to_string(), "sentDate": "2026-03-14T12:00:00Z",
        "timeout": 60, "source": "1.2.3.1", "payload": payload(number),
    })
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    Vec::from_iter(BTreeSet::from_iter(names))
}

/// The incident in each saved file, which must be whole.
fn saved(folder: &Path) -> Vec<String> {
    let files = names(folder).into_iter().filter(|name| name.ends_with(".json"));
    let read = |name| serde_json::from_slice(&fs::read(folder.join(name)).unwrap()).unwrap();
    files.map(|name| data(&read(name)).to_string()).collect()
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
