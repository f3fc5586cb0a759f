//! Prints a timeline for each exchange. The diagram uses the same descriptions.

use crate::check::EnvelopeState;
use crate::history::{Entry, History, Outcome, Signature, Timeline};
use crate::output::{Output, Stream, counted};
use std::io;
use ucri2_types::exchange::{Effect, Exchange, ExchangeKey, Party, Stage};

/// The columns of one line: place, time, direction, message, what it did, and its signature.
type Row = [String; 6];

pub fn print(history: &History, output: &mut Output) -> io::Result<()> {
    for timeline in &history.timelines {
        print_timeline(history, timeline, output)?;
    }
    output.line(Stream::Out, &summary(history))
}

fn print_timeline(history: &History, timeline: &Timeline, output: &mut Output) -> io::Result<()> {
    let name = ExchangeKey::new(timeline.key.app_id(), timeline.key.id());
    output
        .line(Stream::Out, &format!("{name}: {}", describe_state(history, timeline, ["A", "B"])))?;
    if let Some([asker, answerer]) = &timeline.rooms {
        output.line(Stream::Out, &format!("  A is {asker}, B is {answerer}"))?;
    }
    let rows: Vec<_> =
        history.events(timeline).map(|(entry, outcome)| row(entry, outcome)).collect();
    let widths: [usize; 6] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    for row in rows {
        let cells = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        let line: String = cells.map(|(cell, width)| format!("  {cell:width$}")).collect();
        output.line(Stream::Out, line.trim_end())?;
    }
    output.line(Stream::Out, "")
}

fn row(entry: &Entry, outcome: Outcome) -> Row {
    let direction = match entry.sender {
        Some(Party::Asker) => "A -> B",
        Some(Party::Answerer) => "B -> A",
        None => "",
    };
    [
        format!("{}:{}", entry.source.file, entry.source.line),
        entry.sent.map(|sent| sent.to_string()).unwrap_or_default(),
        direction.to_owned(),
        format!("{} {}", entry.message_type.schema_id, entry.message_type.app_version),
        describe_outcome(outcome),
        describe_signature(entry).unwrap_or_default(),
    ]
}

pub fn describe_signature(entry: &Entry) -> Option<String> {
    Some(match entry.source.signature.as_ref()? {
        Signature::Valid => "valid signature".to_owned(),
        Signature::Unsigned => "unsigned".to_owned(),
        Signature::Unchecked => "signature not checked: the sender lists no key".to_owned(),
        Signature::Invalid(cause) => format!("BAD SIGNATURE: {cause}"),
    })
}

pub fn describe_outcome(outcome: Outcome) -> String {
    let text = match outcome {
        Outcome::InOrder(Effect::Repeated, _) => "repeated delivery",
        Outcome::InOrder(Effect::Restated, _) => "said again, with other content",
        Outcome::InOrder(Effect::Noted, _) => "text about the incident",
        Outcome::InOrder(Effect::Undecided, _) => "neither accepted nor rejected",
        Outcome::InOrder(Effect::Delivered, _) => "delivered",
        Outcome::InOrder(Effect::Outdated, _) => "reported as failed, but it has arrived",
        Outcome::InOrder(_, stage) => return stage.to_string(),
        Outcome::NotDelivered(code) => return format!("NOT DELIVERED ({code})"),
        Outcome::OutOfOrder(reason) => return format!("OUT OF ORDER: {reason}"),
        Outcome::Copy(EnvelopeState::Sent) => "the same envelope, as sent",
        Outcome::Copy(EnvelopeState::Queued) => "the same envelope, as queued",
        Outcome::Copy(EnvelopeState::Received) => "the same envelope, as received",
    };
    text.to_owned()
}

/// Where an exchange stands at the end of the log, with these names for A and B.
pub fn describe_state(
    history: &History,
    timeline: &Timeline,
    [asker, answerer]: [&str; 2],
) -> String {
    let Some(exchange) = history.exchange(timeline) else {
        return "no request was seen".to_owned();
    };
    let mut parts = vec![exchange.stage().to_string()];
    parts.extend(exchange.responsible().map(|party| match party {
        Party::Asker => format!("{asker} is responsible"),
        Party::Answerer => format!("{answerer} is responsible"),
    }));
    if exchange.awaits_reply() {
        parts.push("awaiting a reply".to_owned());
    } else if exchange.stage() == Stage::Requested {
        parts.push("no resource is named".to_owned());
    }
    if let count @ 1.. = exchange.undelivered().len() {
        parts.push(format!("{} NOT DELIVERED", counted(count, "message")));
    }
    if history.events(timeline).any(|(entry, _)| entry.has_bad_signature()) {
        parts.push("BAD SIGNATURE".to_owned());
    }
    parts.join(", ")
}

pub fn summary(history: &History) -> String {
    let count =
        |test: fn(&Exchange) -> bool| history.tracker.exchanges().filter(|one| test(one)).count();
    let exchanges = counted(history.tracker.exchanges().len(), "exchange");
    let mut summary = format!("{exchanges}, {} awaiting a reply", count(Exchange::awaits_reply));
    if let failed @ 1.. = count(|exchange| exchange.undelivered().len() > 0) {
        summary += &format!(", {failed} with a failed delivery");
    }
    summary += &format!("; {} out of order", counted(history.out_of_order, "message"));
    if let bad @ 1.. = history.entries.iter().filter(|entry| entry.has_bad_signature()).count() {
        summary += &format!(", {bad} with a bad signature");
    }
    if history.unrelated > 0 {
        summary += &format!(", {} of no exchange", history.unrelated);
    }
    summary
}
