//! Which messages of one exchange have arrived, and which have not.
//!
//! Delivery is tracked for each message and not for each envelope, since a message may be sent
//! again in a new envelope.

use super::fingerprint::{Fingerprints, hash};
use super::result::Effect;
use crate::runtime::Uuid;
use std::collections::{BTreeMap, BTreeSet};

/// An envelope as a delivery report names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EnvelopeId {
    pub message_id: Uuid,
    /// The hash of its destination, since a sender may use one id for several partners.
    pub destination: u64,
}

impl EnvelopeId {
    #[inline]
    pub fn new(message_id: Uuid, destination: &str) -> Self {
        Self { message_id, destination: hash(&[destination]) }
    }
}

/// What is known about deliveries. Each message is identified by its main fingerprint.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Deliveries {
    /// The message in each envelope.
    pub envelopes: BTreeMap<EnvelopeId, u64>,
    pub arrived: BTreeSet<u64>,
    /// The messages that were not delivered, each with the `messageId` that the failure was
    /// reported for.
    pub failed: BTreeMap<u64, Uuid>,
    /// The request, as it was last stated in an envelope with an id.
    pub request: Option<u64>,
    /// Likewise the reply that accepted it.
    pub acceptance: Option<u64>,
}

impl Deliveries {
    /// The fingerprint that stands for `message` here.
    #[inline]
    pub fn key(&self, message: &Fingerprints) -> u64 {
        message.main(|form| {
            [self.request, self.acceptance].contains(&Some(form))
                || self.failed.contains_key(&form)
                || self.arrived.contains(&form)
        })
    }

    /// Takes a broker's report on one of the envelopes.
    #[inline]
    pub fn report(&mut self, envelope: EnvelopeId, is_delivered: bool) -> Option<Effect> {
        let message = *self.envelopes.get(&envelope)?;
        if is_delivered {
            self.confirm(message);
            return Some(Effect::Delivered);
        }
        if self.arrived.contains(&message) {
            return Some(Effect::Outdated);
        }
        self.failed.insert(message, envelope.message_id);
        Some(Effect::NotDelivered)
    }

    /// Notes that a message has arrived. That is final: a broker may deliver after a time-out.
    #[inline]
    pub fn confirm(&mut self, message: u64) {
        self.failed.remove(&message);
        self.arrived.insert(message);
    }

    /// Begins again, for a request that is made anew.
    #[inline]
    pub fn reopen(&mut self) {
        self.failed.clear();
        for message in [self.request.take(), self.acceptance.take()].into_iter().flatten() {
            self.arrived.remove(&message);
        }
    }

    /// Records `message` as the current form of the request. If an earlier form was not delivered,
    /// that failure no longer counts.
    #[inline]
    pub fn set_request(&mut self, message: u64) {
        let earlier = self.request.replace(message);
        self.supersede(earlier, message);
    }

    /// Records `message` as the acceptance, unless there already is one whose delivery has not
    /// failed.
    #[inline]
    pub fn set_acceptance(&mut self, message: u64) {
        if self.acceptance.is_none() || self.has_lost_acceptance() {
            let earlier = self.acceptance.replace(message);
            self.supersede(earlier, message);
        }
    }

    #[inline]
    fn supersede(&mut self, earlier: Option<u64>, message: u64) {
        if let Some(earlier) = earlier.filter(|earlier| *earlier != message) {
            self.failed.remove(&earlier);
        }
    }

    #[inline]
    pub fn has_lost_acceptance(&self) -> bool {
        self.acceptance.is_some_and(|acceptance| self.failed.contains_key(&acceptance))
    }

    /// Whether the request has been sent before, but never in this envelope. A resend keeps its
    /// `messageId`, so a new id means that the sender asks anew.
    #[inline]
    pub fn is_new_for_request(&self, envelope: EnvelopeId) -> bool {
        self.request.is_some() && !self.envelopes.contains_key(&envelope)
    }
}
