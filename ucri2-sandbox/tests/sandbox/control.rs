//! The control routes, and the record of the traffic.

use crate::{Caller, code, outcome, two_rooms};
use serde_json::{Value, json};
use ucri2_sandbox::{Sandbox, Setup, registry_entry};

async fn control(sandbox: &Sandbox, caller: &Caller, route: &str, body: Value) -> (u16, Value) {
    let request = caller.http.post(format!("{}sandbox/{route}", sandbox.root_url()));
    outcome(request.body(body.to_string())).await.unwrap()
}

async fn messages(sandbox: &Sandbox, caller: &Caller) -> Vec<Value> {
    let request = caller.http.get(format!("{}sandbox/messages", sandbox.root_url()));
    outcome(request).await.unwrap().1["messages"].as_array().unwrap().clone()
}

async fn states(sandbox: &Sandbox, caller: &Caller) -> Vec<Value> {
    messages(sandbox, caller).await.iter().map(|message| message["state"].clone()).collect()
}

#[tokio::test]
async fn a_send_is_recorded_with_each_state_that_it_reaches() {
    let (sandbox, a, b) = two_rooms().await;
    let (_, sent) = a.post("send", &a.incident(&b, "NONE")).await;
    let recorded = &messages(&sandbox, &a).await[0];
    assert_eq!((&recorded["envelope"], &recorded["faults"]), (&sent, &json!([])));
    assert_eq!(recorded["state"], "queued");
    let fetched = b.waiting().await;
    assert_eq!(states(&sandbox, &a).await, ["fetched"]);
    b.commit(&fetched[0]["sequenceId"]).await;

    a.post("send", &a.incident(&b, "NACK")).await;
    assert_eq!(control(&sandbox, &a, "advance", json!({"seconds": 600})).await.0, 200);
    assert_eq!(states(&sandbox, &a).await, ["committed", "timedOut", "queued"]);
    let report = &messages(&sandbox, &a).await[2]["envelope"];
    assert_eq!(report["payload"]["schemaId"], "message_delivery_status");
}

#[tokio::test]
async fn a_refused_send_is_recorded_as_it_came_with_its_faults() {
    let (sandbox, a, b) = two_rooms().await;
    let mut invalid = a.incident(&b, "NONE");
    invalid["payload"]["data"] = json!({"sharedIncidentId": 7}).to_string().into();
    let mut misaddressed = a.incident(&b, "NONE");
    misaddressed["destinations"] = json!(["9.9"]);
    let deep = format!(r#"{{"a":{}{}}}"#, "[".repeat(125), "]".repeat(125));
    let not_objects = ["<no json>", "{},{}", r#"{"a":"\ud800"}"#, &deep].map(str::to_owned);
    for body in [invalid.to_string(), misaddressed.to_string()].iter().chain(&not_objects) {
        assert_eq!(a.try_post("send", body.clone()).await.unwrap().0, 400);
    }

    assert_eq!(states(&sandbox, &a).await, ["refused"; 6]);
    let recorded = messages(&sandbox, &a).await;
    assert_eq!((&recorded[0]["envelope"], &recorded[0]["code"]), (&invalid, &json!(464)));
    let faults = recorded[0]["faults"].as_array().unwrap();
    assert_eq!(faults.len(), 3);
    assert_eq!([&faults[0]["pointer"], &faults[0]["rule"]], ["/sharedIncidentId", "type"]);
    assert_eq!(recorded[1]["faults"][0]["pointer"], "/destinations/0");
    for (message, text) in recorded[2..].iter().zip(&not_objects) {
        assert_eq!(message["envelope"], *text);
    }
}

#[tokio::test]
async fn nothing_is_recorded_if_the_setup_says_so() {
    let sandbox = Sandbox::start_with(Setup::default().with_recording(false)).unwrap();
    let a = Caller::new(&sandbox, 0).await;
    a.post("send", &a.incident(&a, "NONE")).await;
    assert_eq!((a.waiting().await.len(), messages(&sandbox, &a).await.len()), (1, 0));
}

#[tokio::test]
async fn failures_are_scripted_by_name() {
    let (sandbox, a, b) = two_rooms().await;
    for (failure, answer) in [
        (json!("lostAnswer"), None),
        (json!("serverError"), Some((500, 491))),
        (json!({"refusal": 470}), Some((400, 470))),
        (json!({"proxy": 502}), Some((502, 0))),
    ] {
        let body = json!({"call": "send", "failure": failure});
        assert_eq!(control(&sandbox, &a, "fail-next", body).await.0, 200);
        let outcome = a.try_post("send", a.incident(&b, "NONE").to_string()).await;
        assert_eq!(outcome.ok().map(code), answer, "{failure}");
    }
    assert_eq!(states(&sandbox, &a).await, ["queued", "refused", "refused", "refused"]);
}

#[tokio::test]
async fn a_restart_is_over_when_it_is_answered() {
    let (sandbox, a, b) = two_rooms().await;
    for text in ["{}", r#"{"payload": "unreadable"}"#] {
        control(&sandbox, &a, "enqueue", json!({"oid": b.oid, "text": text})).await;
    }
    b.commit(&json!(1)).await;
    assert_eq!(control(&sandbox, &a, "restart", json!({})).await.0, 200);
    let expected = json!({"destination": b.oid, "sequenceId": 1, "payload": "unreadable"});
    assert_eq!(Caller::new(&sandbox, 1).await.waiting().await, [expected]);
}

#[tokio::test]
async fn a_reset_returns_to_the_setup() {
    let (sandbox, a, b) = two_rooms().await;
    let registry = sandbox.registry();
    a.post("send", &a.incident(&b, "NONE")).await;
    let entry = json!(registry_entry("9.9".parse().unwrap(), "New"));
    assert_eq!(control(&sandbox, &a, "register", entry).await.0, 200);
    assert_eq!(a.get("/registry/9.9").await.0, 200);
    control(&sandbox, &a, "fail-next", json!({"call": "receive", "failure": "hang"})).await;
    control(&sandbox, &a, "advance", json!({"seconds": 7200})).await;

    assert_eq!(control(&sandbox, &a, "reset", json!({})).await.0, 200);
    assert_eq!((sandbox.registry(), messages(&sandbox, &a).await), (registry, vec![]));
    a.post("send", &a.incident(&b, "NONE")).await;
    assert_eq!(b.waiting().await.len(), 1);
    assert_eq!(states(&sandbox, &a).await, ["fetched"]);
}

#[tokio::test]
async fn a_wrong_body_gets_its_cause() {
    let (sandbox, a, _) = two_rooms().await;
    for (route, body, cause) in [
        ("enqueue", json!({"oid": "1.2.3.1"}), "missing field `text`"),
        ("enqueue", json!({"oid": "x", "text": ""}), "/oid"),
        ("enqueue", json!({"oid": "9.9", "text": ""}), "does not list 9.9"),
        ("fail-next", json!({"call": "Send", "failure": "hang"}), "/call: expected one of send"),
        ("fail-next", json!({"call": "send", "failure": "proxy"}), r#"{"proxy": STATUS}"#),
        ("fail-next", json!({"call": "send", "failure": {"proxy": 99}}), "200 to 599"),
        ("fail-next", json!({"call": "send", "failure": {"refusal": 1}}), "an error code"),
        ("advance", json!({"seconds": -1}), "/seconds"),
        ("advance", json!({"seconds": 1e300}), "/seconds"),
        ("advance", json!([5]), "a JSON object"),
        ("register", json!({"id": "9.9"}), "systemName"),
        ("reset", json!({"all": true}), "unknown field `all`"),
    ] {
        let (status, answer) = control(&sandbox, &a, route, body).await;
        assert!(status == 400 && answer["message"].as_str().unwrap().contains(cause), "{answer}");
    }
    assert_eq!(control(&sandbox, &a, "messages", json!({})).await.0, 405);
    assert_eq!(control(&sandbox, &a, "stop", json!({})).await.0, 404);
}

#[tokio::test]
async fn another_site_gets_403() {
    let (sandbox, a, _) = two_rooms().await;
    let own = sandbox.root_url().trim_end_matches('/');
    for (name, value, status) in [
        ("origin", own, 200),
        ("host", "localhost:8720", 200),
        ("host", "[::1]", 200),
        ("host", "site.example", 403),
        ("host", "localhost.site.example:8720", 403),
        ("host", "127.0.0.1.site.example", 403),
        ("origin", "http://site.example", 403),
        ("origin", "http://127.0.0.1:1", 403),
        ("origin", "null", 403),
    ] {
        sandbox.enqueue(&sandbox.rooms()[0].oid, "{}");
        let read = a.http.get(format!("{own}/sandbox/messages"));
        let reset = a.http.post(format!("{own}/sandbox/reset"));
        for request in [read, reset] {
            assert_eq!(outcome(request.header(name, value)).await.unwrap().0, status, "{value}");
        }
        assert_eq!(sandbox.waiting(&sandbox.rooms()[0].oid) > 0, status == 403, "{value}");
    }
}
