//! Conversions for clocks that know no leap second: the standard library's, jiff's and time's.

use super::format::bad_format;
use super::timestamp::Timestamp;
use crate::runtime::faults::Fault;
use chrono::{DateTime, Utc};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

const NANOSECONDS: i128 = 1_000_000_000;

fn out_of_range() -> Fault {
    bad_format("time out of range for the target type")
}

fn from_unix(nanoseconds: i128) -> Result<Timestamp, Fault> {
    let seconds = i64::try_from(nanoseconds.div_euclid(NANOSECONDS)).map_err(|_| out_of_range())?;
    let time = DateTime::from_timestamp(seconds, nanoseconds.rem_euclid(NANOSECONDS) as u32);
    time.ok_or_else(out_of_range)?.try_into()
}

/// Fails for a leap second, since moving it would change the time in silence.
fn to_unix(time: Timestamp) -> Result<i128, Fault> {
    let time = DateTime::<Utc>::from(time);
    match i128::from(time.timestamp_subsec_nanos()) {
        fraction @ ..NANOSECONDS => Ok(i128::from(time.timestamp()) * NANOSECONDS + fraction),
        _ => Err(bad_format("the target type cannot hold a leap second")),
    }
}

impl TryFrom<SystemTime> for Timestamp {
    type Error = Fault;

    fn try_from(time: SystemTime) -> Result<Self, Fault> {
        from_unix(match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        })
    }
}

impl TryFrom<Timestamp> for SystemTime {
    type Error = Fault;

    fn try_from(time: Timestamp) -> Result<Self, Fault> {
        let nanoseconds = to_unix(time)?;
        let distance = Duration::from_nanos_u128(nanoseconds.unsigned_abs());
        let time = match nanoseconds {
            ..0 => UNIX_EPOCH.checked_sub(distance),
            _ => UNIX_EPOCH.checked_add(distance),
        };
        time.ok_or_else(out_of_range)
    }
}

#[cfg(feature = "jiff")]
mod with_jiff {
    use super::{Fault, NANOSECONDS, Timestamp, from_unix, out_of_range, to_unix};
    use crate::runtime::values::date::Date;
    use chrono::{Datelike, NaiveDate};

    impl TryFrom<jiff::Timestamp> for Timestamp {
        type Error = Fault;

        fn try_from(time: jiff::Timestamp) -> Result<Self, Fault> {
            from_unix(time.as_nanosecond())
        }
    }

    impl TryFrom<Timestamp> for jiff::Timestamp {
        type Error = Fault;

        fn try_from(time: Timestamp) -> Result<Self, Fault> {
            let unix = to_unix(time)?;
            Self::new((unix / NANOSECONDS) as i64, (unix % NANOSECONDS) as i32)
                .map_err(|_| out_of_range())
        }
    }

    impl TryFrom<jiff::civil::Date> for Date {
        type Error = Fault;

        fn try_from(date: jiff::civil::Date) -> Result<Self, Fault> {
            Self::new(date.year().into(), date.month() as u32, date.day() as u32)
        }
    }

    impl From<Date> for jiff::civil::Date {
        fn from(date: Date) -> Self {
            let date = NaiveDate::from(date);
            jiff::civil::date(date.year() as i16, date.month() as i8, date.day() as i8)
        }
    }
}

#[cfg(feature = "time")]
mod with_time {
    use super::{Fault, Timestamp, from_unix, out_of_range, to_unix};
    use crate::runtime::values::date::Date;
    use chrono::{Datelike, NaiveDate};

    impl TryFrom<time::OffsetDateTime> for Timestamp {
        type Error = Fault;

        fn try_from(time: time::OffsetDateTime) -> Result<Self, Fault> {
            from_unix(time.unix_timestamp_nanos())
        }
    }

    impl TryFrom<Timestamp> for time::OffsetDateTime {
        type Error = Fault;

        fn try_from(time: Timestamp) -> Result<Self, Fault> {
            Self::from_unix_timestamp_nanos(to_unix(time)?).map_err(|_| out_of_range())
        }
    }

    impl TryFrom<time::Date> for Date {
        type Error = Fault;

        fn try_from(date: time::Date) -> Result<Self, Fault> {
            Self::new(date.year(), u8::from(date.month()).into(), date.day().into())
        }
    }

    impl From<Date> for time::Date {
        fn from(date: Date) -> Self {
            let date = NaiveDate::from(date);
            Self::from_ordinal_date(date.year(), date.ordinal() as u16)
                .expect("`time` holds the years 0 to 9999")
        }
    }
}
