//! The exchanges, and the indexes that find one without a search.

use super::deliveries::EnvelopeId;
use super::key::{Addresses, ExchangeKey};
use super::state::Exchange;
use super::texts::Texts;
use super::unsupported::Unsupported;
use crate::runtime::Uuid;
use crate::runtime::json::the_only;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

type IncidentEntry = (Uuid, Option<Arc<Addresses>>, ExchangeKey);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Store {
    // The exchanges are boxed because each node of a `BTreeMap` reserves room for eleven values,
    // however few it holds.
    exchanges: BTreeMap<ExchangeKey, Box<Exchange>>,
    by_incident: BTreeSet<IncidentEntry>,
    by_envelope: BTreeSet<(EnvelopeId, ExchangeKey)>,
    /// The fingerprints of the texts about each incident that has an exchange.
    pub texts: BTreeMap<Uuid, Texts>,
    /// This is not serialised, since the registry changes.
    pub unsupported: Unsupported,
}

impl Store {
    #[inline]
    pub fn all(&self) -> impl ExactSizeIterator<Item = &Exchange> {
        self.exchanges.values().map(Box::as_ref)
    }

    #[inline]
    pub fn get(&self, key: &ExchangeKey) -> Option<&Exchange> {
        self.exchanges.get(key).map(Box::as_ref)
    }

    /// Like [`get`](Self::get), but a key without addresses also finds an exchange with them, and
    /// the other way round, as long as only one exchange fits.
    #[inline]
    pub fn find(&self, key: &ExchangeKey) -> Option<&Exchange> {
        self.get(key).or_else(|| match key.addresses {
            Some(_) => {
                self.get(&key.with_addresses(None)).filter(|found| found.addresses == key.addresses)
            }
            None => the_only(self.with_id(key)),
        })
    }

    /// The exchanges with the app and id of `key`, whatever their addresses. One without any is first.
    #[inline]
    pub fn with_id(&self, key: &ExchangeKey) -> impl Iterator<Item = &Exchange> + use<'_> {
        let key = key.with_addresses(None);
        let from_there = self.exchanges.range(key.clone()..).map(|(_, exchange)| exchange.as_ref());
        from_there.take_while(move |found| found.key.with_addresses(None) == key)
    }

    /// The exchanges about an incident, starting with those between `addresses`, if there are any.
    #[inline]
    pub fn about(
        &self,
        incident_id: Uuid,
        addresses: Option<Arc<Addresses>>,
    ) -> impl Iterator<Item = &Exchange> {
        self.by_incident
            .range((incident_id, addresses, ExchangeKey::lowest())..)
            .take_while(move |(found, ..)| *found == incident_id)
            .filter_map(|(.., key)| self.get(key))
    }

    /// The keys of the exchanges that an envelope belongs to.
    #[inline]
    pub fn with_envelope(&self, envelope: EnvelopeId) -> Vec<ExchangeKey> {
        let from_there = self.by_envelope.range((envelope, ExchangeKey::lowest())..);
        from_there.take_while(|(found, _)| *found == envelope).map(|(_, key)| key.clone()).collect()
    }

    /// Adds an exchange, unless its key is taken. Says whether it did.
    #[inline]
    pub fn insert(&mut self, exchange: Exchange) -> bool {
        let Entry::Vacant(place) = self.exchanges.entry(exchange.key.clone()) else { return false };
        self.by_incident.extend(incident_entry(&exchange));
        let envelopes = exchange.deliveries.envelopes.keys();
        self.by_envelope.extend(envelopes.map(|&envelope| (envelope, exchange.key.clone())));
        place.insert(Box::new(exchange));
        true
    }

    /// Changes an exchange. Envelopes are added with [`add_envelope`](Self::add_envelope) alone.
    pub fn change<R>(
        &mut self,
        key: &ExchangeKey,
        change: impl FnOnce(&mut Exchange) -> R,
    ) -> Option<R> {
        let exchange = self.exchanges.get_mut(key)?;
        let before = incident_entry(exchange);
        let result = change(exchange);
        let after = incident_entry(exchange);
        if after != before {
            self.by_incident.extend(after);
            before.into_iter().for_each(|entry| self.leave_incident(&entry));
        }
        Some(result)
    }

    /// Notes that an envelope carries the message with this main fingerprint.
    #[inline]
    pub fn add_envelope(&mut self, key: &ExchangeKey, envelope: EnvelopeId, message: u64) {
        if let Some(exchange) = self.exchanges.get_mut(key) {
            exchange.deliveries.envelopes.insert(envelope, message);
            self.by_envelope.insert((envelope, exchange.key.clone()));
        }
    }

    #[inline]
    pub fn remove(&mut self, key: &ExchangeKey) -> Option<Exchange> {
        let exchange = self.exchanges.remove(key)?;
        incident_entry(&exchange).into_iter().for_each(|entry| self.leave_incident(&entry));
        for &envelope in exchange.deliveries.envelopes.keys() {
            self.by_envelope.remove(&(envelope, key.clone()));
        }
        Some(*exchange)
    }

    #[inline]
    fn leave_incident(&mut self, entry: &IncidentEntry) {
        self.by_incident.remove(entry);
        if self.about(entry.0, None).next().is_none() {
            self.texts.remove(&entry.0);
        }
    }
}

#[inline]
fn incident_entry(exchange: &Exchange) -> Option<IncidentEntry> {
    exchange.incident_id.map(|id| (id, exchange.addresses.clone(), exchange.key.clone()))
}
