//! Compares each imported message with our tree, oldest version first, and adds, overwrites or
//! skips it.

use super::descriptions::Descriptions;
use super::draft::Draft;
use super::examples;
use super::origins::Origins;
use super::report::{Action, Report};
use super::rewrite::Incoming;
use super::schema::Schema;
use crate::diff::Grade;
use crate::plural::counted;
use ucri2_codegen::Error;
use ucri2_codegen::internal::{AppsFile, version_numbers};

pub(super) struct Merge<'m> {
    pub apps: &'m AppsFile,
    pub overwrite: bool,
    pub descriptions: Descriptions,
    pub report: Report,
}

impl Merge<'_> {
    /// `draft` with what is taken of `messages`. A version may build on one that came just before it.
    pub fn all(&mut self, mut draft: Draft, mut messages: Vec<Schema<'_>>) -> Result<Draft, Error> {
        messages.sort_by_cached_key(|it| (version_numbers(&it.file().version), &it.file().version));
        let new = messages.iter().map(Schema::file).filter(|it| draft.schemas.root(it).is_none());
        let mut to_come: Vec<_> = new.map(|file| file.version.as_str()).collect();
        for messages in messages.chunk_by(|a, b| a.file().version == b.file().version) {
            let mut taken: Vec<_> =
                messages.iter().filter_map(|it| self.select(it, &draft)).collect();
            let count = taken.len();
            if count == 0 {
                continue;
            }
            let version = &messages[0].file().version;
            to_come.retain(|other| other != version);
            let members = self.descriptions.members_of(&draft.schemas, version);
            let next = draft.with(&mut taken, &members, &to_come)?;
            for Incoming { theirs, earlier, origins } in &taken[..count] {
                let Some(ours) = next.schemas.root(theirs.file()) else { continue };
                self.descriptions.record(theirs, &ours, earlier.as_ref(), origins);
                let failing = theirs.json["examples"].as_array().map_or(0, Vec::len);
                let failing = failing.saturating_sub(examples::official(theirs).len());
                if failing > 0 {
                    let (file, count) = (theirs.file(), counted(failing, "example"));
                    self.report
                        .notes
                        .push(format!("the source's {file} refuses {count} of its own"));
                }
            }
            draft = next;
        }
        Ok(draft)
    }

    /// Notes what becomes of a message, and returns it if it is to be written.
    fn select<'t>(&mut self, theirs: &Schema<'t>, draft: &'t Draft) -> Option<Incoming<'t>> {
        let (file, versions) = (theirs.file(), draft.versions_of(theirs.file(), self.apps));
        let earlier = versions.first().cloned();
        let mut action = Action::Added;
        if let Some(ours) = earlier.as_ref().filter(|ours| ours.file() == file) {
            let changes = ours.changes(theirs);
            if changes.is_empty() {
                self.report.unchanged += 1;
                // No later version takes its descriptions from one that has a successor already.
                let is_newest = versions.iter().all(|other| !file.is_older_than(other.file()));
                if is_newest || self.descriptions.recorded(theirs).is_some() {
                    let origins = Origins::new(ours, theirs, Default::default());
                    self.descriptions.record(theirs, ours, Some(ours), &origins);
                }
                return None;
            }
            action = match theirs.changes(ours).iter().map(|change| change.grade).max() {
                _ if self.overwrite => Action::Overwritten,
                Some(Grade::Minor) => Action::KeptWider,
                _ => Action::Kept,
            };
            let changes = changes.into_iter().map(|change| (file.clone(), change));
            self.report.changes.entry(action).or_default().extend(changes);
        }
        self.report.files.entry(action).or_default().push(file.clone());
        if matches!(action, Action::Kept | Action::KeptWider) {
            return None;
        }
        let origins = earlier.as_ref().map(|ours| {
            Origins::new(
                ours,
                theirs,
                self.descriptions.recorded(ours).cloned().unwrap_or_default(),
            )
        });
        Some(Incoming { theirs: theirs.clone(), earlier, origins: origins.unwrap_or_default() })
    }
}
