//! A message that is accepted, at any level, is written strictly valid and read back equal.
//! A mixture of editions is written back as it came, so that rule alone may refuse it.
#![no_main]

use ucri2_types::{AnyMessage, ErrorKind, Level};

// The first byte chooses the type.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choice, Ok(text))) =
        bytes.split_first().map(|(first, rest)| (first, str::from_utf8(rest)))
    else {
        return;
    };
    let of = AnyMessage::TYPES[usize::from(*choice) % AnyMessage::TYPES.len()];
    let read =
        |text: &str, level| AnyMessage::read(of.app_id, of.app_version, of.schema_id, text, level);
    let is_json = serde_json::from_str::<&serde_json::value::RawValue>(text).is_ok();
    let mut was_accepted = false;
    for level in [Level::Strict, Level::Default, Level::Lenient] {
        match read(text, level) {
            Ok(reading) => {
                was_accepted = true;
                assert!(is_json);
                for json in [
                    reading.message.to_json().unwrap(),
                    serde_json::to_string(&reading.message).unwrap(),
                ] {
                    let again = read(&json, Level::Strict).unwrap_or_else(|error| {
                        assert!(error.faults().iter().all(|fault| fault.rule() == "edition"));
                        assert!(reading.warnings.iter().any(|fault| fault.rule() == "edition"));
                        read(&json, Level::Default).unwrap()
                    });
                    assert_eq!(again.message, reading.message);
                }
                reading
                    .repairs
                    .iter()
                    .for_each(|repair| assert_eq!(&text[repair.span().unwrap()], repair.value()));
                reading.upgrade(Level::Lenient).unwrap().message.to_json().unwrap();
            }
            Err(error) => {
                assert!(!was_accepted, "a level refuses what a stricter one accepts");
                assert!(
                    error.kind() == ErrorKind::OverLimit
                        || is_json == (error.kind() != ErrorKind::NotJson)
                );
                error
                    .faults()
                    .iter()
                    .for_each(|fault| assert!(text.get(fault.span().unwrap()).is_some()));
            }
        }
    }
});
