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

/// Runs `flow` on a log of sent envelopes and an inbox folder, in both orders, which must agree.
fn flow_of_both_sides(sent: &[Value], inbox: &[Value]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sent.jsonl"), log(sent)).unwrap();
    std::fs::create_dir(folder.path().join("inbox")).unwrap();
    for (index, envelope) in inbox.iter().enumerate() {
        let path = folder.path().join(format!("inbox/{index}.json"));
        std::fs::write(path, envelope.to_string()).unwrap();
    }
    let flow = |paths| finish(ucri2().current_dir(&folder).arg("flow").args(paths), b"");
    let run = flow(["sent.jsonl", "inbox"]);
    assert_eq!(run, flow(["inbox", "sent.jsonl"]));
    run
}

/// The last column of each line of the timelines.
fn outcomes(run: &Run) -> Vec<&str> {
    let rows = run.out.lines().filter(|line| line.contains(".json"));
    rows.map(|row| row.rsplit("  ").next().unwrap()).collect()
}

/// A received envelope as its sender has logged it.
fn as_sent(envelope: &Value, has_date: bool) -> Value {
    let [source, destination] =
        ["source", "destination"].map(|end| envelope[end].as_str().unwrap());
    let mut request = sent(source, destination, envelope["payload"].clone());
    request["messageId"] = envelope["messageId"].clone();
    if has_date {
        request["sentDate"] = envelope["sentDate"].clone();
    }
    request
}

#[test]
fn sent_and_received_envelopes_are_merged_for_either_room_with_or_without_dates() {
    let completion = json!({"sharedIncidentId": ID, "completedAt": NOON, "status": "aborted"});
    let mut traffic = [
        received(1, payload(INCIDENT, &incident())),
        answer(2, reply("rejected")),
        received(3, payload(INCIDENT, &incident())),
        answer(4, reply("accepted")),
        answer(5, payload("incident_transfer/1.0/completion", &completion)),
    ];
    // In order, all at once, and with B's clock behind.
    for seconds in [[1, 2, 3, 4, 5], [1; 5], [5, 1, 7, 3, 4]] {
        for (envelope, second) in traffic.iter_mut().zip(seconds) {
            envelope["sentDate"] = json!(format!("2026-03-14T12:00:0{second}Z"));
        }
        for (room, has_date) in
            [("1.2.1", true), ("1.2.1", false), ("1.2.2", true), ("1.2.2", false)]
        {
            let (own, inbox): (Vec<_>, Vec<_>) =
                traffic.iter().cloned().partition(|envelope| envelope["source"] == room);
            let own: Vec<_> = own.iter().map(|envelope| as_sent(envelope, has_date)).collect();
            let run = flow_of_both_sides(&own, &inbox);
            let expected = ["requested", "rejected", "requested", "accepted", "aborted"];
            assert_eq!((run.status, outcomes(&run)), (0, expected.to_vec()), "{run}");
        }
    }
}

#[test]
fn merging_hides_no_message_that_is_out_of_order() {
    let request = as_sent(&received(1, payload(INCIDENT, &incident())), false);
    let completion = json!({"sharedIncidentId": ID, "completedAt": NOON, "status": "aborted"});
    let early = answer(2, payload("incident_transfer/1.0/completion", &completion));
    let run = flow_of_both_sides(&[request], &[early, answer(3, reply("accepted"))]);
    assert_eq!(outcomes(&run), ["requested", "OUT OF ORDER: skips a step", "accepted"]);
    assert_eq!(run.status, 1);
}

#[test]
fn a_failed_delivery_counts_even_if_its_report_is_too_wordy() {
    let request = as_sent(&received(1, payload(INCIDENT, &incident())), false);
    let report = json!({"refMessageId": request["messageId"], "destination": "1.2.2", "statusCode": 502, "statusMessage": "x".repeat(150)});
    let report = payload("transport_layer_messages/1.0/message_delivery_status", &report);
    let run = flow_of_both_sides(&[request], &[answer(2, report)]);
    assert_eq!((run.status, outcomes(&run)), (0, vec!["requested", "NOT DELIVERED (502)"]));
    assert!(run.out.contains("1 with a failed delivery") && run.err.contains("/statusMessage"));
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
