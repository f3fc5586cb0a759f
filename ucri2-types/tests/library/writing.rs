//! What is written is valid, and exact.

use crate::{incident, open_message_with, places};
use serde_json::json;
use ucri2_types::building_blocks::v1_0::{Age, CountryCode, InitialAssessment, Latitude, Location};
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::resource_request::v1_0::{Acknowledgement, ResourceRequest};
use ucri2_types::{Message, incident_transfer_with_patient};

#[test]
fn an_invalid_message_is_refused_before_a_byte_is_written() {
    let mut request = ResourceRequest::example();
    request.mission_location = Location::new();
    request.patients[0].initial_assessment = Some(InitialAssessment::new());
    request.requested_resources[0]
        .other_members
        .insert("resourceName".into(), "1".parse().unwrap());
    assert_eq!(
        places(request.to_json().unwrap_err().faults()),
        [
            "/missionLocation anyOf",
            "/patients/0/initialAssessment minProperties",
            "/requestedResources/0/resourceName repeatedKey",
        ]
    );

    let (mut request, mut out) = (ResourceRequest::example(), Vec::new());
    request.patients.clear();
    let error = serde_json::to_writer(&mut out, &request).unwrap_err();
    assert_eq!(
        (error.to_string().as_str(), out.len()),
        ("invalid message (464): /patients: expected at least 1 item", 0)
    );
}

#[test]
fn checked_types_hold_no_wrong_value() {
    assert_eq!(CountryCode::new("de").unwrap_err().rule(), "pattern");
    assert_eq!("90.5".parse::<Latitude>().unwrap_err().rule(), "maximum");
    assert!([f64::NAN, f64::INFINITY, -0.1].into_iter().all(|age| Age::new(age).is_err()));
}

#[test]
fn floats_come_back_exactly() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut message = incident_transfer_with_patient::v1_0::Incident::example();
    for age in (0..2000).map(|_| f64::from_bits(rng.u64(..f64::INFINITY.to_bits()))).chain([
        0.0,
        -0.0,
        40.0,
        9007199254740992.0,
    ]) {
        message.patients[0].age = Some(Age::new(age).unwrap());
        for json in [message.to_json().unwrap(), serde_json::to_string(&message).unwrap()] {
            let again = incident_transfer_with_patient::v1_0::Incident::from_json(&json).unwrap();
            assert_eq!(again.patients[0].age.unwrap().get().to_bits(), age.to_bits());
        }
    }
}

#[test]
fn a_location_keeps_both_its_coordinate_and_its_address() {
    let location = json!({"coordinate": {"lat": 51, "lon": 12.588620000000002}, "address": {"street": "\"\\\u{1}🚒"}});
    let message = Incident::from_json(&incident(json!({"missionLocation": location}))).unwrap();
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&message.to_json().unwrap()).unwrap()["missionLocation"],
        location
    );
}

#[test]
fn unknown_members_keep_every_digit() {
    let text = open_message_with(
        r#""x":{"z":123456789012345678901234567890,"a":[0.10000000000000000001,1e400,null]}"#,
    );
    assert_eq!(Acknowledgement::from_json(&text).unwrap().to_json().unwrap(), text);
    assert_eq!(
        serde_json::to_string(&serde_json::from_str::<Acknowledgement>(&text).unwrap()).unwrap(),
        text
    );
}
