//! Finds the exchanges that one message belongs to, checks its order, and records it.

use super::deliveries::EnvelopeId;
use super::event::{Event, Transition};
use super::fingerprint::Fingerprints;
use super::key::{Addresses, ExchangeKey};
use super::result::{Effect, OutOfOrder, Reason, Step};
use super::route::Route;
use super::stage::{ExchangeKind, Party, Stage};
use super::state::Exchange;
use super::store::Store;
use crate::messages::{AsMessage, MessageType};
use crate::runtime::Uuid;
use std::collections::BTreeSet;
use std::sync::Arc;

#[inline]
pub(super) fn record(
    store: &mut Store,
    message: &dyn AsMessage,
    route: Option<Route<'_>>,
) -> Result<Vec<Step>, OutOfOrder> {
    match Event::of(message) {
        Some(Event::Transition { kind, next, ids }) => {
            Recording::new(message, route).record_transition(store, kind, &next, &ids)
        }
        Some(Event::Text { incident_id }) => {
            Recording::new(message, route).record_text(store, incident_id)
        }
        Some(Event::Report { envelope, is_delivered }) => {
            Ok(record_report(store, envelope, is_delivered))
        }
        None => Ok(Vec::new()),
    }
}

#[inline]
fn record_report(store: &mut Store, envelope: EnvelopeId, is_delivered: bool) -> Vec<Step> {
    let mark = |exchange: &mut Exchange| {
        let effect = exchange.deliveries.report(envelope, is_delivered)?;
        Some(Step { key: exchange.key.clone(), effect, stage: exchange.stage, sender: None })
    };
    let keys = store.with_envelope(envelope);
    keys.iter().filter_map(|key| store.change(key, mark)?).collect()
}

/// A request, reply or text that is being recorded.
struct Recording<'r> {
    message_type: MessageType,
    app_id: &'static str,
    fingerprints: Fingerprints,
    route: Option<Route<'r>>,
}

impl<'r> Recording<'r> {
    #[inline]
    fn new(message: &dyn AsMessage, route: Option<Route<'r>>) -> Self {
        Self {
            message_type: message.message_type(),
            app_id: message.declaration().app_id(),
            fingerprints: Fingerprints::of(message),
            route,
        }
    }

    #[inline]
    fn envelope(&self) -> Option<EnvelopeId> {
        let route = self.route?;
        Some(EnvelopeId::new(route.message_id?, route.destination.as_str()))
    }

    /// The addresses of an exchange in which `sender` sends this message.
    #[inline]
    fn addresses(&self, sender: Party) -> Option<Arc<Addresses>> {
        self.route.map(|route| match sender {
            Party::Asker => Addresses::new(route.source, route.destination),
            Party::Answerer => Addresses::new(route.destination, route.source),
        })
    }

    #[inline]
    fn record_transition(
        &self,
        store: &mut Store,
        kind: ExchangeKind,
        next: &Transition<'_>,
        ids: &[String],
    ) -> Result<Vec<Step>, OutOfOrder> {
        let sender =
            if matches!(next, Transition::Request { .. }) { Party::Asker } else { Party::Answerer };
        let addresses = self.addresses(sender);
        // All are checked before one is changed, so that a refusal leaves no trace.
        let (mut listed, mut checked) = (BTreeSet::new(), Vec::new());
        for id in ids {
            let key = ExchangeKey::new(self.app_id, id).with_addresses(addresses.clone());
            let (key, effect) = self.effect_of(store, key, next, sender)?;
            if !listed.insert(id) {
                let stage = store.get(&key).map(Exchange::stage);
                return Err(self.refusal(key, stage, Reason::IdInUse, Some(sender)));
            }
            checked.push((key, effect));
        }
        let apply = |(key, effect): (ExchangeKey, Effect)| {
            if effect == Effect::Opened {
                store.insert(Exchange::new(key.clone(), kind));
            }
            store.change(&key, |exchange| {
                exchange.addresses = exchange.addresses.take().or_else(|| addresses.clone());
                exchange.apply(next, effect, &self.fingerprints, self.envelope().is_some());
            });
            self.finish(store, key, effect, Some(sender))
        };
        Ok(checked.into_iter().filter_map(apply).collect())
    }

    /// Finds the exchange that the message belongs to, starting from the key that the message
    /// names, and says what the message would do to it.
    #[inline]
    fn effect_of(
        &self,
        store: &Store,
        key: ExchangeKey,
        next: &Transition<'_>,
        sender: Party,
    ) -> Result<(ExchangeKey, Effect), OutOfOrder> {
        let refuse = |exchange: &Exchange, reason, sender| {
            self.refusal(exchange.key.clone(), Some(exchange.stage), reason, Some(sender))
        };
        if let Some(exchange) =
            store.find(&key).or_else(|| self.find_without_addresses(store, &key, next))
        {
            let asker = exchange.address(Party::Asker).or(self.route.map(|it| it.destination));
            let skipped = store.unsupported.skipped(asker, self.message_type);
            return match exchange.effect_of(next, &self.fingerprints, self.envelope(), skipped) {
                Ok(effect) => Ok((exchange.key.clone(), effect)),
                Err(reason) => Err(refuse(exchange, reason, sender)),
            };
        }
        let reason = match &key.addresses {
            None if store.with_id(&key).next().is_some() => Reason::Ambiguous,
            _ if sender == Party::Asker => return Ok((key, Effect::Opened)),
            Some(addresses) => match store.find(&key.with_addresses(Some(addresses.reversed()))) {
                Some(exchange) => return Err(refuse(exchange, Reason::WrongSender, Party::Asker)),
                None => Reason::AnswersNothing,
            },
            None => Reason::AnswersNothing,
        };
        Err(self.refusal(key, None, reason, Some(sender)))
    }

    /// Finds an exchange that was recorded without addresses, and that this message continues.
    #[inline]
    fn find_without_addresses<'e>(
        &self,
        store: &'e Store,
        key: &ExchangeKey,
        next: &Transition<'_>,
    ) -> Option<&'e Exchange> {
        let exchange =
            store.get(&key.with_addresses(None)).filter(|found| found.addresses.is_none())?;
        // A request that does not repeat or restate the recorded one is taken to be for a second
        // partner.
        let continues = match (next, exchange.stage) {
            (Transition::Request { .. }, Stage::Rejected) => false,
            (Transition::Request { incident_id, .. }, Stage::Requested) => {
                *incident_id == exchange.incident_id
            }
            (Transition::Request { .. }, _) => exchange.has_seen(&self.fingerprints),
            _ => true,
        };
        continues.then_some(exchange)
    }

    #[inline]
    fn record_text(&self, store: &mut Store, incident_id: Uuid) -> Result<Vec<Step>, OutOfOrder> {
        let between = |sender: Option<Party>| {
            let addresses = sender.and_then(|sender| self.addresses(sender));
            let exchange = store.about(incident_id, addresses.clone()).next()?;
            (exchange.addresses == addresses).then(|| (exchange.key.clone(), sender))
        };
        let found = match self.route {
            Some(_) => {
                [Some(Party::Asker), Some(Party::Answerer), None].into_iter().find_map(between)
            }
            None => store.about(incident_id, None).next().map(|found| (found.key.clone(), None)),
        };
        let Some((key, sender)) = found else {
            let key = ExchangeKey::new(self.app_id, incident_id)
                .with_addresses(self.addresses(Party::Asker));
            return Err(self.refusal(
                key,
                None,
                Reason::AnswersNothing,
                self.route.map(|_| Party::Asker),
            ));
        };
        let texts = store.texts.entry(incident_id).or_default();
        let is_new = texts.insert(&self.fingerprints, self.route);
        let effect = if is_new { Effect::Noted } else { Effect::Repeated };
        Ok(Vec::from_iter(self.finish(store, key, effect, sender)))
    }

    /// Notes what the envelope says of the delivery, and gives the step.
    #[inline]
    fn finish(
        &self,
        store: &mut Store,
        key: ExchangeKey,
        effect: Effect,
        sender: Option<Party>,
    ) -> Option<Step> {
        let message = store.get(&key)?.deliveries.key(&self.fingerprints);
        if let Some(envelope) = self.envelope() {
            store.add_envelope(&key, envelope, message);
        }
        if self.route.is_some_and(|route| route.has_arrived) {
            store.change(&key, |exchange| exchange.deliveries.confirm(message));
        }
        Some(Step { stage: store.get(&key)?.stage, key, effect, sender })
    }

    #[inline]
    fn refusal(
        &self,
        key: ExchangeKey,
        stage: Option<Stage>,
        reason: Reason,
        sender: Option<Party>,
    ) -> OutOfOrder {
        OutOfOrder { message_type: self.message_type, key, stage, reason, sender }
    }
}
