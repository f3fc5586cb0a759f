//! The decisions about each file and each request in it. Nothing here does I/O or reads a clock.
//!
//! A file waits until it is complete. Each request in it then joins the line of its receiver, and is
//! tried until it is sent, refused or past its timeout. When all are decided, the file is archived.

use super::broker::FailureKind;
use std::time::Duration;
use tokio::time::Instant;

/// A file that has not changed for this long is no longer expected to change at any moment.
pub const SETTLE_TIME: Duration = Duration::from_secs(2);
/// A file that keeps growing holds up later files for this long at most.
const MAX_HOLD_UP: Duration = Duration::from_secs(10);
/// A file that is cut off is refused once it has not changed for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(60);
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// Nothing is given up after fewer failures than this, however short `--patience` is.
pub const MIN_FAILURES: u32 = 5;

/// What a file holds.
#[derive(Clone, Copy, Debug)]
pub enum Condition {
    /// It is not JSON, but more of it could change that.
    Incomplete,
    /// It is not JSON, and no more of it could change that.
    Invalid,
    /// At least one of its requests is neither sent nor refused.
    Open,
    /// All its requests are sent or refused. `may_grow` says that its writer may add another line.
    Decided { may_grow: bool },
}

#[derive(Clone, Copy, Default)]
pub struct FileTimes {
    pub since_first_seen: Duration,
    /// Since this process last saw it change, or else first saw it.
    pub unchanged_for: Duration,
    /// Since it was last written, by its own date.
    pub age: Duration,
}

#[derive(Debug, PartialEq)]
pub enum Step {
    /// Look again soon. Later files wait too if `holds_up`, since this one may have to go first.
    Wait { holds_up: bool },
    /// Put its open requests in the lines of their receivers.
    Send,
    /// Move it to `sent/` or `refused/`.
    Finish,
}

pub fn next_step(condition: Condition, times: FileTimes) -> Step {
    let quiet_for = times.unchanged_for.max(times.age);
    // A copy can carry an old date while it is still being made, so a date alone refuses nothing.
    let was_watched = times.unchanged_for >= SETTLE_TIME;
    match condition {
        Condition::Open => Step::Send,
        Condition::Incomplete | Condition::Invalid if quiet_for < SETTLE_TIME => {
            Step::Wait { holds_up: times.since_first_seen < MAX_HOLD_UP }
        }
        Condition::Incomplete if quiet_for < ABANDONED_AFTER || !was_watched => {
            Step::Wait { holds_up: false }
        }
        Condition::Decided { may_grow: true } if quiet_for < SETTLE_TIME => {
            Step::Wait { holds_up: false }
        }
        Condition::Incomplete | Condition::Invalid | Condition::Decided { .. } => Step::Finish,
    }
}

/// The failed attempts to send one request.
#[derive(Default)]
pub struct Attempts {
    pub failures: u32,
    pub retry_at: Option<Instant>,
    /// The latest failures, as far back as they were of one kind.
    streak: Option<Streak>,
}

#[derive(Clone, Copy)]
struct Streak {
    kind: FailureKind,
    since: Instant,
    length: u32,
}

/// When the broker last did each of these things, for any call.
#[derive(Clone, Copy, Default)]
pub struct Contact {
    pub answered: Option<Instant>,
    pub failed: Option<Instant>,
    pub took_message: Option<Instant>,
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Retry,
    Refuse,
    /// No message can be sent with these settings, so the command ends.
    Exit,
}

impl Attempts {
    /// Decides what follows an attempt that began at `started` and failed `now`.
    pub fn after_failure(
        &mut self,
        kind: FailureKind,
        (started, now): (Instant, Instant),
        contact: Contact,
        patience: Duration,
    ) -> Verdict {
        self.retry_at = Some(now + pause_after(self.failures));
        self.failures = self.failures.saturating_add(1);
        // Failures during an outage say nothing about this request, so the streak starts anew.
        self.streak.take_if(|streak| streak.kind != kind || contact.failed >= Some(streak.since));
        let streak = self.streak.get_or_insert(Streak { kind, since: now, length: 0 });
        streak.length = streak.length.saturating_add(1);
        let outlasts_patience = |time: Instant| time.duration_since(streak.since) > patience;
        let has_lasted = streak.length >= MIN_FAILURES && outlasts_patience(started);
        match kind {
            FailureKind::Refused => Verdict::Refuse,
            FailureKind::OutdatedRegistry if streak.length > 1 => Verdict::Refuse,
            FailureKind::Blocked
                if has_lasted && contact.answered.is_some_and(outlasts_patience) =>
            {
                Verdict::Refuse
            }
            FailureKind::Unauthorized
                if has_lasted && contact.took_message < Some(streak.since) =>
            {
                Verdict::Exit
            }
            _ => Verdict::Retry,
        }
    }

    /// Whether the request will be refused if it goes on failing as it does.
    pub fn is_heading_for_refusal(&self) -> bool {
        self.streak.is_some_and(|streak| streak.kind == FailureKind::Blocked)
    }
}

/// The pause before the next attempt, after this many earlier failures.
pub fn pause_after(failures: u32) -> Duration {
    FIRST_PAUSE.saturating_mul(2_u32.saturating_pow(failures)).min(LONGEST_PAUSE)
}
