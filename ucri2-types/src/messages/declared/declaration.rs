//! One message, seen through the table of its app.

use super::app::{App, Change, Order, Step};
use super::reword::Reworded;
use crate::messages::message_type::{MessageType, age};
use crate::runtime::{Literal, View, canonical_json, unchecked_json};

/// What is declared about one message beyond its schema.
///
/// An order knows messages, members and values by the names that the app's first version has.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub(crate) of: MessageType,
    pub(crate) app: &'static App,
}

impl Declaration {
    /// The message `of`, which belongs to `app`.
    pub const fn new(of: MessageType, app: &'static App) -> Self {
        Self { of, app }
    }

    /// The app's present id.
    pub(crate) fn app_id(&self) -> &'static str {
        self.app.id
    }

    /// The order of the app, if it has one.
    pub(crate) fn order(&self) -> Option<Order> {
        self.app.order()
    }

    /// The name that its order has for the message, whatever this version calls it.
    pub(crate) fn role(&self) -> &'static str {
        self.past().last().map_or(self.of.schema_id, |step| step.message)
    }

    /// Whether `other` is this message, in any version.
    pub(crate) fn is_version_of(&self, other: &Self) -> bool {
        self.app.id == other.app.id && self.role() == other.role()
    }

    /// The steps that led to this version, latest first.
    fn past(&self) -> Vec<Step> {
        let (own, mut name, mut passed) = (age(self.of.app_version), self.of.schema_id, "");
        let mut leads_here = |step: &Step| {
            let is_next = step.new_message() == name && step.since != passed;
            let leads_here = is_next && age(step.since) <= own;
            if leads_here {
                (name, passed) = (step.message, step.since);
            }
            leads_here
        };
        self.app.steps().rev().filter(|step| leads_here(step)).collect()
    }

    /// The steps that lead on from this version, next first.
    pub(super) fn future(&self) -> Vec<Step> {
        let (own, mut name, mut passed) = (age(self.of.app_version), self.of.schema_id, "");
        let mut leads_on = |step: &Step| {
            let leads_on = step.message == name && step.since != passed && age(step.since) > own;
            if leads_on {
                (name, passed) = (step.new_message(), step.since);
            }
            leads_on
        };
        self.app.steps().filter(|step| leads_on(step)).collect()
    }

    /// The member of `object` that the order knows as `name`, whatever this version calls it.
    pub(crate) fn member<'a>(&self, object: View<'a>, name: &str) -> Option<View<'a>> {
        let past = self.past();
        let changes = || past.iter().rev().flat_map(|step| step.changes);
        let (mut name, mut found) = (name, object.get(name));
        for change in changes() {
            if let Change::Renamed(_, old, new) | Change::Merged(_, old, new) = *change
                && old == name
                && found.is_none()
            {
                (name, found) = (new, object.get(new));
            }
        }
        let View::Choice(choice) = found? else { return found };
        let Literal::Text(text) = choice.literal else { return found };
        let first_spelling = changes().rev().fold(text, |text, change| match *change {
            Change::Respelled(_, old, new) if new == text => old,
            _ => text,
        });
        Some(View::Text(first_spelling))
    }

    /// The meaning of `message` in the words of its own version, and of each later one. Two
    /// messages share one of these texts if they are the same, or one was converted to the other.
    pub(crate) fn meanings(&self, message: View<'_>) -> Vec<String> {
        let json = unchecked_json(message);
        let (mut meanings, mut reworded) =
            (vec![canonical_json(&json)], Reworded::new(&json, false));
        for step in self.future() {
            reworded.up(step);
            // Messages that differ in what was refused are not the same.
            if !reworded.refused.is_empty() {
                break;
            }
            meanings.push(canonical_json(&reworded.to_json()));
        }
        meanings.dedup();
        meanings
    }

    /// `json`, which is of this message, in the words of `version`.
    pub(in crate::messages) fn reword<'a>(
        &self,
        json: &'a str,
        version: &str,
        is_lenient: bool,
    ) -> Reworded<'a> {
        let (mut reworded, goal) = (Reworded::new(json, is_lenient), age(version));
        let up = self.future().into_iter().filter(|step| age(step.since) <= goal);
        up.for_each(|step| reworded.up(step));
        let down = self.past().into_iter().filter(|step| age(step.since) > goal);
        down.for_each(|step| reworded.down(step));
        reworded
    }

    /// `json`, which is in the words of the order, in those of this version.
    pub(in crate::messages) fn in_own_words(&self, json: &str) -> String {
        let mut reworded = Reworded::new(json, false);
        self.past().into_iter().rev().for_each(|step| reworded.up(step));
        reworded.to_json()
    }

    /// The names that the member which the order knows as `name` has had, the present one first.
    pub(in crate::messages) fn names_of(&self, name: &'static str) -> Vec<&'static str> {
        let mut names = vec![name];
        for change in self.past().iter().rev().flat_map(|step| step.changes) {
            if let Change::Renamed("", old, new) | Change::Merged("", old, new) = *change
                && old == names[0]
            {
                names.insert(0, new);
            }
        }
        names
    }
}
