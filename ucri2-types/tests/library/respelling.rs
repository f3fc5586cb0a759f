//! What lenient reading respells, and what it says of a value that has two meanings.

use crate::json::{assert_accounted_for, pointers, remove, same_meaning};
use crate::{ID, example, incident, incident_with, open_message_with, places, read, to_value};
use fastrand::Rng;
use serde_json::{Value, json};
use ucri2_types::incident_transfer_with_patient::v1_0::Incident;
use ucri2_types::resource_request::v1_0::Acknowledgement;
use ucri2_types::{AnyMessage, Date, Level, Message, Timestamp, Uuid};

/// An incident with `value` at `pointer`.
fn with(pointer: &str, value: &Value) -> String {
    let location =
        json!({"coordinate": {"lat": 1, "lon": 1}, "address": {"street": "a", "postalCode": "1"}});
    let patient = json!({"name": "a", "age": 1, "gender": "Male", "dateOfBirth": "2000-01-01", "infectionStatus": true});
    let text = incident(json!({"missionLocation": location, "patients": [patient], "issue": ""}));
    let mut message: Value = serde_json::from_str(&text).unwrap();
    *message.pointer_mut(pointer).unwrap() = value.clone();
    message.to_string()
}

const TIME: &str = "/sentByDispatcherAt";
const BIRTH: &str = "/patients/0/dateOfBirth";
const AGE: &str = "/patients/0/age";

#[test]
fn a_value_with_one_meaning_is_respelled() {
    let ten = json!("2026-07-01T10:05:00Z");
    for (pointer, sent, meant) in [
        (TIME, json!("2026-07-01T10:05Z"), &ten),
        (TIME, json!("2026-07-01 10:05"), &ten),
        (TIME, json!("2026-07-01T12:05+02:00[Europe/Vienna]"), &ten),
        (TIME, json!("2026-07-01T10:05:00.000Z[UTC]"), &ten),
        (TIME, json!("2026-07-01 12:05:00 +0200 CEST"), &ten),
        ("/sharedIncidentId", json!(format!("{{{}}}", ID.to_uppercase())), &json!(ID)),
        ("/sharedIncidentId", json!(ID.replace('-', "")), &json!(ID)),
        (BIRTH, json!("1971-12-24T00:00:00.0000000+01:00"), &json!("1971-12-24")),
        (BIRTH, json!("1971-12-24 00:00"), &json!("1971-12-24")),
        (AGE, json!("4.5e1"), &json!(45)),
        ("/patients/0/infectionStatus", json!("FALSE"), &json!(false)),
        ("/patients/0/gender", json!("FEMALE"), &json!("Female")),
        ("/missionLocation/address/postalCode", json!(4999), &json!("4999")),
        ("/issue", json!(-2), &json!("-2")),
    ] {
        let text = with(pointer, &sent);
        assert!(Incident::from_json(&text).is_err(), "{sent}");
        let reading = Incident::read(&text, Level::Lenient).unwrap();
        let [repair] = &reading.repairs[..] else { panic!("{sent}: {reading:?}") };
        assert!(!repair.is_lost() && !repair.is_left_out());
        assert_eq!(repair.value(), sent.to_string());
        assert!(repair.to_string().starts_with(&format!("respelled {pointer}: expected")));
        assert_eq!(to_value(&reading.message.into()).pointer(pointer), Some(meant), "{sent}");
    }
}

#[test]
fn any_other_value_is_not_guessed_at() {
    for (pointer, sent, is_ambiguous) in [
        (TIME, json!(1_782_900_300), true),
        (TIME, json!("1782900300000"), true),
        (TIME, json!("07/01/2026 10:05"), true),
        (TIME, json!("2026-07-01T12:05:00[Europe/Vienna]"), false),
        (TIME, json!("2026-07-01T12:05:00 CEST"), false),
        (TIME, json!("2026-07-01T12:05:00Z CEST"), false),
        (TIME, json!("2026-07-01T10:05.5Z"), false),
        (TIME, json!("2026-07-01"), false),
        (BIRTH, json!("1971-12-23T23:00:00Z"), true),
        (BIRTH, json!("1971-12-24T00:00:00.0000000001Z"), false),
        (BIRTH, json!("03/04/1971"), true),
        (AGE, json!("1,5"), true),
        (AGE, json!("045"), false),
        (AGE, json!(" 45"), false),
        (AGE, json!("-1"), false),
        ("/patients/0/infectionStatus", json!(1), false),
        ("/patients/0/gender", json!("Femal"), false),
        ("/issue", json!(3.0), false),
        ("/issue", json!(true), false),
    ] {
        let text = with(pointer, &sent);
        let error = Incident::from_json(&text).unwrap_err();
        assert_eq!(error.to_string().contains("ambiguous"), is_ambiguous, "{sent}: {error}");
        if let Ok(reading) = Incident::read(&text, Level::Lenient) {
            assert!(matches!(&reading.repairs[..], [repair] if repair.is_lost()), "{sent}");
        }
    }
}

/// Each repair as `POINTER WHAT`.
fn repairs(members: &str) -> Vec<String> {
    let text = incident_with(&format!(r#""patients":[{{"name":"a"}}],{members}"#));
    let repairs = Incident::read(&text, Level::Lenient).unwrap().repairs;
    let what = |lost, left_out| {
        [["respelled", "spared"], ["", "lost"]][usize::from(lost)][usize::from(left_out)]
    };
    repairs
        .iter()
        .map(|repair| {
            format!("{} {}", repair.pointer(), what(repair.is_lost(), repair.is_left_out()))
        })
        .collect()
}

#[test]
fn a_name_is_respelled_only_if_no_other_fits_its_member() {
    assert_eq!(repairs(r#""ISSUE":"a""#), ["/ISSUE respelled"]);
    assert_eq!(repairs(r#""Issue":"a","issue":"b""#), ["/Issue lost"]);
    assert_eq!(repairs(r#""Issue":"a","ISSUE":"b""#), ["/Issue lost", "/ISSUE lost"]);
    assert_eq!(repairs(r#""Issue" : [0]"#), ["/Issue lost"]);
    assert_eq!(repairs(r#""Issue":7"#), ["/Issue respelled", "/Issue respelled"]);
}

#[test]
fn a_null_and_an_equal_repeat_lose_nothing() {
    assert_eq!(repairs(r#""issue":null,"x":null"#), ["/issue spared", "/x spared"]);
    assert_eq!(repairs(r#""classifications":[null,"B"]"#), ["/classifications/0 spared"]);
    assert_eq!(repairs(r#""issue":"a","issue":"\u0061""#), ["/issue spared"]);
    assert_eq!(repairs(r#""issue":1,"issue":2"#), ["/issue lost", "/issue lost"]);
}

#[test]
fn names_in_an_open_object_are_respelled_only_if_it_is_invalid_without() {
    let text = open_message_with(r#""Comment":"a""#);
    let valid = Acknowledgement::read(&text, Level::Lenient).unwrap();
    assert_eq!(
        (places(&valid.warnings), valid.repairs),
        (vec!["/Comment similarName".into()], vec![])
    );
    let invalid = text.replace("acknowledgedAt", "AcknowledgedAt");
    let reading = Acknowledgement::read(&invalid, Level::Lenient).unwrap();
    assert_eq!((reading.repairs.len(), reading.message.other_members.len()), (2, 0));
}

/// `value` as some sender might spell it, with the same meaning.
fn misspelled(value: &Value, rng: &mut Rng) -> Option<Value> {
    let spellings = match value {
        Value::Bool(flag) => vec![flag.to_string(), flag.to_string().to_uppercase()],
        Value::Number(number) => vec![number.to_string()],
        Value::String(id) if id.parse::<Uuid>().is_ok() && id.contains('-') => {
            vec![id.replace('-', ""), format!("{{{id}}}")]
        }
        Value::String(time) if time.parse::<Timestamp>().is_ok() => {
            vec![format!("{time}[UTC]"), time.replace(":00Z", "+00:00")]
        }
        Value::String(day) if day.parse::<Date>().is_ok() && day.contains('-') => {
            vec![format!("{day}T00:00:00"), format!("{day}T00:00-05:00")]
        }
        Value::String(digits) => {
            return digits
                .parse::<u64>()
                .ok()
                .filter(|n| n.to_string() == *digits)
                .map(Value::from);
        }
        _ => return None,
    };
    rng.choice(spellings).map(Value::from)
}

#[test]
fn a_respelling_keeps_the_meaning_and_only_what_is_left_out_is_lost() {
    let (mut rng, mut counts) = (Rng::with_seed(11), [0, 0]);
    for &of in AnyMessage::TYPES {
        let valid = to_value(&example(of));
        for _ in 0..30 {
            let mut sent = valid.clone();
            for pointer in pointers(&valid).iter().skip(1).rev() {
                let place = sent.pointer_mut(pointer).unwrap();
                match (rng.u8(..40), pointer.rsplit_once('/').unwrap()) {
                    (0, _) => *place = json!([[0]]),
                    (1..4, (parent, name)) if name.parse::<usize>().is_err() => {
                        let value = remove(&mut sent, pointer).unwrap();
                        sent.pointer_mut(parent).unwrap()[name.to_uppercase()] = value;
                    }
                    (4..20, _) => *place = misspelled(place, &mut rng).unwrap_or(place.clone()),
                    _ => {}
                }
            }
            let Ok(reading) = read(of, &sent.to_string(), Level::Lenient) else { continue };
            let written = to_value(&reading.message);
            assert_accounted_for(&sent, &written, &reading.repairs);
            let is_lost = reading.repairs.iter().any(|repair| repair.is_lost());
            assert_eq!(is_lost, pointers(&written).len() < pointers(&sent).len(), "{sent}");
            // An open object may keep a name as it was sent, and a union may take both spellings.
            let is_exact = !is_lost && same_meaning(&valid, &written);
            counts[0] += usize::from(is_exact && !reading.repairs.is_empty());
            counts[1] += usize::from(is_lost);
        }
    }
    assert!(counts.iter().all(|count| *count > 100), "{counts:?}");
}
