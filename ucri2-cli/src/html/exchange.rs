//! An exchange with its state and its timeline, or a message that belongs to none.

use super::headline::Headline;
use super::language::Language;
use super::message::CheckedMessage;
use super::message_view::MessageView;
use super::terms::app_name;
use super::widgets::{Badge, Context, Time, Tone, one_line};
use crate::history::{History, Outcome, Signature, Timeline};
use askama::Template;
use askama::filters::HtmlSafe;
use ucri2_sandbox::internal::DeliveryState;
use ucri2_types::exchange::{Effect, Party, Stage};

/// What there is to say about an exchange at a glance.
pub struct Summary {
    /// The place, or else the kind of its first message.
    pub title: String,
    pub headline: Headline,
    pub app: String,
    pub id: String,
    /// From the room that asked to the one that answers, or without a request, that of the message.
    pub route: String,
    pub state: Badge,
    /// The name of the room that is responsible for the incident.
    pub responsible: Option<String>,
    /// What needs attention, such as a failed delivery.
    pub problems: Vec<Badge>,
}

impl Summary {
    /// `first` is the exchange's request, or else its first message.
    pub fn of_exchange(
        history: &History,
        timeline: &Timeline,
        first: &CheckedMessage,
        context: Context<'_>,
    ) -> Self {
        let (exchange, language) = (history.exchange(timeline), context.language);
        let rooms = match &timeline.rooms {
            Some(rooms) => rooms.each_ref().map(|oid| context.room(oid.as_str())),
            None => ["A", "B"].map(str::to_owned),
        };
        let state = match exchange.map(|exchange| exchange.stage()) {
            Some(stage) => Badge::new(tone_of(stage), language.stage(stage)),
            None => Badge::new(Tone::Bad, language.pick("no request", "ohne Anfrage")),
        };
        let responsible = exchange.and_then(|exchange| exchange.responsible());
        Self {
            app: app_name(language, timeline.key.app_id()),
            id: one_line(timeline.key.id()),
            route: if exchange.is_some() {
                rooms.join(" → ")
            } else {
                context.route(&first.addresses)
            },
            state,
            responsible: responsible.map(|party| rooms[usize::from(party != Party::Asker)].clone()),
            problems: problems(history, timeline, language),
            ..Self::new(first, Some(timeline.key.id()), context)
        }
    }

    /// For a message that is refused, or belongs to no exchange.
    pub fn of_message(message: &CheckedMessage, context: Context<'_>) -> Self {
        Self::new(message, None, context)
    }

    fn new(message: &CheckedMessage, exchange_id: Option<&str>, context: Context<'_>) -> Self {
        let (language, view) = (context.language, MessageView::new(message, context));
        let headline = Headline::of(message, exchange_id);
        let state = if message.is_refused() {
            let code = message.code.map(|code| format!(" {code}")).unwrap_or_default();
            Badge::new(Tone::Bad, language.delivery(DeliveryState::Refused).to_owned() + &code)
        } else {
            Badge::new(Tone::Plain, language.pick("no exchange", "ohne Vorgang"))
        };
        Self {
            title: if headline.place.is_empty() { view.name() } else { headline.place.clone() },
            headline,
            app: message.of.map(|of| app_name(language, of.app_id)).unwrap_or_default(),
            id: String::new(),
            route: context.route(&message.addresses),
            state,
            responsible: None,
            problems: view.findings_badge().into_iter().collect(),
        }
    }
}

fn tone_of(stage: Stage) -> Tone {
    match stage {
        Stage::Requested => Tone::Waiting,
        Stage::Accepted | Stage::Provided | Stage::Deployed => Tone::Good,
        _ => Tone::Plain,
    }
}

fn problems(history: &History, timeline: &Timeline, language: Language) -> Vec<Badge> {
    let events = || history.events(timeline);
    let undelivered = history.exchange(timeline).map_or(0, |found| found.undelivered().len());
    let problems = [
        (undelivered > 0, language.pick("not delivered", "nicht zugestellt")),
        (
            events().any(|(_, outcome)| matches!(outcome, Outcome::OutOfOrder(_))),
            language.pick("out of order", "außer der Reihe"),
        ),
        (
            events().any(|(entry, _)| entry.has_bad_signature()),
            language.pick("bad signature", "ungültige Signatur"),
        ),
    ];
    let found = problems.into_iter().filter(|(is_found, _)| *is_found);
    found.map(|(_, text)| Badge::new(Tone::Bad, text)).collect()
}

/// One line of a timeline.
struct Event<'m> {
    number: u64,
    place: String,
    time: Time,
    route: String,
    brief: String,
    outcome: Badge,
    badges: Vec<Badge>,
    message: MessageView<'m>,
}

impl<'m> Event<'m> {
    fn new(message: &'m CheckedMessage, outcome: Outcome, id: &str, context: Context<'_>) -> Self {
        let (language, view) = (context.language, MessageView::new(message, context));
        let (tone, brief) = match outcome {
            Outcome::OutOfOrder(reason) => (Tone::Bad, language.reason(reason)),
            Outcome::NotDelivered(_) => (Tone::Bad, Headline::of(message, Some(id)).brief()),
            // The exchange's own headline has all that its request says.
            Outcome::InOrder(Effect::Opened, stage) => (tone_of(stage), String::new()),
            Outcome::InOrder(Effect::Advanced, stage) => {
                (tone_of(stage), Headline::of(message, Some(id)).brief())
            }
            _ => (Tone::Plain, Headline::of(message, Some(id)).brief()),
        };
        let signature = message.source.signature.as_ref();
        let signature = signature.filter(|signature| **signature != Signature::Unsigned);
        let badges = [
            view.findings_badge(),
            signature.map(|signature| Badge::of_signature(signature, language)),
            message.delivery.map(|state| Badge::of_delivery(state, language)),
        ];
        Self {
            number: message.source.number,
            place: message.place(),
            time: Time::new(message.at),
            route: context.route(&message.addresses),
            brief,
            outcome: Badge::new(tone, language.outcome(outcome)),
            badges: badges.into_iter().flatten().collect(),
            message: view,
        }
    }
}

#[derive(Template)]
#[template(path = "exchange.html")]
pub struct ExchangeView<'m> {
    language: Language,
    pub summary: Summary,
    events: Vec<Event<'m>>,
    /// How many events are not shown.
    omitted: usize,
    /// On the sandbox's page, each event is a link, and this is the number of the one that is open.
    /// Otherwise each event unfolds in place.
    pub current: Option<u64>,
    /// What the links add to a message's number, to stay in this exchange.
    pub link_suffix: String,
}

impl HtmlSafe for ExchangeView<'_> {}

impl<'m> ExchangeView<'m> {
    /// Shows the events whose message `find` gives. `None` if it gives none.
    pub fn of_exchange(
        history: &History,
        timeline: &Timeline,
        find: impl Fn(u64) -> Option<&'m CheckedMessage>,
        context: Context<'_>,
    ) -> Option<Self> {
        let events = history.events(timeline);
        let shown: Vec<_> = events
            .filter_map(|(entry, outcome)| Some((find(entry.source.number)?, outcome)))
            .collect();
        let summary = Summary::of_exchange(history, timeline, shown.first()?.0, context);
        let event = |(message, outcome)| Event::new(message, outcome, timeline.key.id(), context);
        Some(Self {
            omitted: timeline.outcomes.len() - shown.len(),
            events: shown.into_iter().map(event).collect(),
            ..Self::without_events(summary, context)
        })
    }

    pub fn of_message(message: &CheckedMessage, context: Context<'_>) -> Self {
        Self::without_events(Summary::of_message(message, context), context)
    }

    fn without_events(summary: Summary, context: Context<'_>) -> Self {
        let (language, link_suffix) = (context.language, String::new());
        Self { language, summary, events: Vec::new(), omitted: 0, current: None, link_suffix }
    }
}
