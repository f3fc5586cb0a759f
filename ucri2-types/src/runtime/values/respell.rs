//! Lenient repairs of a time, a date or a UUID whose spelling can have only one meaning.
//!
//! Each function gives text in the standard's shape, which is then parsed like any other.

use super::timestamp::Timestamp;
use uuid::Uuid;

/// The length of `YYYY-MM-DDThh:mm`.
const UP_TO_MINUTES: usize = 16;

/// Adds the seconds that were left out, and drops a zone's name that follows the offset.
pub(crate) fn respell_time(text: &str) -> Option<String> {
    let (minutes, rest) = text.split_at_checked(UP_TO_MINUTES)?;
    let zone_at = rest.find(|next| !matches!(next, '0'..='9' | ':' | '.')).unwrap_or(rest.len());
    let (seconds, zone) = rest.split_at(zone_at);
    let seconds = if seconds.is_empty() { ":00" } else { seconds };
    Some([minutes, seconds, offset_before_name(zone).unwrap_or(zone)].concat())
}

/// The offset in `+02:00[Europe/Berlin]`, ` +0200 CEST` or `+02:00 (CEST)`.
fn offset_before_name(zone: &str) -> Option<&str> {
    let zone = zone.strip_prefix(' ').unwrap_or(zone);
    let (offset, name) = zone.split_at(zone.find([' ', '[', '('])?);
    let name = name.trim_start_matches(' ');
    let within = |opener, closer| name.strip_prefix(opener)?.strip_suffix(closer);
    let is_name = match within('[', ']') {
        Some(name) => {
            name.starts_with(char::is_alphabetic)
                && name.chars().all(|next| next.is_ascii_alphanumeric() || "/_+-:".contains(next))
        }
        None => {
            let name = within('(', ')').unwrap_or(name);
            // `Z CEST` contradicts itself, and `PM` is no zone.
            let fits = offset.starts_with(['+', '-']) || matches!(name, "UTC" | "GMT");
            fits && name.len() > 2
                && name.chars().all(|next| next.is_ascii_alphabetic() || next == '/')
        }
    };
    (is_name && !offset.is_empty()).then_some(offset)
}

/// The date of a time that is midnight where it was written.
pub(crate) fn respell_date(text: &str) -> Option<String> {
    let time = respell_time(text)?;
    let (date, rest) = time.split_at_checked("YYYY-MM-DD".len())?;
    let mut clock = rest.chars().skip(1).take_while(|next| matches!(next, '0'..='9' | ':' | '.'));
    (Timestamp::parse(&time).is_ok() && !clock.any(|next| matches!(next, '1'..='9')))
        .then(|| date.to_owned())
}

/// Drops braces, and adds hyphens.
pub(crate) fn respell_uuid(text: &str) -> Option<String> {
    let bare = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    // The uuid crate would take a second pair of braces too.
    if bare.starts_with('{') {
        return None;
    }
    Uuid::try_parse(bare).ok().map(|id| id.to_string())
}
