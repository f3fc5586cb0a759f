//! The words that timelines and diagrams share.

use super::history::{History, Outcome, Timeline};
use crate::check::Journey;
use crate::output::counted;
use ucri2_types::exchange::{Effect, Exchange, Party, Stage};

pub fn outcome(outcome: Outcome) -> String {
    let words = match outcome {
        Outcome::InOrder(Effect::Repeated, _) => "repeated delivery",
        Outcome::InOrder(Effect::Restated, _) => "said again, with other content",
        Outcome::InOrder(Effect::Noted, _) => "text about the incident",
        Outcome::InOrder(Effect::Undecided, _) => "neither accepted nor rejected",
        Outcome::InOrder(Effect::Delivered, _) => "delivered",
        Outcome::InOrder(Effect::Outdated, _) => "reported as failed, but it has arrived",
        Outcome::InOrder(_, stage) => return stage.to_string(),
        Outcome::NotDelivered(code) => return format!("NOT DELIVERED ({code})"),
        Outcome::OutOfOrder(reason) => return format!("OUT OF ORDER: {reason}"),
        Outcome::Copy(Journey::Sent) => "the same envelope, as sent",
        Outcome::Copy(Journey::Queued) => "the same envelope, as queued",
        Outcome::Copy(Journey::Received) => "the same envelope, as received",
    };
    words.to_owned()
}

/// Where an exchange stands at the end of the log, with these names for A and B.
pub fn standing(history: &History, timeline: &Timeline, [asker, answerer]: [&str; 2]) -> String {
    let found = history.tracker.get(&timeline.key);
    let Some(exchange) = found.filter(|exchange| *exchange.key() == timeline.key) else {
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
    if history.unrelated > 0 {
        summary += &format!(", {} of no exchange", history.unrelated);
    }
    summary
}
