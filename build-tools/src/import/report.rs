//! What an import brings, and what is left to do, in a few lines.

use super::new_apps::guess_entry;
use super::schema::Schemas;
use crate::diff::{Changes, groups, versions};
use crate::plural::counted;
use std::collections::BTreeMap;
use ucri2_codegen::internal::{APPS_FILE, AppsFile, FileId, Role};

/// How many changes are shown for each action. `diff` has them all.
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
    pub changes: BTreeMap<Action, Changes>,
    pub notes: Vec<String>,
    /// The advice that is new since the import: on descriptions, and on names.
    pub to_reword: usize,
    pub long_names: Vec<String>,
}

impl Report {
    /// `tree` is ours after the import.
    pub fn to_text(&self, tree: &Schemas, apps: &AppsFile, written: usize) -> String {
        let total = self.unchanged + self.files.values().map(Vec::len).sum::<usize>();
        let mut lines =
            vec![format!("read {} from {}", counted(total, "message"), self.sources.join(" and "))];
        let history = tree.analysis.history();
        let versions = versions(&tree.analysis, &history, &Default::default(), |file| {
            self.has(Action::Added, file)
        });
        for (action, files) in &self.files {
            let mut changes = self.changes.get(action).cloned().unwrap_or_default();
            for files in files.chunk_by(|a, b| a.folder() == b.folder()) {
                let names: Vec<_> = files.iter().map(|file| file.name.as_str()).collect();
                let mut line =
                    format!("{}: {}: {}", action.label(), files[0].folder(), names.join(", "));
                let version = versions.iter().find(|it| it.new.folder() == files[0].folder());
                if let Some(version) = version.filter(|_| *action == Action::Added) {
                    let warning = |grade| format!("; the number understates a {grade} change");
                    let warning = version.understated().map(warning).unwrap_or_default();
                    line += &format!(" (from {}{warning})", version.old.version);
                    changes.extend(version.changes.iter().cloned());
                }
                lines.push(line);
            }
            let groups = groups(&changes);
            let shown = groups.iter().take(MAX_CHANGES);
            lines.extend(
                shown.map(|group| format!("  {} ({})", group.headline(""), group.extent())),
            );
            if groups.len() > MAX_CHANGES {
                let rest = counted(groups.len() - MAX_CHANGES, "more change");
                lines.push(format!("  and {rest}; `cargo xtask diff` shows all"));
            }
        }
        if self.unchanged > 0 {
            lines.push(format!("same as ours: {}", counted(self.unchanged, "message")));
        }
        lines.extend(self.notes.iter().map(|note| format!("note: {note}")));
        lines.push(match written {
            0 => "no file changed".to_owned(),
            _ => format!("wrote {}", counted(written, "file")),
        });

        let mut steps = self.missing_apps(tree, apps);
        for (is_guess, step) in [(true, CONFIRM), (false, DECLARE)] {
            let gaps = history.gaps.iter().filter(|gap| gap.is_guess == is_guess);
            let gaps = gaps.filter(|gap| gap.places.iter().any(|(_, new, _)| self.is_written(new)));
            let entries: String = gaps.map(|gap| format!("\n{}", gap.entry)).collect();
            steps.extend((!entries.is_empty()).then(|| format!("{step}{entries}")));
        }
        steps.extend(self.long_names.iter().cloned());
        steps.extend(self.commands());
        lines.extend((!steps.is_empty()).then(|| "\nNext:".to_owned()));
        lines.extend(steps.iter().map(|step| format!("- {}", step.replace('\n', "\n    "))));
        lines.join("\n") + "\n"
    }

    fn has(&self, action: Action, file: &FileId) -> bool {
        self.files.get(&action).is_some_and(|files| files.contains(file))
    }

    fn is_written(&self, file: &FileId) -> bool {
        self.has(Action::Added, file) || self.has(Action::Overwritten, file)
    }

    /// A step for each app that has come in without an entry in `apps.json`.
    fn missing_apps(&self, tree: &Schemas, apps: &AppsFile) -> Vec<String> {
        let files = self.files.values().flatten().filter(|file| self.is_written(file));
        let files = files.filter(|file| file.role() == Role::Message && !apps.has_entry(&file.app));
        let newest: BTreeMap<_, _> = files.map(|file| (&file.app, file.folder())).collect();
        let step = |(app, folder): (&String, String)| {
            let messages: Vec<_> =
                tree.messages().filter(|it| it.file().folder() == folder).collect();
            let (line, has_order) = guess_entry(app, &messages);
            let guess = match has_order {
                true => "The order is a guess from its messages",
                false => "Give it an \"order\" if its messages follow one",
            };
            format!(
                "For replies and tracking, {app} needs an entry under \"apps\" in {APPS_FILE}. {guess}:\n{line}"
            )
        };
        newest.into_iter().map(step).collect()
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

impl Action {
    fn label(self) -> &'static str {
        match self {
            Self::Added => "new",
            Self::Overwritten => "overwritten",
            Self::Kept => "differs from ours, not imported",
            Self::KeptWider => "differs from ours, which accepts all of it and more; not imported",
        }
    }
}
