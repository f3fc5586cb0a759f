//! Delivery reports.

use crate::*;
use ucri2_types::Body;
use ucri2_types::exchange::Effect::*;
use ucri2_types::exchange::Party;
use ucri2_types::incident_transfer::v0_1;
use ucri2_types::transport::v2_0::{Payload, ReceiverResponseItem};

fn reported(tracker: &mut Tracker, message_id: u128, destination: u32, code: u16) -> Vec<Effect> {
    let steps = tracker.record(&report(message_id, destination, code)).unwrap();
    assert_eq!(reopened(tracker), *tracker);
    steps.iter().map(|step| step.effect).collect()
}

fn undelivered(tracker: &Tracker) -> Vec<u128> {
    tracker.exchanges().flat_map(|exchange| exchange.undelivered()).map(|id| id.as_u128()).collect()
}

#[test]
fn a_handover_that_never_arrived_shows_until_it_does() {
    let tracker = &mut Tracker::new();
    send(tracker, (A, B), 7, &incident(1)).unwrap();
    assert_eq!(reported(tracker, 8, B, 504), []);
    assert_eq!(reported(tracker, 7, B, 504), [NotDelivered]);
    assert_eq!(undelivered(tracker), [7]);
    assert_eq!(reported(tracker, 7, B, 200), [Delivered]);
    assert_eq!(reported(tracker, 7, B, 504), [Outdated]);
    assert!(undelivered(tracker).is_empty());
}

#[test]
fn a_reply_or_a_second_envelope_makes_up_for_a_failure() {
    let (tracker, incident) = (&mut Tracker::new(), incident(1));
    for partner in [B, C] {
        send(tracker, (A, partner), 7, &incident).unwrap();
        assert_eq!(reported(tracker, 7, partner, 502), [NotDelivered]);
    }
    send(tracker, (B, A), 8, &incident.accept(at(1))).unwrap();
    assert_eq!(undelivered(tracker), [7]);
    send(tracker, (A, C), 9, &incident).unwrap();
    reported(tracker, 9, C, 200);
    assert!(undelivered(tracker).is_empty());
}

#[test]
fn responsibility_passes_only_with_an_acceptance_that_arrives() {
    let (tracker, incident) = (&mut Tracker::new(), incident(1));
    let responsible = |tracker: &Tracker| tracker.exchanges().next().unwrap().responsible();
    send(tracker, (A, B), 1, &incident).unwrap();
    send(tracker, (B, A), 2, &incident.accept(at(1))).unwrap();
    reported(tracker, 2, A, 504);
    assert_eq!(responsible(tracker), Some(Party::Asker));
    send(tracker, (B, A), 3, &incident.accept(at(2))).unwrap();
    assert_eq!((responsible(tracker), undelivered(tracker)), (Some(Party::Answerer), vec![]));
    send(tracker, (B, A), 4, &text(1, "Tor 2")).unwrap();
    reported(tracker, 4, A, 504);
    assert_eq!((responsible(tracker), undelivered(tracker)), (Some(Party::Answerer), vec![4]));
}

#[test]
fn a_report_marks_each_resource_and_a_failure_is_not_forgotten() {
    let (tracker, request) = (&mut Tracker::new(), resources(1, &["a", "b"]));
    send(tracker, (A, B), 1, &request).unwrap();
    assert_eq!(reported(tracker, 1, B, 200), [Delivered; 2]);
    send(tracker, (B, A), 2, &request.requested_resources[0].reject(at(1), "keine frei")).unwrap();
    reported(tracker, 2, A, 504);
    assert_eq!(tracker.forget_finished(), 0);
    tracker.retain(|_| false);
    assert_eq!(*tracker, Tracker::new());
}

#[test]
fn a_failure_counts_even_if_its_report_breaks_the_schema() {
    let tracker = &mut Tracker::new();
    send(tracker, (A, B), 7, &incident(1)).unwrap();
    let mut json = serde_json::to_value(report(7, B, 502)).unwrap();
    json["statusMessage"] = "x".repeat(400).into();
    let payload = Payload::of_type(MessageDeliveryStatus::TYPE, json.to_string());
    assert!(payload.message().is_err());
    let steps = tracker.record_received(&ReceiverResponseItem::example().with_payload(payload));
    assert_eq!((steps.unwrap()[0].effect, undelivered(tracker)), (NotDelivered, vec![7]));
}

#[test]
fn a_failure_that_was_stored_before_a_newer_version_came_can_still_be_made_up_for() {
    let (tracker, old) = (&mut Tracker::new(), v0_1::Incident::example());
    send(tracker, (A, B), 7, &old).unwrap();
    reported(tracker, 7, B, 504);
    // As a release would have stored it that knew the message by another of its fingerprints.
    let stored = serde_json::to_value(&*tracker).unwrap();
    let (seen, newest) = (&stored["exchanges"][0]["seen"], &stored["exchanges"][0]["request"]);
    let other = seen.as_array().unwrap().iter().find(|&other| other != newest).unwrap();
    let text = stored.to_string().replace(&format!(":{newest}"), &format!(":{other}"));
    let tracker = &mut serde_json::from_str(&text).unwrap();

    send(tracker, (A, B), 8, &old).unwrap();
    assert_eq!(reported(tracker, 8, B, 200), [Delivered]);
    assert!(undelivered(tracker).is_empty());
}

#[test]
fn an_error_keeps_its_source() {
    let payload = Payload::of_type(Incident::TYPE, "{}");
    let envelope = ReceiverResponseItem::example().with_payload(payload);
    let error = Tracker::new().record_received(&envelope).unwrap_err();
    let source = std::error::Error::source(&error).unwrap().downcast_ref::<ucri2_types::Error>();
    assert_eq!(source.unwrap().code(), 464);
}
