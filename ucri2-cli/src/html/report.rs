//! The report on a log: its counts, all findings, and each exchange with its messages.

use super::exchange::ExchangeView;
use super::language::Language;
use super::message::CheckedMessage;
use super::message_view::MessageView;
use super::widgets::{Context, FindingView, Time, Tone};
use crate::history::{History, Outcome, Signature};
use askama::Template;
use askama::filters::HtmlSafe;
use std::collections::HashMap;
use ucri2_types::Timestamp;

/// The styles that the report and the sandbox's page share.
pub const STYLES: &str = include_str!("../../assets/shared.css");

#[derive(Template)]
#[template(path = "report.html")]
pub struct Report<'m> {
    language: Language,
    counts: Vec<Count>,
    findings: Vec<MessageFindings>,
    sections: Vec<Section<'m>>,
    /// Whether there was a registry to check signatures against.
    has_registry: bool,
    /// How many messages have no verdict on their signature, for lack of an envelope or a key.
    unchecked_signatures: usize,
    /// Whether a part of the input could not be read, or is no longer kept.
    pub is_incomplete: bool,
    /// How many lines of the input were other text than JSON.
    pub skipped_lines: usize,
    /// Whether [`shorten`](Self::shorten) has left something out.
    is_shortened: bool,
}

impl HtmlSafe for Report<'_> {}

struct Count {
    number: usize,
    label: &'static str,
    tone: Tone,
}

/// All that is wrong with one message.
struct MessageFindings {
    place: String,
    name: String,
    /// The index of the section that shows the message.
    section: usize,
    findings: Vec<FindingView>,
}

struct Section<'m> {
    exchange: ExchangeView<'m>,
    /// The message and its place, if the section has only one that belongs to no exchange.
    single: Option<(MessageView<'m>, String)>,
}

#[derive(Template)]
#[template(path = "report_document.html")]
struct Document<'r, 'm> {
    language: Language,
    now: Time,
    report: &'r Report<'m>,
}

impl<'m> Report<'m> {
    /// `messages` has every message of the input, in the order of their numbers.
    pub fn new(history: &History, messages: &'m [CheckedMessage], context: Context<'_>) -> Self {
        let language = context.language;
        let find = |number| {
            let index = messages.binary_search_by_key(&number, |message| message.source.number);
            Some(&messages[index.ok()?])
        };
        let (mut sections, mut section_of) = (Vec::new(), HashMap::new());
        let mut problems = HashMap::new();
        for timeline in &history.timelines {
            let Some(exchange) = ExchangeView::of_exchange(history, timeline, find, context) else {
                continue;
            };
            for (entry, outcome) in history.events(timeline) {
                section_of.entry(entry.source.number).or_insert(sections.len());
                let problem = problem(outcome, language);
                problems.extend(problem.map(|problem| (entry.source.number, problem)));
            }
            sections.push(Section { exchange, single: None });
        }
        let mut findings = Vec::new();
        for message in messages {
            let (number, view) = (message.source.number, MessageView::new(message, context));
            let section = section_of.get(&number).copied().unwrap_or(sections.len());
            let mut found = view.findings();
            found.extend(problems.remove(&number));
            if !found.is_empty() {
                let (place, name) = (message.place(), view.name());
                findings.push(MessageFindings { place, name, section, findings: found });
            }
            if !section_of.contains_key(&number) {
                let exchange = ExchangeView::of_message(message, context);
                sections.push(Section { exchange, single: Some((view, message.place())) });
            }
        }
        let is_unchecked = |message: &&CheckedMessage| {
            message.data.is_some()
                && matches!(message.source.signature, None | Some(Signature::Unchecked))
        };
        Self {
            language,
            counts: counts(history, messages, context),
            findings,
            sections,
            has_registry: context.registry.is_some(),
            unchecked_signatures: messages.iter().filter(is_unchecked).count(),
            is_incomplete: false,
            skipped_lines: 0,
            is_shortened: false,
        }
    }

    /// Keeps the counts, but at most this many exchanges, and the findings of this many messages.
    pub fn shorten(&mut self, most: usize) {
        self.is_shortened = self.sections.len() > most || self.findings.len() > most;
        self.sections.truncate(most);
        self.findings.truncate(most);
    }

    /// A whole page that needs no other file and has no script.
    pub fn to_document(&self) -> String {
        let now = Time::new(Some(Timestamp::now()));
        Document { language: self.language, now, report: self }.to_string()
    }
}

/// What a message's place in its exchange shows to be wrong.
fn problem(outcome: Outcome, language: Language) -> Option<FindingView> {
    Some(match outcome {
        Outcome::OutOfOrder(reason) => {
            FindingView::of_text(language.pick("Order", "Reihenfolge"), &language.reason(reason))
        }
        Outcome::NotDelivered(_) => FindingView::of_text(
            language.pick("Delivery", "Zustellung"),
            &language.outcome(outcome),
        ),
        _ => return None,
    })
}

fn counts(history: &History, messages: &[CheckedMessage], context: Context<'_>) -> Vec<Count> {
    let count = |number, tone, english, german| Count {
        number,
        label: context.language.pick(english, german),
        tone: if number > 0 { tone } else { Tone::Plain },
    };
    let exchanges = || history.tracker.exchanges();
    let awaiting = exchanges().filter(|exchange| exchange.awaits_reply()).count();
    let undelivered = exchanges().map(|exchange| exchange.undelivered().len()).sum();
    let refused = messages.iter().filter(|message| message.is_refused()).count();
    let mut counts = vec![
        count(messages.len(), Tone::Plain, "Messages", "Nachrichten"),
        count(exchanges().len(), Tone::Plain, "Exchanges", "Vorgänge"),
        count(awaiting, Tone::Waiting, "Awaiting a reply", "Antwort offen"),
        count(refused, Tone::Bad, "Refused", "Abgewiesen"),
        count(history.out_of_order, Tone::Bad, "Out of order", "Außer der Reihe"),
        count(undelivered, Tone::Bad, "Not delivered", "Nicht zugestellt"),
    ];
    if context.registry.is_some() {
        let signatures = messages.iter().filter_map(|message| message.source.signature.as_ref());
        let bad = signatures.filter(|signature| signature.problem().is_some()).count();
        counts.push(count(bad, Tone::Bad, "Bad signatures", "Ungültige Signaturen"));
    }
    counts
}
