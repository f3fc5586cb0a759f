//! The stated limits, and large messages within them.

use crate::{ID, incident_with, open_message_with};
use ucri2_types::classification_catalogue::v1_0::Response;
use ucri2_types::incident_transfer::v1_0::Incident;
use ucri2_types::resource_request::v1_0::Acknowledgement;
use ucri2_types::{ErrorKind, Level, Message, ReadOptions};

fn many(count: usize, entry: impl Fn(usize) -> String) -> String {
    (0..count).map(entry).collect::<Vec<_>>().join(",")
}

#[test]
fn size_is_limited_to_64_mib_unless_set_otherwise() {
    assert_eq!(
        Incident::from_json(&" ".repeat((64 << 20) + 1)).unwrap_err().kind(),
        ErrorKind::OverLimit
    );
    let text = incident_with(r#""issue": """#);
    let read = |max_bytes| Incident::read(&text, ReadOptions::default().with_max_bytes(max_bytes));
    assert!(read(text.len()).is_ok());
    assert_eq!(read(text.len() - 1).unwrap_err().faults()[0].rule(), "limit");
}

#[test]
fn nesting_is_limited_to_128_levels_in_reading_and_writing() {
    let nested = |depth: usize| format!("{}{}", "[".repeat(depth), "]".repeat(depth));
    let read = |depth| {
        Acknowledgement::read(
            &open_message_with(&format!(r#""x":{}"#, nested(depth))),
            Level::Lenient,
        )
    };
    let mut message = read(127).unwrap().message;
    assert!(message.to_json().is_ok());
    for depth in [128, 1_000_000] {
        assert_eq!(read(depth).unwrap_err().kind(), ErrorKind::OverLimit);
    }
    message.other_members.insert("x".into(), nested(128).parse().unwrap());
    assert_eq!(message.to_json().unwrap_err().faults()[0].rule(), "limit");
}

#[test]
fn past_100_faults_the_rest_are_counted_and_all_can_be_repaired() {
    let members = many(300_000, |number| format!(r#""x{number}":0"#));
    let error = Incident::from_json(&incident_with(&members)).unwrap_err();
    assert_eq!((error.faults().len(), error.unlisted_faults()), (100, 299_900));
    assert!(error.to_string().ends_with("and 299900 more faults"));

    let repairs = Incident::read(&incident_with(&members), Level::Lenient).unwrap().repairs;
    assert_eq!((repairs.len(), repairs[299_999].pointer()), (300_000, "/x299999"));
    assert_eq!(
        Acknowledgement::from_json(&open_message_with(&members)).unwrap().other_members.len(),
        300_000
    );
}

#[test]
fn past_a_million_repairs_a_message_is_refused() {
    let text = incident_with(&format!(r#""classifications":["B3"{}]"#, ",[]".repeat(1_000_005)));
    assert_eq!(Incident::read(&text, Level::Lenient).unwrap_err().kind(), ErrorKind::OverLimit);
}

#[test]
fn small_text_cannot_stand_for_gigabytes_of_structs() {
    use ucri2_types::incident_transfer_with_patient::v1_0::{Incident, Patient};

    let count = (256 << 20) / size_of::<Patient>() + 1;
    let text =
        incident_with(&format!(r#""patients":[{}]"#, many(count, |_| r#"{"name":""}"#.into())));
    assert_eq!(Incident::from_json(&text).map(drop).unwrap_err().kind(), ErrorKind::OverLimit);
}

#[test]
fn a_catalogue_of_100_000_entries_makes_the_round_trip() {
    let entries = many(100_000, |number| {
        format!(r#"{{"abbreviation":"B{number}","description":"Brand","classificationGroup":"B"}}"#)
    });
    let text = format!(r#"{{"requestId":"{ID}","catalogueVersion":"1","catalogue":[{entries}]}}"#);
    assert!(Response::from_json(&text).unwrap().to_json().unwrap() == text);
}
