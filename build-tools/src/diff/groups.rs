//! Groups the changes to many messages, so that each is told once.

use super::change::{Change, OLD};
use super::grade::Grade;
use super::names::subject;
use crate::plural::counted;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use ucri2_codegen::internal::{FileId, Role, child_pointer};

/// A change for each place in each message that it reaches.
pub(crate) type Changes = Vec<(FileId, Change)>;

/// One change to a schema, with all the places that it reaches.
pub(crate) struct Group<'c> {
    pub change: &'c Change,
    /// For each message, the pointers into it.
    pub(super) reach: BTreeMap<&'c FileId, Vec<&'c str>>,
    /// What the shortest witness shows, and its JSON.
    pub(super) witness: Option<(String, String)>,
}

/// Major changes come first.
pub(crate) fn groups(changes: &Changes) -> Vec<Group<'_>> {
    let mut groups = BTreeMap::new();
    for (file, change) in changes {
        let what = match &change.renaming {
            // A renaming is told once, by its old name, wherever it happened.
            Some([old, _]) if !change.pointer.ends_with(&child_pointer("", old)) => continue,
            Some([old, _]) => old.clone(),
            None => subject(&change.place),
        };
        let key = (Reverse(change.grade), what, block_version(change), &change.description);
        let new = || Group { change, reach: BTreeMap::new(), witness: None };
        let group = groups.entry(key).or_insert_with(new);
        let pointers = group.reach.entry(file).or_default();
        if !pointers.contains(&change.pointer.as_str()) {
            pointers.push(&change.pointer);
        }
        let witness = change.witness.as_ref().map(|(side, value)| {
            let when = if *side == OLD { "before, refused now" } else { "now, refused before" };
            (format!("valid {when}, as {file}"), value.to_string())
        });
        group.witness = group.witness.take().into_iter().chain(witness).min_by_key(|it| it.1.len());
    }
    groups.into_values().collect()
}

/// The version of the building block that a change is in. A message's copy counts as that block.
fn block_version(change: &Change) -> Option<String> {
    let file = change.place.in_block().map_or(change.place.file.clone(), |place| place.file);
    // A block whose official description has changed may still be defined in the earlier version.
    let names_version = change.renaming.is_none() && change.grade != Grade::Same;
    (file.role() == Role::Block && names_version).then_some(file.version)
}

impl Group<'_> {
    /// Such as `minor: address.gate (building block, 1.1)`, with `quote` around the subject. A
    /// changed annotation has no grade.
    pub(super) fn title(&self, quote: &str) -> String {
        let Change { grade, place, renaming, .. } = self.change;
        let what = renaming.as_ref().map_or_else(|| subject(place), |[old, _]| old.clone());
        let block = block_version(self.change).map(|it| format!(" (building block, {it})"));
        let grade = if *grade == Grade::Same { String::new() } else { format!("{grade}: ") };
        format!("{grade}{quote}{what}{quote}{}", block.unwrap_or_default())
    }

    /// The title, and what changed.
    pub fn headline(&self, quote: &str) -> String {
        format!("{}: {}", self.title(quote), self.change.description)
    }

    /// An item of a Markdown list: the headline, and the messages that it reaches.
    pub(super) fn to_list_item(&self) -> String {
        let [what, messages] = [self.headline("`"), messages_by_name(self)];
        let full_stop = if what.ends_with(".\"") { "" } else { "." };
        format!("- {}{full_stop}\n  In {}.\n", printable(&what), printable(&messages))
    }

    /// The one message that it reaches, or how many.
    pub fn extent(&self) -> String {
        match Vec::from_iter(self.reach.keys())[..] {
            [only] => format!("in {only}"),
            ref all => format!("in {}", counted(all.len(), "message")),
        }
    }

    /// The first message that it reaches, and the first pointer into that.
    pub fn first_place(&self) -> Option<(&FileId, &str)> {
        let (file, pointers) = self.reach.first_key_value()?;
        Some((file, pointers.first()?))
    }

    pub(super) fn grade(&self) -> Grade {
        self.change.grade
    }
}

/// Such as "`incident` of `a`, `b`; `completion` of `a`".
fn messages_by_name(group: &Group<'_>) -> String {
    let mut apps = BTreeMap::<_, Vec<_>>::new();
    group.reach.keys().for_each(|file| apps.entry(&file.name).or_default().push(&file.app));
    let parts = apps.into_iter().map(|(name, apps)| format!("`{name}` of {}", quoted(apps)));
    parts.collect::<Vec<_>>().join("; ")
}

pub(super) fn quoted<'n>(names: impl IntoIterator<Item = &'n String>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// Escapes control characters. In a docs page, a line break could start a doc test, and rustc
/// refuses the characters that set the direction of text.
pub(super) fn printable(text: &str) -> String {
    let is_plain =
        |character: char| character.is_ascii_graphic() || character.escape_debug().len() == 1;
    text.chars()
        .map(|it| if is_plain(it) { it.to_string() } else { it.escape_debug().to_string() })
        .collect()
}
