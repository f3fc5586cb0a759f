//! The formats that are asserted.

use super::count::Count;
use crate::pattern::Pattern;
use chrono::{DateTime, Timelike};

/// A value of the keyword `format` that is more than an annotation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Format {
    DateTime,
    Date,
    Uuid,
}

impl Format {
    /// The format of this name.
    pub fn named(name: &str) -> Option<Self> {
        [Self::DateTime, Self::Date, Self::Uuid].into_iter().find(|format| format.name() == name)
    }

    /// Its name in a schema.
    pub fn name(self) -> &'static str {
        ["date-time", "date", "uuid"][self as usize]
    }

    /// Whether `text` is strictly of this format.
    pub fn accepts(self, text: &str) -> bool {
        match self {
            Self::DateTime => {
                let is_rfc_3339 = text.is_ascii() && !text.contains(' ');
                DateTime::parse_from_rfc3339(text).is_ok_and(|time| {
                    let utc = time.naive_utc();
                    is_rfc_3339
                        && (utc.nanosecond() < 1_000_000_000
                            || (utc.hour(), utc.minute()) == (23, 59))
                })
            }
            Self::Date => Self::DateTime.accepts(&format!("{text}T00:00:00Z")),
            Self::Uuid => {
                text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
                    && text.chars().all(|c| c == '-' || c.is_ascii_hexdigit())
            }
        }
    }

    /// How long its texts can be.
    pub(crate) fn lengths(self) -> Count {
        match self {
            Self::DateTime => Count { min: 20, max: None },
            Self::Date => Count { min: 10, max: Some(10) },
            Self::Uuid => Count { min: 36, max: Some(36) },
        }
    }

    /// A pattern that matches most texts of this format, and nothing else.
    pub(super) fn pattern(self) -> Option<Pattern> {
        const DATE: &str = r"[1-9]\d{3}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])";
        const MINUTE: &str = r"([01]\d|2[0-3]):[0-5]\d";
        let source = match self {
            Self::DateTime => format!(r"^{DATE}T{MINUTE}:[0-5]\d(\.\d+)?(Z|[+-]{MINUTE})$"),
            Self::Date => format!("^{DATE}$"),
            Self::Uuid => r"^[\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}$".to_owned(),
        };
        Pattern::new(&source).ok()
    }

    /// A pattern that matches every text of this format, and some others.
    pub(super) fn loose_pattern(self) -> Option<Pattern> {
        const DATE: &str = r"\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])";
        const TIME: &str = r"[Tt]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:\d\d)";
        match self {
            Self::DateTime => Pattern::new(&format!("^{DATE}{TIME}$")).ok(),
            Self::Date => Pattern::new(&format!("^{DATE}$")).ok(),
            Self::Uuid => self.pattern(),
        }
    }

    /// Texts that look like this format to most patterns, and are not of it.
    pub(super) fn near_misses(self) -> &'static [&'static str] {
        match self {
            Self::DateTime => &["2021-02-30T12:00:00Z", "2021-02-30T12:00:00+01:00"],
            Self::Date => &["2021-02-30"],
            Self::Uuid => &[],
        }
    }

    /// One value in its usual spellings, of `min_length` if it can be. Different numbers give
    /// different values, up to some thousands.
    pub(super) fn samples(self, number: usize, min_length: usize) -> Vec<String> {
        let date = format!("{}-01-15", 2026 + number % 7000);
        let uuid = format!("5a3e1c70-8d24-4b6f-9e15-{number:012x}");
        let long_fraction = format!(".{}Z", "1".repeat(min_length.max(22) - 21));
        let endings = ["Z", &long_fraction, "+01:00", ".000Z", ".000+01:00"];
        match self {
            Self::DateTime => endings.map(|ending| format!("{date}T12:00:00{ending}")).into(),
            Self::Date => vec![date],
            Self::Uuid => vec![uuid.clone(), uuid.to_uppercase()],
        }
    }
}
