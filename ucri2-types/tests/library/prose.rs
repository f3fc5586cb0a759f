//! Where the standard's prose says more than its schemas, or something else.

use crate::{ID, NOON, incident, open_message_with, places};
use serde_json::{Value, json};
use ucri2_types::incident_transfer_police::v1_0::{Acknowledgement, Incident};
use ucri2_types::resource_request::v1_0::Acknowledgement as OpenMessage;
use ucri2_types::transport::v2_0::Info;
use ucri2_types::{Body, Level, Message};

#[test]
fn an_unknown_member_of_an_open_object_is_kept_with_a_warning() {
    let text = open_message_with(r#""funkrufname": "Florian 1", "coment": "x""#);
    for level in [Level::Strict, Level::Default, Level::Lenient] {
        let reading = OpenMessage::read(&text, level).unwrap();
        assert_eq!(
            places(&reading.warnings),
            ["/coment similarName", "/funkrufname unlistedMember"]
        );
        assert!(reading.message.to_json().unwrap().contains(r#""funkrufname":"Florian 1""#));
    }
}

#[test]
fn very_many_unknown_members_give_a_hundred_warnings() {
    let members: Vec<_> = (0..300).map(|number| format!(r#""x{number}":0"#)).collect();
    let reading = OpenMessage::read(&open_message_with(&members.join(",")), Level::Default);
    let reading = reading.unwrap();
    assert_eq!((reading.warnings.len(), reading.message.other_members.len()), (100, 300));
}

#[test]
fn the_transport_may_have_unknown_members() {
    let text = Info::example().to_json().unwrap().replacen('{', r#"{"region":"Nord","#, 1);
    assert_eq!(Info::read(&text, Level::Default).unwrap().warnings, []);
}

fn with_propulsion(propulsion: &Value) -> String {
    incident(json!({"eCallData": {"timestamp": NOON, "vehiclePropulsionStorageType": propulsion}}))
}

#[test]
fn of_a_list_of_propulsions_lenient_reading_keeps_the_first() {
    for (sent, lost) in [
        (json!("dieselTank,electricEnergyStorage"), Some(r#""electricEnergyStorage""#)),
        (json!("DieselTank , hydrogenStorage, Wind"), Some(r#""hydrogenStorage, Wind""#)),
        (json!(["dieselTank", "hydrogenStorage"]), Some(r#"["hydrogenStorage"]"#)),
        (json!(["dieselTank"]), None),
        (json!("dieselTank,"), None),
    ] {
        let reading = Incident::read(&with_propulsion(&sent), Level::Lenient).unwrap();
        assert_eq!(
            reading.message,
            Incident::from_json(&with_propulsion(&json!("dieselTank"))).unwrap()
        );
        let [repair] = &reading.repairs[..] else { panic!("{reading:?}") };
        assert_eq!(repair.pointer(), "/eCallData/vehiclePropulsionStorageType");
        assert_eq!(repair.is_lost().then(|| repair.value()), lost, "{sent}");
        assert!(!repair.is_left_out() && !repair.to_string().contains("Wind"));
    }
    let unknown_first = with_propulsion(&json!("Wind,dieselTank"));
    assert!(Incident::read(&unknown_first, Level::Lenient).unwrap().repairs[0].is_left_out());
}

#[test]
fn any_other_list_is_refused_with_its_cause() {
    let error = Incident::from_json(&with_propulsion(&json!("dieselTank,hydrogenStorage")));
    assert!(error.unwrap_err().to_string().ends_with("found a comma-separated list"));
    let both = json!({"sharedIncidentId": ID, "acknowledgedByDispatcherAt": NOON, "status": "accepted,rejected"});
    assert!(Acknowledgement::read(&both.to_string(), Level::Lenient).is_err());
}

#[test]
fn a_line_may_end_in_cr_alone() {
    for end in ["\n", "\r\n", "\r"] {
        let error = Incident::from_json(&format!("{{{end}{end} ?")).unwrap_err();
        assert!(error.to_string().contains("line 3, column 2"), "{error}");
    }
}
