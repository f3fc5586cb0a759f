//! Nothing in a receive response blocks the queue.

use crate::{oid, shared};
use serde_json::{Value, json};
use ucri2_types::incident_transfer::{v0_1, v1_0};
use ucri2_types::transport::v2_0::*;
use ucri2_types::{
    AnyErrorBody, Body, ErrorKind, FetchedEnvelope, Level, Message, Timestamp, Uuid,
};

const INCIDENT_ID: &str = "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317";

fn envelope(sequence_id: i64) -> Value {
    let data = json!({
        "sharedIncidentId": INCIDENT_ID,
        "sentByDispatcherAt": "2026-03-14T12:00:00Z",
        "missionLocation": {"address": {"street": "Deichstraße"}},
    });
    json!({
        "messageId": Uuid::from_u128(9).to_string(), "sentDate": "2026-03-14T12:00:00Z", "timeout": 60,
        "source": "1.2.1", "destination": "1.2.2", "sequenceId": sequence_id,
        "payload": {
            "appId": "incident_transfer", "appVersion": "1.0", "schemaId": "incident",
            "contentType": "application/json", "data": data.to_string(),
        },
    })
}

fn response(envelopes: &[String]) -> String {
    format!("{{\"maxMessages\": 5, \"messages\": [\n {} ] }}", envelopes.join(" ,\n"))
}

fn fetch(text: &str) -> Vec<FetchedEnvelope<'_>> {
    ReceiverResponse::envelopes(text, Level::Default).unwrap().collect()
}

#[test]
fn an_unreadable_envelope_can_be_committed_and_its_incident_rejected() {
    let good = envelope(2).to_string();
    let mut data_as_object = envelope(2);
    data_as_object["payload"]["data"] = json!({"sharedIncidentId": INCIDENT_ID});
    let deep = format!("{{\"x\":{}{},", "[".repeat(100_000), "]".repeat(100_000));
    for damaged in [
        good.replace("Deichstraße", r"Deichstraße \ud83d"),
        good.replace(r#""timeout":60"#, r#""timeout":5"#),
        good.replace(r#""sequenceId":2"#, r#""sequenceId":"2""#),
        good.replace("application/json", "text/plain"),
        good.replacen('{', &deep, 1),
        data_as_object.to_string(),
    ] {
        let texts = [envelope(1).to_string(), damaged, envelope(3).to_string()];
        let text = response(&texts);
        let envelopes = fetch(&text);
        let readable: Vec<_> = envelopes.iter().map(|each| each.reading().is_ok()).collect();
        assert_eq!(readable, [true, false, true]);
        for ((each, expected), sequence_id) in envelopes.iter().zip(&texts).zip(1..) {
            assert!(each.text() == expected && &text[each.span()] == expected);
            assert_eq!(each.message_ref(), Some(MessageRef::new(oid("1.2.2"), sequence_id)));
            assert_eq!(each.message_id(), Some(Uuid::from_u128(9)));
        }
        let rejection = envelopes[1].rejection(Timestamp::now(), "unreadable").unwrap();
        assert_eq!((rejection.source, rejection.destinations), (oid("1.2.2"), vec![oid("1.2.1")]));
        let answer: v1_0::Acknowledgement = rejection.payload.message_as().unwrap();
        assert_eq!(answer.status, v1_0::AcknowledgementStatus::Rejected);
        assert_eq!(answer.shared_incident_id.to_string(), INCIDENT_ID);
        assert!(!format!("{envelopes:?}").contains("Deich"));
    }
}

#[test]
#[ignore = "needs the reported cases in ../shared"]
fn the_reported_envelope_can_be_committed() {
    let text = shared("reported/unreadable-envelope.json");
    let envelopes = fetch(&text);
    assert!(envelopes[0].reading().is_err() && envelopes[0].message_ref().is_some());
    assert!(envelopes[0].rejection(Timestamp::now(), "unreadable").is_some());
}

#[test]
fn nothing_is_made_up_for_what_cannot_be_found() {
    let twice = r#"{"destination": "1", "sequenceId": 1, "sequenceId": 99}"#;
    let text = response(&["7", "null", "[]", "{}", r#""x""#, twice].map(str::to_owned));
    let envelopes = fetch(&text);
    assert_eq!(envelopes.len(), 6);
    for each in envelopes {
        assert!(each.message_ref().is_none() && each.source().is_none());
        assert!(each.payload().is_none() && each.rejection(Timestamp::now(), "").is_none());
    }
}

#[test]
fn the_body_of_a_204_has_no_envelopes() {
    assert!(fetch("").is_empty());
    assert_eq!(ReceiverResponse::read_each("\r\n", Level::Strict), Ok(Vec::new()));
}

#[test]
fn the_members_around_the_envelopes_are_judged_apart() {
    let faults = |text: &str| {
        let judged = ReceiverResponse::envelopes(text, Level::Strict).unwrap().judge_response();
        let faults = judged.err().map_or(Vec::new(), |error| error.faults().to_vec());
        let place = |fault: ucri2_types::Fault| {
            format!("{} {}", fault.pointer(), &text[fault.span().unwrap()])
        };
        faults.into_iter().map(place).collect::<Vec<_>>()
    };
    assert_eq!(faults(r#"{"messages": [{}], "maxMessages": 1}"#), [""; 0]);
    assert_eq!(faults(r#"{"messages": [{}]}"#), ["/maxMessages {"]);
    assert_eq!(faults(r#"{"messages": [{}], "maxMessages": -7}"#), ["/maxMessages -7"]);
    assert_eq!(faults(r#"{"maxMessages": -7, "messages": [{}]}"#), ["/maxMessages -7"]);
    assert_eq!(faults(r#"{"messages": [], "maxMessages": 1}"#), ["/messages []"]);
}

#[test]
fn read_each_keeps_its_list_in_proportion_to_the_text() {
    let scraps = response(&vec!["{}".to_owned(); 5000]);
    let error = ReceiverResponse::read_each(&scraps, Level::Default).unwrap_err();
    assert_eq!((error.kind(), error.faults()[0].pointer()), (ErrorKind::OverLimit, "/messages"));
    assert_eq!(ReceiverResponse::envelopes(&scraps, Level::Default).unwrap().count(), 5000);

    let mut faulty = envelope(1);
    faulty["tags"] = json!(vec![0; 90]);
    let text = response(&vec![faulty.to_string(); 300]);
    let results = ReceiverResponse::read_each(&text, Level::Default).unwrap();
    let errors: Vec<_> = results.into_iter().map(Result::unwrap_err).collect();
    assert!(errors.iter().all(|error| error.faults().len() + error.unlisted_faults() == 90));
    assert_eq!((errors[0].faults().len(), errors[299].faults().len()), (90, 1));
}

#[test]
fn a_reply_through_an_envelope_is_in_its_version() {
    let mut old = ReceiverResponseItem::example();
    old.payload = Payload::wrap(&v0_1::Incident::example()).unwrap();
    let accepted = v1_0::Incident::example().accept(Timestamp::now());
    let reply = old.reply(&accepted).unwrap().payload;
    let answer: v0_1::Acknowledgement = reply.message_as().unwrap();
    assert_eq!(answer.shared_incident_id, accepted.shared_incident_id);

    let text = response(&[old.to_json().unwrap()]);
    assert_eq!(fetch(&text)[0].reply(&accepted).unwrap().unwrap().payload, reply);

    let of_another_app = ucri2_types::notification_text::v1_0::Notification::example();
    assert_eq!(old.reply(&of_another_app).unwrap().payload.app_version, "1.0");
}

#[test]
fn an_error_body_is_read_whatever_its_code_and_shows_no_words_unasked() {
    let body = AnyErrorBody::from_json(r#"{"code": 464, "reason": "Rehbein\n", "message": 1}"#);
    let body = body.unwrap();
    assert_eq!(body.known_code(), Some(ErrorCode::InvalidMessage));
    assert!(!format!("{body} {body:?}").contains("Rehbein"));
    assert_eq!(body.words(), r"Rehbein\n");
    assert_eq!(AnyErrorBody::from_json(r#"{"code": 999}"#).unwrap().known_code(), None);
    assert_eq!(AnyErrorBody::from_json(r#"{"reason": "none"}"#), None);

    let statuses = [460, 467, 475, 480, 491].map(|code| ErrorCode::try_from(code).unwrap());
    assert_eq!(statuses.map(ErrorCode::http_status), [400, 400, 401, 400, 500]);
}
