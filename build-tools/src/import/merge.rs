//! Sets each message of the source against our tree, one version after the other.

use super::account::{Account, Action, Entry, counted};
use super::apps::{Apps, guess_entry};
use super::descriptions::Descriptions;
use super::draft::Draft;
use super::examples;
use super::renamings::renamings;
use super::schema::Schema;
use crate::diff::Grade;
use std::collections::BTreeSet;
use ucri2_codegen::Error;
use ucri2_codegen::internal::{FileId, Role, version_numbers};

pub(super) struct Merge<'m> {
    pub apps: &'m Apps,
    pub overwrite: bool,
    pub descriptions: Descriptions,
    pub account: Account,
}

impl Merge<'_> {
    /// `draft` with what is taken of `messages`. A version may build on one that came just before it.
    pub fn all(&mut self, mut draft: Draft, mut messages: Vec<Schema<'_>>) -> Result<Draft, Error> {
        let version = |message: &Schema<'_>| version_numbers(&message.file().version);
        messages.sort_by_key(version);
        for messages in messages.chunk_by(|a, b| version(a) == version(b)) {
            let actions: Vec<_> =
                messages.iter().map(|theirs| self.judge(theirs, &draft)).collect();
            let is_taken = |action| matches!(action, Some(Action::Added | Action::Overwritten));
            let pairs = || messages.iter().zip(actions.iter().copied());
            let taken: Vec<_> = pairs()
                .filter(|(_, action)| is_taken(*action))
                .map(|(new, _)| new.clone())
                .collect();
            let next = (!taken.is_empty()).then(|| draft.with(&taken, self.apps)).transpose()?;
            for (theirs, action) in pairs() {
                if is_taken(action) || (action.is_none() && self.is_worth_recording(theirs, &draft))
                {
                    let ours = next.as_ref().unwrap_or(&draft).schemas.root(theirs.file());
                    let earlier = draft.nearest(theirs.file(), self.apps);
                    ours.inspect(|ours| self.descriptions.record(theirs, ours, earlier.as_ref()));
                }
            }
            if let Some(next) = next {
                self.take_notes(&taken, &draft, &next);
                draft = next;
            }
        }
        Ok(draft)
    }

    /// What becomes of a message. `None` if we have it as it is.
    fn judge(&mut self, theirs: &Schema<'_>, draft: &Draft) -> Option<Action> {
        let file = theirs.file();
        let nearest = draft.nearest(file, self.apps);
        let nearest = nearest
            .filter(|ours| version_numbers(&ours.file().version) <= version_numbers(&file.version));
        let differences = nearest.as_ref().map(|ours| ours.differences(theirs)).unwrap_or_default();
        let action = match nearest.as_ref().filter(|ours| ours.file() == file) {
            None => Action::Added,
            Some(_) if differences.is_empty() => {
                self.account.unchanged += 1;
                return None;
            }
            Some(_) if self.overwrite => Action::Overwritten,
            Some(ours) => match theirs.differences(ours).iter().map(|found| found.grade).max() {
                Some(Grade::Minor) => Action::KeptWider,
                _ => Action::Kept,
            },
        };
        let renamings = nearest
            .as_ref()
            .filter(|_| !differences.is_empty())
            .map(|ours| renamings(ours, theirs, &differences, self.descriptions.recorded(ours)))
            .unwrap_or_default();
        let compared_with = nearest.map(|ours| ours.file().clone());
        self.account.entries.push(Entry {
            file: file.clone(),
            action,
            compared_with,
            differences,
            renamings,
        });
        Some(action)
    }

    /// No later version takes its words from one that has a successor already.
    fn is_worth_recording(&self, theirs: &Schema<'_>, draft: &Draft) -> bool {
        let is_later = |ours: Schema<'_>| {
            version_numbers(&ours.file().version) > version_numbers(&theirs.file().version)
        };
        self.descriptions.recorded(theirs).is_some()
            || !draft.versions_of(theirs.file(), self.apps).any(is_later)
    }

    fn take_notes(&mut self, taken: &[Schema<'_>], before: &Draft, after: &Draft) {
        let versions: BTreeSet<_> =
            taken.iter().map(|theirs| (&theirs.file().app, &theirs.file().version)).collect();
        for (app, version) in versions {
            let is_of_it =
                |root: &Schema<'_>| (&root.file().app, &root.file().version) == (app, version);
            let messages: Vec<_> = after.schemas.messages().filter(is_of_it).collect();
            if !self.apps.has_entry(app)
                && messages.iter().any(|root| root.file().role() == Role::Message)
            {
                self.account.undeclared.insert(app.clone(), guess_entry(app, &messages));
            }
            if !before.schemas.messages().any(|root| is_of_it(&root)) {
                let lacks =
                    |gone: &&FileId| messages.iter().all(|root| root.file().name != gone.name);
                let gone = self.previous_version(before, app, version).into_iter().filter(lacks);
                let note =
                    |gone: &FileId| format!("{app}/{version} has no `{}`; {gone} stays", gone.name);
                self.account.notes.extend(gone.map(note).collect::<Vec<_>>());
            }
        }
        for theirs in taken {
            let given = theirs.json["examples"].as_array().map_or(0, Vec::len);
            let failing = given - examples::official(theirs).len();
            if failing > 0 {
                let count = counted(failing, "example");
                self.account
                    .notes
                    .push(format!("the source's {} refuses {count} of its own", theirs.file()));
            }
        }
    }

    /// The messages of the version that `version` follows.
    fn previous_version<'d>(&self, draft: &'d Draft, app: &str, version: &str) -> Vec<&'d FileId> {
        let ids = self.apps.ids(app);
        let mut files: Vec<_> = draft.schemas.messages().map(|root| root.file()).collect();
        files.retain(|file| {
            ids.contains(&file.app) && version_numbers(&file.version) < version_numbers(version)
        });
        let previous = files.iter().map(|file| version_numbers(&file.version)).max();
        files.retain(|file| Some(version_numbers(&file.version)) == previous);
        files
    }
}
