//! The log on standard error: our own lines, and the warnings of the client.

use crate::output::printable;
use chrono::{DateTime, Timelike, Utc};
use std::fmt::Debug;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};

static SHOWS_TIMES: AtomicBool = AtomicBool::new(false);

/// Starts each later line with the time, as the log of a service needs.
pub fn show_times() {
    SHOWS_TIMES.store(true, Ordering::Relaxed);
}

pub fn error(message: &str) {
    log("error", message);
}

pub fn warn(message: &str) {
    log("warning", message);
}

pub fn note(message: &str) {
    log("note", message);
}

/// A time in UTC and to the millisecond, such as `2026-03-14T12:00:00.000Z`.
pub fn timestamp(time: SystemTime) -> String {
    let milliseconds = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_millis();
    let time = i64::try_from(milliseconds).ok().and_then(DateTime::<Utc>::from_timestamp_millis);
    let time = time.unwrap_or_default();
    let (date, hour, minute, second) =
        (time.date_naive(), time.hour(), time.minute(), time.second());
    format!("{date}T{hour:02}:{minute:02}:{second:02}.{:03}Z", time.timestamp_subsec_millis())
}

fn log(level: &str, message: &str) {
    let line = format!("{level}: {}", printable(message));
    if SHOWS_TIMES.load(Ordering::Relaxed) {
        write_line(format!("{} {line}", timestamp(SystemTime::now())));
    } else {
        write_line(line);
    }
}

/// A log that cannot be written is no reason to stop delivering messages.
#[cfg(not(test))]
fn write_line(line: String) {
    let _ = std::io::Write::write_all(&mut std::io::stderr(), (line + "\n").as_bytes());
}

#[cfg(test)]
thread_local! {
    static LINES: std::cell::RefCell<Vec<String>> = const { std::cell::RefCell::new(Vec::new()) };
}

#[cfg(test)]
fn write_line(line: String) {
    LINES.with_borrow_mut(|lines| lines.push(line));
}

/// Returns what this thread has logged since the last call.
#[cfg(test)]
pub fn take_lines() -> Vec<String> {
    LINES.take()
}

pub fn show_client_warnings() {
    // This fails only if they are shown already.
    let _ = tracing::subscriber::set_global_default(Warnings);
}

struct Warnings;

impl Subscriber for Warnings {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        *metadata.level() <= Level::WARN && metadata.target().starts_with("ucri2")
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut |field: &Field, value: &dyn Debug| {
            if field.name() == "message" {
                warn(&format!("{value:?}"));
            }
        });
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
