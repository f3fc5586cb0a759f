//! Repairs a list where the schema allows one value, for members that the standard's prose
//! describes as a list.

use crate::runtime::faults::{Remedy, Repair};
use crate::runtime::interface::{Level, Reader, Warnings, Wire};
use crate::runtime::json::{Cursor, text_of, write_string};
use crate::runtime::rules::Member;

/// When reading leniently, reads the first value of the list from `start` to the cursor into
/// `field`, and replaces the list's fault by a repair. Returns whether it did.
#[cold]
pub(super) fn keep_first_value(
    reader: &mut Reader<'_>,
    field: &mut dyn Wire,
    member: &Member,
    faults_before: usize,
    start: usize,
) -> bool {
    let span = reader.span_from(start);
    if !reader.is_lenient() || reader.findings.faults.len() != faults_before + 1 {
        return false;
    }
    let Some((first, rest)) = split_first(&reader.cursor.text[span.clone()]) else { return false };
    let mut inner = Reader::new(&first, Level::Lenient.into(), Warnings::None);
    field.make_absent();
    if field.read_value(&mut inner, &member.limits).is_err() || inner.fault_count > 0 {
        return false;
    }
    reader.fault_count = faults_before;
    if let Some(cause) = reader.findings.faults.pop() {
        let remedy = if rest.is_some() { Remedy::KeptFirst } else { Remedy::RespelledValue };
        let value = rest.unwrap_or_default().into();
        reader.findings.add_repair(Repair {
            pointer: String::new(),
            value,
            span: Some(span),
            cause,
            remedy,
        });
    }
    true
}

/// The JSON of a list's first value, and of the rest if there is any. The list is a text with
/// commas, or an array.
fn split_first(json: &str) -> Option<(String, Option<String>)> {
    if json.starts_with('[') {
        let items = Cursor::new(json).items().ok()?;
        let (first, rest) = items.split_first()?;
        let rest = (!rest.is_empty()).then(|| format!("[{}]", rest.join(",")));
        return Some(((*first).to_owned(), rest));
    }
    let text = text_of(json)?;
    let (first, rest) = text.split_once(',')?;
    let quoted = |text: &str| {
        let mut json = String::new();
        write_string(&mut json, text.trim());
        json
    };
    Some((quoted(first), (!rest.trim().is_empty()).then(|| quoted(rest))))
}
