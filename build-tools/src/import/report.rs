//! What an import brings, and what is left to do, in a few lines.

use super::descriptions::{described, is_the_publishers};
use super::draft::Draft;
use super::new_apps;
use super::schema::Schema;
use crate::diff::{Change, Changes, groups, versions};
use crate::plural::counted;
use crate::upstream::Upstream;
use std::collections::BTreeMap;
use ucri2_codegen::internal::{AppsFile, FileId, History, Role};

/// How many graded changes are shown for each action. `diff` has them all.
const MAX_CHANGES: usize = 12;

const CONFIRM: &str = "If these are right, add them to \"changes\" in apps.json, so that conversion \
                       carries the values:";
const DECLARE: &str = "These are gone. Declare in apps.json where they went, or that they are gone \
                       on purpose:";
const OVERWRITE: &str = "To take the changes to versions that we have, import again with \
                         `--overwrite`. That can break users' programs.";
const LEAVE: &str = "Where ours accepts more on purpose, as for a version with several editions, \
                     leave it. `--overwrite` would narrow it to this source.";

/// What is done with a message that we did not have as it is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Action {
    Added,
    Overwritten,
    /// Only the publisher's descriptions differ, so no schema is written.
    Reworded,
    /// It differs, and ours stays.
    Kept,
    /// It differs only in that ours accepts more, and ours stays.
    KeptWider,
}

#[derive(Default)]
pub(super) struct Report {
    /// The folders that the messages came from.
    pub sources: Vec<String>,
    pub unchanged: usize,
    pub files: BTreeMap<Action, Vec<FileId>>,
    /// How the messages differ from ours of the same version.
    changes: BTreeMap<Action, Changes>,
    annotations: BTreeMap<Action, Changes>,
    pub notes: Vec<String>,
    /// The advice that is new since the import: on descriptions, and on names.
    pub to_reword: usize,
    pub long_names: Vec<String>,
}

/// The state that an import ends in.
pub(super) struct Outcome<'o> {
    pub result: &'o Draft,
    pub upstream: &'o Upstream,
    pub apps: &'o AppsFile,
    /// The messages of the source.
    pub messages: &'o [Schema<'o>],
    /// How many files change.
    pub written: usize,
}

impl Report {
    /// Notes what is done with a message of which we have the same version.
    pub fn add(
        &mut self,
        action: Action,
        file: &FileId,
        changes: Vec<Change>,
        annotations: Vec<Change>,
    ) {
        let in_file = |change| (file.clone(), change);
        self.files.entry(action).or_default().push(file.clone());
        self.changes.entry(action).or_default().extend(changes.into_iter().map(in_file));
        self.annotations.entry(action).or_default().extend(annotations.into_iter().map(in_file));
    }

    pub fn to_text(&self, outcome: &Outcome<'_>) -> String {
        let total = self.unchanged + self.files.values().map(Vec::len).sum::<usize>();
        let mut lines =
            vec![format!("read {} from {}", counted(total, "message"), self.sources.join(" and "))];
        let history = outcome.result.schemas.analysis.history();
        for &action in self.files.keys() {
            lines.extend(self.section(action, outcome, &history));
        }
        if self.unchanged > 0 {
            lines.push(format!("same as ours: {}", counted(self.unchanged, "message")));
        }
        lines.extend(self.notes.iter().map(|note| format!("note: {note}")));
        lines.push(match outcome.written {
            0 => "no file changed".to_owned(),
            count => format!("wrote {}", counted(count, "file")),
        });

        let mut steps = self.missing_apps(outcome);
        for (is_guess, step) in [(true, CONFIRM), (false, DECLARE)] {
            let gaps = history.gaps.iter().filter(|gap| gap.is_guess == is_guess);
            let gaps = gaps.filter(|gap| gap.places.iter().any(|(_, new, _)| self.is_written(new)));
            let entries: String = gaps.map(|gap| format!("\n{}", gap.entry)).collect();
            steps.extend((!entries.is_empty()).then(|| format!("{step}{entries}")));
        }
        steps.extend(self.long_names.iter().map(|advice| format!("Before you commit: {advice}.")));
        steps.extend(self.commands());
        lines.extend((!steps.is_empty()).then(|| "\nNext:".to_owned()));
        lines.extend(steps.iter().map(|step| format!("- {}", step.replace('\n', "\n    "))));
        lines.join("\n") + "\n"
    }

    /// The messages that `action` was taken for, then their graded changes, then their annotations.
    fn section(&self, action: Action, outcome: &Outcome<'_>, history: &History<'_>) -> Vec<String> {
        let is_added = |file: &FileId| action == Action::Added && self.has(action, file);
        let analysis = &outcome.result.schemas.analysis;
        let versions = versions(analysis, history, outcome.upstream, is_added);
        let [mut changes, mut annotations] = [&self.changes, &self.annotations]
            .map(|it| it.get(&action).cloned().unwrap_or_default());
        let mut lines = Vec::new();
        for files in self.files[&action].chunk_by(|a, b| a.folder() == b.folder()) {
            let names: Vec<_> = files.iter().map(|file| file.name.as_str()).collect();
            let mut line =
                format!("{}: {}: {}", action.label(), files[0].folder(), names.join(", "));
            if let Some(version) = versions.iter().find(|it| it.new.folder() == files[0].folder()) {
                let warning = |grade| format!("; the number understates a {grade} change");
                let warning = version.understated().map(warning).unwrap_or_default();
                line += &format!(" (from {}{warning})", version.old.version);
                changes.extend(version.changes.iter().cloned());
                annotations.extend(
                    version.annotations.iter().filter(|it| is_the_publishers(&it.1)).cloned(),
                );
            }
            lines.push(line);
        }
        let groups = groups(&changes);
        let shown = groups.iter().take(MAX_CHANGES);
        lines.extend(shown.map(|group| format!("  {} ({})", group.headline(""), group.extent())));
        if groups.len() > MAX_CHANGES {
            let rest = counted(groups.len() - MAX_CHANGES, "more change");
            lines.push(format!("  and {rest}; `cargo xtask diff` shows all"));
        }
        lines.extend(annotation_lines(&annotations, outcome.messages));
        lines
    }

    fn has(&self, action: Action, file: &FileId) -> bool {
        self.files.get(&action).is_some_and(|files| files.contains(file))
    }

    fn is_written(&self, file: &FileId) -> bool {
        self.has(Action::Added, file) || self.has(Action::Overwritten, file)
    }

    /// A step for each app that has come in without an entry in `apps.json`.
    fn missing_apps(&self, Outcome { result, apps, .. }: &Outcome<'_>) -> Vec<String> {
        let files = self.files.values().flatten().filter(|file| self.is_written(file));
        let files = files.filter(|file| file.role() == Role::Message && !apps.has_entry(&file.app));
        let newest: BTreeMap<_, _> = files.map(|file| (&file.app, file)).collect();
        newest.into_values().map(|file| new_apps::advice(result, file)).collect()
    }

    fn commands(&self) -> Vec<String> {
        let mut steps = Vec::new();
        if self.files.keys().any(|action| *action <= Action::Overwritten) {
            steps.push("Run `cargo xtask regen`.".to_owned());
        }
        if self.to_reword > 0 {
            let count = counted(self.to_reword, "description");
            steps.push(format!("Run `cargo xtask lint`, which lists {count} to reword or review."));
        }
        steps.extend(self.files.contains_key(&Action::Kept).then(|| OVERWRITE.to_owned()));
        steps.extend(self.files.contains_key(&Action::KeptWider).then(|| LEAVE.to_owned()));
        steps
    }
}

/// A line for each changed annotation. None is left out, since we do not keep the publisher's
/// sentences, and so no later command can show them.
fn annotation_lines(annotations: &Changes, messages: &[Schema<'_>]) -> Vec<String> {
    let mut lines = Vec::new();
    for group in groups(annotations) {
        lines.push(format!("  annotation: {} ({})", group.headline(""), group.extent()));
        let sentence = |(file, path): (&FileId, &str)| {
            let (_, schema) =
                described(messages.iter().find(|it| it.file() == file)?).remove(path)?;
            schema.json.get("description").or(schema.json.get("title"))
        };
        if group.change.rule == "officialDescription" {
            // As JSON, a line break or a control character cannot pass for our own output.
            lines.extend(group.first_place().and_then(sentence).map(|it| format!("    now: {it}")));
        }
    }
    lines
}

impl Action {
    fn label(self) -> &'static str {
        match self {
            Self::Added => "new",
            Self::Overwritten => "overwritten",
            Self::Reworded => "same rules as ours, described anew",
            Self::Kept => "differs from ours, not imported",
            Self::KeptWider => "differs from ours, which accepts all of it and more; not imported",
        }
    }
}
