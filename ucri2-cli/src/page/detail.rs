//! The exchange that is open: its timeline, the replies that may follow, and one of its messages.

use super::records::check_record;
use super::replies::Offer;
use super::traffic::{Item, Traffic, address, address_suffix};
use crate::html::{Context, ExchangeView, Language, MessageView};
use askama::Template;
use ucri2_sandbox::internal::{DeliveryState, Overview};

/// Of a longer exchange, the timeline has the first message, the open one, and this many of the last.
const MAX_LATEST: usize = 30;

#[derive(Template)]
#[template(path = "page/detail.html")]
struct Detail<'m> {
    language: Language,
    exchange: ExchangeView<'m>,
    offer: Option<Offer>,
    /// The address of the exchange's first message, which stays the same while others are opened.
    address: String,
    number: u64,
    /// The HTTP status with which the open message was answered.
    status: u16,
    /// The name of its receiver, if that has not fetched it yet.
    waits_for: Option<String>,
    message: MessageView<'m>,
}

/// `None` if the address means no message that is still kept.
pub fn render(
    traffic: &Traffic,
    selected: &str,
    overview: &Overview,
    context: Context<'_>,
) -> Option<String> {
    let (item, number) = traffic.resolve(selected)?;
    let first = traffic.numbers(item).next()?;
    let mut shown: Vec<_> =
        traffic.numbers(item).rev().take(MAX_LATEST).chain([first, number]).collect();
    shown.sort_unstable();
    shown.dedup();
    let messages: Vec<_> =
        shown.iter().filter_map(|&number| Some(check_record(traffic.get(number)?.0).0)).collect();
    let find = |number| messages.iter().find(|message| message.source.number == number);

    let (mut exchange, offer) = match item {
        Item::Exchange(timeline) => (
            ExchangeView::of_exchange(&traffic.history, timeline, find, context)?,
            Offer::new(traffic, timeline, overview, context),
        ),
        Item::Single(_) => (ExchangeView::of_message(find(number)?, context), None),
    };
    (exchange.current, exchange.link_suffix) = (Some(number), address_suffix(item));
    let (record, _) = traffic.get(number)?;
    let waits_for = match (record.state, &record.send.destination) {
        (DeliveryState::Queued, Some(oid)) => Some(context.room(oid.as_str())),
        _ => None,
    };
    let detail = Detail {
        language: context.language,
        exchange,
        offer,
        address: address(item, first),
        number,
        status: record.send.status,
        waits_for,
        message: MessageView::new(find(number)?, context),
    };
    Some(detail.to_string())
}
