use crate::*;

const POLICE: &str = "incident_transfer_police/0.1/incident";
const PATIENT: &str = "incident_transfer_with_patient/0.1/incident";

fn patient(assessment: Value) -> Value {
    json!([{"name": "Rehbein", "initialAssessment": assessment}])
}

fn warnings(of: &str, message: &Value, level: Level) -> Vec<String> {
    places(&read(of, message, level).unwrap().warnings)
}

#[test]
fn a_mixture_is_refused_when_strict_and_else_warned_of_and_written_back() {
    let e_call = json!({"timestamp": NOON});
    let odd_place = json!({"address": {"street": "S", "postalCode": "D-04999"}});
    let typed = remark(json!({"sharedIncidentId": ID, "type": "Lage"}));
    for (of, more, pointer) in [
        (
            POLICE,
            json!({"protocolRemarks": [typed], "eCallData": e_call}),
            "/protocolRemarks/0/type",
        ),
        (
            POLICE,
            json!({"missionLocation": odd_place, "startTimestamp": NOON}),
            "/missionLocation/address/postalCode",
        ),
        (
            PATIENT,
            json!({"patients": patient(json!({"rmc": "1"})), "eCallData": e_call}),
            "/eCallData",
        ),
        (
            PATIENT,
            json!({"patients": patient(json!({"pzc": 211401, "rmi": "211"}))}),
            "/patients/0/initialAssessment/pzc",
        ),
    ] {
        let (mixed, expected) = (incident(more), [format!("{pointer} edition")]);
        assert_eq!(places(read(of, &mixed, Level::Strict).unwrap_err().faults()), expected);
        assert_eq!(warnings(of, &mixed, Level::Default), expected);
        assert_eq!(warnings(of, &mixed, Level::Lenient), expected);
        assert_eq!(to_value(&message(of, &mixed)), mixed);
    }
}

#[test]
fn one_edition_alone_passes() {
    for more in [
        json!({"patients": patient(json!({"pzc": 211401})), "eCallData": {"timestamp": NOON}}),
        json!({"patients": patient(json!({"pzc": "211401"})), "startTimestamp": NOON}),
    ] {
        assert!(warnings(PATIENT, &incident(more), Level::Strict).is_empty());
    }
}

#[test]
fn what_was_left_out_is_no_sign_of_an_edition() {
    let more = json!({"patients": patient(json!({"pzc": 211401})), "startTimestamp": "gestern"});
    assert!(warnings(PATIENT, &incident(more), Level::Lenient).is_empty());
}

#[test]
fn what_was_respelled_is_judged_as_it_was_taken() {
    let place = |address| json!({"missionLocation": {"Address": address}, "StartTimestamp": NOON});
    for (more, expected) in [
        (
            place(json!({"street": "S", "PostalCode": "D-04999"})),
            &["/missionLocation/Address/PostalCode edition"][..],
        ),
        (
            place(json!({"street": "S", "country": 49})),
            &["/missionLocation/Address/country edition"],
        ),
        (place(json!({"street": "S", "PostalCode": 49990})), &[]),
        (
            json!({"ProtocolRemarks": [remark(json!({"SharedIncidentId": OTHER_ID}))]}),
            &["/ProtocolRemarks/0/SharedIncidentId sameIncident"],
        ),
    ] {
        assert_eq!(warnings(POLICE, &incident(more), Level::Lenient), expected);
    }
}

#[test]
fn a_remark_should_repeat_its_incidents_id_in_any_spelling() {
    let remarks =
        [ID.to_uppercase(), OTHER_ID.to_owned()].map(|id| remark(json!({"sharedIncidentId": id})));
    assert_eq!(
        warnings(POLICE, &incident(json!({"protocolRemarks": remarks})), Level::Strict),
        ["/protocolRemarks/1/sharedIncidentId sameIncident"]
    );
}
