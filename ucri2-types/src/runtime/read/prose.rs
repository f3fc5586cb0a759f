//! Rules that the standard states only in prose, and signs of damage. They give warnings, never faults.

use super::encoding::looks_wrongly_decoded;
use crate::runtime::faults::Fault;
use crate::runtime::interface::Reader;

const MAX_FREE_TEXT: usize = 2000;

impl Reader<'_> {
    /// Looks over the text from `start` to the cursor. It `is_free` if the schema sets it no rule.
    pub(crate) fn notice_text(&mut self, start: usize, text: &str, is_free: bool) {
        if looks_wrongly_decoded(text) {
            let message = "text should be UTF-8 throughout; this looks wrongly decoded on its way";
            self.warn(self.since(start), Fault::new("encoding", message));
        }
        if is_free && text.len() > MAX_FREE_TEXT && text.chars().count() > MAX_FREE_TEXT {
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
