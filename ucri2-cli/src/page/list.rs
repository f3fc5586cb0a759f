//! The list of exchanges: filtered, and one window of it at a time.

use super::parameters::Parameters;
use super::records::check_record;
use super::traffic::{Item, Traffic, address, address_suffix};
use crate::history::Outcome;
use crate::html::{Badge, Context, Language, Summary, Time};
use askama::Template;
use ucri2_sandbox::internal::DeliveryState;
use ucri2_types::exchange::Stage;

/// How many rows are shown at once.
const WINDOW: usize = 50;

const STAGES: [Stage; 8] = [
    Stage::Requested,
    Stage::Accepted,
    Stage::Rejected,
    Stage::Provided,
    Stage::Deployed,
    Stage::Completed,
    Stage::Aborted,
    Stage::Answered,
];
const DELIVERY_STATES: [DeliveryState; 5] = [
    DeliveryState::Refused,
    DeliveryState::Queued,
    DeliveryState::Fetched,
    DeliveryState::Committed,
    DeliveryState::TimedOut,
];

/// A choice in the filter by state.
#[derive(Clone, Copy)]
pub enum StateFilter {
    Problem,
    Stage(Stage),
    Delivery(DeliveryState),
}

impl StateFilter {
    pub fn all() -> impl Iterator<Item = Self> {
        let others = STAGES.map(Self::Stage).into_iter().chain(DELIVERY_STATES.map(Self::Delivery));
        [Self::Problem].into_iter().chain(others)
    }

    /// The value of the parameter `state`.
    pub fn value(self) -> String {
        match self {
            Self::Problem => "problem".to_owned(),
            Self::Stage(stage) => stage.to_string(),
            Self::Delivery(state) => format!("{state:?}").to_lowercase(),
        }
    }

    pub fn label(self, language: Language) -> String {
        match self {
            Self::Problem => language.pick("with a problem", "mit Problem").to_owned(),
            Self::Stage(stage) => language.stage(stage),
            Self::Delivery(state) => {
                format!("{} {}", language.pick("message", "Nachricht"), language.delivery(state))
            }
        }
    }
}

struct Filter<'p> {
    words: Vec<String>,
    room: &'p str,
    app: &'p str,
    state: Option<StateFilter>,
}

impl<'p> Filter<'p> {
    fn new(parameters: &'p Parameters) -> Self {
        Self {
            words: parameters.text("search").split_whitespace().map(str::to_lowercase).collect(),
            room: parameters.text("room"),
            app: parameters.text("app"),
            state: StateFilter::all().find(|state| state.value() == parameters.text("state")),
        }
    }

    /// An exchange passes if each condition holds for one of its messages.
    fn passes(&self, traffic: &Traffic, item: Item<'_>) -> bool {
        let records = || traffic.numbers(item).filter_map(|number| traffic.get(number));
        let indexed = || records().map(|(_, indexed)| indexed);
        let has_delivery = |state| records().any(|(record, _)| record.state == state);
        let has_state = |state| match (state, item) {
            (StateFilter::Delivery(state), _) => has_delivery(state),
            (StateFilter::Problem, _) => {
                indexed().any(|indexed| indexed.has_findings)
                    || has_delivery(DeliveryState::TimedOut)
                    || is_out_of_order(item)
            }
            (StateFilter::Stage(stage), Item::Exchange(timeline)) => {
                traffic.history.exchange(timeline).is_some_and(|found| found.stage() == stage)
            }
            (StateFilter::Stage(_), Item::Single(_)) => false,
        };
        let has_room = || indexed().any(|one| one.addresses.iter().any(|oid| oid == self.room));
        (self.room.is_empty() || has_room())
            && (self.app.is_empty() || indexed().any(|indexed| indexed.app == self.app))
            && self.state.is_none_or(has_state)
            && self.words.iter().all(|word| indexed().any(|indexed| indexed.words.contains(word)))
    }
}

fn is_out_of_order(item: Item<'_>) -> bool {
    let Item::Exchange(timeline) = item else { return false };
    timeline.outcomes.iter().any(|(_, outcome)| matches!(outcome, Outcome::OutOfOrder(_)))
}

#[derive(Template)]
#[template(path = "page/list.html")]
pub struct List {
    language: Language,
    rows: Vec<Row>,
    /// How many items pass the filter.
    total: usize,
    /// How many of those are newer than the first row.
    offset: usize,
    /// The address of the message that is open. If the user has chosen none, it is the first row's.
    pub selected: String,
}

struct Row {
    address: String,
    is_current: bool,
    time: Time,
    summary: Summary,
}

impl List {
    pub fn new(traffic: &Traffic, parameters: &Parameters, context: Context<'_>) -> Self {
        let filter = Filter::new(parameters);
        let mut items = traffic.items();
        items.retain(|&item| filter.passes(traffic, item));
        let last_window = items.len().saturating_sub(1) / WINDOW * WINDOW;
        let offset = parameters.parse("offset").unwrap_or(0).min(last_window);
        let window = &items[offset..items.len().min(offset + WINDOW)];

        let first_number = |item| traffic.numbers(item).next();
        let selected = traffic.resolve(parameters.text("selected")).or_else(|| {
            let first = *window.first()?;
            Some((first, first_number(first)?))
        });
        let identity = |item| (first_number(item), address_suffix(item));
        let current = selected.map(|(item, _)| identity(item));
        let row = |&item| Row::new(traffic, item, Some(identity(item)) == current, context);
        Self {
            language: context.language,
            rows: window.iter().filter_map(row).collect(),
            total: items.len(),
            offset,
            selected: selected.map(|(item, number)| address(item, number)).unwrap_or_default(),
        }
    }

    fn newer_offset(&self) -> usize {
        self.offset.saturating_sub(WINDOW)
    }
}

impl Row {
    fn new(
        traffic: &Traffic,
        item: Item<'_>,
        is_current: bool,
        context: Context<'_>,
    ) -> Option<Self> {
        let records = || traffic.numbers(item).filter_map(|number| Some(traffic.get(number)?.0));
        let (first, _) = check_record(records().next()?);
        let mut summary = match item {
            Item::Exchange(timeline) => {
                Summary::of_exchange(&traffic.history, timeline, &first, context)
            }
            Item::Single(_) => Summary::of_message(&first, context),
        };
        if records().any(|record| record.state == DeliveryState::TimedOut) {
            summary.problems.push(Badge::of_delivery(DeliveryState::TimedOut, context.language));
        }
        let time = Time::new(Some(records().next_back()?.send.at));
        Some(Self { address: address(item, first.source.number), is_current, time, summary })
    }
}
