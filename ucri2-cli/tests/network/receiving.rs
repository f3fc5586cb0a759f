//! `receive`.

use crate::{
    Background, as_room, data, envelope, finish, incident, names, payload, read_json, ucri2, until,
};
use serde_json::{Value, json};
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;
use ucri2_sandbox::{Call, Failure, Sandbox};
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{BrokerStatus, SenderRequest};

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
    assert_eq!([".", "a", "a/b", "a/b/refused"].map(count), [1, 1, 2, 10]);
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
    let mut receive = as_room(&sandbox, 1, "receive --idle 0 --into . --patience 0");
    finish(receive.current_dir(&folder), "").assert_fails(2, "refused");
    // The envelope that cannot be filed is kept in a hidden file, so it is committed too.
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let kept = paths.filter(|path| path.extension().is_some_and(|it| it == "waiting"));
    assert_eq!((kept.count(), sandbox.waiting(oid)), (1, 0));

    sandbox.enqueue(oid, "{}");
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
        let mut receive = as_room(&sandbox, 1, "receive --idle 0 --into . --patience 0");
        let run = finish(receive.current_dir(&folder), "");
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

fn with_data(number: u128, data: &str) -> Value {
    let mut envelope = envelope(number);
    envelope["payload"]["data"] = json!(data);
    envelope
}

#[test]
fn a_decoded_file_has_the_repaired_message_and_every_command_reads_it() {
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let (key, rooms) = (SigningKey::generate_with_bits(2048).unwrap(), sandbox.rooms());
    sandbox.register_key(&rooms[0].oid, key.verifying_key());
    let mut sloppy = incident(1);
    sloppy["flashingLights"] = json!({"maybe": 1});
    sloppy["missionLocation"]["address"]["additionalInformation"] = json!("Hinterhof");
    let sloppy = sloppy.to_string().replace("sharedIncidentId", "SharedIncidentId");
    let mut sent = with_data(1, &sloppy);
    let payload = serde_json::from_value(sent["payload"].clone()).unwrap();
    let mut request = SenderRequest::new(rooms[0].oid.clone(), payload, vec![rooms[1].oid.clone()]);
    key.sign(&mut request).unwrap();
    (sent["signature"], sent["decoded"]) = (json!(request.signature), json!({"signature": "mine"}));
    sandbox.enqueue(&rooms[1].oid, &sent.to_string());

    let mut receive = as_room(&sandbox, 1, "receive --idle 0 --into in --decode 0.1");
    let run = finish(receive.current_dir(&folder), "");
    let path = folder.path().join(run.out.trim());
    let file = read_json(&path);
    let decoded = &file["decoded"];
    assert_eq!((&file["payload"], &file["decodedBySender"]), (&sent["payload"], &sent["decoded"]));
    assert_eq!(decoded["type"], "incident_transfer/0.1/incident");
    assert_eq!(decoded["message"]["sharedIncidentId"], incident(1)["sharedIncidentId"]);
    assert_eq!(
        (&decoded["signature"], decoded.get("problem")),
        (&json!("signed"), Some(&Value::Null))
    );
    let mut repairs = decoded["repairs"].as_array().unwrap().clone();
    let values = repairs.iter_mut().map(|it| it.as_object_mut().unwrap().remove("value").unwrap());
    assert_eq!(
        json!(values.collect::<Vec<_>>()),
        json!(["SharedIncidentId", {"maybe": 1}, "Hinterhof"])
    );
    assert!(!run.err.contains("Hinterhof"), "{run:?}");

    fs::write(folder.path().join("registry"), json!(sandbox.registry()).to_string()).unwrap();
    let mut validate = ucri2("validate --lenient --format json --registry registry in");
    let verdict = finish(validate.current_dir(&folder), "").lines().remove(0);
    assert_eq!(verdict["warnings"], json!(repairs[..2]));
    for command in ["reply accept --lenient", "normalize --lenient", "flow --lenient"] {
        let run = finish(ucri2(command).arg(&path), "");
        assert_eq!(run.status, 0, "{command}: {run:?}");
    }
}

#[test]
fn each_refused_file_has_its_problem_inside_and_its_reason_beside_it() {
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let rooms = sandbox.rooms();
    sandbox
        .register_key(&rooms[2].oid, SigningKey::generate_with_bits(2048).unwrap().verifying_key());
    let from = |source: &str| {
        let mut envelope = envelope(2);
        envelope["source"] = json!(source);
        envelope
    };
    let deep = format!("{}{}", "[".repeat(126), "]".repeat(126));
    let awkward = incident(3).to_string().replacen('{', &format!(r#"{{"issue":{deep},"#), 1);
    for envelope in
        [with_data(1, "{}"), from("1.2.3.3"), from("9.9"), json!(7), with_data(3, &awkward)]
    {
        sandbox.enqueue(&rooms[1].oid, &envelope.to_string());
    }
    let mut receive = as_room(&sandbox, 1, "receive --idle 0 --into . --decode 1.0 --patience 0");
    let run = finish(receive.current_dir(&folder), "");
    let mut found = Vec::new();
    for path in run.out.lines().map(|line| folder.path().join(line)) {
        let decoded = read_json(&path)["decoded"].take();
        let problem = &decoded["problem"];
        let reason = fs::read_to_string(path.with_extension("txt")).ok();
        assert_eq!(reason.as_deref().map(str::trim_end), problem["message"].as_str());
        found.push(
            json!([problem["kind"], decoded["signature"], decoded["message"].is_object()])
                .to_string(),
        );
    }
    found.sort();
    let expected = [
        r#"["signature","missing",true]"#,
        r#"["unreadable","unknownSender",false]"#,
        r#"["unreadable","unsigned",false]"#,
        r#"["unverified","unknownSender",true]"#,
        r#"[null,"unsigned",true]"#,
    ];
    assert_eq!((run.status, found), (0, expected.map(String::from).to_vec()), "{run:?}");
}

#[test]
fn a_closed_output_stops_nothing_and_quiet_prints_nothing() {
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let oid = &sandbox.rooms()[1].oid;
    (0..5).for_each(|number| sandbox.enqueue(oid, &envelope(number).to_string()));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut receive = as_room(&sandbox, 1, "receive --idle 0 --into in");
    let output = receive.current_dir(&folder).stdout(writer).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("going on without it"));
    assert_eq!((output.status.code(), saved(&folder.path().join("in")).len()), (Some(0), 5));

    sandbox.enqueue(oid, &envelope(5).to_string());
    finish(&mut as_room(&sandbox, 1, "receive --idle 0 --quiet"), "").assert_fails(2, "--into");
    let mut receive =
        as_room(&sandbox, 1, "receive --idle 0 --into in --quiet --status status --max-delay 1");
    let run = finish(receive.current_dir(&folder), "");
    assert_eq!((run.status, &*run.out, sandbox.waiting(oid)), (0, "", 0), "{run:?}");
    assert_eq!(read_json(&folder.path().join("status"))["connected"], true);
}

#[cfg(unix)]
#[test]
fn after_sigterm_during_a_backlog_nothing_comes_again() {
    const COUNT: usize = 300;
    let (sandbox, folder) = (Sandbox::start().unwrap(), tempfile::tempdir().unwrap());
    let oid = &sandbox.rooms()[1].oid;
    (0..COUNT).for_each(|number| sandbox.enqueue(oid, &envelope(number as u128).to_string()));
    let mut child = as_room(&sandbox, 1, "receive --into .").current_dir(&folder).spawn().unwrap();
    let mut paths = BufReader::new(child.stdout.take().unwrap()).lines();
    paths.next().unwrap().unwrap();
    let signal = format!("kill -TERM {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    let printed = 1 + paths.count();
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!([saved(folder.path()).len(), COUNT - sandbox.waiting(oid)], [printed; 2]);
}
