//! `Declaration`: looks up one message type's metadata in its app's generated table.

use super::app::{App, Order};
use super::migration::{Direction, Migration};
use super::rewrite::Rewritten;
use crate::messages::message_type::{MessageType, version_numbers};
use crate::runtime::json::segments;
use crate::runtime::{Literal, View, canonical_json, unchecked_json};

/// What is declared about one message beyond its schema.
///
/// Code that handles an [`Order`] refers to messages, members and values by their names in the
/// app's first version. The methods here translate those names, so that such code needs no change
/// for a new version.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub(crate) of: MessageType,
    pub(crate) app: &'static App,
}

impl Declaration {
    /// Returns the declaration of the message type `of`, which belongs to `app`.
    pub const fn new(of: MessageType, app: &'static App) -> Self {
        Self { of, app }
    }

    /// The app's present id.
    #[inline]
    pub(crate) fn app_id(&self) -> &'static str {
        self.app.id
    }

    /// The order of the app, if it has one.
    #[inline]
    pub(crate) fn order(&self) -> Option<Order> {
        self.app.order()
    }

    /// Whether its app hands over an incident or asks for a transport.
    #[inline]
    pub(crate) fn is_about_incident(&self) -> bool {
        matches!(self.order(), Some(Order::Handover | Order::Transport))
    }

    /// Returns the name that the message has in the app's first version, whatever this version
    /// calls it.
    #[inline]
    pub(crate) fn role(&self) -> &'static str {
        self.migrations_before().last().map_or(self.of.schema_id, |step| step.message)
    }

    /// Whether `other` is this message, in any version.
    #[inline]
    pub(crate) fn is_version_of(&self, other: &Self) -> bool {
        self.app.id == other.app.id && self.role() == other.role()
    }

    /// Returns the migrations that lead up to this version, latest first.
    #[inline]
    fn migrations_before(&self) -> Vec<Migration> {
        let (own, mut name, mut last_version) =
            (version_numbers(self.of.app_version), self.of.schema_id, "");
        let mut leads_here = |step: &Migration| {
            let is_next = step.new_message() == name && step.since != last_version;
            let leads_here = is_next && version_numbers(step.since) <= own;
            if leads_here {
                (name, last_version) = (step.message, step.since);
            }
            leads_here
        };
        Migration::all(self.app).rev().filter(|step| leads_here(step)).collect()
    }

    /// Returns the migrations from this version to later ones, earliest first.
    #[inline]
    pub(super) fn migrations_after(&self) -> Vec<Migration> {
        let (own, mut name, mut last_version) =
            (version_numbers(self.of.app_version), self.of.schema_id, "");
        let mut leads_on = |step: &Migration| {
            let leads_on = step.message == name
                && step.since != last_version
                && version_numbers(step.since) > own;
            if leads_on {
                (name, last_version) = (step.new_message(), step.since);
            }
            leads_on
        };
        Migration::all(self.app).filter(|step| leads_on(step)).collect()
    }

    /// Takes a path in the app's first version, and returns it followed by what it becomes after
    /// each migration up to this version. Returns `None` if a migration removes the member.
    #[inline]
    pub(in crate::messages) fn paths(&self, path: &str) -> Option<Vec<String>> {
        let mut paths = vec![path.to_owned()];
        for step in self.migrations_before().iter().rev() {
            paths.push(step.path_after(&paths[paths.len() - 1], Direction::Up)?);
        }
        Some(paths)
    }

    /// Returns the values in `message` that the app's first version has at `path`, even if they
    /// have been moved or renamed since. An enum's text is spelled as in the first version.
    #[inline]
    pub(crate) fn values<'a>(&self, message: View<'a>, path: &str) -> Vec<View<'a>> {
        let Some((path, earlier)) = self.paths(path).and_then(|mut all| Some((all.pop()?, all)))
        else {
            return Vec::new();
        };
        let found = segments(&path).fold(vec![unwrapped(message)], |outer, name| {
            let inner = |view: View<'a>| -> Vec<View<'a>> {
                if name == "*" { view.items().collect() } else { Vec::from_iter(view.get(&name)) }
            };
            outer.into_iter().flat_map(inner).map(unwrapped).collect()
        });
        let respelled = |view| {
            let View::Choice(choice) = view else { return Some(view) };
            let Literal::Text(text) = choice.literal else { return Some(view) };
            let mut steps = self.migrations_before().into_iter().zip(earlier.iter().rev());
            steps.try_fold(text, |text, (step, path)| step.old_spelling(path, text)).map(View::Text)
        };
        found.into_iter().filter_map(respelled).collect()
    }

    /// The first of those [`values`](Self::values).
    #[inline]
    pub(crate) fn value<'a>(&self, message: View<'a>, path: &str) -> Option<View<'a>> {
        self.values(message, path).first().copied()
    }

    /// Returns `message` as canonical JSON in its own version, and in each later one. Two messages
    /// share one of these texts if they are the same, or if one was converted to the other.
    #[inline]
    pub(crate) fn canonical_forms(&self, message: View<'_>) -> Vec<String> {
        let json = unchecked_json(message);
        let (mut forms, mut rewritten) =
            (vec![canonical_json(&json)], Rewritten::new(&json, false));
        for step in self.migrations_after() {
            rewritten.apply(step, Direction::Up);
            // This version has no place for some value. Without that value, two different messages
            // could look the same.
            if !rewritten.refused.is_empty() {
                break;
            }
            forms.push(canonical_json(&rewritten.to_json()));
        }
        forms.dedup();
        forms
    }

    /// Rewrites this message's `json` for `version`.
    #[inline]
    pub(in crate::messages) fn rewrite<'a>(
        &self,
        json: &'a str,
        version: &str,
        is_lenient: bool,
    ) -> Rewritten<'a> {
        let (mut rewritten, goal) = (Rewritten::new(json, is_lenient), version_numbers(version));
        let up =
            self.migrations_after().into_iter().filter(|step| version_numbers(step.since) <= goal);
        up.for_each(|step| rewritten.apply(step, Direction::Up));
        let down =
            self.migrations_before().into_iter().filter(|step| version_numbers(step.since) > goal);
        down.for_each(|step| rewritten.apply(step, Direction::Down));
        rewritten
    }

    /// Rewrites `json` from the names of the app's first version to those of this version.
    #[inline]
    pub(in crate::messages) fn with_own_names(&self, json: &str) -> String {
        let mut rewritten = Rewritten::new(json, false);
        self.migrations_before()
            .into_iter()
            .rev()
            .for_each(|step| rewritten.apply(step, Direction::Up));
        rewritten.to_json()
    }
}

#[inline]
fn unwrapped(view: View<'_>) -> View<'_> {
    match view {
        View::Inner(inner, _) => unwrapped(inner.view()),
        other => other,
    }
}
