//! One exchange, and the texts of one incident, as they are stored.
//!
//! Fingerprints are in hexadecimal, since not every store keeps 64 bits of a number.

use super::deliveries::{Deliveries, EnvelopeId};
use super::key::{ExchangeKey, Rooms};
use super::stage::{Course, Stage};
use super::state::Exchange;
use super::texts::Texts;
use crate::generated::transport::v2_0::Oid;
use crate::runtime::Uuid;
use crate::standard::order_of;

/// What was expected in place of what is stored.
pub(super) type Expected = &'static str;

/// The members up to `seen` are those of the first form.
pub(super) struct StoredExchange {
    app_id: String,
    id: String,
    stage: Stage,
    incident_id: Option<Uuid>,
    awaited: Vec<String>,
    deployed: Vec<String>,
    seen: Vec<String>,
    /// The library does not know that of a private app.
    order: Option<Course>,
    asker: Option<Oid>,
    answerer: Option<Oid>,
    key_lacks_addresses: Option<bool>,
    unanswerable: Option<bool>,
    envelopes: Vec<StoredEnvelope>,
    arrived: Vec<String>,
    failed: Vec<StoredFailure>,
    request: Option<String>,
    acceptance: Option<String>,
}

crate::wire::object!(@wire StoredExchange {
    app_id: required("appId"),
    id: required("id"),
    stage: required("stage"),
    incident_id: optional("incidentId"),
    awaited: optional("awaited"),
    deployed: optional("deployed"),
    seen: required("seen"),
    order: optional("order"),
    asker: optional("asker"),
    answerer: optional("answerer"),
    key_lacks_addresses: optional("keyLacksAddresses"),
    unanswerable: optional("unanswerable"),
    envelopes: optional("envelopes"),
    arrived: optional("arrived"),
    failed: optional("failed"),
    request: optional("request"),
    acceptance: optional("acceptance"),
});
crate::wire::serde!(StoredExchange);

struct StoredEnvelope {
    message_id: Uuid,
    destination: String,
    message: String,
}

crate::wire::object!(@wire StoredEnvelope {
    message_id: required("messageId"),
    destination: required("destination"),
    message: required("message"),
});

struct StoredFailure {
    message_id: Uuid,
    message: String,
}

crate::wire::object!(@wire StoredFailure {
    message_id: required("messageId"),
    message: required("message"),
});

pub(super) struct StoredTexts {
    incident_id: Uuid,
    /// Each as `TEXT-ROUTE`.
    seen: Vec<String>,
}

crate::wire::object!(@wire StoredTexts {
    incident_id: required("incidentId"),
    seen: required("seen"),
});
crate::wire::serde!(StoredTexts);

impl StoredExchange {
    #[inline]
    pub fn of(exchange: &Exchange) -> Self {
        let Exchange { key, rooms, deliveries, .. } = exchange;
        let envelope = |(id, message): (&EnvelopeId, &u64)| StoredEnvelope {
            message_id: id.message_id,
            destination: digits(&id.destination),
            message: digits(message),
        };
        let failure =
            |(message, &message_id)| StoredFailure { message_id, message: digits(message) };
        Self {
            app_id: key.app_id().to_owned(),
            id: key.id().to_owned(),
            stage: exchange.stage,
            incident_id: exchange.incident_id,
            awaited: exchange.awaited.iter().cloned().collect(),
            deployed: exchange.deployed.iter().cloned().collect(),
            seen: exchange.seen.iter().map(digits).collect(),
            order: Some(exchange.course),
            asker: rooms.as_ref().map(|rooms| rooms.asker.clone()),
            answerer: rooms.as_ref().map(|rooms| rooms.answerer.clone()),
            key_lacks_addresses: (key.rooms != *rooms).then_some(true),
            unanswerable: (!exchange.is_answerable).then_some(true),
            envelopes: deliveries.envelopes.iter().map(envelope).collect(),
            arrived: deliveries.arrived.iter().map(digits).collect(),
            failed: deliveries.failed.iter().map(failure).collect(),
            request: deliveries.request.as_ref().map(digits),
            acceptance: deliveries.acceptance.as_ref().map(digits),
        }
    }

    #[inline]
    pub fn open(self) -> Result<Exchange, Expected> {
        let course = self.order.or_else(|| Course::of(order_of(&self.app_id)?));
        let rooms = match (&self.asker, &self.answerer) {
            (Some(asker), Some(answerer)) => Some(Rooms::new(asker, answerer)),
            (None, None) => None,
            _ => return Err("both addresses, or neither"),
        };
        let rooms_in_key = rooms.clone().filter(|_| self.key_lacks_addresses != Some(true));
        Ok(Exchange {
            key: ExchangeKey::new(&self.app_id, &self.id).with_rooms(rooms_in_key),
            rooms,
            course: course.ok_or("an app that has exchanges")?,
            stage: self.stage,
            incident_id: self.incident_id,
            is_answerable: self.unanswerable != Some(true),
            seen: self.seen.iter().map(|seen| number(seen)).collect::<Result<_, _>>()?,
            deliveries: self.open_deliveries()?,
            awaited: self.awaited.into_iter().collect(),
            deployed: self.deployed.into_iter().collect(),
        })
    }

    #[inline]
    fn open_deliveries(&self) -> Result<Deliveries, Expected> {
        let envelope = |stored: &StoredEnvelope| {
            let destination = number(&stored.destination)?;
            Ok((
                EnvelopeId { message_id: stored.message_id, destination },
                number(&stored.message)?,
            ))
        };
        let failure = |stored: &StoredFailure| Ok((number(&stored.message)?, stored.message_id));
        Ok(Deliveries {
            envelopes: self.envelopes.iter().map(envelope).collect::<Result<_, Expected>>()?,
            arrived: self
                .arrived
                .iter()
                .map(|message| number(message))
                .collect::<Result<_, _>>()?,
            failed: self.failed.iter().map(failure).collect::<Result<_, Expected>>()?,
            request: self.request.as_deref().map(number).transpose()?,
            acceptance: self.acceptance.as_deref().map(number).transpose()?,
        })
    }
}

impl StoredTexts {
    #[inline]
    pub fn of((&incident_id, texts): (&Uuid, &Texts)) -> Self {
        let pair = |(text, route): &(u64, u64)| format!("{}-{}", digits(text), digits(route));
        Self { incident_id, seen: texts.0.iter().map(pair).collect() }
    }

    #[inline]
    pub fn open(self) -> Result<(Uuid, Texts), Expected> {
        let pair = |seen: &String| {
            let (text, route) = seen.split_once('-').ok_or("pairs of fingerprints")?;
            Ok((number(text)?, number(route)?))
        };
        Ok((self.incident_id, Texts(self.seen.iter().map(pair).collect::<Result<_, Expected>>()?)))
    }
}

#[inline]
fn digits(fingerprint: &u64) -> String {
    format!("{fingerprint:016x}")
}

#[inline]
fn number(digits: &str) -> Result<u64, Expected> {
    u64::from_str_radix(digits, 16).map_err(|_| "hexadecimal fingerprints")
}
