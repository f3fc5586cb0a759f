//! From 0.1 to 1.0.

use crate::{ID, NOON, example, incident, open_message_with, places, to_value};
use serde_json::{Value, json};
use ucri2_types::incident_transfer_with_patient::v0_1::Incident;
use ucri2_types::{AnyMessage, Level, Message, Upgrade, notification_text, resource_request};

#[test]
fn every_example_of_0_1_upgrades_to_1_0() {
    for &of in AnyMessage::TYPES.iter().filter(|of| of.app_version == "0.1") {
        let new = example(of).upgrade().unwrap();
        if example(of).versions().iter().any(|other| other.app_version == "1.0") {
            assert_eq!(new.message_type().app_version, "1.0");
            assert_eq!(to_value(&new.convert("0.1").unwrap().upgrade().unwrap()), to_value(&new));
        }
        assert_eq!(new.upgrade().unwrap(), new);
    }
    assert_eq!(
        notification_text::v0_1::Notification::example().upgrade().unwrap().notifications.len(),
        1
    );
}

fn remark(id: &str, more: Value) -> Value {
    let mut remark = json!({"sharedIncidentId": id, "timestamp": NOON, "message": "Lage"});
    more.as_object().unwrap().iter().for_each(|(name, value)| remark[name] = value.clone());
    remark
}

#[test]
fn the_earlier_editions_codes_and_subjects_are_converted() {
    let patient = json!({"name": "R", "healthInsuranceInformation": {"healthInsuranceCompanyNumber": 417}, "initialAssessment": {"rmi": 7, "rmc": 0, "pzc": 1234}});
    let remarks =
        [remark(ID, json!({"type": "a"})), remark(ID, json!({"type": "b", "category": "b"}))];
    let old =
        Incident::from_json(&incident(json!({"patients": [patient], "protocolRemarks": remarks})))
            .unwrap();
    let new = serde_json::to_value(old.upgrade().unwrap()).unwrap();
    assert_eq!(
        new["patients"][0]["initialAssessment"],
        json!({"rmi": "007", "rmc": "0", "pzc": "001234"})
    );
    assert_eq!(
        new["patients"][0]["healthInsuranceInformation"]["healthInsuranceCompanyNumber"],
        "000000417"
    );
    assert_eq!(
        new["protocolRemarks"],
        json!([{"timestamp": NOON, "message": "Lage", "category": "a"}, {"timestamp": NOON, "message": "Lage", "category": "b"}])
    );
}

#[test]
fn what_has_no_place_is_an_error_or_a_repair() {
    let old = Incident::from_json(&incident(json!({
        "protocolRemarks": [remark(&ID.replace('7', "8"), json!({"type": "a", "category": "b"}))],
        "patients": [{"name": "R", "address": {"street": "S", "country": "Deutschland"}, "initialAssessment": {"rmi": "331", "rmc": -1}}],
        "eCallData": {"timestamp": "eben"},
    })))
    .unwrap();
    assert_eq!(
        places(old.upgrade().unwrap_err().faults()),
        [
            "/eCallData unevaluatedProperties",
            "/patients/0/address/country pattern",
            "/patients/0/initialAssessment/rmc minimum",
            "/protocolRemarks/0/sharedIncidentId unevaluatedProperties",
            "/protocolRemarks/0/type unevaluatedProperties",
        ]
    );
    let (repairs, old) =
        (old.upgrade_leniently().unwrap().repairs, serde_json::to_value(&old).unwrap());
    assert_eq!(repairs.len(), 4, "the foreign remark goes whole");
    repairs.iter().for_each(|repair| {
        assert_eq!(
            old.pointer(repair.pointer()),
            serde_json::from_str(repair.value()).ok().as_ref()
        )
    });
}

#[test]
fn pointers_are_those_of_the_message_as_received() {
    let odd = json!({"name": "R", "address": {"street": "S", "postalCode": "D-1"}});
    let text = incident(json!({"patients": [1, 2, odd, 3, odd, 4]}));
    let repairs =
        Incident::read(&text, Level::Lenient).unwrap().upgrade(Level::Lenient).unwrap().repairs;
    let pointers: Vec<_> = repairs.iter().skip(4).map(|repair| repair.pointer()).collect();
    assert_eq!(pointers, ["/patients/2/address/postalCode", "/patients/4/address/postalCode"]);
}

#[test]
fn a_senders_own_members_are_not_reworded() {
    let text = open_message_with(r#""additionalInfo":{"rmi":7},"type":"x""#);
    assert_eq!(
        resource_request::v0_1::Acknowledgement::from_json(&text)
            .unwrap()
            .upgrade()
            .unwrap()
            .to_json()
            .unwrap(),
        text
    );
}
