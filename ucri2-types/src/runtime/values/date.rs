//! A day of the calendar.

use super::format::{Ascii, Formatted, bad_format, digits};
use crate::runtime::faults::Fault;
use chrono::{DateTime, Datelike, NaiveDate};
use std::fmt;
use std::str::FromStr;

/// A day in the years 0 to 9999, such as a date of birth. On the wire it is `YYYY-MM-DD`.
///
/// It converts to and from chrono's `NaiveDate`, and behind the features `jiff` and `time` the
/// dates of those crates. `Display` shows it, and `Debug` hides it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(NaiveDate);

impl Date {
    pub(crate) const EPOCH: Self = Self(DateTime::UNIX_EPOCH.naive_utc().date());

    /// The day with these numbers. January is month 1.
    ///
    /// # Errors
    /// If the calendar has no such day, or the year does not have four digits.
    pub fn new(year: i32, month: u32, day: u32) -> Result<Self, Fault> {
        let date = NaiveDate::from_ymd_opt(year, month, day);
        date.ok_or_else(|| bad_format("invalid date: the calendar has no such day"))?.try_into()
    }

    pub(crate) fn parse(text: &str) -> Result<Formatted<Self>, Fault> {
        let (parts, deviation) = match *text.as_bytes() {
            [a, b, c, d, b'-', e, f, b'-', g, h] => (([a, b, c, d], [e, f], [g, h]), None),
            [a, b, c, d, e, f, g, h] => (
                ([a, b, c, d], [e, f], [g, h]),
                Some("expected a date with hyphens, as YYYY-MM-DD"),
            ),
            _ => return Err(not_a_date(text)),
        };
        match (digits(&parts.0), digits(&parts.1), digits(&parts.2)) {
            (Some(year), Some(month), Some(day)) => {
                Ok(Formatted { value: Self::new(year as i32, month, day)?, deviation })
            }
            _ => Err(not_a_date(text)),
        }
    }

    pub(crate) fn to_ascii(self) -> Ascii {
        ascii_date(self.0)
    }
}

pub(super) fn ascii_date(date: NaiveDate) -> Ascii {
    let mut out = Ascii::new();
    out.number(date.year().unsigned_abs(), 4).push(b'-');
    out.number(date.month(), 2).push(b'-').number(date.day(), 2);
    out
}

#[cold]
fn not_a_date(text: &str) -> Fault {
    let time_of_day = text.get(10..16).filter(|time| time.starts_with(['T', 't', ' ']));
    bad_format(if starts_with_german_date(text) {
        "expected a date as YYYY-MM-DD, found a German date (DD.MM.YYYY)"
    } else if starts_with_two_short_numbers(text, '/') {
        "expected a date as YYYY-MM-DD, found slashes, which are ambiguous: day or month first"
    } else if time_of_day.is_some_and(|time| !time.ends_with("00:00")) {
        "expected a date as YYYY-MM-DD, found a time, which is ambiguous: the day depends on the zone"
    } else {
        "expected a date as YYYY-MM-DD"
    })
}

pub(super) fn starts_with_german_date(text: &str) -> bool {
    starts_with_two_short_numbers(text, '.')
}

pub(super) fn starts_with_two_short_numbers(text: &str, separator: char) -> bool {
    let is_short_number =
        |part: &str| matches!(part.len(), 1 | 2) && digits(part.as_bytes()).is_some();
    let mut parts = text.split(separator);
    parts.next().is_some_and(is_short_number) && parts.next().is_some_and(is_short_number)
}

impl TryFrom<NaiveDate> for Date {
    type Error = Fault;

    fn try_from(date: NaiveDate) -> Result<Self, Fault> {
        match date.year() {
            0..=9999 => Ok(Self(date)),
            _ => Err(bad_format("expected a year from 0 to 9999")),
        }
    }
}

impl From<Date> for NaiveDate {
    fn from(date: Date) -> Self {
        date.0
    }
}

/// Takes what the default level of reading does.
impl FromStr for Date {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        Self::parse(text).map(|spelled| spelled.value)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_ascii().as_str())
    }
}
