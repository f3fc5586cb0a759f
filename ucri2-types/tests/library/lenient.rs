//! Which piece lenient reading leaves out.

use crate::{NOON, incident, incident_with, places};
use serde_json::json;
use ucri2_types::incident_transfer_police::v1_0::Incident;
use ucri2_types::{Level, Message};

/// Each repair as `POINTER VALUE`.
fn repairs(text: &str) -> Vec<String> {
    let reading = Incident::read(text, Level::Lenient).unwrap();
    reading
        .repairs
        .iter()
        .map(|repair| format!("{} {}", repair.pointer(), repair.value()))
        .collect()
}

#[test]
fn only_the_faulty_member_goes() {
    let text = incident(
        json!({"missionLocation": {"address": {"street": "Deichstraße", "postalCode": "D-04999"}}}),
    );
    assert_eq!(repairs(&text), [r#"/missionLocation/address/postalCode "D-04999""#]);
}

#[test]
fn a_piece_that_goes_whole_is_one_repair_and_takes_its_warnings_along() {
    let text =
        incident_with(r#""protocolRemarks": [{"x": 1, "timestamp": "2026-03-14 12:00:00"}]"#);
    let reading = Incident::read(&text, Level::Lenient).unwrap();
    let [repair] = &reading.repairs[..] else { panic!("{reading:?}") };
    assert_eq!(
        repair.to_string(),
        "left out /protocolRemarks: /protocolRemarks/0/message: missing required member `message`"
    );
    assert_eq!(reading.warnings, []);
}

#[test]
fn an_emptied_list_stays_where_the_schema_allows_it() {
    let text = incident_with(r#""victimPersons": [{}], "classifications": [true, "B3", 2.5]"#);
    assert_eq!(
        repairs(&text),
        ["/victimPersons/0 {}", "/classifications/0 true", "/classifications/2 2.5"]
    );
    assert_eq!(
        Incident::read(&text, Level::Lenient).unwrap().message.victim_persons,
        Some(Vec::new())
    );
}

#[test]
fn an_empty_list_is_no_loss_but_an_emptied_one_is() {
    for (list, is_lost) in [("[]", false), ("[\n ]", false), ("[{}]", true), (r#""[]""#, true)] {
        let text = incident_with(&format!(r#""informers": {list}"#));
        let repairs = Incident::read(&text, Level::Lenient).unwrap().repairs;
        assert!(repairs[0].is_left_out());
        assert_eq!(repairs[0].is_lost(), is_lost, "{list}");
    }
}

#[test]
fn of_repeated_members_that_differ_none_is_trusted() {
    assert_eq!(
        repairs(&incident_with(r#""issue": "a", "issue": "b""#)),
        [r#"/issue "a""#, r#"/issue "b""#]
    );
    assert_eq!(
        repairs(&incident_with(&format!(r#""sentByDispatcherAt": "{NOON}""#))),
        [format!(r#"/sentByDispatcherAt "{NOON}""#)]
    );
    assert!(
        Incident::read(
            &incident_with(r#""missionLocation": {"address": {"street": "Ulmenring"}}"#),
            Level::Lenient
        )
        .is_err()
    );
}

#[test]
fn an_incident_without_a_usable_place_is_refused_with_every_fault() {
    let text =
        incident(json!({"issue": 1, "missionLocation": {"coordinate": {"lat": 91, "lon": 0}}}));
    let error = Incident::read(&text, Level::Lenient).unwrap_err();
    assert_eq!(places(error.faults()), ["/issue type", "/missionLocation/coordinate/lat maximum"]);
}
