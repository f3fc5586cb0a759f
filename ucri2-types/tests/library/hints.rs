//! What a fault or warning tells beyond its rule.

use crate::{incident, incident_with, open_message_with, places};
use serde_json::json;
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::resource_request::v1_0::Acknowledgement;
use ucri2_types::transport::v2_0::{ReceiverRequest, SenderRequest};
use ucri2_types::{Body, Level, Message, incident_transfer_with_patient};

#[test]
fn a_slip_gets_a_suggestion_that_no_log_sees_unless_it_is_safe() {
    let fault_of = |gender| {
        let text = incident(json!({"patients": [{"name": "a", "gender": gender}]}));
        incident_transfer_with_patient::v1_0::Incident::from_json(&text).unwrap_err().faults()[0]
            .clone()
    };
    let slip = fault_of("femal");
    assert_eq!((slip.suggestion(), slip.value_is_safe_to_show()), (Some("Female"), false));
    assert_eq!(format!("{slip} {slip:?}"), format!("{0} {0:?}", fault_of("Xxxxx")));
    assert_eq!(fault_of("Mail").suggestion(), None);

    let error = Incident::from_json(&incident_with(r#""flashing_lights": true"#)).unwrap_err();
    let name = &error.faults()[0];
    assert_eq!((name.suggestion(), name.value_is_safe_to_show()), (Some("flashingLights"), true));
    assert!(format!("{name:?}").contains("flashingLights"));
}

#[test]
fn the_debug_of_a_fault_is_escaped_and_cut_short() {
    let text = incident_with(&format!(r#""a\n\"{}": 1"#, "b".repeat(5000)));
    let repair = &Incident::read(&text, Level::Lenient).unwrap().repairs[0];
    let logged = format!("{repair:?}");
    assert!(logged.contains(r#""/a\n\"bbb"#) && logged.len() < 700, "{logged}");
}

#[test]
fn an_unknown_member_close_to_an_absent_one_gets_a_warning() {
    let warnings = |members| {
        places(&Acknowledgement::read(&open_message_with(members), Level::Strict).unwrap().warnings)
    };
    assert_eq!(
        warnings(r#""coment": "a", "colour": 1"#),
        ["/colour unlistedMember", "/coment similarName"]
    );
    assert_eq!(
        warnings(r#""coment": "a", "comment": "b", "acknowledgedat": 1"#),
        ["/acknowledgedat unlistedMember", "/coment unlistedMember"]
    );
}

#[test]
fn wrongly_decoded_text_gets_a_warning_and_stays_as_it_is() {
    let reading =
        Incident::read(&incident(json!({"issue": "GroÃŸbrand"})), Level::Default).unwrap();
    assert_eq!(places(&reading.warnings), ["/issue encoding"]);
    assert_eq!(reading.message.issue.as_deref(), Some("GroÃŸbrand"));
}

#[test]
fn a_syntax_error_names_its_real_cause() {
    for (text, cause) in [
        (
            "{\n\u{a0}\"issue\": 1}",
            "line 2, column 1: expected JSON or a plain space, found a no-break space (U+00A0)",
        ),
        ("\u{200b}{}", "a zero-width space (U+200B)"),
        ("{\"issue\":\u{202f}1}", "no-break space (U+202F)"),
        ("{}\u{2003}", "U+2003"),
        ("{\"issue\": \"a\r\nb\"}", "line break"),
        (r#"{"issue": "Gasthof "Zur Post" brennt"}"#, "unescaped quote"),
        ("{\"issue\": \"a\tb\"}", "control character"),
        ("  \"issue\": 1}", "column 3: missing opening brace"),
    ] {
        let error = Incident::from_json(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_fatal_fault_is_listed_even_after_a_hundred_that_could_be_mended() {
    let unknown: String = (0..150).map(|number| format!(r#""x{number}":1,"#)).collect();
    let text = incident(json!({"sharedIncidentId": "x"})).replacen('{', &format!("{{{unknown}"), 1);
    let error = Incident::read(&text, Level::Lenient).unwrap_err();
    assert_eq!((error.faults()[99].pointer(), error.unlisted_faults()), ("/sharedIncidentId", 51));
}

#[test]
fn a_transport_body_has_the_codes_of_the_transport() {
    assert_eq!(
        ["{}", "{", "[]"].map(|text| SenderRequest::from_json(text).unwrap_err().code()),
        [460, 465, 460]
    );
    assert!(
        serde_json::from_str::<ReceiverRequest>("{}").unwrap_err().to_string().contains("(460)")
    );
    let mut request = SenderRequest::example();
    request.destinations.clear();
    assert_eq!(request.to_json().unwrap_err().code(), 460);
    assert!(serde_json::to_string(&request).unwrap_err().to_string().contains("(460)"));
}
