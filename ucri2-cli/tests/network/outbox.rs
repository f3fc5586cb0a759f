//! `send --from` with real files and the sandbox. Its rules about time are tested in its simulation.

use crate::{
    Background, as_room, data, finish, incident, names, payload, read_json, request, takes, ucri2,
    until,
};
use serde_json::{Value, json};
use std::fs::{self, File};
use std::io::Write;
use std::process::Command;
use std::time::{Duration, SystemTime};
use tempfile::TempDir;
use ucri2_sandbox::{Call, Failure, Sandbox};
use ucri2_types::Uuid;
use ucri2_types::signatures::VerifyingKey;
use ucri2_types::transport::v2_0::{BrokerStatus, ErrorCode};

pub struct Room {
    pub sandbox: Sandbox,
    pub folder: TempDir,
}

impl Room {
    pub fn new() -> Self {
        Self { sandbox: Sandbox::start().unwrap(), folder: tempfile::tempdir().unwrap() }
    }

    pub fn write(&self, name: &str, content: impl ToString) {
        fs::write(self.folder.path().join(name), content.to_string()).unwrap();
    }

    /// As if it was last changed an hour ago.
    fn backdate(&self, name: &str) {
        let file = File::options().append(true).open(self.folder.path().join(name)).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
    }

    pub fn send(&self, flags: &str) -> Command {
        let mut command = as_room(&self.sandbox, 0, &format!("send --from . {flags}"));
        command.current_dir(&self.folder);
        command
    }

    pub fn names(&self, subfolder: &str) -> Vec<String> {
        names(&self.folder.path().join(subfolder))
    }

    fn reason(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(format!("refused/{name}.txt"))).unwrap()
    }
}

#[test]
fn files_go_in_the_order_of_their_names_and_overwrite_nothing() {
    let (room, id) = (Room::new(), Uuid::from_u128(7).to_string());
    let mut given = request(2);
    (given["messageId"], given["x"]) = (json!(id), json!([1]));
    room.write("b.json", &given);
    room.write("a.json", request(1));
    let utf16 = format!("\u{feff}{}", request(3));
    let utf16: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(room.folder.path().join("c.JSON"), utf16).unwrap();
    room.write(".d.json", request(4));
    room.write("e.tmp", request(5));

    let sent = finish(&mut room.send("--idle 0"), "").lines();
    assert_eq!(sent.iter().map(data).collect::<Vec<_>>(), [1, 2, 3].map(incident));
    assert_eq!([&sent[1]["messageId"], &sent[1]["x"]], [&given["messageId"], &given["x"]]);
    let kept = read_json(&room.folder.path().join("sent/a.json"));
    assert_eq!(kept["messageId"], sent[0]["messageId"]);
    assert_eq!(room.names("."), [".d.json", "e.tmp", "sent"]);

    room.write("a.json", request(6));
    finish(&mut room.send("--idle 0"), "").lines();
    assert_eq!(room.names("sent").len(), 4);
}

#[test]
fn a_refused_file_gets_its_reason_and_stops_no_other() {
    let room = Room::new();
    let cases = [
        ("/payload/data", json!("{}"), "/missionLocation"),
        ("/destinations/0", json!("9.9"), "(470)"),
        ("/source", json!("1.2.3.2"), "but --oid is 1.2.3.1"),
        ("/messageId", json!("E-4711"), "messageId"),
        ("/messageId", json!(Uuid::from_u128(1).to_string()), "a scripted failure"),
        ("", payload(1), "expected a send request"),
    ];
    for (index, (pointer, value, _)) in cases.iter().enumerate() {
        let mut request = request(1);
        request["messageId"] = json!(Uuid::new_v4().to_string());
        *request.pointer_mut(pointer).unwrap() = value.clone();
        room.write(&format!("{index}.json"), request);
    }
    room.write("broken.json", "{no JSON}");
    room.write("cut.json", &request(1).to_string()[..50]);
    room.backdate("cut.json");
    room.write("good.json", request(2));
    room.sandbox.fail_next(Call::Send, Failure::Refusal(ErrorCode::InvalidMessage));

    let run = finish(&mut room.send("--idle 0 --lenient"), "");
    assert_eq!((run.status, run.out.lines().count()), (1, 1), "{run:?}");
    for (index, (_, _, expected)) in cases.iter().enumerate() {
        assert!(room.reason(&index.to_string()).contains(expected), "{expected}");
    }
    assert!(room.reason("broken").contains("JSON") && room.reason("cut").contains("EOF"));
    assert_eq!((room.names("refused").len(), room.names("sent").len()), (16, 1));
}

#[test]
fn a_file_goes_in_its_own_version_if_both_rooms_list_that() {
    let room = Room::new();
    takes(&room.sandbox, 0, &["0.1", "1.0"]);
    let version_sent = |partners: &[&str], own: &str, flags: &str| {
        let example = format!("example incident_transfer/{own}/incident --minimal --envelope");
        let mut request = request(1);
        request["payload"] = serde_json::from_str::<Value>(&finish(&mut ucri2(&example), "").out)
            .unwrap()["payload"]
            .take();
        room.write("a.json", request);
        takes(&room.sandbox, 1, partners);
        let run = finish(&mut room.send(&format!("--idle 0 {flags}")), "");
        (run.status == 0).then(|| run.lines()[0]["payload"]["appVersion"].clone())
    };
    assert_eq!(version_sent(&["0.1", "1.0"], "0.1", ""), Some(json!("0.1")));
    assert_eq!(version_sent(&["0.1"], "1.0", ""), Some(json!("0.1")));
    assert_eq!(version_sent(&["0.1"], "1.0", "--keep-version"), None);
    assert!(room.reason("a").contains("(466)"));
    takes(&room.sandbox, 0, &["1.0"]);
    assert_eq!(version_sent(&["0.1", "1.0"], "0.1", ""), Some(json!("1.0")));
}

#[test]
fn a_file_that_is_still_being_written_is_waited_for_and_blocks_no_other_for_long() {
    let (room, text) = (Room::new(), request(1).to_string());
    let (start, rest) = text.as_bytes().split_at(text.find('ß').unwrap() + 1);
    let mut file = File::create(room.folder.path().join("a.json")).unwrap();
    room.write("b.json", request(2));
    let _sender = Background::start(&mut room.send(""));
    file.write_all(start).unwrap();
    until(|| room.names("sent") == ["b.json"]);
    file.write_all(rest).unwrap();
    // Windows may not move a file that is open.
    drop(file);
    until(|| room.names("sent").len() == 2 && room.names(".") == ["sent"]);
}

#[test]
fn the_id_is_on_disk_before_the_first_attempt_and_outlasts_a_kill_and_an_outage() {
    let room = Room::new();
    room.write("a.json", request(1));
    room.sandbox.fail_next(Call::Send, Failure::Hang);
    let sender = Background::start(&mut room.send(""));
    until(|| room.sandbox.calls(Call::Send) == 1);
    drop(sender);
    let id = {
        let claim = room.folder.path().join("sending").join(&room.names("sending")[0]);
        assert_eq!(read_json(&claim.join("a.json")), request(1));
        let record = read_json(&claim.join("0.posted"));
        serde_json::from_str::<Value>(record["posted"].as_str().unwrap()).unwrap()["messageId"]
            .take()
    };

    for failure in [Failure::Proxy(404), Failure::Proxy(400), Failure::LostAnswer, Failure::Restart]
    {
        room.sandbox.fail_next(Call::Send, failure);
    }
    assert_eq!(finish(&mut room.send("--idle 0 --patience 0"), "").lines()[0]["messageId"], id);
}

#[test]
fn a_file_that_is_replaced_during_its_send_is_sent_too() {
    let room = Room::new();
    room.write("a.json", request(1));
    room.sandbox.fail_next(Call::Send, Failure::Hang);
    let _sender = Background::start(&mut room.send(""));
    until(|| room.sandbox.calls(Call::Send) == 1);
    room.write("a.json", request(2));
    room.sandbox.restart();
    until(|| room.names(".") == ["sent"]);
    let sent = |name: &String| data(&read_json(&room.folder.path().join("sent").join(name)));
    // The name with the time added sorts first.
    assert_eq!(room.names("sent").iter().map(sent).collect::<Vec<_>>(), [2, 1].map(incident));
}

#[test]
fn a_receiver_that_a_starting_broker_does_not_know_holds_up_only_its_own_files() {
    let room = Room::new();
    room.sandbox.set_status(BrokerStatus::Starting);
    room.write("a.json", request(1));
    room.write("b.json", "{}");
    let _sender = Background::start(&mut room.send("--patience 0"));
    until(|| room.names("refused").len() == 2 && room.sandbox.calls(Call::Info) > 1);
    room.sandbox.set_status(BrokerStatus::Running);
    until(|| room.names("sent") == ["a.json"]);
}

#[test]
fn a_wrong_setting_gives_2_and_refuses_no_file() {
    let room = Room::new();
    finish(room.send("").env("UCRI2_PASSWORD", "wrong"), "").assert_fails(2, "password");
    room.write("a.json", request(1));
    finish(&mut room.send("--oid 1.2.3.2 --patience 0"), "").assert_fails(2, "(478)");
    room.sandbox.fail_next(Call::Token, Failure::Proxy(404));
    finish(&mut room.send(""), "").assert_fails(2, "HTTP 404");
    assert_eq!(room.names("."), ["a.json"]);
}

#[test]
fn a_gateways_4xx_refuses_a_file_if_it_lasts_and_its_5xx_never_does() {
    let check = |status: u16, exit_status: i32, folder: &str| {
        let room = Room::new();
        room.write("a.json", request(1));
        for _ in 0..100 {
            room.sandbox.fail_next(Call::Send, Failure::Proxy(status));
        }
        let run = finish(&mut room.send("--idle 0 --patience 0"), "");
        run.assert_fails(exit_status, &format!("HTTP {status}"));
        assert_eq!(room.names("."), [folder]);
    };
    // Each case mostly waits, so they run side by side.
    std::thread::scope(|scope| {
        scope.spawn(|| check(403, 1, "refused"));
        scope.spawn(|| check(429, 2, "sending"));
        scope.spawn(|| check(502, 2, "sending"));
    });
}

#[test]
fn all_replies_to_a_request_for_two_vehicles_are_sent_from_one_file() {
    let (room, mut received) = (Room::new(), crate::envelope(1));
    let example = finish(&mut ucri2("example resource_request/1.0/resource_request"), "").out;
    let mut message: Value = serde_json::from_str(&example).unwrap();
    let vehicle = message["requestedResources"][0].take();
    message["requestedResources"] = json!([vehicle, vehicle]);
    message["requestedResources"][1]["resourceRequestId"] = json!("second");
    received["payload"] = json!({
        "appId": "resource_request", "appVersion": "1.0", "schemaId": "resource_request",
        "contentType": "application/json", "data": message.to_string(),
    });
    (received["source"], received["destination"]) = (json!("1.2.3.2"), json!("1.2.3.1"));
    received["sequenceId"] = json!(1);
    let replies = finish(&mut ucri2("reply accept -"), &received.to_string());
    room.write("reply.json", &replies.out);

    let ids = |lines: Vec<Value>| {
        lines.into_iter().map(|mut it| it["messageId"].take()).collect::<Vec<_>>()
    };
    assert_eq!(ids(finish(&mut room.send("--idle 0"), "").lines()), ids(replies.lines()));
    let sent = fs::read_to_string(room.folder.path().join("sent/reply.json")).unwrap();
    assert_eq!(sent.lines().count(), 2);
}

#[test]
fn sent_holds_what_was_signed_and_a_lenient_send_keeps_the_users_file() {
    let room = Room::new();
    let run = |arguments: &str| {
        finish(as_room(&room.sandbox, 0, arguments).current_dir(&room.folder), "")
    };
    let key = VerifyingKey::from_jwk(&run("keygen key.pem").out).unwrap();
    room.sandbox.register_key(&room.sandbox.rooms()[0].oid, &key);
    takes(&room.sandbox, 1, &["0.1"]);
    let written =
        request(1).to_string().replace("street", r#"additionalInformation\": \"Hof\", \"street"#);
    room.write("a.json", &written);
    run("send --key key.pem a.json").assert_fails(1, "(466)");
    for arguments in ["a.json", "--from . --idle 0"] {
        let sent = run(&format!("send --key key.pem --lenient {arguments}"));
        assert_eq!(sent.lines()[0]["payload"]["appVersion"], "0.1");
        assert!(
            sent.err.contains("additionalInformation") && !sent.err.contains("Hof"),
            "{sent:?}"
        );
    }
    assert_eq!(fs::read_to_string(room.folder.path().join("sent/a.orig")).unwrap(), written);
    let sent = read_json(&room.folder.path().join("sent/a.json"));
    assert!(sent["payload"]["appVersion"] == "0.1" && sent["sentDate"].is_string());
    room.write("registry.txt", run("registry --format json").out);
    assert_eq!(run("validate --registry registry.txt sent").status, 0);
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_a_long_name_is_kept_and_permissions_carry_over() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (room, long_name) = (Room::new(), format!("{}.json", "n".repeat(250)));
    let path = |name: &str| room.folder.path().join(name);
    room.write("target.txt", request(1));
    fs::set_permissions(path("target.txt"), PermissionsExt::from_mode(0o600)).unwrap();
    symlink("target.txt", path("a.json")).unwrap();
    symlink("absent.txt", path("dangling.json")).unwrap();
    room.write(&long_name, request(2));
    assert_eq!(finish(&mut room.send("--idle 0"), "").lines().len(), 2);
    assert_eq!(room.names("sent"), ["a.json", &long_name]);
    assert_eq!(path("sent/a.json").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
