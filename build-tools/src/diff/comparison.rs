//! Pairs the app versions of two schema trees, and checks that version numbers match the changes.

use super::change::Change;
use super::code::Code;
use super::grade::Grade;
use super::groups::Changes;
use super::sides::{self, Input};
use super::versions::{VersionDiff, earlier, folders, versions};
use std::collections::BTreeMap;
use std::path::Path;
use ucri2_codegen::Error;
use ucri2_codegen::internal::FileId;

/// The description of the change by which an existing message gets a new version.
pub(super) const NEW_VERSION: &str = "new version of the message";

/// What changed on the wire between two trees.
pub struct Comparison {
    pub(super) changes: Changes,
    /// The changes to descriptions, defaults and the like, which have no grade.
    pub(super) annotations: Changes,
    /// For each version that is compared with the one before it, an old and a new message.
    pub(super) steps: Vec<[FileId; 2]>,
    /// The apps whose version number says less than what changed, by the old number, the new number
    /// and the grade of the changes.
    understated: BTreeMap<(String, String, Grade), Vec<String>>,
    /// The problems with the two sides that did not prevent the comparison.
    input_warnings: Vec<String>,
    /// Only the Markdown report needs the generated code, so it is not made before.
    pub(super) code: [Code; 2],
}

/// Compares two trees, or two version folders of one app. A version that only the new tree has is
/// compared with the version before it.
///
/// `old` and `new` are each a folder, or else a git revision of the folder `schemas`. With
/// `only_version`, messages of other versions are left out.
///
/// # Errors
/// If a side cannot be read, or has a problem that would stop the generator.
pub fn compare(
    old: &str,
    new: &str,
    schemas: &Path,
    only_version: Option<&str>,
) -> Result<Comparison, Error> {
    let (old, new) = sides::load_both(old, new, schemas, only_version)?;
    let mut input_warnings = old.warnings.clone();
    input_warnings.extend(new.warnings.iter().filter(|it| !old.warnings.contains(it)).cloned());
    let (changes, annotations, steps, understated) = Default::default();
    let code = [old.code(), new.code()];
    let mut comparison =
        Comparison { changes, annotations, steps, understated, input_warnings, code };
    match (&old.folders()[..], &new.folders()[..]) {
        ([before], [after]) if new.is_one_version() => {
            // Within one tree, `apps.json` says what was renamed.
            let history = new.has_same_tree(&old).then(|| new.analysis.history());
            let old = if history.is_some() { &new } else { &old };
            let [before, after] = [old.folder(before), new.folder(after)];
            comparison.add(VersionDiff::between(before, after, history.as_ref()));
        }
        _ => comparison.add_trees(&old, &new),
    }
    Ok(comparison)
}

impl Comparison {
    /// The highest grade among the changes.
    pub fn verdict(&self) -> Grade {
        self.changes.iter().map(|(_, change)| change.grade).max().unwrap_or(Grade::Same)
    }

    /// Each warning once, however many apps it holds for.
    pub(super) fn warnings(&self) -> Vec<String> {
        let understated = self.understated.iter().map(|((old, new, grade), apps)| {
            let step = if old == new {
                format!("stays {new}")
            } else {
                format!("goes from {old} to {new}")
            };
            format!("the version of {} {step}, which understates a {grade} change", apps.join(", "))
        });
        self.input_warnings.iter().cloned().chain(understated).collect()
    }

    fn add_trees(&mut self, old: &Input, new: &Input) {
        let (before, after) = (old.folders(), new.folders());
        let find = |folders: &[Vec<&FileId>], file: &FileId| {
            folders.iter().position(|files| files[0].folder() == file.folder())
        };
        for files in before.iter().filter(|files| find(&after, files[0]).is_none()) {
            self.add_messages(files, Grade::Major, "the message is gone");
        }
        let is_new = |file: &FileId| find(&before, file).is_none() && find(&after, file).is_some();
        let mut successors =
            versions(&new.analysis, &new.analysis.history(), &new.upstream, is_new);
        let all_old = folders(&old.analysis.model);
        for files in &after {
            let between = |before: &[&FileId]| {
                VersionDiff::between(old.folder(before), new.folder(files), None)
            };
            if let Some(index) = find(&before, files[0]) {
                self.add(between(&before[index]));
                continue;
            }
            // The version before it may be on either side. The nearer one counts.
            let own = successors.extract_if(.., |it| it.new == *files[0]).next();
            let is_nearer =
                |old: &&Vec<&FileId>| own.as_ref().is_none_or(|it| it.old.is_older_than(old[0]));
            match earlier(&all_old, files[0]).filter(is_nearer).map(|old| between(old)).or(own) {
                Some(version) => {
                    let is_listed = |file: &&FileId| {
                        version
                            .changes
                            .iter()
                            .any(|(it, change)| it == *file && change.rule == "message")
                    };
                    let continued: Vec<_> =
                        files.iter().copied().filter(|file| !is_listed(file)).collect();
                    self.add_messages(&continued, Grade::Minor, NEW_VERSION);
                    self.add(version);
                }
                None => self.add_messages(files, Grade::Minor, "new message"),
            }
        }
    }

    fn add_messages(&mut self, files: &[&FileId], grade: Grade, description: &str) {
        let change = |&file: &&FileId| (file.clone(), Change::of_message(file, grade, description));
        self.changes.extend(files.iter().map(change));
    }

    fn add(&mut self, version: VersionDiff) {
        if let Some(grade) = version.understated() {
            let key = (version.old.version.clone(), version.new.version.clone(), grade);
            self.understated.entry(key).or_default().push(version.new.app.clone());
        }
        self.changes.extend(version.changes);
        self.annotations.extend(version.annotations);
        if version.old.folder() != version.new.folder() {
            self.steps.push([version.old, version.new]);
        }
    }
}
