//! Compares one version of an app with another, message by message.

use super::annotations::{Described, annotation_changes};
use super::change::Change;
use super::compare::Comparer;
use super::grade::Grade;
use super::groups::Changes;
use crate::upstream::Upstream;
use ucri2_codegen::internal::{Analysis, FileId, History, Model, version_numbers};

/// How a version of an app differs from an earlier one, or from an earlier state of itself.
pub(crate) struct VersionDiff {
    /// A message of the earlier one.
    pub old: FileId,
    /// A message of this one.
    pub new: FileId,
    /// The changes to what is accepted.
    pub changes: Changes,
    /// The changes to descriptions, defaults and the like.
    pub annotations: Changes,
}

/// The messages of one version of an app, and the tree that has them.
#[derive(Clone, Copy)]
pub(super) struct Folder<'m> {
    pub model: &'m Model,
    pub upstream: &'m Upstream,
    pub files: &'m [&'m FileId],
}

impl<'m> Folder<'m> {
    fn described(self, file: &FileId) -> Described<'m> {
        let official = self.upstream.messages.get(&file.to_string());
        Described { model: self.model, root: self.model.documents[file].root, official }
    }
}

impl VersionDiff {
    /// `history` tells what was renamed or moved, if both are of its tree.
    pub(super) fn between(old: Folder<'_>, new: Folder<'_>, history: Option<&History<'_>>) -> Self {
        let mut annotations = Changes::new();
        let (mut gone, mut changes) = (old.files.to_vec(), Changes::new());
        for &file in new.files {
            let declared = history.and_then(|history| history.predecessor(file));
            let declared = declared.filter(|step| old.files.contains(&step.old));
            let same_name = old.files.iter().copied().find(|earlier| earlier.name == file.name);
            let Some(earlier) = declared.map(|step| step.old).or(same_name) else {
                changes.push((file.clone(), Change::of_message(file, Grade::Minor, "new message")));
                continue;
            };
            gone.retain(|other| *other != earlier);
            if earlier.name != file.name {
                let description = format!("the message was called `{}`", earlier.name);
                let change = Change::of_message(file, Grade::Major, &description);
                changes.push((file.clone(), Change { rule: "renamed", ..change }));
            }
            let [before, after] = [old.described(earlier), new.described(file)];
            let comparer = Comparer::new(old.model, new.model).declared(declared);
            let in_file = |change| (file.clone(), change);
            for mut change in comparer.message(before.root, after.root) {
                // A member that is gone has a place only in the earlier version, but it is the later
                // one that has changed.
                if earlier.is_older_than(file) && !earlier.is_older_than(&change.place.file) {
                    change.place.file.version.clone_from(&file.version);
                }
                changes.push(in_file(change));
            }
            annotations
                .extend(annotation_changes(before, after, declared).into_iter().map(in_file));
        }
        for earlier in gone {
            let file = FileId { name: earlier.name.clone(), ..new.files[0].clone() };
            let change = Change::of_message(&file, Grade::Major, "the message is gone");
            changes.push((file, change));
        }
        Self { old: old.files[0].clone(), new: new.files[0].clone(), changes, annotations }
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

/// Compares each version of a tree that has a wanted message with the version before it. The
/// changes to messages that are not wanted are left out.
pub(crate) fn versions(
    analysis: &Analysis,
    history: &History<'_>,
    upstream: &Upstream,
    is_wanted: impl Fn(&FileId) -> bool,
) -> Vec<VersionDiff> {
    let (model, folders) = (&analysis.model, folders(&analysis.model));
    let compared = |files: &Vec<&FileId>| {
        // The history knows an app's former ids, and nothing of the transport layer.
        let step = files.iter().find_map(|file| history.predecessor(file));
        let declared = step.and_then(|step| folders.iter().find(|it| it.contains(&step.old)));
        let old = declared.or(earlier(&folders, files[0]))?;
        let folder = |files| Folder { model, upstream, files };
        let mut version = VersionDiff::between(folder(old), folder(files), Some(history));
        if !files.iter().all(|file| is_wanted(file)) {
            version.changes.retain(|(file, _)| is_wanted(file));
            version.annotations.retain(|(file, _)| is_wanted(file));
        }
        Some(version)
    };
    folders
        .iter()
        .filter(|files| files.iter().any(|it| is_wanted(it)))
        .filter_map(compared)
        .collect()
}
