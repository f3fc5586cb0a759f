//! Patient data stays out of logs.

use crate::json::pointers;
use crate::{example, incident_with, open_message_with, read, to_value};
use serde_json::json;
use ucri2_types::incident_transfer_with_patient::v1_0::Incident;
use ucri2_types::resource_request::v1_0::Acknowledgement;
use ucri2_types::transport::v2_0::{ErrorBody, Payload};
use ucri2_types::{AnyMessage, Level, Message, reveal};

#[test]
fn debug_shows_structure_ids_and_times_and_hides_what_tells_of_a_person() {
    let incident = Incident::example();
    let patient = &incident.patients[0];
    let logged = format!(
        "{incident:?} {:?} {:?} {:?}",
        patient.date_of_birth,
        patient.age,
        Payload::wrap(&incident).unwrap()
    );
    for shown in [
        "2f9b47d3-c618",
        "R26-011508",
        "2026-03-14T05:13:40Z",
        "gender: <hidden>",
        "flashingLights: true",
        "street: <hidden>",
    ] {
        assert!(logged.contains(shown), "{shown} in {logged}");
    }
    let revealed = format!("{:?}", reveal(&AnyMessage::from(incident)));
    for private in [
        "Rehbein",
        "Finkenstieg",
        "1952",
        "73.0",
        "51.31",
        "04999",
        "331731",
        "Brustschmerz",
        "Male",
    ] {
        assert!(!logged.contains(private) && revealed.contains(private), "{private}");
    }
}

#[test]
fn unknown_members_are_hidden_with_their_names() {
    let message = Acknowledgement::from_json(&open_message_with(r#""Rehbein": "Konrad""#)).unwrap();
    assert!(format!("{message:?}").ends_with("..: {<1 hidden>} }"));
}

#[test]
fn no_error_warning_or_repair_quotes_a_value() {
    for &of in AnyMessage::TYPES {
        let valid = to_value(&example(of));
        for (pointer, secret) in pointers(&valid)
            .iter()
            .flat_map(|pointer| [(pointer, json!("SECRET")), (pointer, json!(-424_242.5))])
        {
            let mut message = valid.clone();
            *message.pointer_mut(pointer).unwrap() = secret;
            let said = match read(of, &message.to_string(), Level::Lenient) {
                Ok(reading) => reading
                    .repairs
                    .iter()
                    .map(|repair| format!("{repair} {repair:?} {:?}", reading.warnings))
                    .collect(),
                Err(error) => format!(
                    "{error} {error:?} {}",
                    serde_json::to_string(&ErrorBody::from(&error)).unwrap()
                ),
            };
            assert!(!said.contains("SECRET") && !said.contains("424242"), "{said}");
        }
    }
    let through_serde = serde_json::from_value::<Incident>(json!("SECRET")).unwrap_err();
    assert!(!through_serde.to_string().contains("SECRET"));
}

#[test]
fn a_member_name_cannot_forge_a_log_line() {
    let error =
        Incident::from_json(&incident_with(&format!(r#""a\n\u001b{}": 1"#, "b".repeat(5000))))
            .unwrap_err();
    assert!(error.to_string().contains(r"/a\n\u{1b}bbb") && error.to_string().len() < 400);
}
