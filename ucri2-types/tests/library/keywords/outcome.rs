//! What reading and writing make of a value, in a form that is easy to compare.

use crate::places;
use ucri2_types::wire::{Described, Subject, Wire, to_json};
use ucri2_types::{Error, Level, Reading};

/// Any generated type.
pub trait Typed: Wire + Described + serde::Serialize + serde::de::DeserializeOwned + Eq {}

impl<T: Wire + Described + serde::Serialize + serde::de::DeserializeOwned + Eq> Typed for T {}

pub fn read<T: Typed>(text: &str, level: Level) -> Result<Reading<T>, Error> {
    ucri2_types::wire::read(T::blank, text, level.into(), Subject::Message)
}

/// The faults of `text`, which both levels and serde agree on. Valid text is written back as it is.
#[track_caller]
pub fn faults<T: Typed>(text: &str) -> Vec<String> {
    let [strict, default] = [Level::Strict, Level::Default].map(|level| read::<T>(text, level));
    assert!(strict == default, "{text}");
    assert_eq!(serde_json::from_str::<T>(text).is_ok(), strict.is_ok());
    match strict {
        Ok(reading) => {
            assert_eq!(to_json(&reading.message, Subject::Message).unwrap(), text);
            assert_eq!(serde_json::to_string(&reading.message).unwrap(), text);
            assert!(read::<T>(text, Level::Lenient).unwrap() == reading);
            Vec::new()
        }
        Err(error) => places(error.faults()),
    }
}

/// The first fault of `text`, as it is shown.
pub fn sentence<T: Typed>(text: &str) -> String {
    read::<T>(text, Level::Strict).map(drop).unwrap_err().faults()[0].to_string()
}

/// What lenient reading makes of `text`, followed by the pointer of each repair. Or `refused`.
#[track_caller]
pub fn mended<T: Typed>(text: &str) -> String {
    let Ok(reading) = read::<T>(text, Level::Lenient) else { return "refused".into() };
    let written = to_json(&reading.message, Subject::Message).unwrap();
    assert!(read::<T>(&written, Level::Strict).is_ok(), "{written}");
    reading.repairs.iter().fold(written, |all, repair| format!("{all} {}", repair.pointer()))
}

/// Why `value` is not written, by either way.
#[track_caller]
pub fn unwritable<T: Typed>(value: &T) -> Vec<String> {
    let error = to_json(value, Subject::Message).unwrap_err();
    assert_eq!(serde_json::to_string(value).unwrap_err().to_string(), error.to_string());
    places(error.faults())
}

pub const VALID: [&str; 0] = [];
