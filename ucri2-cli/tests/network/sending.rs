//! `sandbox`, `registry` and `send`.

use crate::tls_front::Authority;
use crate::{
    Background, INCIDENT, as_room, data, envelope, finish, incident, payload, request, takes, ucri2,
};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use ucri2_sandbox::{Call, Failure, Sandbox};
use ucri2_types::Uuid;
use ucri2_types::transport::v2_0::ErrorCode;

#[test]
fn in_the_first_five_minutes_an_incident_is_accepted() {
    let mut sandbox = Background(ucri2("sandbox --port 0").spawn().unwrap());
    let line = BufReader::new(sandbox.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let ready: Value = serde_json::from_str(&line).unwrap();
    let text = |pointer| ready.pointer(pointer).unwrap().as_str().unwrap();
    let (url, user, oid) = (text("/url"), text("/rooms/0/user"), text("/rooms/0/oid"));
    let run = |arguments: &str, input: &str| {
        let mut command = ucri2(&format!("{arguments} --broker {url} --user {user} --oid {oid}"));
        finish(command.env("UCRI2_PASSWORD", text("/rooms/0/password")), input)
    };
    let send = format!("send --to {} --type {INCIDENT} -", text("/rooms/2/oid"));
    assert_eq!(data(&run(&send, &incident(1).to_string()).lines()[0]), incident(1));
    let answer = data(&run("receive --idle 0", "").lines()[0]);
    assert_eq!(answer["status"], "accepted");
    assert_eq!(answer["sharedIncidentId"], incident(1)["sharedIncidentId"]);
    assert!(run("receive --idle 0.1", "").lines().is_empty());

    let listed = run("registry", "").out;
    assert!(listed.starts_with("1.2.3.1  Room A: online, unsigned\n"), "{listed}");
    assert!(listed.contains("\n  incident_transfer/1.0\n"));
    assert_eq!(run("registry --format json", "").lines()[0]["commParticipants"][0]["id"], oid);

    let port = url.split([':', '/']).nth(4).unwrap();
    finish(&mut ucri2(&format!("sandbox --port {port}")), "").assert_fails(2, "is taken");
}

#[test]
fn a_wrong_setup_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("setup.json"), r#"{"oid": "1"}"#).unwrap();
    let run = finish(ucri2("sandbox --port 0 --setup setup.json").current_dir(&folder), "");
    run.assert_fails(2, "setup.json: the setup is wrong: missing field `accounts`");
}

#[test]
fn an_envelope_keeps_its_id_only_on_the_way_that_it_names() {
    let (sandbox, id) = (Sandbox::start().unwrap(), Uuid::from_u128(7).to_string());
    takes(&sandbox, 1, &["1.0"]);
    let envelope = |to| json!({"source": "1.2.3.1", "destinations": [to], "messageId": id, "tags": ["t"], "ack": "NONE", "timeout": 60, "payload": payload(1)});
    let input = format!("{}\n{}", envelope("1.2.3.2"), envelope("9.9"));
    let run = finish(&mut as_room(&sandbox, 0, "send --to 1.2.3.2 --ack all -"), &input);
    let sent = run.lines();
    assert!(run.err.contains(&format!(":2: its messageId {id} is replaced")), "{run:?}");
    assert!(sent[0]["messageId"] == id && sent[1]["messageId"] != id);
    for each in sent {
        let kept = json!([
            each["destinations"],
            each["tags"],
            each["ack"],
            each["timeout"],
            each["payload"]
        ]);
        assert_eq!(kept, json!([["1.2.3.2"], ["t"], "ALL", 60, payload(1)]));
    }
}

#[test]
fn a_message_is_made_fit_for_its_broker_and_its_partner() {
    let sandbox = Sandbox::start().unwrap();
    let send =
        |input: &str| finish(&mut as_room(&sandbox, 0, "send --to 1.2.3.2 -"), input).lines();
    assert_eq!(data(&send(&payload(1).to_string().replace("00Z", "00"))[0]), incident(1));

    takes(&sandbox, 1, &["0.1"]);
    assert_eq!(send(&payload(1).to_string())[0]["payload"]["appVersion"], "0.1");
}

#[test]
fn a_send_in_doubt_says_how_to_repeat_it_without_a_second_incident() {
    let sandbox = Sandbox::start().unwrap();
    let send = |flags: &str, input: &str| {
        finish(
            &mut as_room(&sandbox, 0, &format!("send --to 1.2.3.2 --patience 0 {flags} -")),
            input,
        )
    };
    let (one, two) = (payload(1).to_string(), format!("{}\n{}", payload(1), payload(2)));
    sandbox.fail_next(Call::Send, Failure::LostAnswer);
    let run = send("", &two);
    run.assert_fails(2, "may have been queued");
    let flag = run.err.split('`').nth(1).unwrap();
    send(flag, &two).assert_fails(2, "for one message");
    send(flag, &one).lines();
    assert_eq!(sandbox.waiting(&sandbox.rooms()[1].oid), 2);
    assert_eq!(finish(&mut as_room(&sandbox, 1, "receive --idle 0"), "").lines().len(), 1);
}

#[test]
fn a_reply_is_piped_in_and_keeps_its_version_and_its_id() {
    let sandbox = Sandbox::start().unwrap();
    let run =
        |index, arguments, input: &str| finish(&mut as_room(&sandbox, index, arguments), input);
    takes(&sandbox, 0, &["0.1", "1.0"]);
    takes(&sandbox, 1, &["0.1"]);
    run(0, "send --keep-version -", &request(1).to_string()).assert_fails(1, "(466)");
    run(0, "send -", &payload(1).to_string()).assert_fails(2, "give --to");
    run(0, "send -", &request(1).to_string()).lines();
    let reply = run(1, "reply accept -", &run(1, "receive --idle 0", "").out);
    let sent = run(1, "send --keep-version -", &reply.out).lines().remove(0);
    assert_eq!(sent["payload"]["appVersion"], "0.1");
    assert_eq!(sent["messageId"], reply.lines()[0]["messageId"]);
}

#[test]
fn a_forwarded_ack_of_none_is_warned_of() {
    let (sandbox, mut received) = (Sandbox::start().unwrap(), envelope(1));
    received["ack"] = json!("NONE");
    for (flags, is_warned) in [("", true), ("--ack nack", false)] {
        let mut send = as_room(&sandbox, 1, &format!("send --to 1.2.3.3 {flags} -"));
        assert_eq!(finish(&mut send, &received.to_string()).err.contains("NONE"), is_warned);
    }
}

#[test]
fn a_refused_message_gives_1_and_the_others_are_sent() {
    let sandbox = Sandbox::start().unwrap();
    sandbox.fail_next(Call::Send, Failure::Refusal(ErrorCode::InvalidMessage));
    let invalid = payload(1).to_string().replace("missionLocation", "place");
    let input = format!("{invalid}\n{}\n{}", payload(2), payload(3));
    let run = finish(&mut as_room(&sandbox, 0, "send --to 1.2.3.2 -"), &input);
    run.assert_fails(1, "/missionLocation");
    run.assert_fails(1, ":2: POST /messaging/send: HTTP 400: the message breaks its schema (464)");
    assert_eq!((run.out.lines().count(), sandbox.waiting(&sandbox.rooms()[1].oid)), (1, 1));
    finish(&mut as_room(&sandbox, 0, "send --to 9.9 -"), &payload(1).to_string())
        .assert_fails(1, "(470)");
}

#[test]
fn a_broker_that_cannot_be_used_gives_2() {
    let (sandbox, input) = (Sandbox::start().unwrap(), format!("{}\n{}", payload(1), payload(2)));
    for arguments in ["registry", "send --to 1.2.3.2 -", "receive", "receive --idle 0"] {
        let command = || as_room(&sandbox, 0, arguments);
        let run = finish(command().env("UCRI2_PASSWORD", "hunter2"), &input);
        run.assert_fails(2, "does not accept the user and password");
        assert!(run.err.lines().count() == 1 && !run.err.contains("hunter2"), "{run:?}");
        finish(command().env_remove("UCRI2_PASSWORD"), &input).assert_fails(2, "UCRI2_PASSWORD");
        sandbox.fail_next(Call::Token, Failure::LostRequest);
        finish(command().args(["--patience", "0"]), &input)
            .assert_fails(2, "GET /token: no answer");
    }
    finish(&mut as_room(&sandbox, 0, "send --to 1.2.3.3 --oid 1.2.3.2 -"), &input)
        .assert_fails(2, "(478)");
    finish(&mut as_room(&sandbox, 0, "receive --oid 1.2.3.2 --patience 0"), "")
        .assert_fails(2, "(478)");
    finish(as_room(&sandbox, 0, "receive").env_remove("UCRI2_OID"), "").assert_fails(2, "--oid");
}

#[test]
fn a_private_ca_and_an_identity_open_mutual_tls() {
    let (sandbox, authority) = (Sandbox::start().unwrap(), Authority::new("ours"));
    let (url, folder) =
        (authority.front(sandbox.url(), "127.0.0.1", true), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("ca.pem"), authority.pem()).unwrap();
    std::fs::write(folder.path().join("us.pem"), authority.identity()).unwrap();
    let run = |flags: &str| {
        let mut command = as_room(&sandbox, 0, &format!("registry --broker {url} {flags}"));
        // The sandbox is no proxy, so this would fail if it were used for loopback.
        command.env("HTTPS_PROXY", sandbox.url()).env("NO_PROXY", "").env("no_proxy", "");
        finish(command.current_dir(&folder), "")
    };
    assert_eq!(run("--ca ca.pem --identity us.pem").status, 0);
    run("--ca ca.pem").assert_fails(2, "TLS failed");
}

#[test]
fn loopback_is_not_reached_through_a_proxy() {
    let [sandbox, proxy] = [(); 2].map(|()| Sandbox::start().unwrap());
    let mut command = as_room(&sandbox, 0, "registry");
    command.env("http_proxy", proxy.url()).env("HTTP_PROXY", proxy.url());
    assert_eq!(finish(command.env("NO_PROXY", "").env("no_proxy", ""), "").status, 0);
    assert_eq!([&sandbox, &proxy].map(|each| each.calls(Call::Token)), [1, 0]);
}
