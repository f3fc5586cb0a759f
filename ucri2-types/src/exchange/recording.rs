//! Finds the exchanges that one message belongs to, judges it, and records it.

use super::deliveries::EnvelopeId;
use super::fingerprint::Fingerprints;
use super::key::{ExchangeKey, Rooms};
use super::moves::{Event, Move};
use super::outcome::{Effect, OutOfOrder, Reason, Step};
use super::register::Register;
use super::route::Route;
use super::stage::{Course, Party, Stage};
use super::state::Exchange;
use crate::messages::{AsMessage, MessageType};
use crate::runtime::Uuid;
use std::collections::BTreeSet;
use std::sync::Arc;

#[inline]
pub(super) fn record(
    register: &mut Register,
    message: &dyn AsMessage,
    route: Option<Route<'_>>,
) -> Result<Vec<Step>, OutOfOrder> {
    match Event::of(message) {
        Some(Event::Move { course, next, ids }) => {
            Recording::new(message, route).record_move(register, course, &next, &ids)
        }
        Some(Event::Text { incident_id }) => {
            Recording::new(message, route).record_text(register, incident_id)
        }
        Some(Event::Report { envelope, is_delivered }) => {
            Ok(record_report(register, envelope, is_delivered))
        }
        None => Ok(Vec::new()),
    }
}

#[inline]
fn record_report(register: &mut Register, envelope: EnvelopeId, is_delivered: bool) -> Vec<Step> {
    let mark = |exchange: &mut Exchange| {
        let effect = exchange.deliveries.report(envelope, is_delivered)?;
        Some(Step { key: exchange.key.clone(), effect, stage: exchange.stage, sender: None })
    };
    let keys = register.with_envelope(envelope);
    keys.iter().filter_map(|key| register.change(key, mark)?).collect()
}

/// A message of a control room, on its way into the register.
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

    /// The rooms of an exchange in which `sender` sends this message.
    #[inline]
    fn rooms(&self, sender: Party) -> Option<Arc<Rooms>> {
        self.route.map(|route| match sender {
            Party::Asker => Rooms::new(route.source, route.destination),
            Party::Answerer => Rooms::new(route.destination, route.source),
        })
    }

    #[inline]
    fn record_move(
        &self,
        register: &mut Register,
        course: Course,
        next: &Move<'_>,
        ids: &[String],
    ) -> Result<Vec<Step>, OutOfOrder> {
        let sender =
            if matches!(next, Move::Request { .. }) { Party::Asker } else { Party::Answerer };
        let rooms = self.rooms(sender);
        // All are judged before one is changed, so that a refusal leaves no trace.
        let (mut listed, mut judged) = (BTreeSet::new(), Vec::new());
        for id in ids {
            let key = ExchangeKey::new(self.app_id, id).with_rooms(rooms.clone());
            let (key, effect) = self.judge(register, key, next, sender)?;
            if !listed.insert(id) {
                let stage = register.get(&key).map(Exchange::stage);
                return Err(self.refusal(key, stage, Reason::IdInUse, Some(sender)));
            }
            judged.push((key, effect));
        }
        let apply = |(key, effect): (ExchangeKey, Effect)| {
            if effect == Effect::Opened {
                register.insert(Exchange::new(key.clone(), course));
            }
            register.change(&key, |exchange| {
                exchange.rooms = exchange.rooms.take().or_else(|| rooms.clone());
                exchange.take(next, effect, &self.fingerprints, self.envelope().is_some());
            });
            self.finish(register, key, effect, Some(sender))
        };
        Ok(judged.into_iter().filter_map(apply).collect())
    }

    /// The exchange that the message belongs to, given the key that it names, and what it does there.
    #[inline]
    fn judge(
        &self,
        register: &Register,
        key: ExchangeKey,
        next: &Move<'_>,
        sender: Party,
    ) -> Result<(ExchangeKey, Effect), OutOfOrder> {
        let refuse = |exchange: &Exchange, reason, sender| {
            self.refusal(exchange.key.clone(), Some(exchange.stage), reason, Some(sender))
        };
        if let Some(exchange) = register.find(&key).or_else(|| self.adoptable(register, &key, next))
        {
            return match exchange.judge(next, &self.fingerprints, self.envelope()) {
                Ok(effect) => Ok((exchange.key.clone(), effect)),
                Err(reason) => Err(refuse(exchange, reason, sender)),
            };
        }
        let reason = match &key.rooms {
            None if register.with_id(&key).next().is_some() => Reason::Ambiguous,
            _ if sender == Party::Asker => return Ok((key, Effect::Opened)),
            Some(rooms) => match register.find(&key.with_rooms(Some(rooms.reversed()))) {
                Some(exchange) => return Err(refuse(exchange, Reason::WrongSender, Party::Asker)),
                None => Reason::AnswersNothing,
            },
            None => Reason::AnswersNothing,
        };
        Err(self.refusal(key, None, reason, Some(sender)))
    }

    /// An exchange that has seen no addresses yet, and that this message carries on.
    #[inline]
    fn adoptable<'e>(
        &self,
        register: &'e Register,
        key: &ExchangeKey,
        next: &Move<'_>,
    ) -> Option<&'e Exchange> {
        let exchange = register.get(&key.with_rooms(None)).filter(|found| found.rooms.is_none())?;
        // Any other request is taken to be for a second partner.
        let carries_on = match (next, exchange.stage) {
            (Move::Request { .. }, Stage::Rejected) => false,
            (Move::Request { incident_id, .. }, Stage::Requested) => {
                *incident_id == exchange.incident_id
            }
            (Move::Request { .. }, _) => exchange.has_seen(&self.fingerprints),
            _ => true,
        };
        carries_on.then_some(exchange)
    }

    #[inline]
    fn record_text(
        &self,
        register: &mut Register,
        incident_id: Uuid,
    ) -> Result<Vec<Step>, OutOfOrder> {
        let between = |sender: Option<Party>| {
            let rooms = sender.and_then(|sender| self.rooms(sender));
            let exchange = register.about(incident_id, rooms.clone()).next()?;
            (exchange.rooms == rooms).then(|| (exchange.key.clone(), sender))
        };
        let found = match self.route {
            Some(_) => {
                [Some(Party::Asker), Some(Party::Answerer), None].into_iter().find_map(between)
            }
            None => register.about(incident_id, None).next().map(|found| (found.key.clone(), None)),
        };
        let Some((key, sender)) = found else {
            let key =
                ExchangeKey::new(self.app_id, incident_id).with_rooms(self.rooms(Party::Asker));
            return Err(self.refusal(
                key,
                None,
                Reason::AnswersNothing,
                self.route.map(|_| Party::Asker),
            ));
        };
        let texts = register.texts.entry(incident_id).or_default();
        let is_new = texts.insert(&self.fingerprints, self.route);
        let effect = if is_new { Effect::Noted } else { Effect::Repeated };
        Ok(Vec::from_iter(self.finish(register, key, effect, sender)))
    }

    /// Notes what the envelope says of the delivery, and gives the step.
    #[inline]
    fn finish(
        &self,
        register: &mut Register,
        key: ExchangeKey,
        effect: Effect,
        sender: Option<Party>,
    ) -> Option<Step> {
        let message = self.fingerprints.main();
        if let Some(envelope) = self.envelope() {
            register.add_envelope(&key, envelope, message);
        }
        if self.route.is_some_and(|route| route.has_arrived) {
            register.change(&key, |exchange| exchange.deliveries.confirm(message));
        }
        Some(Step { stage: register.get(&key)?.stage, key, effect, sender })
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
