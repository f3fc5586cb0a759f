//! Envelopes, receive responses, error codes and signatures.

use crate::*;
use ucri2_types::Body;
use ucri2_types::signatures::SigningKey;
use ucri2_types::transport::v2_0::{CommParticipant, SenderRequest};

fn codes(flags: &str, documents: &[Value]) -> Vec<Value> {
    let lines = run(&format!("validate --format json {flags}-"), log(documents)).lines();
    lines.iter().map(|line| line["code"].clone()).collect()
}

#[test]
fn no_number_of_repairs_hides_a_fault_of_the_response() {
    let mut envelope = received(1, payload(INCIDENT, &incident()));
    envelope["description"] = json!([]);
    let run = run(
        "validate --lenient --format json -",
        json!({"messages": vec![envelope; 120]}).to_string(),
    );
    let lines = run.lines();
    assert_eq!((run.status, &lines[0]["faults"][0]["pointer"]), (1, &json!("/maxMessages")));
    assert_eq!(lines.iter().filter(|line| line["valid"] == true).count(), 120);
    assert_eq!(lines[120]["warnings"][0]["pointer"], "/messages/119/description");
}

#[test]
fn an_envelope_that_no_broker_would_carry_gets_a_warning() {
    let sent = sent("1.2.1", "1.2.2", payload(INCIDENT, &incident()));
    let slip = json!({"source": "1.2.1", "destination": "1.2.2", "payload": sent["payload"]});
    let lines = run("validate --format json -", log(&[sent, slip.clone()])).lines();
    assert_eq!(lines[0]["warnings"], json!([]));
    assert_eq!(
        (&lines[1]["valid"], &lines[1]["warnings"][0]["rule"]),
        (&json!(true), &json!("destinations"))
    );
    assert_eq!(codes("--type transport/2.0/senderRequest ", &[slip]), [json!(460)]);
}

#[test]
fn codes_tell_a_client_from_a_broker() {
    let report = json!({"refMessageId": ID, "destination": "1.2.2", "statusCode": 200});
    let report = payload("transport_layer_messages/1.0/message_delivery_status", &report);
    let of_client = sent("1.2.1", "1.2.2", report.clone());
    let mut of_broker = of_client.clone();
    for (name, value) in [
        ("messageId", json!(ID)),
        ("sentDate", json!(NOON)),
        ("timeout", json!(10)),
        ("ack", json!("NONE")),
    ] {
        of_broker[name] = value;
    }
    let mut faulty_of_broker = of_broker.clone();
    faulty_of_broker["timeout"] = json!(5);
    let faulty_of_client = sent("Erlenbrück", "1.2.2", payload(INCIDENT, &incident()));
    assert_eq!(
        codes(
            "",
            &[
                faulty_of_client.clone(),
                of_client,
                of_broker.clone(),
                faulty_of_broker,
                received(1, report)
            ]
        ),
        [json!(460), json!(467), json!(null), json!(480), json!(null)]
    );
    assert_eq!(codes("--type transport/2.0/senderRequestP2P ", &[faulty_of_client]), [480]);
    assert_eq!(codes("--type transport/2.0/senderRequest ", &[of_broker]), [467]);
}

#[test]
fn an_error_body_with_an_unknown_code_is_read_with_a_warning() {
    let body = json!({"code": 999, "reason": "voll"});
    let run = run("normalize -", format!("{body:#}"));
    assert!(run.status == 0 && run.err.contains("warning: /code: "), "{run}");
    assert_eq!(codes("--strict ", &run.lines()), [460]);
    assert_eq!(run.lines(), [body]);
}

#[test]
fn signatures_are_checked_against_a_registry() {
    let key = SigningKey::generate().unwrap();
    let participant = |id: &str, is_unsigned: bool| {
        let mut entry = serde_json::to_value(CommParticipant::example()).unwrap();
        (entry["id"], entry["transmitsUnsignedMessages"]) = (json!(id), json!(is_unsigned));
        entry["key"] = serde_json::to_value(key.verifying_key().to_jwk()).unwrap();
        entry
    };
    let folder = tempfile::tempdir().unwrap();
    let registry =
        json!({"commParticipants": [participant("1.2.1", false), participant("1.2.3", true)]});
    std::fs::write(folder.path().join("registry.json"), registry.to_string()).unwrap();

    let from = |source| sent(source, "1.2.2", payload(INCIDENT, &incident()));
    let mut request = SenderRequest::from_json(&from("1.2.1").to_string()).unwrap();
    key.sign(&mut request).unwrap();
    let signed = serde_json::to_value(&request).unwrap();
    let mut fetched = received(1, signed["payload"].clone());
    fetched["signature"] = signed["signature"].clone();
    let mut diverted = fetched.clone();
    diverted["destination"] = json!("1.2.3");
    let response = json!({"maxMessages": 2, "messages": [fetched, diverted]});
    let input = log(&[signed, response, from("1.2.1"), from("1.2.3"), from("1.2.9")]);

    let validate = |registry| {
        let arguments = ["validate", "--format", "json", "--registry", registry, "-"];
        finish(ucri2().current_dir(&folder).args(arguments), input.as_bytes())
    };
    let lines = validate("registry.json").lines();
    let codes: Vec<_> = lines.iter().map(|line| line["code"].as_u64()).collect();
    assert_eq!(codes, [None, None, Some(479), Some(479), None, Some(479)]);
    assert_eq!(
        [&lines[2]["faults"][0]["rule"], &lines[2]["faults"][0]["pointer"]],
        ["signature", "/messages/1/signature"]
    );
    assert_eq!(validate("gone.json").status, 2);
}
