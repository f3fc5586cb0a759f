//! Whole documents as bytes and as indented text, and their types as text.

use crate::*;
use std::time::Duration;
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::transport::v2_0::{MaxDelay, Payload, Timeout};
use ucri2_types::{Body, ErrorKind, Message};

#[test]
fn every_type_parses_from_its_text_and_serves_for_three_names() {
    for &of in AnyMessage::TYPES {
        assert_eq!(of.to_string().parse(), Ok(of));
        assert_eq!(serde_json::from_value::<MessageType>(json!(of)).unwrap(), of);
        let payload = Payload::of_type(of, example(of).to_json().unwrap());
        assert_eq!(payload.message_type(), Ok(of));
        assert_eq!(AnyMessage::from_json_as(of, &payload.data), Ok(example(of)));
    }
    assert_eq!(AnyMessage::schema_of(Incident::TYPE), Ok(Incident::schema()));
}

#[test]
fn an_unknown_type_names_the_part_that_is_wrong() {
    let texts = ["x/1.0/incident", "incident_transfer/0.0/incident", "incident_transfer/1.0/x", ""];
    let codes = texts.map(|text| text.parse::<MessageType>().unwrap_err().code());
    assert_eq!(codes, [461, 462, 463, 463]);
}

#[test]
fn bytes_are_read_as_text_is() {
    let json = Incident::example().to_json().unwrap();
    assert_eq!(Incident::from_slice(json.as_bytes()), Ok(Incident::example()));
    let error = Incident::from_slice(b"{\n\"issue\": \"Stra\xdfe\"}").unwrap_err();
    assert_eq!((error.kind(), error.faults()[0].span()), (ErrorKind::NotJson, Some(16..17)));
    assert!(error.to_string().ends_with("line 2, column 15: invalid UTF-8"), "{error}");
}

#[test]
fn pretty_json_is_laid_out_as_serde_json_does_it_and_keeps_every_digit() {
    for &of in AnyMessage::TYPES {
        let expected = serde_json::to_string_pretty(&example(of)).unwrap();
        assert_eq!(example(of).to_json_pretty().unwrap(), expected);
    }
    let mut json = Payload::example().to_json().unwrap();
    json.insert_str(1, r#""x": [ {}, [], "\\", "\"[,", 1.00000000000000000001 ],"#);
    let pretty = Payload::from_slice(json.as_bytes()).unwrap().to_json_pretty().unwrap();
    let lines =
        [r#""x": ["#, "{},", "[],", r#""\\","#, r#""\"[,","#, "1.00000000000000000001\n  ]"];
    assert!(pretty.contains(&lines.join("\n    ")), "{pretty}");
}

#[test]
fn seconds_convert_from_and_to_a_duration_without_rounding() {
    let minute = Duration::from_secs(60);
    assert_eq!(Timeout::try_from(minute).map(Duration::from), Ok(minute));
    assert_eq!(MaxDelay::try_from(Duration::ZERO).map(Duration::from), Ok(Duration::ZERO));
    assert_eq!(MaxDelay::try_from(minute).unwrap_err().rule(), "maximum");
    let fault = Timeout::try_from(Duration::from_millis(10_500)).unwrap_err();
    assert!(fault.to_string().contains("`Timeout`: expected a whole number"), "{fault}");
}
