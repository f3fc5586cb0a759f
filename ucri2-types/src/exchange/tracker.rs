//! Many exchanges at once.

use super::moves::{self, Course, Move};
use super::{Effect, Exchange, ExchangeKey, OutOfOrder, Reason, Step};
use crate::runtime::unchecked_json;
use crate::{AsMessage, Order, Uuid};
use std::collections::{BTreeMap, BTreeSet};

/// Follows any number of exchanges, of any version.
///
/// You own it: it does no I/O and has no clock. To keep it across a restart, serialise it with serde.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tracker {
    exchanges: BTreeMap<ExchangeKey, Exchange>,
    /// An index into `exchanges`, for texts about an incident.
    by_incident: BTreeSet<(Uuid, ExchangeKey)>,
}

impl Tracker {
    /// A tracker that knows no exchange.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next message, sent or received, and says what it did to which exchange.
    ///
    /// A resource request has a step for each requested resource. A message that is part of no
    /// exchange, such as a broker's report, has none.
    ///
    /// # Errors
    /// If the message is out of order. Nothing is recorded then, so you may hold it back and give it
    /// again once the missing message has come.
    pub fn record(&mut self, message: &impl AsMessage) -> Result<Vec<Step>, OutOfOrder> {
        self.record_any(message)
    }

    fn record_any(&mut self, message: &dyn AsMessage) -> Result<Vec<Step>, OutOfOrder> {
        let Some((next, keys)) = self.read(message) else { return Ok(Vec::new()) };
        let (message_type, fingerprint) = (message.message_type(), fingerprint(message));
        let mut listed = BTreeSet::new();
        let judge = |key: &ExchangeKey| {
            let exchange = self.exchanges.get(key);
            let verdict = match (exchange, &next) {
                _ if keys.len() > 1 && !listed.insert(key.clone()) => Err(Reason::IdInUse),
                (Some(exchange), _) if exchange.seen.contains(&fingerprint) => Ok(Effect::Repeated),
                (Some(exchange), _) => exchange.judge(&next),
                (None, Move::Request(_)) => Ok(Effect::Opened),
                (None, _) => Err(Reason::AnswersNothing),
            };
            verdict.map_err(|reason| OutOfOrder {
                message_type,
                key: key.clone(),
                stage: exchange.map(Exchange::stage),
                reason,
            })
        };
        let effects: Vec<_> = keys.iter().map(judge).collect::<Result<_, _>>()?;
        let step = |(key, effect): (ExchangeKey, Effect)| {
            let opened = || {
                Some(Exchange::new(
                    key.clone(),
                    Course::following(message.declaration().order()?)?,
                    None,
                ))
            };
            let mut exchange = self.forget(&key).or_else(opened)?;
            exchange.seen.insert(fingerprint);
            if matches!(effect, Effect::Opened | Effect::Advanced) {
                exchange.apply(&next);
            }
            let stage = exchange.stage;
            self.insert(exchange);
            Some(Step { key, effect, stage })
        };
        Ok(keys.into_iter().zip(effects).filter_map(step).collect())
    }

    /// The move that a message makes, and in which exchanges.
    fn read<'m>(&self, message: &'m dyn AsMessage) -> Option<(Move<'m>, Vec<ExchangeKey>)> {
        let of = message.declaration();
        if of.order()? == Order::Text {
            let id = moves::incident_id(message.view())?;
            let known = self
                .by_incident
                .range((id, ExchangeKey::new("", ""))..)
                .next()
                .filter(|(found, _)| *found == id);
            return Some((
                Move::Note,
                vec![
                    known.map_or_else(|| ExchangeKey::new(of.app_id(), id), |(_, key)| key.clone()),
                ],
            ));
        }
        let (next, ids) = moves::of(Course::following(of.order()?)?, of.role(), message.view())?;
        Some((next, ids.into_iter().map(|id| ExchangeKey::new(of.app_id(), id)).collect()))
    }

    /// Whether the exchange is new.
    pub(super) fn insert(&mut self, exchange: Exchange) -> bool {
        self.by_incident.extend(exchange.incident_id.map(|id| (id, exchange.key.clone())));
        self.exchanges.insert(exchange.key.clone(), exchange).is_none()
    }

    /// The exchange with this key.
    pub fn get(&self, key: &ExchangeKey) -> Option<&Exchange> {
        self.exchanges.get(key)
    }

    /// All exchanges, ordered by key.
    pub fn exchanges(&self) -> impl ExactSizeIterator<Item = &Exchange> {
        self.exchanges.values()
    }

    /// Forgets one exchange. A later reply to it answers nothing.
    pub fn forget(&mut self, key: &ExchangeKey) -> Option<Exchange> {
        let (key, exchange) = self.exchanges.remove_entry(key)?;
        if let Some(id) = exchange.incident_id {
            self.by_incident.remove(&(id, key));
        }
        Some(exchange)
    }

    /// Forgets every exchange that [is finished](Exchange::is_finished), and says how many.
    ///
    /// An accepted incident may never get its completion, so also [`retain`](Self::retain) by a rule
    /// of your own.
    pub fn forget_finished(&mut self) -> usize {
        let before = self.exchanges.len();
        self.retain(|exchange| !exchange.is_finished());
        before - self.exchanges.len()
    }

    /// Forgets every exchange for which `keep` is false.
    pub fn retain(&mut self, mut keep: impl FnMut(&Exchange) -> bool) {
        self.exchanges.retain(|_, exchange| keep(exchange));
        self.by_incident.retain(|(_, key)| self.exchanges.contains_key(key));
    }
}

/// FNV-1a. Fingerprints are stored, so they may not change as the standard library's hashes can.
fn fingerprint(message: &dyn AsMessage) -> u64 {
    let json = unchecked_json(message.view());
    let bytes = message.message_type().schema_id.bytes().chain(json.bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}
