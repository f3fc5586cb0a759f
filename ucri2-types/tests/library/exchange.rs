//! Replies, and the tracker.

use crate::{NOON, incident};
use serde_json::json;
use ucri2_types::exchange::Effect::*;
use ucri2_types::exchange::Reason::*;
use ucri2_types::exchange::{Effect, ExchangeKey, Party, Reason, Stage, Tracker};
use ucri2_types::incident_transfer::v1_0::{CompletionStatus, Incident};
use ucri2_types::resource_request::v1_0::{
    AcknowledgedResource, RequestedResource, ResourceRequest,
};
use ucri2_types::*;

fn at(second: u8) -> Timestamp {
    NOON.replace(":00Z", &format!(":{second:02}Z")).parse().unwrap()
}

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
    let completion = incident.complete(at(9), CompletionStatus::CompletedSuccessfully);
    assert_eq!(record(tracker, &incident.accept(at(1))), Err(AnswersNothing));
    assert_eq!(record(tracker, &incident), Ok(Opened));
    assert_eq!(record(tracker, &completion), Err(SkipsAStep));
    assert_eq!(standing(tracker), (Stage::Requested, Some(Party::Asker)));
    assert_eq!(
        record(tracker, &incident_transfer::v0_1::Incident::example().accept(at(1))),
        Ok(Advanced)
    );
    assert_eq!(standing(tracker), (Stage::Accepted, Some(Party::Answerer)));
    assert_eq!(record(tracker, &incident.reject(at(2), "zu weit")), Err(Contradicts));
    assert_eq!(record(tracker, &completion), Ok(Advanced));
    assert_eq!(
        [record(tracker, &incident), record(tracker, &incident.accept(at(1)))],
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
    request.requested_resources.push(RequestedResource::new("second", "Drehleiter", "DLK"));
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
    tracker.record(&Incident::example()).unwrap();
    assert_eq!([record(tracker, &text), record(tracker, &text)], [Ok(Noted), Ok(Repeated)]);
    tracker.forget(&ExchangeKey::new("incident_transfer", text.shared_incident_id)).unwrap();
    assert_eq!(*tracker, Tracker::new());

    tracker.record(&resouce_type_catalogue::v0_1::Request::example()).unwrap();
    let entries = vec![resource_type_catalogue::v1_0::ResourceType::new("RTW", "Rettungswagen")];
    assert_eq!(
        record(tracker, &resource_type_catalogue::v1_0::Request::example().respond("1", entries)),
        Ok(Advanced)
    );
    assert_eq!(standing(tracker), (Stage::Answered, None));
    assert_eq!(
        tracker.record(&transport_layer_messages::v1_0::MessageDeliveryStatus::example()),
        Ok(Vec::new())
    );
}

#[test]
fn a_stored_tracker_opens_and_still_knows_its_messages() {
    // Users have stored this form. It must keep opening, so never regenerate it.
    let stored = r#"[{"appId":"classification_catalogue","id":"00000000-0000-0000-0000-000000000000","stage":"requested","seen":["f2b57f9614fa39c8"]},{"appId":"resource_request","id":"r","stage":"provided","incidentId":"7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317","awaited":["b"],"deployed":["a"],"seen":["03937c9358d32213","0f1cd8b3e338042e","5db6d5906e578384","d9c830d6ce417bd5"]}]"#;
    let mut tracker = Tracker::new();

    tracker.record(&classification_catalogue::v1_0::Request::new(Uuid::nil())).unwrap();
    let wanted =
        json!({"resourceRequestId": "r", "resourceType": "Rettungswagen", "resourceName": "RTW"});
    let request = ResourceRequest::from_json(&incident(
        json!({"patients": [{"name": "R"}], "requestedResources": [wanted]}),
    ))
    .unwrap();
    let resource = &request.requested_resources[0];
    let provided = resource
        .provide(at(2), ["a", "b"].map(|id| AcknowledgedResource::new(id, "Wagen", "RTW")).into());
    for message in [
        AnyMessage::from(request.clone()),
        resource.accept(at(1)).into(),
        provided.clone().into(),
        provided.deploy(at(3), "a").unwrap().into(),
    ] {
        tracker.record(&message).unwrap();
    }
    assert_eq!(serde_json::to_string(&tracker).unwrap(), stored);
    assert_eq!(serde_json::from_str::<Tracker>(stored).unwrap(), tracker);
    assert!(
        serde_json::from_str::<Tracker>(&stored.replace("resource_request", "weather")).is_err()
    );
}

#[test]
fn many_exchanges_are_followed_at_once() {
    let (mut tracker, mut request) =
        (Tracker::new(), classification_catalogue::v1_0::Request::example());
    for number in 0..100_000 {
        request.request_id = Uuid::from_u128(number);
        tracker.record(&request).unwrap();
    }
    tracker
        .record(
            &request.respond("1", classification_catalogue::v1_0::Response::example().catalogue),
        )
        .unwrap();
    assert_eq!((tracker.forget_finished(), tracker.exchanges().len()), (1, 99_999));
}
