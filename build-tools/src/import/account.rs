//! What an import brings, and what is left to do, in a few lines.

use super::apps::Apps;
use super::renamings::Renaming;
use crate::diff::{Difference, Grade};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use ucri2_codegen::internal::{APPS_FILE, FileId};

/// How many changes are shown for one version. `diff` has them all.
const MAX_CHANGES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Action {
    Added,
    Overwritten,
    /// It differs, and ours stays.
    Kept,
    /// It differs only in that ours accepts more, and ours stays.
    KeptWider,
}

/// A message of the source that we did not have as it is.
pub(super) struct Entry {
    pub file: FileId,
    pub action: Action,
    /// Our message that `differences` start from.
    pub compared_with: Option<FileId>,
    pub differences: Vec<Difference>,
    pub renamings: Vec<Renaming>,
}

#[derive(Default)]
pub(super) struct Account {
    /// Where the messages came from.
    pub origins: Vec<String>,
    pub unchanged: usize,
    pub entries: Vec<Entry>,
    pub notes: Vec<String>,
    /// The line for each app that has none in `apps.json`, and whether its order is known.
    pub undeclared: BTreeMap<String, (String, bool)>,
    /// How many more descriptions `lint` has advice about.
    pub to_reword: usize,
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Account {
    pub fn to_text(&self, apps: &Apps, written: usize) -> String {
        let total = counted(self.unchanged + self.entries.len(), "message");
        let mut lines = vec![format!("read {total} from {}", self.origins.join(" and "))];
        let mut versions: BTreeMap<_, Vec<&Entry>> = BTreeMap::new();
        for entry in &self.entries {
            let key = (entry.action, &entry.file.app, &entry.file.version);
            versions.entry(key).or_default().push(entry);
        }
        for entries in versions.values() {
            lines.push(headline(entries));
            lines.extend(details(entries).into_iter().map(|line| format!("  {line}")));
        }
        if self.unchanged > 0 {
            lines.push(format!("same as ours: {}", counted(self.unchanged, "message")));
        }
        lines.extend(self.notes.iter().map(|note| format!("note: {note}")));
        lines.push(match written {
            0 => "no file changed".to_owned(),
            _ => format!("wrote {}", counted(written, "file")),
        });
        let steps = self.next_steps(apps);
        lines.extend((!steps.is_empty()).then(|| "\nNext:".to_owned()));
        lines.extend(steps.iter().map(|step| format!("- {}", step.replace('\n', "\n    "))));
        lines.join("\n") + "\n"
    }

    fn has(&self, action: Action) -> bool {
        self.entries.iter().any(|entry| entry.action == action)
    }

    fn next_steps(&self, apps: &Apps) -> Vec<String> {
        let mut steps = Vec::new();
        for (app, (line, has_order)) in &self.undeclared {
            let guess = match has_order {
                true => "The order is a guess from its messages",
                false => "Give it an \"order\" if its messages follow one",
            };
            steps.push(format!(
                "For replies and tracking, {app} needs an entry under \"apps\" in {APPS_FILE}. {guess}:\n{line}"
            ));
        }
        let added = self.entries.iter().filter(|entry| entry.action == Action::Added);
        let renamings: BTreeSet<_> = added.flat_map(|entry| renamings(entry, apps)).collect();
        if !renamings.is_empty() {
            steps.push(format!(
                "If these are renamings, declare them under \"changes\" in {APPS_FILE}, so that conversion carries the values:\n{}",
                Vec::from_iter(renamings).join("\n")
            ));
        }
        if self.has(Action::Added) || self.has(Action::Overwritten) {
            steps.push("Run `cargo xtask regen`.".to_owned());
        }
        if self.to_reword > 0 {
            let count = counted(self.to_reword, "description");
            steps.push(format!("Run `cargo xtask lint`, which lists {count} to reword or review."));
        }
        if self.has(Action::Kept) {
            steps.push(
                "To take the changes to versions that we have, import again with `--overwrite`. That can break users' programs."
                    .to_owned(),
            );
        }
        if self.has(Action::KeptWider) {
            steps.push(
                "Where ours accepts more on purpose, as for a version with several editions, leave it. `--overwrite` would narrow it to this source."
                    .to_owned(),
            );
        }
        steps
    }
}

/// `entries` are of one version, and have one action.
fn headline(entries: &[&Entry]) -> String {
    let Entry { file: FileId { app, version, .. }, action, .. } = entries[0];
    let names: Vec<_> = entries.iter().map(|entry| entry.file.name.as_str()).collect();
    let subject = format!("{app}/{version}: {}", names.join(", "));
    let earlier = entries.iter().find_map(|entry| entry.compared_with.as_ref());
    let grades = entries.iter().flat_map(|entry| &entry.differences).map(|found| found.grade);
    let grade = grades.max().unwrap_or(Grade::Same);
    match (action, earlier) {
        (Action::Added, Some(earlier)) if grade > Grade::of_step(&earlier.version, version) => {
            format!(
                "new: {subject} (from {}; the number understates a {grade} change)",
                earlier.version
            )
        }
        (Action::Added, Some(earlier)) => format!("new: {subject} (from {})", earlier.version),
        (Action::Added, None) => format!("new: {subject}"),
        (Action::Overwritten, _) => format!("overwritten: {subject}"),
        (Action::Kept, _) => format!("differs from ours, not imported: {subject}"),
        (Action::KeptWider, _) => {
            format!("differs from ours, which accepts all of it and more; not imported: {subject}")
        }
    }
}

/// Each change once, major ones first, at the first place that it reaches.
fn details(entries: &[&Entry]) -> Vec<String> {
    let mut changes: Vec<(&FileId, &Difference, usize)> = Vec::new();
    for entry in entries {
        for found in &entry.differences {
            let is_same = |(_, known, _): &&mut (_, &Difference, _)| {
                known.place == found.place && known.description == found.description
            };
            match changes.iter_mut().find(is_same) {
                Some((_, _, others)) => *others += 1,
                None => changes.push((&entry.file, found, 0)),
            }
        }
    }
    changes.sort_by_key(|(_, found, _)| std::cmp::Reverse(found.grade));
    let line = |(file, found, others): &(&FileId, &Difference, usize)| {
        let more = (*others > 0).then(|| format!(" (and {})", counted(*others, "more place")));
        let Difference { grade, pointer, description, .. } = found;
        format!("{grade}: {}{pointer}{}: {description}", file.name, more.unwrap_or_default())
    };
    let mut lines: Vec<_> = changes.iter().take(MAX_CHANGES).map(line).collect();
    if changes.len() > MAX_CHANGES {
        let rest = counted(changes.len() - MAX_CHANGES, "more change");
        lines.push(format!("and {rest}; `cargo xtask diff` shows all"));
    }
    lines
}

/// The entry of `changes` for each probable renaming that is not declared yet.
fn renamings(entry: &Entry, apps: &Apps) -> Vec<String> {
    let FileId { app, version, .. } = &entry.file;
    let line = |Renaming { member, names: [old, new], is_of_value }: &Renaming| {
        let [app, version, member, old, new] =
            [app, version, member, old, new].map(|text| Value::from(&**text));
        let value = if *is_of_value { format!("\"value\": {old}, ") } else { String::new() };
        format!(
            "{{\"apps\": [{app}], \"since\": {version}, \"member\": {member}, {value}\"renamedTo\": {new}}}"
        )
    };
    let is_open = |renaming: &&Renaming| !apps.declares_renaming(app, &renaming.names);
    entry.renamings.iter().filter(is_open).map(line).collect()
}
