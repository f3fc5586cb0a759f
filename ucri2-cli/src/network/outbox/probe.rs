//! Finds out whether a failure is one of the whole broker, by a call that concerns no message.

use super::broker::Failure;
use super::state::{Contact, pause_after};
use crate::network::error::Fatal;
use crate::network::service::Service;
use std::time::Duration;
use tokio::time::Instant;

/// While nothing is sent, the broker is asked this often, so that the status file shows an outage.
const IDLE_INTERVAL: Duration = Duration::from_secs(10);
/// Many failing receivers do not cause more calls than one in this time.
const MIN_INTERVAL: Duration = Duration::from_millis(500);

pub struct Probe<'a> {
    service: &'a Service,
    pub contact: Contact,
    due: Option<Instant>,
    last_started: Instant,
    is_under_way: bool,
    failures: u32,
}

impl<'a> Probe<'a> {
    /// The first call is due at once, so that a wrong password shows before the first emergency.
    pub fn new(service: &'a Service) -> Self {
        let (now, contact) = (Instant::now(), Contact::default());
        Self {
            service,
            contact,
            due: Some(now),
            last_started: now,
            is_under_way: false,
            failures: 0,
        }
    }

    /// Whether the broker has ever answered.
    pub fn was_connected(&self) -> bool {
        self.contact.answered.is_some()
    }

    /// Whether to make the call now. If so, it counts as begun.
    pub fn start_if_due(&mut self) -> bool {
        let now = Instant::now();
        if self.is_under_way || self.due.take_if(|due| *due <= now).is_none() {
            return false;
        }
        (self.last_started, self.is_under_way) = (now, true);
        true
    }

    /// Asks for a call soon, since an attempt has failed. During an outage one is due anyway.
    pub fn request(&mut self) {
        if self.failures == 0 {
            let soon = self.last_started + MIN_INTERVAL;
            self.due = Some(self.due.map_or(soon, |due| due.min(soon)));
        }
    }

    pub fn finish(&mut self, result: Result<(), Failure>) -> Result<(), Fatal> {
        self.is_under_way = false;
        match result {
            Ok(()) => self.note_answer(),
            // A message that went through meanwhile is the later news.
            Err(_) if self.contact.took_message > Some(self.last_started) => {}
            Err(failure) => {
                let pause = pause_after(self.failures).max(failure.retry_after.unwrap_or_default());
                self.due = Some(Instant::now() + pause);
                self.failures = self.failures.saturating_add(1);
                self.contact.failed = Some(Instant::now());
                self.service.broker_failed(failure.problem)?;
            }
        }
        Ok(())
    }

    pub fn note_sent(&mut self) {
        self.contact.took_message = Some(Instant::now());
        self.note_answer();
    }

    fn note_answer(&mut self) {
        let now = Instant::now();
        (self.contact.answered, self.failures) = (Some(now), 0);
        self.due = self.service.status_path.is_some().then(|| now + IDLE_INTERVAL);
        self.service.broker_answered();
    }
}
