//! A converted message is strictly valid. Whatever converts strictly also converts leniently. The
//! tracker recognises an upgraded request as a repeat of the original.
#![no_main]

mod edits;

use ucri2_types::exchange::{Effect, Tracker};
use ucri2_types::{AnyMessage, Level};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((of, text)) = edits::edited_message(bytes) else { return };
    let Ok(reading) =
        AnyMessage::read(of.app_id, of.app_version, of.schema_id, &text, Level::Lenient)
    else {
        return;
    };
    let message = &reading.message;
    assert_eq!(message.convert(of.app_version).as_ref(), Ok(message));
    for target in message.versions() {
        let exact = message.convert(target.app_version);
        let Ok(lenient) = message.convert_leniently(target.app_version) else {
            assert!(exact.is_err());
            continue;
        };
        let json = lenient.message.to_json().unwrap();
        let read = AnyMessage::read(
            target.app_id,
            target.app_version,
            target.schema_id,
            &json,
            Level::Default,
        );
        assert_eq!(read.unwrap().message, lenient.message);
        assert!(reading.clone().convert(target.app_version, Level::Lenient).is_ok());
        let Ok(exact) = exact else {
            assert!(!lenient.repairs.is_empty());
            continue;
        };
        assert_eq!(exact, lenient.message);
        let mut tracker = Tracker::new();
        if tracker.record(message).is_ok() {
            assert!(
                tracker.record(&exact).unwrap().iter().all(|step| step.effect == Effect::Repeated)
            );
        }
    }
});
