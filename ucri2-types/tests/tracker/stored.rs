//! What was stored must keep opening, so never write the two stored forms here again.

use crate::*;
use serde_json::Value;
use ucri2_types::AnyMessage;
use ucri2_types::exchange::Effect::*;
use ucri2_types::exchange::Stage::*;

/// What the first release stored after the messages of the log.
const FIRST_FORM: &str = include_str!("first_form.json");
const SECOND_FORM: &str = include_str!("second_form.json");

fn log() -> Vec<AnyMessage> {
    let read = |line| {
        let (name, json): (String, Box<serde_json::value::RawValue>) =
            serde_json::from_str(line).unwrap();
        let [app, version, id] = name.split('/').collect::<Vec<_>>()[..] else { panic!("{name}") };
        AnyMessage::from_json(app, version, id, json.get()).unwrap()
    };
    include_str!("first_form_log.jsonl").lines().map(read).collect()
}

#[test]
fn each_form_opens_whole_and_still_knows_its_messages() {
    for stored in [FIRST_FORM, SECOND_FORM] {
        let mut tracker = reopened(&serde_json::from_str(stored).unwrap());
        let stages: Vec<_> = tracker.exchanges().map(|exchange| exchange.stage()).collect();
        assert_eq!(stages, [Requested, Accepted, Requested, Provided, Requested]);
        let awaited: Vec<_> = tracker.exchanges().flat_map(|one| one.awaited_vehicles()).collect();
        assert_eq!(awaited, ["b"]);
        assert_eq!(tracker.exchanges_about(Uuid::from_u128(4)).count(), 1);
        for message in log() {
            assert_eq!(tracker.record(&message).unwrap()[0].effect, Repeated, "{message:?}");
        }
    }
}

#[test]
fn an_exchange_of_the_first_form_goes_on_with_envelopes() {
    let tracker = &mut serde_json::from_str(FIRST_FORM).unwrap();
    assert_eq!(send(tracker, (A, B), 1, &log()[2]), Ok(Repeated));
    let completion = incident(3).complete(at(9), "aborted".parse().unwrap());
    assert_eq!(send(tracker, (B, A), 2, &completion), Ok(Advanced));
    assert_eq!(tracker.exchanges().len(), 5);
}

#[test]
fn the_second_form_keeps_its_envelopes() {
    let mut tracker: Tracker = serde_json::from_str(SECOND_FORM).unwrap();
    assert_eq!(tracker.record(&report(2, B, 504)).unwrap()[0].effect, Outdated);
    assert_eq!(tracker.record(&report(0, B, 504)).unwrap()[0].effect, NotDelivered);
}

#[test]
fn the_order_of_an_unknown_app_is_stored_with_it() {
    let private = |stored: &str| stored.replace("\"incident_transfer\"", "\"flood_warning\"");
    assert!(serde_json::from_str::<Tracker>(&private(FIRST_FORM)).is_err());
    let tracker: Tracker = serde_json::from_str(&private(SECOND_FORM)).unwrap();
    let exchange = tracker.exchanges_about(Uuid::from_u128(3)).next().unwrap();
    assert_eq!((exchange.key().app_id(), exchange.awaits_reply()), ("flood_warning", false));
}

#[test]
fn a_later_or_damaged_form_is_refused_with_its_cause() {
    for (pointer, value, cause) in [
        ("/version", json!(3), "found version 3"),
        ("/exchanges/1/seen/0", json!("x"), "exchange 1: expected hexadecimal"),
        ("/texts/0/incidentId", json!(Uuid::max().to_string()), "texts 0: expected an incident"),
    ] {
        let mut stored: Value = serde_json::from_str(SECOND_FORM).unwrap();
        *stored.pointer_mut(pointer).unwrap() = value;
        let error = serde_json::from_value::<Tracker>(stored).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_tracker_is_stored_in_cbor_too() {
    let (tracker, mut bytes): (Tracker, _) =
        (serde_json::from_str(SECOND_FORM).unwrap(), Vec::new());
    ciborium::into_writer(&tracker, &mut bytes).unwrap();
    assert_eq!(ciborium::from_reader::<Tracker, _>(&bytes[..]).unwrap(), tracker);
}
