//! The table in which generated code describes an app.
//!
//! A path in it is a JSON pointer in which `*` stands for every item or entry.

use crate::runtime::wire::TextRule;

/// The order that the messages of an app follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// An `incident`, its `acknowledgement`, and perhaps a `completion`.
    Handover,
    /// An `incident` that asks for a transport, and one or more of `acknowledgement`.
    Transport,
    /// A `resource_request`, and for each resource in it an `acknowledgement`, a
    /// `resource_acknowledgement`, and a `resource_deployed` for each vehicle.
    Resources,
    /// A `request` and its `response`.
    Catalogue,
    /// A `notification` about a known incident, which is not answered.
    Text,
    /// A broker's `message_delivery_status` about an envelope.
    Delivery,
}

/// All versions of one app.
pub struct App {
    /// Its present id.
    pub(crate) id: &'static str,
    pub(super) facts: &'static [Fact],
}

/// One row of an app's table.
#[derive(Clone, Copy)]
pub enum Fact {
    /// The order of its messages.
    Order(Order),
    /// The member of an incident that says where to go.
    Place(&'static str),
    /// The versions that `Upgrade` goes from and to.
    Upgrade(&'static str, &'static str),
    /// The first version in which a message differs, its name before that, and the differences.
    /// These rows are in the order of their versions.
    Since(&'static str, &'static str, &'static [Change]),
    /// A version, a message, and the signs of its earlier and of its last edition.
    Editions(&'static str, &'static str, &'static [Sign], &'static [Sign]),
}

/// One difference between two versions. A path is in the words of the older one.
#[derive(Clone, Copy)]
pub enum Change {
    /// In the objects at a path, a member's old and new name.
    Renamed(&'static str, &'static str, &'static str),
    /// The same, where the older version has the new name too. So there is no way back.
    Merged(&'static str, &'static str, &'static str),
    /// At a path, an old and a new text.
    Respelled(&'static str, &'static str, &'static str),
    /// At a path, an integer became text, with leading zeros up to a width.
    BecameDigits(&'static str, usize),
    /// The same, where the older version takes the text too. So there is no way back.
    OnlyDigits(&'static str, usize),
    /// The objects at a path no longer repeat this member of their message.
    Repeated(&'static str, &'static str),
    /// The message became the one item of a list with this name, but for these members.
    Listed(&'static str, &'static [&'static str]),
    /// The message's new name.
    Message(&'static str),
}

/// What only one edition of a version allows at a path.
#[derive(Clone, Copy)]
pub enum Sign {
    /// Any value.
    Present(&'static str),
    /// A number.
    Number(&'static str),
    /// A text.
    Text(&'static str),
    /// A text that breaks this rule.
    Unlike(&'static str, TextRule),
}

/// The rows under the names that a table uses.
pub mod words {
    pub use super::Change::{
        BecameDigits as became_digits, Listed as listed, Merged as merged,
        Message as renamed_message, OnlyDigits as only_digits, Renamed as renamed,
        Repeated as repeated, Respelled as respelled,
    };
    pub use super::Fact::{
        Editions as editions, Order as order, Place as place, Since as since, Upgrade as upgrade,
    };
    pub use super::Order::*;
    pub use super::Sign::{Number as number, Present as present, Text as text, Unlike as unlike};
}

impl App {
    /// The app with this present id.
    pub const fn new(id: &'static str, facts: &'static [Fact]) -> Self {
        Self { id, facts }
    }

    pub(crate) fn order(&self) -> Option<Order> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Order(order) => Some(order),
            _ => None,
        })
    }

    pub(crate) fn place(&self) -> Option<&'static str> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Place(member) => Some(member),
            _ => None,
        })
    }

    /// The version that `Upgrade` makes of `version`, if it makes another.
    pub(crate) fn upgrade_of(&self, version: &str) -> Option<&'static str> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Upgrade(from, to) if from == version => Some(to),
            _ => None,
        })
    }

    /// Every difference between versions, oldest first.
    pub(super) fn steps(&self) -> impl DoubleEndedIterator<Item = Step> + use<> {
        self.facts.iter().filter_map(|fact| match *fact {
            Fact::Since(since, message, changes) => Some(Step { since, message, changes }),
            _ => None,
        })
    }
}

/// How one message differs in one version from the version before.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub since: &'static str,
    /// Its name before the step.
    pub message: &'static str,
    pub changes: &'static [Change],
}

impl Step {
    /// The message's name after the step.
    pub fn new_message(&self) -> &'static str {
        let renamed = self.changes.iter().find_map(|change| match *change {
            Change::Message(name) => Some(name),
            _ => None,
        });
        renamed.unwrap_or(self.message)
    }
}
