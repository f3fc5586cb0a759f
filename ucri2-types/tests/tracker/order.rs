//! The order of replies, recorded without addresses.

use crate::at;
use ucri2_types::exchange::Effect::*;
use ucri2_types::exchange::Reason::*;
use ucri2_types::exchange::{Effect, ExchangeKey, Party, Reason, Stage, Tracker};
use ucri2_types::incident_transfer::v1_0::{CompletionStatus, Incident};
use ucri2_types::resource_request::v1_0::{
    AcknowledgedResource, RequestedResource, ResourceRequest,
};
use ucri2_types::*;

fn record(tracker: &mut Tracker, message: &impl AsMessage) -> Result<Effect, Reason> {
    let before = tracker.clone();
    let result = tracker.record(message).map(|steps| steps[0].effect).map_err(|error| error.reason);
    assert!(result.is_ok() || *tracker == before);
    result
}

fn standing(tracker: &Tracker) -> (Stage, Option<Party>) {
    let exchange = tracker.exchanges().next().unwrap();
    (exchange.stage(), exchange.responsible())
}

#[test]
fn a_handover_passes_responsibility_with_the_acceptance() {
    let (tracker, incident) = (&mut Tracker::new(), Incident::example());
    let mut old_incident = incident_transfer::v0_1::Incident::example();
    old_incident.shared_incident_id = incident.shared_incident_id;
    let completion = incident.complete(at(9), CompletionStatus::CompletedSuccessfully);
    assert_eq!(record(tracker, &incident.accept(at(1))), Err(AnswersNothing));
    assert_eq!(record(tracker, &incident), Ok(Opened));
    assert_eq!(record(tracker, &completion), Err(SkipsAStep));
    assert_eq!(standing(tracker), (Stage::Requested, Some(Party::Asker)));
    assert_eq!(record(tracker, &old_incident.accept(at(1))), Ok(Advanced));
    assert_eq!(standing(tracker), (Stage::Accepted, Some(Party::Answerer)));
    assert_eq!(record(tracker, &incident.reject(at(2), "zu weit")), Err(Contradicts));
    assert_eq!(record(tracker, &completion), Ok(Advanced));
    assert_eq!(
        [record(tracker, &incident), record(tracker, &old_incident.accept(at(1)))],
        [Ok(Repeated); 2]
    );
    assert_eq!(record(tracker, &incident.accept(at(3))), Ok(Restated));
    assert_eq!(
        record(tracker, &incident.complete(at(9), CompletionStatus::Aborted)),
        Err(Contradicts)
    );
    assert_eq!(standing(tracker), (Stage::Completed, Some(Party::Answerer)));
}

#[test]
fn after_a_rejection_a_transport_is_asked_anew() {
    let (tracker, mut request) =
        (&mut Tracker::new(), patient_transport::v1_0::Incident::example());
    assert_eq!(
        [record(tracker, &request), record(tracker, &request.reject(at(1)))],
        [Ok(Opened), Ok(Advanced)]
    );
    assert_eq!(record(tracker, &request.accept(at(2))), Err(Contradicts));
    request.pickup_time = at(30);
    assert_eq!(record(tracker, &request), Ok(Opened));
    assert_eq!(record(tracker, &request.reject(at(1))), Ok(Repeated));
    let mut acceptance = request.accept(at(3));
    assert_eq!(record(tracker, &acceptance), Ok(Advanced));
    acceptance.planned_pickup_time = Some(at(31));
    assert_eq!(record(tracker, &acceptance), Ok(Advanced));
}

#[test]
fn each_requested_resource_is_an_exchange_of_its_own() {
    let (tracker, mut request) = (&mut Tracker::new(), ResourceRequest::example());
    request.requested_resources =
        ["first", "second"].map(|id| RequestedResource::new(id, "Drehleiter", "DLK")).into();
    let [first, second] = &request.requested_resources[..] else { unreachable!() };
    let provided = first
        .provide(at(2), ["a", "b"].map(|id| AcknowledgedResource::new(id, "Wagen", "RTW")).into());
    let mut stranger = provided.deploy(at(3), "a").unwrap();
    stranger.resource_id = "c".into();
    assert_eq!(provided.deploy(at(3), "c"), None);

    let mut twice = request.clone();
    twice.requested_resources.push(second.clone());
    assert_eq!(record(tracker, &twice), Err(IdInUse));
    assert_eq!(tracker.record(&request).unwrap().len(), 2);
    assert_eq!(record(tracker, &provided), Err(SkipsAStep));
    assert_eq!(
        [
            record(tracker, &first.accept(at(1))),
            record(tracker, &second.reject(at(1), "keine frei"))
        ],
        [Ok(Advanced); 2]
    );
    assert_eq!(record(tracker, &provided.deploy(at(3), "a").unwrap()), Err(SkipsAStep));
    assert_eq!(
        [record(tracker, &provided), record(tracker, &provided.deploy(at(3), "a").unwrap())],
        [Ok(Advanced); 2]
    );
    assert_eq!(record(tracker, &stranger), Err(AnswersNothing));
    assert_eq!(
        tracker.exchanges().flat_map(|exchange| exchange.awaited_vehicles()).collect::<Vec<_>>(),
        ["b"]
    );
    let mut other_incident = request.clone();
    other_incident.shared_incident_id = Uuid::nil();
    assert_eq!(record(tracker, &other_incident), Err(IdInUse));
    assert_eq!(tracker.forget_finished(), 1);
    assert_eq!(record(tracker, &provided.deploy(at(4), "b").unwrap()), Ok(Advanced));
    assert_eq!(standing(tracker), (Stage::Deployed, Some(Party::Asker)));
}

#[test]
fn a_text_needs_its_incident_and_a_catalogue_its_request_in_either_spelling() {
    let (tracker, text) = (&mut Tracker::new(), notification_text::v1_0::Notification::example());
    assert_eq!(record(tracker, &text), Err(AnswersNothing));
    let mut incident = Incident::example();
    incident.shared_incident_id = text.shared_incident_id;
    tracker.record(&incident).unwrap();
    assert_eq!([record(tracker, &text), record(tracker, &text)], [Ok(Noted), Ok(Repeated)]);
    tracker.forget(&ExchangeKey::new("incident_transfer", text.shared_incident_id)).unwrap();
    assert_eq!(*tracker, Tracker::new());

    tracker.record(&resouce_type_catalogue::v0_1::Request::new(Uuid::max())).unwrap();
    let entries = vec![resource_type_catalogue::v1_0::ResourceType::new("RTW", "Rettungswagen")];
    assert_eq!(
        record(
            tracker,
            &resource_type_catalogue::v1_0::Request::new(Uuid::max()).respond("1", entries)
        ),
        Ok(Advanced)
    );
    assert_eq!(standing(tracker), (Stage::Answered, None));
    assert_eq!(
        tracker.record(&transport_layer_messages::v1_0::MessageDeliveryStatus::example()),
        Ok(Vec::new())
    );
}

#[test]
fn many_exchanges_are_followed_at_once() {
    let (mut tracker, mut request) =
        (Tracker::new(), classification_catalogue::v1_0::Request::example());
    for number in 0..20_000 {
        request.request_id = Uuid::from_u128(number);
        tracker.record(&request).unwrap();
    }
    tracker
        .record(
            &request.respond("1", classification_catalogue::v1_0::Response::example().catalogue),
        )
        .unwrap();
    assert_eq!((tracker.forget_finished(), tracker.exchanges().len()), (1, 19_999));
}

#[test]
fn a_provisional_yes_can_be_withdrawn_until_vehicles_are_named() {
    let (tracker, request) = (&mut Tracker::new(), crate::resources(1, &["a", "b"]));
    let [first, second] = &request.requested_resources[..] else { unreachable!() };
    tracker.record(&request).unwrap();
    tracker.record(&first.accept(at(1))).unwrap();
    assert_eq!(record(tracker, &first.reject(at(2), "doch nicht")), Ok(Advanced));
    assert_eq!(standing(tracker), (Stage::Rejected, Some(Party::Asker)));
    assert_eq!(record(tracker, &first.accept(at(1))), Ok(Repeated));

    tracker.record(&second.accept(at(1))).unwrap();
    let vehicle = AcknowledgedResource::new("7", "Wagen", "RTW");
    tracker.record(&second.provide(at(2), vec![vehicle])).unwrap();
    assert_eq!(record(tracker, &second.reject(at(3), "doch nicht")), Err(Contradicts));
}

#[test]
fn a_request_without_resources_awaits_nothing_and_takes_texts() {
    let tracker = &mut Tracker::new();
    assert_eq!(record(tracker, &crate::resources(1, &[])), Ok(Opened));
    assert_eq!(record(tracker, &crate::text(1, "Tor 2")), Ok(Noted));
    assert!(!tracker.exchanges().next().unwrap().awaits_reply());
    assert_eq!(tracker.forget_finished(), 1);
}

#[test]
fn a_text_stays_a_repeat_while_its_incident_has_any_exchange() {
    let (tracker, text) = (&mut Tracker::new(), crate::text(1, "Tor 2"));
    let request = crate::resources(1, &["b", "c"]);
    tracker.record(&request).unwrap();
    assert_eq!(record(tracker, &text), Ok(Noted));
    tracker.record(&request.requested_resources[0].reject(at(1), "keine frei")).unwrap();
    assert_eq!(tracker.forget_finished(), 1);
    tracker.record(&crate::resources(1, &["a"])).unwrap();
    assert_eq!(record(tracker, &text), Ok(Repeated));
    assert_eq!(record(tracker, &crate::text(1, "Tor 3")), Ok(Noted));
}

#[test]
fn a_repeat_is_one_in_any_key_order() {
    let tracker = &mut Tracker::new();
    tracker.record(&crate::resources(1, &["r"])).unwrap();
    let reply = |more: &str| {
        let known = r#""resourceRequestId":"r","acknowledgementStatus":"accepted""#;
        let json = format!(r#"{{{known},"acknowledgedAt":"{}","more":{more}}}"#, at(1));
        resource_request::v1_0::Acknowledgement::from_json(&json).unwrap()
    };
    assert_eq!(record(tracker, &reply(r#"{"a":1,"b":2}"#)), Ok(Advanced));
    assert_eq!(record(tracker, &reply(r#"{"b":2.0,"a":1}"#)), Ok(Repeated));
    assert_eq!(record(tracker, &reply(r#"{"b":1,"a":2}"#)), Ok(Restated));
}
