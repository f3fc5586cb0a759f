//! Our tree as it will be after the import, held in memory and proved against the source.

use super::origins::Origins;
use super::rewrite::{Incoming, Rewriter, Strategy};
use super::schema::{Schema, Schemas};
use crate::json_text;
use serde_json::{Map, Value};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::mem::take;
use std::path::PathBuf;
use ucri2_codegen::internal::{
    Analysis, AppsFile, FileId, OVERRIDES_FILE, SUFFIX, Sources, version_numbers,
};
use ucri2_codegen::{Error, Problem};

pub(super) type Files = BTreeMap<String, Vec<u8>>;

pub(super) struct Draft {
    root: PathBuf,
    pub files: Files,
    pub schemas: Schemas,
}

impl Draft {
    pub fn new(root: PathBuf, files: Files) -> Result<Self, Error> {
        let sources = Sources { root: root.clone(), files: files.clone().into_iter().collect() };
        // A tree without messages is of no use to the generator, but one can start from it.
        let analysis = match files.keys().any(|path| path.ends_with(SUFFIX)) {
            true => Analysis::of(sources)?,
            false => Analysis::despite_problems(sources).0,
        };
        Ok(Self { root, files, schemas: Schemas::new(analysis) })
    }

    /// Every version that we have of the message `file`: that itself, then the earlier ones from
    /// the nearest, and then the later ones.
    pub fn versions_of(&self, file: &FileId, apps: &AppsFile) -> Vec<Schema<'_>> {
        let (ids, mut found) = (apps.ids(&file.app), Vec::from_iter(self.schemas.messages()));
        found.retain(|root| root.file().name == file.name && ids.contains(&root.file().app));
        found.sort_by_cached_key(|root| {
            let version = version_numbers(&root.file().version);
            let later = file.is_older_than(root.file()).then(|| version.clone());
            (root.file() != file, later, Reverse(version))
        });
        found
    }

    /// The tree with `messages` in it, once each is proved to accept just what its source does, and
    /// all others what they did. `members` are for [`Rewriter::new`]. `to_come` are the versions
    /// that this import has yet to add.
    pub fn with<'t>(
        &'t self,
        messages: &mut Vec<Incoming<'t>>,
        members: &[(String, Schema<'t>)],
        to_come: &[&str],
    ) -> Result<Self, Error> {
        let overwrites = messages.iter().any(|it| self.schemas.root(it.theirs.file()).is_some());
        let mut strategy = Strategy { replaces_blocks: overwrites, verbatim: HashSet::new() };
        loop {
            let files = Rewriter::new(&self.schemas, messages, members, &strategy).files(messages);
            let mut wrong: Vec<_> = messages.iter().map(|it| it.theirs.clone()).collect();
            let error = match self.with_files(files).and_then(|it| it.checked(to_come)) {
                Ok(draft) => {
                    let is_other =
                        |it: &Schema<'_>| wrong.iter().all(|new| new.file() != it.file());
                    let others = self.schemas.messages().filter(|it| overwrites && is_other(it));
                    wrong.extend(others.collect::<Vec<_>>());
                    wrong.retain(|model| !draft.differences(model).is_empty());
                    let problems = wrong.iter().flat_map(|model| draft.differences(model));
                    let Err(error) = Error::unless_empty(problems.collect()) else {
                        return Ok(draft);
                    };
                    error
                }
                Err(error) => {
                    // The usual cause is a waiver whose place is gone, so those are tried first.
                    let is_suspect = |it: &Schema<'_>| {
                        it.reaches_waiver() && !strategy.verbatim.contains(it.file())
                    };
                    if wrong.iter().any(is_suspect) {
                        wrong.retain(is_suspect);
                    }
                    error
                }
            };

            // A message that refers to an overwritten one is rewritten too, so that it stays as it is.
            let is_left_out = |it: &Schema<'_>| messages.iter().all(|new| new.theirs != *it);
            let (dependents, wrong): (Vec<_>, Vec<_>) = wrong.into_iter().partition(is_left_out);
            if take(&mut strategy.replaces_blocks) {
                continue;
            }
            let count = strategy.verbatim.len();
            strategy.verbatim.extend(wrong.iter().map(|message| message.file().clone()));
            if dependents.is_empty() && strategy.verbatim.len() == count {
                return Err(after_the_import(error));
            }
            messages.extend(dependents.into_iter().map(|ours| Incoming {
                earlier: Some(ours.clone()),
                theirs: ours,
                origins: Origins::default(),
            }));
        }
    }

    fn with_files(&self, new: BTreeMap<FileId, Value>) -> Result<Self, Error> {
        let mut files = self.files.clone();
        for (file, json) in new {
            // A file that says the same already stays as it is spelled.
            let content = |json: &Value| {
                let text = json.to_string().replace(&format!("../../{}/", file.folder()), "");
                let mut keywords: Map<_, _> = serde_json::from_str(&text).unwrap_or_default();
                keywords.retain(|keyword, _| keyword != "$schema" && keyword != "$id");
                keywords
            };
            if self.schemas.root(&file).is_none_or(|root| content(root.json) != content(&json)) {
                files.insert(file.path(), json_text::print(&json).into_bytes());
            }
        }
        Self::new(self.root.clone(), files)
    }

    /// Fails if `regen` would, unless it is for an entry of `overrides.json` about a version to come.
    fn checked(self, to_come: &[&str]) -> Result<Self, Error> {
        let Err(error) = self.schemas.analysis.api() else { return Ok(self) };
        let text = self.files.get(OVERRIDES_FILE).map_or(&[][..], Vec::as_slice);
        let overrides: Value = serde_json::from_slice(text).unwrap_or_default();
        let is_early = |problem: &Problem| {
            let entry: Vec<_> = problem.pointer.split('/').take(3).collect();
            let at = overrides
                .pointer(&(entry.join("/") + "/at"))
                .map(Value::to_string)
                .unwrap_or_default();
            let names = |version: &&str| at.contains(&format!("/{version}/")) || at.contains("/*/");
            problem.file.ends_with(OVERRIDES_FILE) && to_come.iter().any(names)
        };
        Error::unless_empty(error.problems().iter().filter(|it| !is_early(it)).cloned().collect())?;
        Ok(self)
    }

    /// Where this tree's version of a message accepts other values than `model` does.
    fn differences(&self, model: &Schema<'_>) -> Vec<Problem> {
        let path = self.root.join(model.file().path());
        let changes = self.schemas.root(model.file()).map(|ours| model.changes(&ours));
        let problem = |text| Problem::new(path.display(), "", format!("it would be wrong: {text}"));
        let Some(changes) = changes else { return vec![problem("it cannot be loaded".to_owned())] };
        changes.iter().map(|it| problem(format!("`{}` {}", it.pointer, it.description))).collect()
    }
}

/// Problems in files that are not on disk must say so.
fn after_the_import(error: Error) -> Error {
    let reworded = |Problem { file, pointer, message, .. }: &Problem| {
        Problem::new(file, pointer, format!("after the import: {message}"))
    };
    Error::unless_empty(error.problems().iter().map(reworded).collect()).err().unwrap_or(error)
}
