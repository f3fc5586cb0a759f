//! A time or date that is accepted is written strictly valid, and read back equal.
#![no_main]

use ucri2_codegen::internal::Format;
use ucri2_types::{Date, Timestamp};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match text.parse::<Timestamp>() {
        Ok(time) => {
            assert!(Format::DateTime.accepts(&time.to_string()));
            assert_eq!(time.to_string().parse(), Ok(time));
        }
        Err(_) => assert!(!Format::DateTime.accepts(text)),
    }
    match text.parse::<Date>() {
        Ok(date) => {
            assert!(Format::Date.accepts(&date.to_string()));
            assert_eq!(date.to_string().parse(), Ok(date));
        }
        Err(_) => assert!(!Format::Date.accepts(text)),
    }
});
