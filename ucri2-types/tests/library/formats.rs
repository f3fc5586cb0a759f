//! The types in serde's formats. Run these with `--features serde_json/arbitrary_precision` too.

use crate::{open_message_with, to_value};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ucri2_types::incident_transfer_with_patient::v1_0::Incident;
use ucri2_types::resource_request::v1_0::Acknowledgement;
use ucri2_types::{Message, RawJson};

const TOO_EXACT: &str = "0.10000000000000000001";

fn has_arbitrary_precision() -> bool {
    TOO_EXACT.parse::<serde_json::Number>().unwrap().to_string() == TOO_EXACT
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Flat<T> {
    desk: String,
    #[serde(flatten)]
    message: T,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Either {
    Reply(Acknowledgement),
    Incident(Box<Incident>),
}

#[test]
fn numbers_come_through_flatten_an_untagged_enum_and_a_value() {
    let mut incident = Incident::example();
    incident.patients[0].age = Some("0.75".parse().unwrap());
    let flat = Flat { desk: "3".into(), message: Either::Incident(Box::new(incident.clone())) };
    let text = serde_json::to_string(&flat).unwrap();
    assert_eq!(serde_json::from_str::<Flat<Either>>(&text).unwrap(), flat);
    let value = serde_json::to_value(&flat).unwrap();
    assert_eq!(serde_json::from_value::<Flat<Incident>>(value).unwrap().message, incident);
    assert_eq!(Incident::deserialize(&to_value(&incident.clone().into())).unwrap(), incident);
}

#[test]
fn an_unknown_number_is_as_exact_as_serde_json_hands_it_over() {
    let text = open_message_with(&format!(r#""desk":"3","x":{TOO_EXACT}"#));
    let flat: Flat<Acknowledgement> = serde_json::from_str(&text).unwrap();
    let expected = if has_arbitrary_precision() { TOO_EXACT } else { "0.1" };
    assert_eq!(flat.message.other_members["x"].as_str(), expected);

    let message = Acknowledgement::from_json(&text).unwrap();
    let written = serde_json::to_string(&Flat { desk: "4".into(), message }).unwrap();
    assert!(written.contains(&format!(r#""x":{TOO_EXACT}"#)), "{written}");
}

/// The runtime relies on two private names of serde_json. This fails if either changes.
#[test]
fn serde_json_still_uses_the_private_names_that_the_runtime_knows() {
    // Another format does not know them, and writes each as the name of a member.
    let name_in = |cbor: Vec<u8>| {
        let value: ciborium::Value = ciborium::from_reader(&cbor[..]).unwrap();
        value.as_map().map(|members| members[0].0.as_text().unwrap().to_owned())
    };
    let raw = serde_json::value::RawValue::from_string("1".into()).unwrap();
    assert_eq!(name_in(to_cbor(&raw).unwrap()).unwrap(), "$serde_json::private::RawValue");
    assert_eq!(
        name_in(to_cbor(&serde_json::Number::from(1)).unwrap()).as_deref(),
        has_arbitrary_precision().then_some("$serde_json::private::Number")
    );
    // Only the raw text has all the digits.
    assert_eq!(serde_json::from_str::<RawJson>(TOO_EXACT).unwrap().as_str(), TOO_EXACT);
}

fn to_cbor(value: &impl Serialize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).map(|()| bytes).map_err(|error| error.to_string())
}

#[test]
fn cbor_is_exact_or_fails_with_its_reason() {
    let incident = Incident::example();
    assert_eq!(
        ciborium::from_reader::<Incident, _>(&to_cbor(&incident).unwrap()[..]).unwrap(),
        incident
    );

    let raw: RawJson = r#"{"a":[1.5,-7,18446744073709551615,null,1e2]}"#.parse().unwrap();
    assert_eq!(ciborium::from_reader::<RawJson, _>(&to_cbor(&raw).unwrap()[..]).unwrap(), raw);
    for number in [TOO_EXACT, "1e400", "123456789012345678901234567890"] {
        let error = to_cbor(&number.parse::<RawJson>().unwrap()).unwrap_err();
        assert!(error.contains("more digits than this format keeps") && !error.contains(number));
    }
}

#[test]
fn cbor_gets_the_same_checks() {
    let mut message: Value = serde_json::from_str(&open_message_with(r#""x":"""#)).unwrap();
    message["acknowledgedAt"] = json!("SECRET");
    let error = ciborium::from_reader::<Acknowledgement, _>(&to_cbor(&message).unwrap()[..])
        .unwrap_err()
        .to_string();
    assert!(error.contains("/acknowledgedAt") && !error.contains("SECRET"), "{error}");
}
