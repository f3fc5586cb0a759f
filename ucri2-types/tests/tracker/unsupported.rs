//! Replies that the registry says a control room does not take.

use crate::*;
use ucri2_types::Body;
use ucri2_types::exchange::{Party, Stage};
use ucri2_types::incident_transfer::v1_0::CompletionStatus;
use ucri2_types::resource_request::v1_0::AcknowledgedResource;
use ucri2_types::transport::v2_0::{CommParticipant, Registry};

/// A tracker that is told of one room, which lists these messages as unsupported.
fn told(number: u32, app: &str, version: &str, unsupported: &[&str]) -> Tracker {
    let mut entry = serde_json::to_value(CommParticipant::example()).unwrap();
    entry["id"] = json!(room(number));
    entry["supportedApps"] =
        json!([{"appId": app, "appVersion": version, "unsupportedMessages": unsupported}]);
    let mut tracker = Tracker::new();
    let registry = Registry::from_json(&json!({"commParticipants": [entry]}).to_string());
    tracker.set_registry(&registry.unwrap());
    tracker
}

fn record(
    tracker: &mut Tracker,
    (from, to): (u32, u32),
    message: &impl AsMessage,
) -> Result<Stage, Reason> {
    let steps = tracker.record_routed(message, Route::new(&room(from), &room(to)));
    steps.map(|steps| steps[0].stage).map_err(|error| error.reason)
}

#[test]
fn a_completion_needs_no_acceptance_that_the_asker_does_not_take() {
    let completion = incident(1).complete(at(9), CompletionStatus::Aborted);
    for (number, version, listed, expected) in [
        (A, "1.0", "acknowledgement", Ok(Stage::Aborted)),
        (B, "1.0", "acknowledgement", Err(Reason::SkipsAStep)),
        (A, "0.1", "acknowledgement", Err(Reason::SkipsAStep)),
        (A, "1.0", "incident", Err(Reason::SkipsAStep)),
    ] {
        let mut tracker = told(number, "incident_transfer", version, &[listed]);
        record(&mut tracker, (A, B), &incident(1)).unwrap();
        assert_eq!(record(&mut tracker, (B, A), &completion), expected);
        let responsible = if expected.is_ok() { Party::Answerer } else { Party::Asker };
        assert_eq!(reopened(&tracker).exchanges().next().unwrap().responsible(), Some(responsible));
    }
}

#[test]
fn each_reply_about_a_resource_may_be_skipped_only_if_it_is_listed() {
    let request = resources(1, &["r"]);
    let vehicles = ["v", "w"].map(|id| AcknowledgedResource::new(id, "RTW 1", "RTW"));
    let provided = request.requested_resources[0].provide(at(2), vehicles.to_vec());
    let [first, second] = ["v", "w"].map(|id| provided.deploy(at(3), id).unwrap());
    let asked = |unsupported: &[&str]| {
        let mut tracker = told(A, "resource_request", "1.0", unsupported);
        record(&mut tracker, (A, B), &request).unwrap();
        tracker
    };

    let mut tracker = asked(&["acknowledgement"]);
    assert_eq!(record(&mut tracker, (B, A), &first), Err(Reason::SkipsAStep));
    assert_eq!(record(&mut tracker, (B, A), &provided), Ok(Stage::Provided));

    let mut tracker = asked(&["resource_acknowledgement"]);
    assert_eq!(record(&mut tracker, (B, A), &first), Err(Reason::SkipsAStep));
    record(&mut tracker, (B, A), &request.requested_resources[0].accept(at(1))).unwrap();
    assert_eq!(record(&mut tracker, (B, A), &first), Ok(Stage::Deployed));
    assert_eq!(record(&mut tracker, (B, A), &second), Ok(Stage::Deployed));

    let mut tracker = asked(&["acknowledgement", "resource_acknowledgement"]);
    assert_eq!(record(&mut tracker, (B, A), &first), Ok(Stage::Deployed));
}
