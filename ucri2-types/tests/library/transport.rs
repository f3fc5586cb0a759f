//! Envelopes and payloads.

use crate::places;
use serde_json::{Value, json};
use ucri2_types::incident_transfer::v1_0::{Acknowledgement, Incident};
use ucri2_types::transport::v2_0::*;
use ucri2_types::{Body, ErrorKind, Level, Message};

#[test]
fn a_wrapped_message_comes_out_as_any_message_or_as_its_type() {
    let request = SenderRequest::wrap(
        &Incident::example(),
        "1.2.1".parse().unwrap(),
        "1.2.2".parse().unwrap(),
    )
    .unwrap();
    let payload = SenderRequest::from_json(&request.to_json().unwrap()).unwrap().payload;
    assert_eq!(payload.message().unwrap(), Incident::example().into());
    assert_eq!(payload.message_as::<Incident>().unwrap(), Incident::example());
    assert_eq!(payload.message_as::<Acknowledgement>().unwrap_err().code(), 463);
}

#[test]
fn data_and_unknown_members_survive_exactly() {
    let mut json = serde_json::to_value(Envelope::example()).unwrap();
    json["payload"]["data"] = json!("{ \"requestId\" :\t\"\\u0061\" }\r\n");
    (json["route"], json["payload"]["hint"]) = (json!([1, {"via": null}]), json!(1.5));
    let written = Envelope::from_json(&json.to_string()).unwrap().to_json().unwrap();
    assert_eq!(serde_json::from_str::<Value>(&written).unwrap(), json);
}

#[test]
fn an_encrypted_payload_is_reported_as_such() {
    let payload =
        Payload::new("incident_transfer", "1.0", "incident", ContentType::Jose, "eyJhbGciOi..");
    assert_eq!(payload.read_message(Level::Lenient).unwrap_err().kind(), ErrorKind::Encrypted);
}

#[test]
fn a_refusal_becomes_the_standards_error_body() {
    let error = Payload::new("incident_transfer", "1.0", "completion", ContentType::Json, "[]")
        .message()
        .unwrap_err();
    let expected = json!({"code": 464, "reason": "invalid message", "message": "expected an object, found an array"});
    assert_eq!(serde_json::to_value(ErrorBody::from(error)).unwrap(), expected);
    assert_eq!(
        ErrorBody::from(Envelope::from_json("{}").unwrap_err()).code,
        ErrorCode::InvalidRequest
    );
}

#[test]
fn a_bad_envelope_does_not_cost_the_others() {
    let good = serde_json::to_value(ReceiverResponseItem::example()).unwrap();
    let mut bad = good.clone();
    bad["source"] = json!("Erlenbrück");
    let text = json!({"maxMessages": 5, "messages": [good, bad, good]}).to_string();
    let items = ReceiverResponse::read_each(&text, Level::Default).unwrap();
    assert_eq!(items.iter().map(Result::is_ok).collect::<Vec<_>>(), [true, false, true]);
    let faults = items[1].as_ref().unwrap_err().faults();
    assert_eq!(
        (places(faults), &text[faults[0].span().unwrap()]),
        (vec!["/messages/1/source pattern".to_owned()], "\"Erlenbrück\"")
    );
    for broken in [
        "{}",
        "[]",
        r#"{"messages": 1}"#,
        r#"{"messages": [], "messages": []}"#,
        r#"{"messages": ["#,
    ] {
        assert!(ReceiverResponse::read_each(broken, Level::Lenient).is_err(), "{broken}");
    }
}

#[test]
fn a_reply_goes_back_to_the_sender() {
    let received = ReceiverResponseItem::example();
    let reply = received.reply(&Acknowledgement::example()).unwrap();
    assert_eq!(
        (reply.source, reply.destinations),
        (received.destination.clone(), vec![received.source.clone()])
    );
    assert_eq!(received.message_ref(), MessageRef::example());
}

#[test]
fn the_oid_pattern_takes_linear_time_on_its_worst_input() {
    // A backtracking engine would never finish this.
    assert!(Oid::new("1".repeat(100_000) + "x").is_err());
    assert!(Oid::new("1.22.333.").is_ok());
}
