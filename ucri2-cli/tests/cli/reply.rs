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

/// A received request for these resources.
fn resource_request(version: &str, resources: Value) -> String {
    let of = format!("resource_request/{version}/resource_request");
    let mut request: Value = serde_json::from_str(&run(&format!("example {of}"), "").out).unwrap();
    request["requestedResources"] = resources;
    received(1, payload(&of, &request)).to_string()
}

fn resource(id: &str) -> Value {
    json!({"resourceRequestId": id, "resourceType": "Rettungswagen", "resourceName": "RTW"})
}

fn answered_ids(replies: &Run) -> Vec<Value> {
    replies.lines().iter().map(|reply| data(reply)["resourceRequestId"].clone()).collect()
}

#[test]
fn only_the_selected_resources_are_answered() {
    let request = resource_request("1.0", json!([resource("a"), resource("b"), resource("c")]));
    let input = format!("{request}\n{}", example(INCIDENT));
    for command in ["accept", "reject --cause voll"] {
        let replies = run(&format!("reply {command} --resource c --resource a -"), &input);
        assert_eq!((replies.status, answered_ids(&replies)), (0, vec![json!("a"), json!("c")]));
        assert!(replies.err.contains("asks for no resource"), "{replies}");
    }
    let mistyped = run("reply accept --resource a --resource x -", &request);
    assert_eq!((mistyped.status, answered_ids(&mistyped)), (1, vec![json!("a")]));
    assert!(mistyped.err.contains("--resource x: no resource"), "{mistyped}");
}

#[test]
fn an_invalid_resource_can_be_rejected_but_not_accepted() {
    for version in ["0.1", "1.0"] {
        let invalid = [json!({"resourceRequestId": "b"}), json!({"ResourceRequestId": 7})];
        let all_invalid = resource_request(version, json!(invalid));
        let rejected = run("reply reject --cause unlesbar -", &all_invalid);
        assert_eq!((rejected.status, answered_ids(&rejected)), (0, vec![json!("b"), json!("7")]));
        assert_eq!(rejected.lines()[0]["payload"]["appVersion"], version);
        assert_eq!(run("reply accept -", &all_invalid).status, 1);

        let mixed = resource_request(version, json!([resource("a"), invalid[0]]));
        assert_eq!(answered_ids(&run("reply reject --cause voll -", &mixed)), ["a", "b"]);
        let accepted = run("reply accept -", &mixed);
        assert_eq!(answered_ids(&accepted), ["a"]);
        assert!(accepted.err.contains("`b` is invalid and gets no reply"), "{accepted}");
    }
    let request = json!({"requestedResources": [resource("a")]});
    let unreadable = received(1, payload("resource_request/1.0/resource_request", &request));
    assert_eq!(answered_ids(&run("reply reject --cause x -", unreadable.to_string())), ["a"]);
}
