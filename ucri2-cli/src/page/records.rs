//! Checks what the sandbox has recorded, with the code of `validate`.

use crate::check::{Checker, Finding, Severity, Task, Verdict};
use crate::history::{LoggedMessage, Signature, Source};
use crate::html::CheckedMessage;
use crate::input::{Document, Position};
use crate::types::{BodyType, Type};
use std::borrow::Cow;
use ucri2_sandbox::internal::{Record, RecordedFault};
use ucri2_types::Level;
use ucri2_types::transport::v2_0::Registry;
use ucri2_types::wire::json::{Members, span_of};

/// Checks one document at the strict level, as the sandbox does. The second result is there if its
/// message is valid.
pub fn check_strictly(
    text: &str,
    given_type: Option<Type>,
    number: u64,
    registry: Option<&Registry>,
) -> (CheckedMessage, Option<LoggedMessage>) {
    let finish = |mut verdict: Verdict<'_>| {
        let signature = registry.and_then(|registry| Signature::of(&verdict, registry));
        let source = Source { number, signature, ..Source::default() };
        (CheckedMessage::new(&mut verdict, source.clone()), LoggedMessage::new(verdict, source))
    };
    let document = Document { text: text.into(), start: Position::START, error: None };
    let mut first = None;
    // The only errors are those of the closure, which has none.
    let _ = Checker::new(Level::Strict.into(), given_type, Task::default()).check(
        &document,
        &mut |verdict| {
            first.get_or_insert(verdict);
            Ok(())
        },
    );
    finish(first.unwrap_or_else(|| Verdict::new(text)))
}

/// Whether its sender got an error in answer.
pub fn got_error(record: &Record) -> bool {
    record.send.destination.is_none()
}

/// Checks a record. The broker's answer decides whether it counts as refused.
pub fn check_record(record: &Record) -> (CheckedMessage, Option<LoggedMessage>) {
    let (send, text) = (&record.send, envelope_text(record));
    let given_type = got_error(record).then_some(Type::Body(BodyType::SenderRequest));
    let (mut message, logged) =
        check_strictly(&text, given_type, record.number, Some(&send.registry));
    (message.at, message.delivery) = (Some(send.at), Some(record.state));
    message.code = send.code.and_then(|code| u16::try_from(code).ok());
    if got_error(record) && text.is_empty() {
        // The body was too large to be read, or there was none. Only the broker knows which.
        message.findings.clear();
    } else if !got_error(record) {
        // The broker lets an encrypted message pass, and one of a private app that the receiver lists.
        let passes = |finding: &&mut Finding| {
            matches!(finding.code, Some(461 | 462)) || finding.rule == "contentType"
        };
        let passed = message.findings.iter_mut().filter(passes);
        passed.for_each(|finding| finding.severity = Severity::Warning);
    }
    let is_new = |fault: &&RecordedFault| {
        (fault.rule == "broker" && message.code != Some(467)) || message.findings.is_empty()
    };
    let own = send.faults.iter().filter(is_new).map(|fault| {
        let span = if fault.pointer.is_empty() { None } else { span_of(&text, &fault.pointer) };
        let code = message.code.unwrap_or_default();
        Finding::fault(code, &fault.rule, &fault.message, span).at(fault.pointer.clone())
    });
    message.findings.splice(..0, own.collect::<Vec<_>>());
    (message, if got_error(record) { None } else { logged })
}

/// The envelope as a log would have it. One that was queued unchecked does not name its receiver,
/// so it gets the two members that the receiver sees too.
pub fn envelope_text(record: &Record) -> Cow<'_, str> {
    let text = &*record.send.envelope;
    let members = text.trim_start().strip_prefix('{');
    match (&record.send.destination, members) {
        (Some(oid), Some(members)) if Members::of(text).get("destinations").is_none() => {
            let comma = if members.trim_start().starts_with('}') { "" } else { "," };
            let number = record.number;
            format!(r#"{{"destination":"{oid}","sequenceId":{number}{comma}{members}"#).into()
        }
        _ => text.into(),
    }
}
