//! Rules that the standard states only in prose. They give warnings, never faults.

use crate::runtime::faults::Fault;
use crate::runtime::interface::Reader;

const MAX_FREE_TEXT: usize = 2000;

impl Reader<'_> {
    #[inline]
    pub(crate) fn notice_long_text(&mut self, start: usize, text: &str) {
        if text.len() > MAX_FREE_TEXT && self.checks_prose() && text.chars().count() > MAX_FREE_TEXT
        {
            let message = format!("free text should stay within {MAX_FREE_TEXT} characters");
            self.warn(self.since(start), Fault::new("textLength", message));
        }
    }

    pub(crate) fn notice_local_time(&mut self, start: usize) {
        if self.checks_prose() {
            let message = "times should be in UTC; this one has an offset";
            self.warn(self.since(start), Fault::new("utc", message));
        }
    }
}
