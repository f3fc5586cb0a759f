//! What `apps.json` gives a private app whose names change from version to version.

use serde_json::{Value, json};
use ucri2_generator_tests::own_versions::{AnyMessage, rescue, resque};
use ucri2_types::exchange::{Effect, Reason, Stage, Tracker};
use ucri2_types::transport::v2_0::ReceiverResponseItem;
use ucri2_types::{Body, Message, Outcome, Timestamp};

const ID: &str = "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317";
const NOON: &str = "2026-03-14T12:00:00Z";

fn noon() -> Timestamp {
    NOON.parse().unwrap()
}

fn first() -> AnyMessage {
    let site = json!({"address": {"street": "Am Wehr"}});
    let json =
        json!({"sharedIncidentId": ID, "sentByDispatcherAt": NOON, "site": site, "depth": 7});
    AnyMessage::from_json("resque", "1.0", "incident", &json.to_string()).unwrap()
}

fn to_value(message: &AnyMessage) -> Value {
    serde_json::to_value(message).unwrap()
}

#[test]
fn conversion_follows_every_step_up_and_down() {
    let last = first().convert("3.0").unwrap();
    let site = json!({"address": {"road": "Am Wehr"}});
    assert_eq!(
        to_value(&last),
        json!({"id": ID, "sentByDispatcherAt": NOON, "site": site, "depth": "007"})
    );
    assert_eq!(last.convert("1.0").unwrap(), first());
    assert_eq!(last.convert("2.0").unwrap(), first().convert("2.0").unwrap());

    let answer = first().as_incident().unwrap().accept(noon()).unwrap().convert("3.0").unwrap();
    assert_eq!(answer.message_type().to_string(), "rescue/3.0/answer");
    assert_eq!(to_value(&answer)["status"], "taken");
}

#[test]
fn digits_that_would_not_come_back_the_same_have_no_place() {
    let mut incident = rescue::v2_0::Incident::converted_from(&first()).unwrap();
    (incident.depth, incident.divers) = (Some("7".to_owned()), Some(true));
    let error = resque::v1_0::Incident::converted_from(&incident).unwrap_err();
    assert_eq!(
        error.faults().iter().map(|fault| fault.pointer()).collect::<Vec<_>>(),
        ["/depth", "/divers"]
    );
}

#[test]
fn the_view_and_the_typed_replies_use_each_versions_names() {
    let message = first().convert("2.0").unwrap();
    let (view, typed) =
        (message.as_incident().unwrap(), rescue::v2_0::Incident::converted_from(&message).unwrap());
    assert_eq!(
        (view.id().to_string(), view.place().unwrap().street()),
        (ID.to_owned(), Some("Am Wehr"))
    );
    assert_eq!(view.accept(noon()).unwrap(), typed.accept(noon()).into());
    let cause: rescue::v2_0::AnswerCause = "Kein Boot".parse().unwrap();
    assert_eq!(view.reject(noon(), "Kein Boot").unwrap(), typed.reject(noon(), cause).into());
    assert_eq!(view.reject(noon(), "Kein Boot frei").unwrap_err().faults()[0].rule(), "maxLength");

    let last = first().convert("3.0").unwrap();
    let completion = last.as_incident().unwrap().complete(noon(), Outcome::Completed).unwrap();
    assert_eq!(to_value(&completion)["status"], "done");
}

#[test]
fn the_tracker_follows_an_exchange_across_versions_and_a_restart() {
    let (last, mut tracker) = (first().convert("3.0").unwrap(), Tracker::new());
    tracker.record(&first()).unwrap();
    let mut tracker: Tracker =
        serde_json::from_str(&serde_json::to_string(&tracker).unwrap()).unwrap();
    assert_eq!(tracker.record(&last).unwrap()[0].effect, Effect::Repeated);
    let answer = last.as_incident().unwrap().accept(noon()).unwrap();
    assert_eq!(tracker.record(&answer).unwrap()[0].stage, Stage::Accepted);
}

#[test]
fn a_reply_through_an_envelope_is_in_that_envelopes_version() {
    let mut envelope = ReceiverResponseItem::example();
    (envelope.payload.app_id, envelope.payload.app_version) = ("resque".into(), "1.0".into());
    let answer = rescue::v3_0::Incident::converted_from(&first()).unwrap().accept(noon());
    let sent = envelope.reply(&answer).unwrap().payload;
    assert_eq!(
        [sent.app_id, sent.app_version, sent.schema_id],
        ["resque", "1.0", "acknowledgement"]
    );
    assert!(sent.data.contains(r#""status":"accepted""#));
}

#[test]
fn a_status_that_the_order_does_not_know_shows_and_decides_nothing() {
    let (mut tracker, incident) = (Tracker::new(), first());
    let json = json!({"id": ID, "acknowledgedByDispatcherAt": NOON, "status": "pending"});
    let pending = AnyMessage::from_json("rescue", "3.0", "answer", &json.to_string()).unwrap();
    assert_eq!(tracker.record(&pending).unwrap_err().reason, Reason::AnswersNothing);

    tracker.record(&incident).unwrap();
    let accepted = incident.as_incident().unwrap().accept(noon()).unwrap();
    let steps = [&pending, &pending, &accepted].map(|message| {
        let step = tracker.record(message).unwrap().remove(0);
        (step.effect, step.stage)
    });
    let expected = [
        (Effect::Undecided, Stage::Requested),
        (Effect::Repeated, Stage::Requested),
        (Effect::Advanced, Stage::Accepted),
    ];
    assert_eq!(steps, expected);
}
