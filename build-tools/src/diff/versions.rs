//! Compares one version of an app with another, message by message.

use super::compare::{Change, Comparer};
use super::grade::Grade;
use super::groups::Changes;
use ucri2_codegen::internal::{Analysis, FileId, History, Model, version_numbers};

/// A version of an app, set against an earlier one or an earlier state of itself.
pub(crate) struct Version {
    /// A message of the earlier one.
    pub old: FileId,
    /// A message of this one.
    pub new: FileId,
    pub changes: Changes,
}

/// The messages of one version, and the model that has them.
pub(super) type Folder<'m> = (&'m Model, &'m [&'m FileId]);

impl Version {
    /// `history` tells what was renamed or moved, if both are of its tree.
    pub(super) fn between(old: Folder<'_>, new: Folder<'_>, history: Option<&History<'_>>) -> Self {
        let (mut gone, mut changes) = (old.1.to_vec(), Changes::new());
        for &file in new.1 {
            let declared = history.and_then(|history| history.predecessor(file));
            let declared = declared.filter(|step| old.1.contains(&step.old));
            let namesake = old.1.iter().copied().find(|earlier| earlier.name == file.name);
            let Some(earlier) = declared.map(|step| step.old).or(namesake) else {
                changes.push((file.clone(), Change::of_message(file, Grade::Minor, "new message")));
                continue;
            };
            gone.retain(|other| *other != earlier);
            if earlier.name != file.name {
                let description = format!("the message was called `{}`", earlier.name);
                let change = Change::of_message(file, Grade::Major, &description);
                changes.push((file.clone(), Change { rule: "renamed", ..change }));
            }
            let [before, after] = [old.0.documents[earlier].root, new.0.documents[file].root];
            let found = Comparer::new(old.0, new.0).declared(declared).message(before, after);
            changes.extend(found.into_iter().map(|change| (file.clone(), change)));
        }
        for earlier in gone {
            let file = FileId { name: earlier.name.clone(), ..new.1[0].clone() };
            let change = Change::of_message(&file, Grade::Major, "the message is gone");
            changes.push((file, change));
        }
        Self { old: old.1[0].clone(), new: new.1[0].clone(), changes }
    }

    /// The grade of its changes, if that is more than its version number says.
    pub fn understated(&self) -> Option<Grade> {
        let grade = self.changes.iter().map(|(_, change)| change.grade).max()?;
        (grade > Grade::of_step(&self.old.version, &self.new.version)).then_some(grade)
    }
}

/// The messages of each version in a model.
pub(super) fn folders(model: &Model) -> Vec<Vec<&FileId>> {
    let files: Vec<_> = model.documents.keys().collect();
    files.chunk_by(|a, b| a.folder() == b.folder()).map(<[_]>::to_vec).collect()
}

/// The nearest of `folders` that is of the same app as `file`, and older.
pub(super) fn earlier<'f, 'm>(
    folders: &'f [Vec<&'m FileId>],
    file: &FileId,
) -> Option<&'f Vec<&'m FileId>> {
    let older = folders.iter().filter(|it| it[0].app == file.app && it[0].is_older_than(file));
    older.max_by_key(|files| version_numbers(&files[0].version))
}

/// Each version that has a wanted message and a predecessor, set against that. Of a version that is
/// wanted only in part, the changes to the other messages are left out.
pub(crate) fn versions(
    analysis: &Analysis,
    history: &History<'_>,
    is_wanted: impl Fn(&FileId) -> bool,
) -> Vec<Version> {
    let (model, folders) = (&analysis.model, folders(&analysis.model));
    let compared = |files: &Vec<&FileId>| {
        // The history knows an app's former ids, and nothing of the transport layer.
        let step = files.iter().find_map(|file| history.predecessor(file));
        let declared = step.and_then(|step| folders.iter().find(|it| it.contains(&step.old)));
        let old = declared.or(earlier(&folders, files[0]))?;
        let mut version = Version::between((model, old), (model, files), Some(history));
        if !files.iter().all(|file| is_wanted(file)) {
            version.changes.retain(|(file, _)| is_wanted(file));
        }
        Some(version)
    };
    folders
        .iter()
        .filter(|files| files.iter().any(|it| is_wanted(it)))
        .filter_map(compared)
        .collect()
}
