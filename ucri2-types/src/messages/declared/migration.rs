//! One step from a version to the next: its changes in the order to apply them, up or down.

use super::app::{App, Change, Fact};
use super::paths::strip;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Up,
    Down,
}

/// How one message differs in one version from the version before.
#[derive(Clone, Copy)]
pub(super) struct Migration {
    pub since: &'static str,
    /// Its name before the step.
    pub message: &'static str,
    pub changes: &'static [Change],
}

/// Changes that are applied together, so that two members or values can swap names.
pub(super) enum Group {
    /// Changes to the members of each object at a path.
    Members(&'static str, Vec<Action>),
    /// Changes to the text of each value at a path.
    Values(&'static str, Vec<Action>),
    Other(Change),
}

/// What happens to one member or text, in the direction of travel.
#[derive(Clone, Copy)]
pub(super) struct Action {
    /// The path or text before. It is `None` if an empty object must be added at `to`.
    pub from: Option<&'static str>,
    /// The path or text afterwards. It is `None` if the target version has no place for it.
    pub to: Option<&'static str>,
}

impl Group {
    #[inline]
    fn of(change: Change, direction: Direction) -> Self {
        use {Change::*, Direction::*};
        let action = |from, to| vec![Action { from, to }];
        let actions = match (change, direction) {
            (Moved(_, from, to) | Merged(_, from, to), Up)
            | (Respelled(_, from, to) | MergedValue(_, from, to), Up)
            | (Moved(_, to, from) | Respelled(_, to, from), Down) => action(Some(from), Some(to)),
            (Removed(_, from) | RemovedValue(_, from), Up)
            | (Added(_, from) | AddedValue(_, from), Down) => action(Some(from), None),
            (RequiredAfter(_, to), Up) | (RequiredBefore(_, to), Down) => action(None, Some(to)),
            _ => Vec::new(),
        };
        match change {
            Moved(at, ..) | Merged(at, ..) | Removed(at, _) | Added(at, _) => {
                Self::Members(at, actions)
            }
            RequiredBefore(at, _) | RequiredAfter(at, _) => Self::Members(at, actions),
            Respelled(at, ..) | MergedValue(at, ..) => Self::Values(at, actions),
            RemovedValue(at, _) | AddedValue(at, _) => Self::Values(at, actions),
            other => Self::Other(other),
        }
    }
}

impl Migration {
    /// Every step of every message of `app`, oldest first.
    #[inline]
    pub fn all(app: &App) -> impl DoubleEndedIterator<Item = Self> + use<> {
        app.facts.iter().filter_map(|fact| match *fact {
            Fact::Since(since, message, changes) => Some(Self { since, message, changes }),
            _ => None,
        })
    }

    /// The message's name after the step.
    #[inline]
    pub fn new_message(&self) -> &'static str {
        let renamed = self.changes.iter().find_map(|change| match *change {
            Change::Message(name) => Some(name),
            _ => None,
        });
        renamed.unwrap_or(self.message)
    }

    /// Returns the changes in the order in which to apply them. Nested values are changed first
    /// when going up, and last when going down, so the path of each group is always that of the
    /// older version.
    #[inline]
    pub fn groups(&self, direction: Direction) -> Vec<Group> {
        let mut groups = Vec::new();
        for &change in self.changes {
            match (groups.last_mut(), Group::of(change, direction)) {
                (Some(Group::Members(last, all)), Group::Members(at, actions))
                | (Some(Group::Values(last, all)), Group::Values(at, actions))
                    if *last == at =>
                {
                    all.extend(actions);
                }
                (_, group) => groups.push(group),
            }
        }
        if direction == Direction::Down {
            groups.reverse();
        }
        groups
    }

    /// Where the value at `path` is after the step. `None` if it has no place.
    #[inline]
    pub fn path_after(&self, path: &str, direction: Direction) -> Option<String> {
        let after = |path: String, group: Group| match group {
            Group::Members(at, actions) => {
                let Some(within) = strip(&path, at) else { return Some(path) };
                let moves = actions.iter().filter_map(|it| Some((it.to, strip(within, it.from?)?)));
                match moves.min_by_key(|(_, rest)| rest.len()) {
                    Some((to, rest)) => Some(format!("{at}{}{rest}", to?)),
                    None => Some(path),
                }
            }
            Group::Other(Change::BecameList(at)) => Some(match (strip(&path, at), direction) {
                (Some(rest), Direction::Up) => format!("{at}/*{rest}"),
                (Some(rest), Direction::Down) => {
                    format!("{at}{}", strip(rest, "/*").unwrap_or(rest))
                }
                (None, _) => path,
            }),
            Group::Other(Change::Listed(list, outside)) => {
                let item = format!("/{list}/*");
                Some(match direction {
                    _ if path.split('/').nth(1).is_some_and(|name| outside.contains(&name)) => path,
                    Direction::Up => item + &path,
                    Direction::Down => strip(&path, &item)?.to_owned(),
                })
            }
            _ => Some(path),
        };
        self.groups(direction).into_iter().try_fold(path.to_owned(), after)
    }

    /// The older spelling of a text at the older version's `path`. `None` if it has none.
    #[inline]
    pub fn old_spelling(&self, path: &str, text: &'static str) -> Option<&'static str> {
        let respelled = self.changes.iter().find_map(|change| match *change {
            Change::Respelled(at, old, new) if (at, new) == (path, text) => Some(Some(old)),
            Change::AddedValue(at, new) if (at, new) == (path, text) => Some(None),
            _ => None,
        });
        respelled.unwrap_or(Some(text))
    }
}
