//! The table in which generated code describes an app.
//!
//! A path in it is a JSON pointer in which `*` stands for every item or entry.

use crate::runtime::wire::TextRule;

/// The message sequence of an app, or its exchange pattern: which message answers which.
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
    /// A migration of one message: the version that introduces it, the name of the message before
    /// that version, and the changes. These rows are in the order of their versions.
    Since(&'static str, &'static str, &'static [Change]),
    /// A version, a message, and the signs of its earlier and of its last edition.
    Editions(&'static str, &'static str, &'static [Sign], &'static [Sign]),
}

/// One difference between two versions. The first path is that of the older version.
///
/// The rows about members start with the path of a message or list item, and their other paths
/// start there. Adjacent rows with the same first path take effect at once.
#[derive(Clone, Copy)]
pub enum Change {
    /// A member's old and new path.
    Moved(&'static str, &'static str, &'static str),
    /// The same, where the older version has a member for the new path too. So there is no way back.
    Merged(&'static str, &'static str, &'static str),
    /// The old path of a member that has no successor.
    Removed(&'static str, &'static str),
    /// The new path of a member that has no predecessor, if it reuses a name or others move into it.
    Added(&'static str, &'static str),
    /// The old path of an object that is required, even if no member comes to it.
    RequiredBefore(&'static str, &'static str),
    /// The new path of an object that is required, even if no member comes to it.
    RequiredAfter(&'static str, &'static str),
    /// At a path, an old and a new text.
    Respelled(&'static str, &'static str, &'static str),
    /// The same, where another old text has that new one too. So there is no way back.
    MergedValue(&'static str, &'static str, &'static str),
    /// At a path, an old text that has no successor.
    RemovedValue(&'static str, &'static str),
    /// At a path, a new text that has no predecessor, and reuses a spelling.
    AddedValue(&'static str, &'static str),
    /// At a path, one value became a list.
    BecameList(&'static str),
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

/// The variants under the lower-case names that a generated table uses.
pub mod words {
    pub use super::Change::{
        Added as added, AddedValue as added_value, BecameDigits as became_digits,
        BecameList as became_list, Listed as listed, Merged as merged, MergedValue as merged_value,
        Message as renamed_message, Moved as moved, OnlyDigits as only_digits, Removed as removed,
        RemovedValue as removed_value, Repeated as repeated, RequiredAfter as required_after,
        RequiredBefore as required_before, Respelled as respelled,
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
}
