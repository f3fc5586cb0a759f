//! What lenient reading saves is strictly valid, and a repair without loss leaves no value out.
#![no_main]

mod edits;

use serde_json::Value;
use ucri2_types::{AnyMessage, Level};

fn count_values(json: &Value) -> usize {
    match json {
        Value::Null => 0,
        Value::Array(items) => items.iter().map(count_values).sum(),
        Value::Object(members) => members.values().map(count_values).sum(),
        _ => 1,
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((of, text)) = edits::edited_message(bytes) else { return };
    let read =
        |text: &str, level| AnyMessage::read(of.app_id, of.app_version, of.schema_id, text, level);
    let Ok(reading) = read(&text, Level::Lenient) else {
        return assert!(read(&text, Level::Default).is_err());
    };
    assert_eq!(reading.repairs.is_empty(), read(&text, Level::Default).is_ok());
    let written = reading.message.to_json().unwrap();
    assert_eq!(read(&written, Level::Default).unwrap().message, reading.message);
    for repair in &reading.repairs {
        assert_eq!(&text[repair.span().unwrap()], repair.value());
        assert!(repair.is_left_out() || !repair.is_lost());
    }
    // A member that is repeated in another letter case may go without loss, so those do not count.
    let keeps_all =
        reading.repairs.iter().all(|repair| !repair.is_left_out() || repair.value() == "null");
    let count = |text: &str| serde_json::from_str(text).ok().map(|json| count_values(&json));
    assert!(!keeps_all || count(&text) == count(&written));
});
