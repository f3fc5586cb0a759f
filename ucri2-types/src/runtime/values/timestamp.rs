//! An instant, as RFC 3339 writes it.

use super::date::{Date, ascii_date, starts_with_german_date, starts_with_two_short_numbers};
use super::format::{Ascii, Formatted, bad_format, digits};
use crate::runtime::faults::Fault;
use chrono::{
    DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone, Timelike, Utc,
};
use std::fmt;
use std::str::FromStr;
use std::time::SystemTime;

const NANOSECONDS: u32 = 1_000_000_000;
const MINUTES_PER_DAY: i32 = 24 * 60;

/// An instant, to the nanosecond. It holds all of RFC 3339, leap seconds included.
///
/// It is written in UTC with `Z`. Only within a day of the years 1 to 9999 is an offset written
/// instead, so that the "never" of .NET systems stays a time that they can read.
///
/// It converts to and from `SystemTime` and chrono's `DateTime`, and behind the features `jiff`
/// and `time` the instants of those crates.
///
/// ```
/// let time: ucri2_types::Timestamp = "2026-03-14T19:22:40.5+01:00".parse()?;
/// assert_eq!(time.to_string(), "2026-03-14T18:22:40.500Z");
/// # Ok::<(), ucri2_types::Fault>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(NaiveDateTime);

impl Timestamp {
    pub(crate) const EPOCH: Self = Self(DateTime::UNIX_EPOCH.naive_utc());

    /// The time of the system's clock.
    ///
    /// # Panics
    /// If that is outside the years 0 to 9999.
    pub fn now() -> Self {
        SystemTime::now().try_into().expect("the clock is within the years 0 to 9999")
    }

    pub(crate) fn parse(text: &str) -> Result<Formatted<Self>, Fault> {
        parse_with_offset(text)
            .map(|Formatted { value: (value, _), deviation }| Formatted { value, deviation })
    }

    /// The fast path for `YYYY-MM-DDThh:mm:ssZ`. If it gives `None`, the full parser decides.
    #[inline]
    pub(crate) fn parse_utc_seconds(text: &str) -> Option<Self> {
        let bytes: &[u8; 20] = text.as_bytes().try_into().ok()?;
        let number = |start: usize, width: usize| digits(&bytes[start..start + width]);
        if [4, 7, 10, 13, 16, 19].map(|at| bytes[at]) != *b"--T::Z" {
            return None;
        }
        let date = NaiveDate::from_ymd_opt(number(0, 4)? as i32, number(5, 2)?, number(8, 2)?)?;
        date.and_hms_opt(number(11, 2)?, number(14, 2)?, number(17, 2)?).map(Self)
    }

    /// The instant, and the offset in minutes that it was written with.
    pub(crate) fn parse_with_offset(text: &str) -> Result<Formatted<(Self, i32)>, Fault> {
        parse_with_offset(text)
    }

    /// The offset in minutes to write, if some offset gives the year four digits.
    fn written_offset(self) -> Option<i32> {
        let minute = (self.0.hour() * 60 + self.0.minute()) as i32;
        match (self.0.year(), self.0.month(), self.0.day()) {
            (-1 | 0, 12, 31) if minute > 0 => Some(MINUTES_PER_DAY - minute),
            (0..=9999, ..) => Some(0),
            (10_000, 1, 1) if minute + 1 < MINUTES_PER_DAY => Some(-minute - 1),
            _ => None,
        }
    }

    pub(crate) fn to_ascii(self) -> Ascii {
        let offset = self.written_offset().unwrap_or(0);
        let local = shift(self.0, offset);
        let (leap_second, mut fraction) =
            (local.nanosecond() / NANOSECONDS, local.nanosecond() % NANOSECONDS);
        let mut out = ascii_date(local.date());
        out.push(b'T').number(local.hour(), 2).push(b':').number(local.minute(), 2);
        out.push(b':').number(local.second() + leap_second, 2);
        if fraction != 0 {
            let mut width = 9;
            while width > 3 && fraction % 10 == 0 {
                (fraction, width) = (fraction / 10, width - 1);
            }
            out.push(b'.').number(fraction, width);
        }
        let minutes = offset.unsigned_abs();
        match offset {
            0 => out.push(b'Z'),
            _ => out
                .push(if offset < 0 { b'-' } else { b'+' })
                .number(minutes / 60, 2)
                .push(b':')
                .number(minutes % 60, 2),
        };
        out
    }
}

/// Moves a time by whole minutes, and keeps a leap second, which chrono's addition would not.
fn shift(time: NaiveDateTime, minutes: i32) -> NaiveDateTime {
    if minutes == 0 {
        return time;
    }
    let whole = time.with_nanosecond(0).unwrap_or(time) + TimeDelta::minutes(minutes.into());
    whole.with_nanosecond(time.nanosecond()).unwrap_or(whole)
}

/// The instant, and the offset in minutes that it was written with.
fn parse_with_offset(text: &str) -> Result<Formatted<(Timestamp, i32)>, Fault> {
    let malformed = || not_a_time(text);
    let Some((head, rest)) = text.as_bytes().split_first_chunk::<19>() else {
        return Err(malformed());
    };
    let [b'-', b'-', separator @ (b'T' | b't' | b' '), b':', b':'] =
        [4, 7, 10, 13, 16].map(|at| head[at])
    else {
        return Err(malformed());
    };
    let number =
        |start: usize, width: usize| digits(&head[start..start + width]).ok_or_else(malformed);
    let date = NaiveDate::from(Date::new(number(0, 4)? as i32, number(5, 2)?, number(8, 2)?)?);
    let (nanosecond, zone) = parse_fraction(rest).ok_or_else(malformed)?;
    let Formatted { value: offset, deviation } = parse_zone(zone).ok_or_else(malformed)?;
    let (second, nanosecond) = match number(17, 2)? {
        60 => (59, nanosecond + NANOSECONDS),
        second => (second, nanosecond),
    };
    let utc = NaiveTime::from_hms_nano_opt(number(11, 2)?, number(14, 2)?, second, nanosecond)
        .map(|time| shift(date.and_time(time), -offset))
        .filter(|utc| has_place_for_leap_second(*utc))
        .ok_or_else(|| bad_format("invalid time: the hour, minute or second is out of range"))?;
    let deviation = deviation
        .or((separator == b' ').then_some("expected `T` between date and time, not a space"));
    Ok(Formatted { value: (Timestamp(utc), offset), deviation })
}

#[cold]
fn not_a_time(text: &str) -> Fault {
    bad_format(if starts_with_german_date(text) {
        "expected a time as YYYY-MM-DDThh:mm:ssZ, found a German date (DD.MM.YYYY)"
    } else if starts_with_two_short_numbers(text, '/') {
        "expected a time as YYYY-MM-DDThh:mm:ssZ, found slashes, which are ambiguous: day or month first"
    } else if text.len() > "YYYYMMDD".len() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        "expected a time as YYYY-MM-DDThh:mm:ssZ, found digits, which are ambiguous: seconds or milliseconds"
    } else {
        "expected a time as YYYY-MM-DDThh:mm:ssZ"
    })
}

fn has_place_for_leap_second(utc: NaiveDateTime) -> bool {
    utc.nanosecond() < NANOSECONDS || (utc.hour(), utc.minute(), utc.second()) == (23, 59, 59)
}

/// The nanoseconds that `text` starts with, and the rest.
fn parse_fraction(text: &[u8]) -> Option<(u32, &[u8])> {
    let Some(text) = text.strip_prefix(b".") else { return Some((0, text)) };
    let length = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let kept = length.min(9);
    (length > 0).then_some((digits(&text[..kept])? * 10_u32.pow(9 - kept as u32), &text[length..]))
}

/// The offset in minutes.
fn parse_zone(zone: &[u8]) -> Option<Formatted<i32>> {
    const SHORT: Option<&str> = Some("expected the offset as +hh:mm");
    let (sign, hours, minutes, deviation) = match *zone {
        [b'Z' | b'z'] => return Some(Formatted { value: 0, deviation: None }),
        [] => {
            return Some(Formatted {
                value: 0,
                deviation: Some("expected a zone such as `Z`; without one, UTC is meant"),
            });
        }
        [sign, a, b, b':', c, d] => (sign, [a, b], [c, d], None),
        [sign, a, b, c, d] => (sign, [a, b], [c, d], SHORT),
        [sign, a, b] => (sign, [a, b], *b"00", SHORT),
        _ => return None,
    };
    let (hours @ ..24, minutes @ ..60) = (digits(&hours)?, digits(&minutes)?) else { return None };
    let offset = (hours * 60 + minutes) as i32;
    match sign {
        b'+' => Some(Formatted { value: offset, deviation }),
        b'-' => Some(Formatted { value: -offset, deviation }),
        _ => None,
    }
}

impl<Zone: TimeZone> TryFrom<DateTime<Zone>> for Timestamp {
    type Error = Fault;

    fn try_from(time: DateTime<Zone>) -> Result<Self, Fault> {
        Some(Self(time.naive_utc()))
            .filter(|time| time.written_offset().is_some() && has_place_for_leap_second(time.0))
            .ok_or_else(|| bad_format("time out of range for RFC 3339"))
    }
}

impl From<Timestamp> for DateTime<Utc> {
    fn from(time: Timestamp) -> Self {
        time.0.and_utc()
    }
}

/// Takes what the default level of reading does.
impl FromStr for Timestamp {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        Self::parse(text).map(|spelled| spelled.value)
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_ascii().as_str())
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
