//! Our tree as it will be after the import, proved step by step and held in memory.

use super::apps::Apps;
use super::in_place::changed_for_all;
use super::outline::are_alike;
use super::rewrite::{Layout, rewrite, rewrite_block};
use super::schema::{SUFFIX, Schema, Schemas};
use crate::json_text;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use ucri2_codegen::internal::{Analysis, FileId, Place, Sources, version_numbers};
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

    /// Our message `file`, or else its nearest earlier version, or else its nearest later one.
    pub fn nearest(&self, file: &FileId, apps: &Apps) -> Option<Schema<'_>> {
        self.versions_of(file, apps).min_by_key(|root| {
            let version = version_numbers(&root.file().version);
            let later = (version > version_numbers(&file.version)).then(|| version.clone());
            (root.file() != file, later, Reverse(version))
        })
    }

    /// Every version that we have of the message `file`.
    pub fn versions_of(&self, file: &FileId, apps: &Apps) -> impl Iterator<Item = Schema<'_>> {
        let ids = apps.ids(&file.app);
        let is_version = move |other: &FileId| other.name == file.name && ids.contains(&other.app);
        self.schemas.messages().filter(move |root| is_version(root.file()))
    }

    /// The tree with `messages` in it, once each is proved to accept just what its source does.
    pub fn with(&self, messages: &[Schema<'_>], apps: &Apps) -> Result<Self, Error> {
        let mut tried = HashSet::new();
        let mut draft = None;
        while let Some(next) =
            draft.as_ref().unwrap_or(self).with_a_block_changed(messages, &mut tried)
        {
            draft = Some(next);
        }
        draft.as_ref().unwrap_or(self).with_messages(messages, apps)
    }

    /// The tree with the next change that can be made in a building block's own file.
    fn with_a_block_changed(
        &self,
        messages: &[Schema<'_>],
        tried: &mut HashSet<Place>,
    ) -> Option<Self> {
        let mut changes = changed_for_all(&self.schemas, messages).into_iter();
        changes.find_map(|(block, theirs)| {
            tried.insert(block.place()).then_some(())?;
            let json = rewrite_block(&theirs, &block, &self.schemas)?;
            let mut files = self.files.clone();
            files.insert(block.file().path(), json_text::print(&json).into_bytes());
            let draft =
                self.sparing_the_rest(Self::new(self.root.clone(), files).ok()?, messages).ok()?;
            let changed = draft.schemas.root(block.file())?.below(&block.spot.pointer)?;
            are_alike(&changed, &theirs).then_some(draft)
        })
    }

    fn with_messages(&self, messages: &[Schema<'_>], apps: &Apps) -> Result<Self, Error> {
        // What cannot be said in our layout is said in theirs.
        let mut layouts = vec![Layout::Ours; messages.len()];
        if let Ok(draft) = self.rewritten(messages, &layouts, apps) {
            for (layout, theirs) in layouts.iter_mut().zip(messages) {
                if !draft.faults(theirs, "its source").is_empty() {
                    *layout = Layout::Theirs;
                }
            }
            if !layouts.contains(&Layout::Theirs) {
                return self.sparing_the_rest(draft, messages);
            }
        } else {
            layouts.fill(Layout::Theirs);
        }
        let draft = self.rewritten(messages, &layouts, apps).map_err(in_the_result)?;
        let faults = messages.iter().flat_map(|theirs| draft.faults(theirs, "its source"));
        Error::unless_empty(faults.collect())?;
        self.sparing_the_rest(draft, messages)
    }

    fn rewritten(
        &self,
        messages: &[Schema<'_>],
        layouts: &[Layout],
        apps: &Apps,
    ) -> Result<Self, Error> {
        let mut files = self.files.clone();
        for (theirs, &layout) in messages.iter().zip(layouts) {
            let file = theirs.file();
            let earlier = self.nearest(file, apps);
            // The change may have been made in a block alone.
            if earlier.as_ref().is_some_and(|ours| ours.file() == file && are_alike(ours, theirs)) {
                continue;
            }
            let json =
                rewrite(theirs, earlier.as_ref(), &self.schemas, &apps.ids(&file.app), layout);
            files.insert(file.path(), json_text::print(&json).into_bytes());
        }
        Self::new(self.root.clone(), files)
    }

    /// Fails if a file that refers to an overwritten one would change with it.
    fn sparing_the_rest(&self, draft: Self, written: &[Schema<'_>]) -> Result<Self, Error> {
        let is_written = |ours: &Schema<'_>| written.iter().any(|new| new.file() == ours.file());
        if self.schemas.messages().any(|ours| is_written(&ours)) {
            let rest = self.schemas.messages().filter(|ours| !is_written(ours));
            Error::unless_empty(
                rest.flat_map(|ours| draft.faults(&ours, "what it is now")).collect(),
            )?;
        }
        Ok(draft)
    }

    /// Where this tree's version of a message accepts other values than `model` does.
    fn faults(&self, model: &Schema<'_>, called: &str) -> Vec<Problem> {
        let path = self.root.join(model.file().path());
        let fault = |detail: String| {
            Problem::new(path.display(), "", format!("would differ from {called}: {detail}"))
        };
        let Some(ours) = self.schemas.root(model.file()) else {
            return vec![fault("it cannot be loaded".to_owned())];
        };
        let differences = model.differences(&ours).into_iter();
        differences
            .map(|found| fault(format!("`{}` {}", found.pointer, found.description)))
            .collect()
    }

    /// Fails if `regen` would.
    pub fn try_generating(&self) -> Result<(), Error> {
        self.schemas.analysis.library_files().map(drop).map_err(in_the_result)
    }
}

/// Problems in files that are not on disk must say so.
fn in_the_result(error: Error) -> Error {
    let reworded = |problem: &Problem| {
        Problem::new(
            &problem.file,
            &problem.pointer,
            format!("after the import: {}", problem.message),
        )
    };
    Error::unless_empty(error.problems().iter().map(reworded).collect()).err().unwrap_or(error)
}
