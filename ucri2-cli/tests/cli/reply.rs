//! `reply`.

use crate::*;
use std::collections::HashSet;

fn data(request: &Value) -> Value {
    serde_json::from_str(request["payload"]["data"].as_str().unwrap()).unwrap()
}

fn example(of: &str) -> String {
    run(&format!("example --received {of}"), "").out
}

#[test]
fn every_request_is_answered_in_its_version_and_the_tracker_agrees() {
    let list = run("list --messages", "").out;
    let is_request =
        |name: &&str| name.ends_with("/incident") || name.ends_with("/resource_request");
    let mut ids = HashSet::new();
    for name in list.lines().filter(is_request) {
        let text = example(name);
        let envelope: Value = serde_json::from_str(&text).unwrap();
        for (command, stage) in [("accept", "accepted"), ("reject --cause voll", "rejected")] {
            let replies = run(&format!("reply {command} -"), &text);
            assert!(replies.status == 0 && !replies.out.is_empty(), "{name}: {replies}");
            for reply in replies.lines() {
                assert_eq!(reply["source"], envelope["destination"]);
                assert_eq!(reply["destinations"], json!([envelope["source"]]));
                assert_eq!(reply["payload"]["appVersion"], envelope["payload"]["appVersion"]);
                assert!(reply["payload"]["data"].as_str().unwrap().contains(stage), "{name}");
                assert!(ids.insert(reply["messageId"].as_str().unwrap().to_owned()));
            }
            assert_eq!(run("validate --strict -", &replies.out).status, 0, "{name}");
            let flow = run("flow -", text.clone() + &replies.out);
            assert!(flow.status == 0 && !flow.out.contains(": requested"), "{name}: {flow}");
        }
    }
    assert!(ids.len() >= 24);
}

#[test]
fn a_completion_says_completed_unless_told_otherwise() {
    let input = received(1, payload(INCIDENT, &incident())).to_string();
    for (flag, status) in [("", "completed_sucessfully"), ("--aborted ", "aborted")] {
        let reply = data(&run(&format!("reply complete {flag}-"), &input).lines()[0]);
        assert_eq!([&reply["sharedIncidentId"], &reply["status"]], [ID, status]);
    }
}

#[test]
fn a_repairable_incident_is_accepted_and_an_invalid_one_can_only_be_rejected() {
    let mut sloppy = incident();
    sloppy["flashingLights"] = json!("ja");
    let sloppy = received(1, payload(INCIDENT, &sloppy)).to_string();
    let accepted = run("reply accept -", &sloppy);
    assert!(accepted.status == 0 && accepted.err.contains("/flashingLights"), "{accepted}");
    assert_eq!(run("reply accept --strict -", &sloppy).status, 1);

    let invalid = received(1, payload(INCIDENT, &json!({"sharedIncidentId": ID}))).to_string();
    let accepted = run("reply accept -", &invalid);
    assert_eq!((accepted.status, accepted.out.as_str()), (1, ""));
    let rejected = run("reply reject --cause unlesbar -", &invalid);
    assert_eq!((rejected.status, &data(&rejected.lines()[0])["cause"]), (0, &json!("unlesbar")));
}

#[test]
fn what_cannot_be_answered_is_named_and_stops_no_other_reply() {
    let incident = received(1, payload(INCIDENT, &incident()));
    for (input, status, words) in [
        (example("incident_transfer/1.0/completion"), 0, "takes no reply"),
        (example("patient_transport/1.0/incident"), 1, "no completion"),
        (example("resource_request/1.0/resource_request"), 1, "no completion"),
        (example("classification_catalogue/1.0/request"), 1, "catalogue"),
        (log(&[sent("1.2.1", "1.2.2", incident["payload"].clone())]), 1, "not a received envelope"),
        ("{\"source\":\n".to_owned(), 1, "cut off"),
    ] {
        let both = run("reply complete -", format!("{input}{incident}"));
        assert_eq!((both.status, both.lines().len()), (status, 1), "{both}");
        assert!(both.err.contains(words), "{both}");
        assert_eq!(run("reply complete -", &input).status, 1);
    }
}
