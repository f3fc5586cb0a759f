//! Pairs the messages of two sides, and judges their version numbers.

use super::code::Code;
use super::compare::{Change, Comparer};
use super::grade::Grade;
use super::sides::{self, Side};
use std::collections::BTreeSet;
use std::path::Path;
use ucri2_codegen::Error;
use ucri2_codegen::internal::{FileId, version_numbers};

/// What changed on the wire between two trees.
pub struct Comparison {
    /// One for each place in each message that a change reaches.
    pub(super) changes: Vec<(FileId, Change)>,
    /// Version numbers that say less than what changed.
    pub(super) understatements: Vec<String>,
    /// Only the Markdown report needs the generated code, so it is not made before.
    pub(super) code: [Code; 2],
}

/// Compares two trees, or two version folders of one app.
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
    let code = [old.code.clone(), new.code.clone()];
    let mut comparison = Comparison { changes: Vec::new(), understatements: Vec::new(), code };
    let (old_files, new_files) = (old.documents(), new.documents());
    for key in old_files.keys().chain(new_files.keys()).collect::<BTreeSet<_>>() {
        let (old_file, new_file) = (old_files.get(key).copied(), new_files.get(key).copied());
        let Some(file) = new_file.or(old_file) else { continue };
        let changes =
            message_changes(old_file.map(|file| (&old, file)), new_file.map(|file| (&new, file)));
        comparison.changes.extend(changes.into_iter().map(|change| (file.clone(), change)));
    }
    comparison.judge_versions(&old, &new);
    Ok(comparison)
}

fn message_changes(old: Option<(&Side, &FileId)>, new: Option<(&Side, &FileId)>) -> Vec<Change> {
    match (old, new) {
        (Some((old, old_file)), Some((new, new_file))) => {
            let (old, new) = (&old.analysis.model, &new.analysis.model);
            Comparer::new(old, new)
                .message(old.documents[old_file].root, new.documents[new_file].root)
        }
        (Some((_, file)), None) => {
            vec![Change::of_message(file, Grade::Major, "the message is gone")]
        }
        (None, Some((_, file))) => vec![Change::of_message(file, Grade::Minor, "new message")],
        (None, None) => Vec::new(),
    }
}

impl Comparison {
    /// The highest grade among the changes.
    pub fn verdict(&self) -> Grade {
        self.changes.iter().map(|(_, change)| change.grade).max().unwrap_or(Grade::Same)
    }

    /// Sets each version of the new side against the one that it is, or follows, on the old side.
    fn judge_versions(&mut self, old: &Side, new: &Side) {
        let old_versions = old.versions();
        for (app, version) in new.versions() {
            let earlier = old_versions.iter().filter(|(other, earlier)| {
                new.is_one_version()
                    || (*other == app && version_numbers(earlier) <= version_numbers(version))
            });
            let Some(&(old_app, old_version)) =
                earlier.max_by_key(|(_, earlier)| version_numbers(earlier))
            else {
                continue;
            };
            let (before, after) =
                (old.messages_of(old_app, old_version), new.messages_of(app, version));
            let grades =
                before.keys().chain(after.keys()).collect::<BTreeSet<_>>().into_iter().flat_map(
                    |name| {
                        message_changes(
                            before.get(name).map(|&file| (old, file)),
                            after.get(name).map(|&file| (new, file)),
                        )
                    },
                );
            let grade = grades.map(|change| change.grade).max().unwrap_or(Grade::Same);
            if grade > Grade::of_step(old_version, version) {
                let step = if old_version == version {
                    format!("stays {version}")
                } else {
                    format!("goes from {old_version} to {version}")
                };
                self.understatements.push(format!(
                    "the version of {app} {step}, which understates a {grade} change"
                ));
            }
        }
    }
}
