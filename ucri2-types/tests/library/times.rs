//! Times and dates.

use chrono::{DateTime, NaiveDate, Utc};
use std::time::SystemTime;
use ucri2_types::{Date, Timestamp};

fn time(text: &str) -> Timestamp {
    text.parse().unwrap()
}

#[test]
fn all_of_rfc_3339_is_written_back_as_the_same_instant() {
    for (read, written) in [
        ("2026-01-01t00:30:00.25+01:00", "2025-12-31T23:30:00.250Z"),
        ("2026-03-14T12:00:00.1234567891234z", "2026-03-14T12:00:00.123456789Z"),
        ("2016-12-31T15:59:60.5-08:00", "2016-12-31T23:59:60.500Z"),
        ("2026-03-14 12:00:00-0130", "2026-03-14T13:30:00Z"),
        ("2026-03-14T12:00:00+01", "2026-03-14T11:00:00Z"),
        ("9999-12-31T23:59:59.9999999Z", "9999-12-31T23:59:59.9999999Z"),
        ("9999-12-31T23:59:59.9999999-05:00", "9999-12-31T23:59:59.9999999-05:00"),
        ("9999-12-31T23:59:59-23:59", "9999-12-31T23:59:59-23:59"),
        ("0001-01-01T00:00:00+01:00", "0001-01-01T00:00:00+01:00"),
        ("0000-01-01T00:00:00+23:59", "0000-01-01T00:00:00+23:59"),
    ] {
        assert_eq!((time(read).to_string().as_str(), time(written)), (written, time(read)));
    }
}

#[test]
fn what_is_on_no_clock_or_calendar_is_refused() {
    for text in [
        "2026-03-14T12:00:60Z",
        "2016-12-31T23:59:60+01:00",
        "2016-12-31T23:59:61Z",
        "2026-03-14T24:00:00Z",
        "2026-03-14T12:00:00.Z",
        "2026-03-14T12:00:00+01:60",
        "2026-03-14T12:00:00Z ",
        "2100-02-29T12:00:00Z",
        "2026-03-14T12:00:0٠Z",
        "+026-03-14T12:00:00Z",
    ] {
        assert!(text.parse::<Timestamp>().is_err(), "{text}");
    }
    assert!("2.11.1952".parse::<Date>().unwrap_err().message().contains("German date"));
    assert!(
        "14.03.2026 12:00:00".parse::<Timestamp>().unwrap_err().message().contains("German date")
    );
}

#[test]
fn random_times_agree_with_chrono() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..20_000 {
        let year = [0, 1, 2026, 9999][rng.usize(..4)];
        let [month, day, hour, minute, second] = [14, 33, 25, 61, 60].map(|end| rng.u32(..end));
        let zone =
            format!("{}{:02}:{:02}", ["+", "-"][rng.usize(..2)], rng.u32(..25), rng.u32(..61));
        let text = format!(
            "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{}{zone}",
            rng.u64(..)
        );
        let ours = text.parse::<Timestamp>().ok();
        assert_eq!(
            ours.map(DateTime::<Utc>::from),
            DateTime::parse_from_rfc3339(&text).ok().map(|time| time.to_utc()),
            "{text}"
        );
        assert_eq!(ours.map(|ours| time(&ours.to_string())), ours);
    }
}

#[test]
fn conversions_fail_rather_than_change_a_time() {
    let early = time("1969-12-31T23:59:59.25Z");
    assert_eq!(Timestamp::try_from(SystemTime::try_from(early).unwrap()), Ok(early));
    assert!(SystemTime::try_from(time("2016-12-31T23:59:60Z")).is_err());
    assert!(Timestamp::try_from(DateTime::<Utc>::MAX_UTC).is_err());
    assert!(Date::try_from(NaiveDate::MIN).is_err());
}

#[cfg(feature = "jiff")]
#[test]
fn jiff_converts_both_ways() {
    let (early, day) = (time("1969-12-31T23:59:59.25Z"), Date::new(9999, 12, 31).unwrap());
    assert_eq!(Timestamp::try_from(jiff::Timestamp::try_from(early).unwrap()), Ok(early));
    assert!(jiff::Timestamp::try_from(time("9999-12-31T23:59:59Z")).is_err());
    assert_eq!(Date::try_from(jiff::civil::Date::from(day)), Ok(day));
}

#[cfg(feature = "time")]
#[test]
fn time_converts_both_ways() {
    let (early, day) = (time("1969-12-31T23:59:59.25Z"), Date::new(2028, 2, 29).unwrap());
    assert_eq!(Timestamp::try_from(time::OffsetDateTime::try_from(early).unwrap()), Ok(early));
    assert!(time::OffsetDateTime::try_from(time("2016-12-31T23:59:60Z")).is_err());
    assert_eq!(Date::try_from(time::Date::from(day)), Ok(day));
}
