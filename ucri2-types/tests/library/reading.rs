//! Faults, their places and codes, and warnings.

use crate::{ID, NOON, incident, incident_with, open_message_with, places};
use serde_json::json;
use ucri2_types::incident_transfer::{v0_1, v1_0::Incident};
use ucri2_types::resource_request::v1_0::Acknowledgement;
use ucri2_types::{AnyMessage, Level, Message, incident_transfer_police};

#[test]
fn all_faults_come_with_their_pointers() {
    let text = json!({
        "sharedIncidentId": "4117",
        "a/b~": 1,
        "issue": null,
        "informers": [{"name": "Wendland"}, ["Wendland"], {}],
        "classifications": [],
        "missionLocation": {"floor": "EG"},
    });
    let error = Incident::from_json(&text.to_string()).unwrap_err();
    assert_eq!(error.code(), 464);
    assert_eq!(
        places(error.faults()),
        [
            "/a~1b~0 unevaluatedProperties",
            "/classifications minItems",
            "/informers/1 type",
            "/informers/2/name required",
            "/issue type",
            "/missionLocation anyOf",
            "/sentByDispatcherAt required",
            "/sharedIncidentId format",
        ]
    );
}

#[test]
fn a_fault_has_its_span_and_the_names_to_choose_from() {
    let text = incident_with(r#""isue": "x", "flashingLights": "ja""#);
    let error = Incident::from_json(&text).unwrap_err();
    let spans: Vec<_> = error.faults().iter().map(|fault| &text[fault.span().unwrap()]).collect();
    assert_eq!(spans, [r#""isue""#, r#""ja""#]);
    assert!(error.faults()[0].choices().contains(&"issue"));
}

#[test]
fn each_unknown_name_has_its_code() {
    let code =
        |app, version, id, text| AnyMessage::from_json(app, version, id, text).unwrap_err().code();
    assert_eq!(code("Incident_transfer", "1.0", "incident", "{}"), 461);
    assert_eq!(code("incident_transfer", "1", "incident", "{}"), 462);
    assert_eq!(code("incident_transfer", "1.0", "request", "{}"), 463);
    assert_eq!(code("incident_transfer", "1.0", "incident", "{}"), 464);
    assert_eq!(code("incident_transfer", "1.0", "incident", r#"{"issue": 1,"#), 465);
}

#[test]
fn a_syntax_error_names_its_place_and_the_likely_cause() {
    for (text, expected) in [
        (" ", "line 1, column 2: the text is empty"),
        ("{\"issue\": tr", "line 1, column 13: unexpected end of JSON; the text is cut off"),
        ("{\n\"ä\": 1,\n}", "line 2, column 7: trailing comma, which JSON does not allow"),
        ("{\"a\": 51,3}", "line 1, column 9: expected a decimal point, found a decimal comma"),
        ("{ // Lage\n}", "line 1, column 3: comment, which JSON does not allow"),
        ("\u{feff}{}", "line 1, column 1: byte-order mark, which JSON does not allow"),
        ("{'a': 1}", "line 1, column 2: expected straight double quotes"),
        ("{\"a\": 04999}", "line 1, column 8: leading zero in a number"),
        ("{} {}", "line 1, column 4: trailing text after the end of the document"),
    ] {
        assert_eq!(
            Incident::from_json(text).unwrap_err().to_string(),
            format!("not JSON (465): {expected}")
        );
    }
}

#[test]
fn a_repeated_key_is_refused_wherever_and_however_it_is_spelled() {
    let error =
        Incident::from_json(&incident_with(r#""issue": "a", "\u0069ssue": "b""#)).unwrap_err();
    assert_eq!(places(error.faults()), ["/issue repeatedKey"]);
    let error = Acknowledgement::from_json(&open_message_with(
        r#""x": [{"y": 1, "y": 2}], "z": 1, "z": 1"#,
    ))
    .unwrap_err();
    assert_eq!(places(error.faults()), ["/x/0/y repeatedKey", "/z repeatedKey"]);
}

#[test]
fn half_a_surrogate_pair_is_a_fault_and_is_never_replaced() {
    let text = open_message_with(r#""comment": "\ud83d", "x": {"y": "\ude92"}"#);
    assert_eq!(
        places(Acknowledgement::from_json(&text).unwrap_err().faults()),
        ["/comment unicode", "/x/y unicode"]
    );
}

#[test]
fn integers_are_exact_in_any_spelling_or_refused() {
    let passengers = |number| {
        let text = incident_with(&format!(
            r#""eCallData": {{"timestamp": "{NOON}", "numberOfPassengers": {number}}}"#
        ));
        let incident = incident_transfer_police::v1_0::Incident::from_json(&text);
        incident
            .map(|incident| incident.e_call_data.unwrap().number_of_passengers.unwrap())
            .map_err(|error| error.faults()[0].rule().to_owned())
    };
    assert_eq!(passengers("0.4E+2"), Ok(40));
    assert_eq!(passengers("9007199254740993.0"), Ok(9_007_199_254_740_993));
    assert_eq!(passengers("2.5"), Err("type".into()));
    assert_eq!(passengers("1e19"), Err("limit".into()));
}

#[test]
fn tolerated_spellings_warn_by_default_and_fail_when_strict() {
    let text = incident(
        json!({"sharedIncidentId": format!("urn:uuid:{ID}"), "sentByDispatcherAt": "2026-03-14 12:00:00"}),
    );
    let expected = ["/sentByDispatcherAt format", "/sharedIncidentId format"];
    let reading = Incident::read(&text, Level::Default).unwrap();
    assert_eq!(places(&reading.warnings), expected);
    assert_eq!(reading.message, Incident::from_json(&incident(json!({}))).unwrap());
    assert_eq!(places(Incident::read(&text, Level::Strict).unwrap_err().faults()), expected);
}

#[test]
fn the_rules_of_the_prose_give_warnings_even_when_strict() {
    let remark =
        |id: &str| json!({"sharedIncidentId": id, "timestamp": NOON, "message": "ä".repeat(2000)});
    let text = incident(json!({
        "issue": "x".repeat(2001),
        "startTimestamp": "2026-03-14T13:00:00+01:00",
        "protocolRemarks": [remark(&ID.to_uppercase()), remark(&ID.replace('7', "8"))],
    }));
    let warnings = v0_1::Incident::read(&text, Level::Strict).unwrap().warnings;
    assert_eq!(
        places(&warnings),
        [
            "/issue textLength",
            "/protocolRemarks/1/sharedIncidentId sameIncident",
            "/startTimestamp utc"
        ]
    );
}

#[test]
fn any_layout_of_the_text_gives_the_same_message() {
    use ucri2_types::AnyMessage;

    for &of in AnyMessage::TYPES {
        let message = crate::example(of);
        let pretty = serde_json::to_string_pretty(&crate::to_value(&message)).unwrap();
        let airy = pretty.replace("\": ", "\"\t: ").replace(",\n", " ,\r\n");
        let escaped = pretty.replace("  \"s", "  \"\\u0073");
        for text in [pretty, airy, escaped] {
            assert_eq!(crate::read(of, &text, Level::Default).unwrap().message, message, "{text}");
        }
    }
}
