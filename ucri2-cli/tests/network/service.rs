//! `send --from` as a process that runs unattended: its log, its status file, its secrets and its end.

use crate::outbox::Room;
use crate::{Background, as_room, finish, read_json, request, until};
use std::fs;
use ucri2_sandbox::{Call, Failure};
use ucri2_types::Timestamp;
use ucri2_types::transport::v2_0::BrokerStatus;

#[test]
fn a_quiet_run_logs_with_times_and_without_patient_data() {
    let room = Room::new();
    room.write("a.json", request(1));
    room.write("b.json", request(2).to_string().replace("sentByDispatcherAt", "x"));
    room.sandbox.fail_next(Call::Send, Failure::Proxy(502));
    let run = finish(&mut room.send("--idle 0 --quiet"), "");
    run.assert_fails(1, "a.json: cannot send to 1.2.3.2: POST /messaging/send: HTTP 502");
    let has_time = |line: &str| line.split(' ').next().unwrap().parse::<Timestamp>().is_ok();
    assert!(run.out.is_empty() && run.err.lines().all(has_time), "{run:?}");
    assert!(!run.err.contains("Deich") && !run.err.contains("send it again"), "{run:?}");
}

#[test]
fn the_status_file_shows_an_outage_and_what_waits() {
    let (room, elsewhere) = (Room::new(), tempfile::tempdir().unwrap());
    finish(&mut room.send("--status status.json"), "").assert_fails(2, "taken for a message");
    finish(&mut room.send("--status absent/status.json"), "").assert_fails(2, "status file");
    assert!(room.names(".").is_empty());

    let path = elsewhere.path().join("status.json");
    let _sender = Background::start(room.send("--status").arg(&path));
    until(|| path.exists() && read_json(&path)["connected"] == true);
    room.sandbox.set_status(BrokerStatus::Faulty);
    room.write("a.json", request(1));
    until(|| read_json(&path)["connected"] == false && read_json(&path)["waiting"] == 1);
    assert!(read_json(&path)["problem"].as_str().unwrap().contains("faulty"));
    room.sandbox.set_status(BrokerStatus::Running);
    until(|| read_json(&path)["problem"].is_null() && read_json(&path)["waiting"] == 0);
}

#[test]
fn the_password_can_come_from_a_file() {
    let room = Room::new();
    let run = |content: Option<&[u8]>| {
        let path = room.folder.path().join("password");
        content.inspect(|content| fs::write(&path, content).unwrap());
        let mut command = as_room(&room.sandbox, 0, "registry");
        finish(command.env_remove("UCRI2_PASSWORD").env("UCRI2_PASSWORD_FILE", path), "")
    };
    run(None).assert_fails(2, "UCRI2_PASSWORD_FILE");
    run(Some(b"\n")).assert_fails(2, "expected one line");
    let text = format!("\u{feff}{}\r\n", room.sandbox.rooms()[0].password);
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!([run(Some(text.as_bytes())).status, run(Some(&utf16)).status], [0, 0]);
}

#[test]
fn it_goes_on_when_the_reader_of_its_output_has_gone() {
    let room = Room::new();
    for number in 1..=3 {
        room.write(&format!("{number}.json"), request(number));
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = room.send("--idle 0").stdout(writer).output().unwrap();
    assert!(output.status.success() && room.names("sent").len() == 3, "{output:?}");
}

#[cfg(unix)]
#[test]
fn a_signal_ends_it_with_0_only_if_no_file_is_left() {
    for (signal, name, expected) in [("-TERM", "b.tmp", 0), ("-INT", "b.json", 2)] {
        let room = Room::new();
        room.write("a.json", request(1));
        room.write(name, "{");
        let mut sender = Background::start(&mut room.send(""));
        until(|| room.names("sent") == ["a.json"]);
        let id = sender.0.id().to_string();
        let kill =
            std::process::Command::new("sh").args(["-c", "kill $0 $1", signal, &id]).status();
        assert!(kill.unwrap().success());
        assert_eq!(sender.0.wait().unwrap().code(), Some(expected));
    }
}

/// Windows does not let a folder be renamed while its lock file is open.
#[cfg(unix)]
#[test]
fn of_two_senders_on_an_outbox_that_was_replaced_only_one_runs() {
    let room = Room::new();
    let (top, sent) = (room.folder.path(), |folder| room.names(folder) == ["a.json"]);
    let start = || {
        let mut command = as_room(&room.sandbox, 0, "send --from out --patience 600");
        Background::start(command.current_dir(top))
    };
    let fill = |number| {
        fs::create_dir(top.join("out")).unwrap();
        room.write("out/a.json", request(number));
    };
    fill(1);
    let mut first = start();
    until(|| sent("out/sent"));
    fs::rename(top.join("out"), top.join("old")).unwrap();
    fill(2);
    let _second = start();
    assert_eq!(first.0.wait().unwrap().code(), Some(2));
    until(|| sent("out/sent"));
    assert_eq!(room.sandbox.calls(Call::Send), 2);
}
