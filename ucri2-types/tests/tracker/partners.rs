//! Who speaks to whom.

use crate::*;
use ucri2_types::exchange::Effect::*;
use ucri2_types::exchange::Reason::*;
use ucri2_types::exchange::{ExchangeKey, Party, RecordError, Stage};
use ucri2_types::incident_transfer::v1_0::CompletionStatus;
use ucri2_types::transport::v2_0::{Payload, ReceiverResponseItem, SenderRequest};

fn key() -> ExchangeKey {
    ExchangeKey::new("incident_transfer", Uuid::from_u128(1))
}

fn stage(tracker: &Tracker, asker: u32, answerer: u32) -> Stage {
    tracker.get(&key().between(&room(asker), &room(answerer))).unwrap().stage()
}

#[test]
fn an_incident_is_offered_to_a_second_partner() {
    let (tracker, incident) = (&mut Tracker::new(), incident(1));
    assert_eq!(send(tracker, (A, B), None, &incident), Ok(Opened));
    assert_eq!(send(tracker, (B, A), None, &incident.reject(at(1), "zu weit")), Ok(Advanced));
    assert_eq!(send(tracker, (A, C), None, &incident), Ok(Opened));
    assert_eq!(send(tracker, (C, A), None, &incident.accept(at(2))), Ok(Advanced));
    assert_eq!([stage(tracker, A, B), stage(tracker, A, C)], [Stage::Rejected, Stage::Accepted]);
    assert_eq!(tracker.exchanges_about(Uuid::from_u128(1)).count(), 2);
    assert_eq!(tracker.get(&key()), None);
    assert_eq!(tracker.record(&incident.accept(at(3))).unwrap_err().reason, Ambiguous);
}

#[test]
fn an_incident_is_handed_on_and_handed_back() {
    let (tracker, incident) = (&mut Tracker::new(), incident(1));
    send(tracker, (A, B), None, &incident).unwrap();
    send(tracker, (B, A), None, &incident.accept(at(1))).unwrap();
    assert_eq!(send(tracker, (B, C), None, &incident), Ok(Opened));
    assert_eq!(send(tracker, (C, B), None, &incident.reject(at(2), "zu weit")), Ok(Advanced));
    assert_eq!(send(tracker, (B, A), None, &incident), Ok(Opened));
    assert_eq!(send(tracker, (A, B), None, &incident.reject(at(3), "nein")), Ok(Advanced));
    let completion = incident.complete(at(9), CompletionStatus::Aborted);
    assert_eq!(send(tracker, (B, A), None, &completion), Ok(Advanced));
    assert_eq!([stage(tracker, A, B), stage(tracker, B, A)], [Stage::Aborted, Stage::Rejected]);
}

#[test]
fn only_the_room_that_was_asked_may_answer() {
    let (tracker, incident) = (&mut Tracker::new(), incident(1));
    send(tracker, (A, B), None, &incident).unwrap();
    assert_eq!(send(tracker, (A, B), None, &incident.accept(at(1))), Err(WrongSender));
    assert_eq!(send(tracker, (C, A), None, &incident.accept(at(1))), Err(AnswersNothing));
    assert_eq!(send(tracker, (B, C), None, &incident.accept(at(1))), Err(AnswersNothing));
}

#[test]
fn two_partners_may_use_one_resource_id() {
    let (tracker, first, second) =
        (&mut Tracker::new(), resources(1, &["1"]), resources(2, &["1"]));
    assert_eq!(send(tracker, (A, B), None, &first), Ok(Opened));
    assert_eq!(send(tracker, (C, B), None, &second), Ok(Opened));
    assert_eq!(send(tracker, (A, B), None, &second), Err(IdInUse));
    let resource = &first.requested_resources[0];
    assert_eq!(send(tracker, (B, C), None, &resource.reject(at(1), "keine frei")), Ok(Advanced));
    assert_eq!(send(tracker, (B, A), None, &resource.accept(at(1))), Ok(Advanced));
}

#[test]
fn a_text_belongs_to_the_two_rooms_that_share_its_incident() {
    let (tracker, text) = (&mut Tracker::new(), text(1, "Tor 2"));
    send(tracker, (A, B), None, &incident(1)).unwrap();
    assert_eq!(send(tracker, (A, C), None, &text), Err(AnswersNothing));
    send(tracker, (A, C), None, &incident(1)).unwrap();
    let effects = [(A, B), (A, C), (C, A), (A, C)].map(|way| send(tracker, way, None, &text));
    assert_eq!(effects, [Ok(Noted), Ok(Noted), Ok(Noted), Ok(Repeated)]);
    assert_eq!(send(tracker, (B, C), None, &text), Err(AnswersNothing));
}

#[test]
fn after_a_rejection_a_new_envelope_asks_anew_and_a_resend_does_not() {
    let (tracker, incident) = (&mut Tracker::new(), incident(1));
    send(tracker, (A, B), 1, &incident).unwrap();
    assert_eq!(send(tracker, (A, B), 2, &incident), Ok(Repeated));
    send(tracker, (B, A), 3, &incident.reject(at(1), "später")).unwrap();
    assert_eq!(send(tracker, (A, B), 1, &incident), Ok(Repeated));
    assert_eq!(send(tracker, (A, B), 4, &incident), Ok(Opened));
    assert_eq!(send(tracker, (B, A), 5, &incident.accept(at(2))), Ok(Advanced));
}

#[test]
fn messages_with_and_without_addresses_meet() {
    let (tracker, first, second) = (&mut Tracker::new(), incident(1), incident(2));
    tracker.record(&first).unwrap();
    assert_eq!(send(tracker, (B, A), None, &first.accept(at(1))), Ok(Advanced));
    assert_eq!(tracker.get(&key()).unwrap().address(Party::Asker), Some(&room(A)));
    assert_eq!(send(tracker, (A, B), None, &first), Ok(Repeated));
    assert_eq!(send(tracker, (B, C), None, &first), Ok(Opened));

    send(tracker, (A, B), None, &second).unwrap();
    assert_eq!(tracker.record(&second.accept(at(1))).unwrap()[0].effect, Advanced);
    assert!(tracker.forget(&ExchangeKey::new("incident_transfer", Uuid::from_u128(2))).is_some());
}

#[test]
fn envelopes_are_read_leniently_and_a_faulty_one_is_an_error() {
    let (mut tracker, incident) = (Tracker::new(), incident(1));
    let mut request = SenderRequest::wrap(&incident, room(A), room(B)).unwrap();
    assert_eq!(tracker.record_sent(&request).unwrap()[0].sender, Some(Party::Asker));
    request.destinations.clear();
    assert!(matches!(tracker.record_sent(&request), Err(RecordError::Unreadable(_))));

    let mut payload = Payload::wrap(&incident.accept(at(1))).unwrap();
    payload.data = payload.data.replacen('{', r#"{"unknown":1,"#, 1);
    let timeout = "60".parse().unwrap();
    let mut item =
        ReceiverResponseItem::new(Uuid::max(), at(1), timeout, room(B), payload, room(A), 1);
    assert_eq!(tracker.record_received(&item).unwrap()[0].stage, Stage::Accepted);
    item.payload.data = "{}".into();
    assert!(matches!(tracker.record_received(&item), Err(RecordError::Unreadable(_))));
}
