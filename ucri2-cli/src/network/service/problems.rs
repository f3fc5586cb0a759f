//! Problems that last. Each is logged when it starts, now and then while it lasts, and when it ends.

use crate::network::log;
use std::collections::BTreeMap;
use std::time::Duration;
use tokio::time::Instant;

/// The time from the start of a problem to its first reminder. Each later one waits twice as long.
const FIRST_REMINDER: Duration = Duration::from_secs(30);
const MAX_REMINDER_INTERVAL: Duration = Duration::from_secs(15 * 60);

/// The current problems by their topic, which is the broker or a path.
#[derive(Default)]
pub struct Problems(BTreeMap<String, Problem>);

struct Problem {
    text: String,
    since: Instant,
    remind_at: Instant,
}

impl Problems {
    /// Returns whether the problem is new, or its text has changed.
    pub fn report(&mut self, topic: &str, text: &str) -> bool {
        let now = Instant::now();
        let Some(problem) = self.0.get_mut(topic) else {
            log::warn(&format!("{topic}: {text}"));
            let problem =
                Problem { text: text.to_owned(), since: now, remind_at: now + FIRST_REMINDER };
            self.0.insert(topic.to_owned(), problem);
            return true;
        };
        if now >= problem.remind_at {
            let lasted = now - problem.since;
            log::warn(&format!("{topic}: still after {} s: {text}", lasted.as_secs()));
            problem.remind_at = now + lasted.min(MAX_REMINDER_INTERVAL);
        }
        std::mem::replace(&mut problem.text, text.to_owned()) != text
    }

    /// Ends a problem, and returns how long it lasted.
    pub fn remove(&mut self, topic: &str) -> Option<Duration> {
        self.0.remove(topic).map(|problem| problem.since.elapsed())
    }

    pub fn contains(&self, topic: &str) -> bool {
        self.0.contains_key(topic)
    }

    /// The problem of `first_topic` if there is one, or else the oldest, with a count of the others.
    pub fn summary(&self, first_topic: &str) -> Option<String> {
        let (topic, problem) =
            self.0.iter().min_by_key(|(topic, problem)| (*topic != first_topic, problem.since))?;
        Some(match self.0.len() - 1 {
            0 => format!("{topic}: {}", problem.text),
            others => format!("{topic}: {} (and {others} more in the log)", problem.text),
        })
    }
}
