//! `flow`.

use crate::*;
use ucri2_types::Body;
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{AppRef, CommParticipant, SenderRequest};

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
    let page = std::fs::read_to_string(docs.join("cli.md")).unwrap().replace("\r\n", "\n");
    let run = finish(ucri2().current_dir(&docs).args(["flow", "handover.jsonl"]), b"");
    assert!(run.status == 0 && page.contains(&run.out), "{run}");
}

#[test]
fn each_exchange_is_a_line_of_json() {
    let run = run("flow --format json -", two_partners());
    let [first, second] = &run.lines()[..] else { panic!("{run}") };
    assert_eq!([&first["app"], &first["key"]], ["incident_transfer", ID]);
    assert_eq!([&first["state"], &first["responsible"]], ["requested", "A"]);
    assert_eq!(
        (&first["undelivered"], &first["events"][1]["statusCode"]),
        (&json!(1), &json!(504))
    );
    assert_eq!([&second["state"], &second["rooms"]["B"]], ["accepted", "1.2.2"]);
    let effects = second["events"].as_array().unwrap().iter().map(|event| &event["effect"]);
    assert_eq!(effects.collect::<Vec<_>>(), ["opened", "copy", "outOfOrder", "copy", "advanced"]);
    assert_eq!((run.status, &second["events"][2]["reason"]), (1, &json!("wrongSender")));
}

#[test]
fn the_report_is_one_page_with_all_findings_in_either_language() {
    let mut wrong = incident();
    wrong["flashingLight"] = json!(true);
    let input = two_partners() + &log(&[payload(INCIDENT, &wrong)]);
    let german = ["lang=\"de\"", "Etage", "Dachgeschoß", "nicht zugestellt (504)", "anfragenden"];
    let english = ["lang=\"en\"", "Etage", "not delivered (504)", "the control room that asked"];
    for (flags, texts) in [("", &german[..]), (" --lang en", &english)] {
        let Run { out, status, .. } = run(&format!("flow --format html{flags} -"), &input);
        for text in
            texts.iter().chain(&["did you mean <code>flashingLights</code>", "stdin&#62;:8"])
        {
            assert!(out.contains(text), "{text} is missing from {out}");
        }
        assert!(status == 1 && out.starts_with("<!DOCTYPE html>"));
        assert!(
            ["<script", "<link", "src=", "url(", "http"]
                .iter()
                .all(|text| { !out.replace("http-equiv", "").contains(text) })
        );
    }
    let unreadable = run("flow --format html --lang en - missing.jsonl", &input);
    assert!(unreadable.status == 2 && unreadable.out.contains("This report is incomplete"));
}

/// Runs `flow` with a registry of these entries.
fn with_registry(entries: [CommParticipant; 2], format: &str, input: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json!({"commParticipants": entries}).to_string()).unwrap();
    let mut command = ucri2();
    command.args(["flow", "-", "--format", format, "--registry"]).arg(file.path());
    finish(&mut command, input.as_bytes())
}

fn entries() -> [CommParticipant; 2] {
    ["1.2.1", "1.2.2"].map(|oid| ucri2_sandbox::registry_entry(oid.parse().unwrap(), "Nord"))
}

#[test]
fn a_registry_adds_the_verdict_on_each_signature() {
    let (key, mut entries) = (SigningKey::generate_with_bits(2048).unwrap(), entries());
    entries[0].key = Some(key.verifying_key().to_jwk());
    let mut signed = sent("1.2.1", "1.2.2", payload(INCIDENT, &incident()));
    let request = SenderRequest::from_json(&signed.to_string()).unwrap();
    signed["signature"] = json!(key.signature(&request).unwrap());
    let mut changed = signed.clone();
    changed["payload"]["data"] = json!(incident().to_string().replace("Dach", "Erd"));
    let good = log(&[signed, answer(1, reply("accepted"))]);
    assert_eq!(with_registry(entries.clone(), "text", &good).status, 0);

    let bare = with_registry(entries.clone(), "html", &log(&[payload(INCIDENT, &incident())]));
    assert!(bare.err.contains("no signature was checked") && bare.out.contains("prüfbar war: 1"));

    let input = good + &log(&[changed]);
    let run = with_registry(entries.clone(), "json", &input);
    let events = run.lines()[0]["events"].as_array().unwrap().clone();
    let verdicts: Vec<_> = events.iter().map(|event| &event["signature"]).collect();
    assert_eq!(verdicts, ["signed", "unsigned", "changed"]);
    assert!(run.status == 1 && run.err.contains("<stdin>:3"), "{run}");
    for (format, text) in [("text", "BAD SIG"), ("mermaid", "BAD SIG"), ("html", "ungültige Sig")]
    {
        assert!(with_registry(entries.clone(), format, &input).out.contains(text), "{format}");
    }
}

#[test]
fn a_registry_tells_which_replies_a_room_does_not_take() {
    let completion = json!({"sharedIncidentId": ID, "completedAt": NOON, "status": "aborted"});
    let input = log(&[
        sent("1.2.1", "1.2.2", payload(INCIDENT, &incident())),
        answer(1, payload("incident_transfer/1.0/completion", &completion)),
    ]);
    let mut entries = entries();
    assert_eq!(with_registry(entries.clone(), "text", &input).status, 1);
    let only_asks = AppRef::new("incident_transfer", "1.0");
    entries[0].supported_apps = vec![only_asks.with_unsupported_messages(["acknowledgement"])];
    let run = with_registry(entries, "json", &input);
    assert_eq!((run.status, &run.lines()[0]["responsible"]), (0, &json!("B")));
}
