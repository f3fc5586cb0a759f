//! `flow`.

use crate::*;

fn reply(status: &str) -> Value {
    payload(
        "incident_transfer/0.1/acknowledgement",
        &json!({"sharedIncidentId": ID, "acknowledgedByDispatcherAt": NOON, "status": status}),
    )
}

/// An envelope that the asker has received.
fn answer(number: u8, payload: Value) -> Value {
    let mut envelope = received(number, payload);
    (envelope["source"], envelope["destination"]) = (json!("1.2.2"), json!("1.2.1"));
    envelope
}

fn report(on: &Value, destination: &str, code: u16) -> Value {
    let report =
        json!({"refMessageId": on["messageId"], "destination": destination, "statusCode": code});
    payload("transport_layer_messages/1.0/message_delivery_status", &report)
}

#[test]
fn an_open_exchange_or_a_repeated_delivery_is_no_fault() {
    let request = payload(INCIDENT, &incident());
    assert_eq!(run("flow -", log(&[request.clone(), request])).status, 0);
}

#[test]
fn each_exchange_gets_a_timeline() {
    let request = received(1, payload(INCIDENT, &incident()));
    let report = report(&request, "1.2.2", 200);
    let stray = json!({"resourceRequestId": "R7", "acknowledgementStatus": "accepted", "acknowledgedAt": NOON});
    insta::assert_snapshot!(run(
        "flow -",
        log(&[
            request,
            payload("classification_catalogue/1.0/request", &json!({"requestId": ID})),
            answer(2, report),
            answer(3, reply("accepted")),
            answer(3, reply("accepted")),
            payload("resource_request/1.0/acknowledgement", &stray),
            answer(4, reply("rejected")),
        ])
    ));
}

/// The first partner is not reached, the second is logged on both sides, and the asker answers itself.
fn two_partners() -> String {
    let mut first = sent("1.2.1", "1.2.3", payload(INCIDENT, &incident()));
    first["messageId"] = json!(ID);
    log(&[
        first.clone(),
        answer(1, report(&first, "1.2.3", 504)),
        sent("1.2.1", "1.2.2", payload(INCIDENT, &incident())),
        received(2, payload(INCIDENT, &incident())),
        sent("1.2.1", "1.2.2", reply("rejected")),
        received(3, reply("rejected")),
        answer(4, reply("accepted")),
    ])
}

#[test]
fn partners_are_told_apart() {
    insta::assert_snapshot!(run("flow -", two_partners()));
}

#[test]
fn a_log_is_drawn_as_a_sequence_diagram() {
    insta::assert_snapshot!(run("flow --format mermaid -", two_partners()));
}

#[test]
fn nothing_from_a_log_means_anything_to_mermaid() {
    let id = "a;\nb->>c: <i>%%{x}#1`\u{1b}";
    let stray = json!({"resourceRequestId": id, "acknowledgementStatus": "accepted", "acknowledgedAt": NOON});
    let out = run(
        "flow --format mermaid -",
        payload("resource_request/1.0/acknowledgement", &stray).to_string(),
    )
    .out;
    let escaped = "a#59;#65533;b-#62;#62;c: #60;i#62;#37;#37;#123;x#125;#35;1#96;#65533;";
    assert_eq!((out.matches(escaped).count(), out.lines().count()), (2, 6), "{out}");
}

#[test]
fn the_manual_shows_the_real_output() {
    let docs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let page = std::fs::read_to_string(docs.join("tracker.md")).unwrap().replace("\r\n", "\n");
    for format in ["text", "mermaid"] {
        let run = finish(
            ucri2().current_dir(&docs).args(["flow", "--format", format, "handover.jsonl"]),
            b"",
        );
        assert!(run.status == 0 && page.contains(&run.out), "{run}");
    }
}
