//! A tracker as serde sees it: an object with `version`, `exchanges` and `texts`.
//!
//! Users store this, so every form that was ever written must keep opening. The first had no
//! version, and is a bare list of exchanges. Fingerprints are in hexadecimal, since not every store
//! keeps 64 bits of a number.

use super::deliveries::{Deliveries, EnvelopeId};
use super::key::{Addresses, ExchangeKey};
use super::stage::{ExchangeKind, Stage};
use super::state::Exchange;
use super::store::Store;
use super::texts::{ANY_ROUTE, Texts};
use super::tracker::Tracker;
use crate::generated::transport::v2_0::Oid;
use crate::runtime::Uuid;
use crate::standard::order_of;
use serde_core::de::value::SeqAccessDeserializer;
use serde_core::de::{Error, MapAccess, SeqAccess, Visitor};
use serde_core::ser::SerializeMap;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

const VERSION: u32 = 2;
const MEMBERS: &[&str] = &["version", "exchanges", "texts"];

impl Serialize for Tracker {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(MEMBERS.len()))?;
        map.serialize_entry("version", &VERSION)?;
        map.serialize_entry("exchanges", &Listed(|| self.exchanges().map(StoredExchange::of)))?;
        map.serialize_entry("texts", &Listed(|| self.store.texts.iter().map(StoredTexts::of)))?;
        map.end()
    }
}

/// A list whose items are made one at a time, as they are written.
struct Listed<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Listed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl<'de> Deserialize<'de> for Tracker {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyForm).map(|store| Self { store })
    }
}

struct AnyForm;

impl<'de> Visitor<'de> for AnyForm {
    type Value = Store;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a stored tracker")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Store, A::Error> {
        let mut store = open_exchanges(Vec::deserialize(SeqAccessDeserializer::new(list))?)?;
        // This form keeps a text's fingerprint among those of an exchange, and does not say which.
        let seen: Vec<_> = store
            .all()
            .filter_map(|exchange| Some((exchange.incident_id?, exchange.seen.clone())))
            .collect();
        for (incident_id, fingerprints) in seen {
            let texts = store.texts.entry(incident_id).or_default();
            texts.0.extend(fingerprints.into_iter().map(|text| (text, ANY_ROUTE)));
        }
        Ok(store)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Store, A::Error> {
        let (mut version, mut store, mut texts) = (None, None, None);
        while let Some(name) = map.next_key::<String>()? {
            match name.as_str() {
                "version" if version.is_none() => version = Some(check_version(map.next_value()?)?),
                "exchanges" if store.is_none() => store = Some(open_exchanges(map.next_value()?)?),
                "texts" if texts.is_none() => texts = Some(map.next_value::<Vec<StoredTexts>>()?),
                _ => {
                    return Err(Error::custom(format!(
                        "expected {}, once each",
                        MEMBERS.join(", ")
                    )));
                }
            }
        }
        version.ok_or_else(|| Error::missing_field("version"))?;
        let mut store = store.ok_or_else(|| Error::missing_field("exchanges"))?;
        let texts = texts.ok_or_else(|| Error::missing_field("texts"))?;
        for (index, stored) in texts.into_iter().enumerate() {
            let refuse = |expected| Error::custom(format!("texts {index}: expected {expected}"));
            let (incident_id, texts) = stored.open().map_err(refuse)?;
            if store.about(incident_id, None).next().is_none() {
                return Err(refuse("an incident that has an exchange"));
            }
            store.texts.entry(incident_id).or_default().0.extend(texts.0);
        }
        Ok(store)
    }
}

fn check_version<E: Error>(version: u32) -> Result<(), E> {
    match version {
        VERSION => Ok(()),
        _ => Err(E::custom(format!(
            "expected a tracker of version {VERSION}, found version {version}; \
             open it with the release of ucri2-types that stored it"
        ))),
    }
}

fn open_exchanges<E: Error>(exchanges: Vec<StoredExchange>) -> Result<Store, E> {
    let mut store = Store::default();
    for (index, stored) in exchanges.into_iter().enumerate() {
        let refuse = |expected| E::custom(format!("exchange {index}: expected {expected}"));
        if !store.insert(stored.open().map_err(refuse)?) {
            return Err(refuse("an id that no other exchange has"));
        }
    }
    Ok(store)
}

/// What was expected in place of what is stored.
type Expected = &'static str;

/// One exchange as it is stored. The first format had only the members up to `seen`.
struct StoredExchange {
    app_id: String,
    id: String,
    stage: Stage,
    incident_id: Option<Uuid>,
    awaited: Vec<String>,
    deployed: Vec<String>,
    seen: Vec<String>,
    /// The kind of exchange. It is stored because the library cannot look it up for a private app.
    order: Option<ExchangeKind>,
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

struct StoredTexts {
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
    fn of(exchange: &Exchange) -> Self {
        let Exchange { key, addresses, deliveries, .. } = exchange;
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
            order: Some(exchange.kind),
            asker: addresses.as_ref().map(|addresses| addresses.asker.clone()),
            answerer: addresses.as_ref().map(|addresses| addresses.answerer.clone()),
            key_lacks_addresses: (key.addresses != *addresses).then_some(true),
            unanswerable: (!exchange.is_answerable).then_some(true),
            envelopes: deliveries.envelopes.iter().map(envelope).collect(),
            arrived: deliveries.arrived.iter().map(digits).collect(),
            failed: deliveries.failed.iter().map(failure).collect(),
            request: deliveries.request.as_ref().map(digits),
            acceptance: deliveries.acceptance.as_ref().map(digits),
        }
    }

    #[inline]
    fn open(self) -> Result<Exchange, Expected> {
        let kind = self.order.or_else(|| ExchangeKind::of(order_of(&self.app_id)?));
        let addresses = match (&self.asker, &self.answerer) {
            (Some(asker), Some(answerer)) => Some(Addresses::new(asker, answerer)),
            (None, None) => None,
            _ => return Err("both addresses, or neither"),
        };
        let addresses_in_key =
            if self.key_lacks_addresses == Some(true) { None } else { addresses.clone() };
        Ok(Exchange {
            key: ExchangeKey::new(&self.app_id, &self.id).with_addresses(addresses_in_key),
            addresses,
            kind: kind.ok_or("an app that has exchanges")?,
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
    fn of((&incident_id, texts): (&Uuid, &Texts)) -> Self {
        let pair = |(text, route): &(u64, u64)| format!("{}-{}", digits(text), digits(route));
        Self { incident_id, seen: texts.0.iter().map(pair).collect() }
    }

    #[inline]
    fn open(self) -> Result<(Uuid, Texts), Expected> {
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
