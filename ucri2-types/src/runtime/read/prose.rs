//! Rules that the standard states only in prose. They give warnings, never faults.

use super::reader::Reader;
use crate::runtime::fault::Fault;
use crate::runtime::json::{Cursor, Parsed};
use crate::runtime::message::MessageType;
use crate::runtime::values::parse_uuid;
use crate::runtime::view::Step;
use uuid::Uuid;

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

/// In 0.1, each remark repeats the id of its incident.
pub(super) fn remarks(reader: &mut Reader<'_>, of: MessageType) -> Step {
    const ID: &str = "sharedIncidentId";
    if of.app_version != "0.1" {
        return Ok(());
    }
    let message = Cursor::new(reader.cursor.text);
    let (Some(mut remarks), Some(mut at_id)) =
        (message.member("protocolRemarks")?, message.member(ID)?)
    else {
        return Ok(());
    };
    let (Some(incident_id), b'[') = (uuid(&mut at_id)?, remarks.peek()) else { return Ok(()) };
    remarks.each_item(&mut |remark| {
        if let Some(mut at_id) = remark.member(ID)? {
            let start = at_id.at;
            if uuid(&mut at_id)?.is_some_and(|id| id != incident_id) {
                let message = "a remark should carry the id of its incident";
                reader.warn(start..at_id.at, Fault::new("sameIncident", message));
            }
        }
        remark.skip().map(drop)
    })
}

fn uuid(cursor: &mut Cursor<'_>) -> Parsed<Option<Uuid>> {
    if cursor.peek() != b'"' {
        return Ok(None);
    }
    Ok(parse_uuid(&cursor.string()?.decode_or_raw()).ok().map(|spelled| spelled.value))
}
