//! The stages of an exchange, and its two parties.

use crate::messages::Order;
use std::fmt;

/// Where an exchange stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// There is no reply yet.
    Requested,
    /// The request is accepted; for a resource, provisionally.
    Accepted,
    /// The request is rejected, or the provisional yes to a resource is withdrawn.
    Rejected,
    /// Vehicles are named, and not all of them have left.
    Provided,
    /// Every named vehicle has left.
    Deployed,
    /// The incident ended well.
    Completed,
    /// The incident was aborted.
    Aborted,
    /// The catalogue was sent.
    Answered,
}

crate::__choices!(Stage, Text,
    Requested: "requested",
    Accepted: "accepted",
    Rejected: "rejected",
    Provided: "provided",
    Deployed: "deployed",
    Completed: "completed",
    Aborted: "aborted",
    Answered: "answered"
);

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One of the two control rooms in an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    /// The one that sent the request (A).
    Asker,
    /// The one that replies (B).
    Answerer,
}

/// An [`Order`] that has requests and replies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ExchangeKind {
    Handover,
    Transport,
    Resources,
    Catalogue,
}

crate::__choices!(ExchangeKind, Text,
    Handover: "handover",
    Transport: "transport",
    Resources: "resources",
    Catalogue: "catalogue"
);

impl ExchangeKind {
    pub fn of(order: Order) -> Option<Self> {
        match order {
            Order::Handover => Some(Self::Handover),
            Order::Transport => Some(Self::Transport),
            Order::Resources => Some(Self::Resources),
            Order::Catalogue => Some(Self::Catalogue),
            Order::Text | Order::Delivery => None,
        }
    }
}
