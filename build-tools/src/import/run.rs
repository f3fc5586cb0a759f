//! An import from start to end.

use super::account::{Account, counted};
use super::apps::Apps;
use super::descriptions::Descriptions;
use super::draft::{Draft, Files};
use super::merge::Merge;
use super::schema::{Schema, Schemas};
use super::source;
use crate::rewording;
use crate::staging::write_all_or_none;
use crate::upstream::Upstream;
use std::path::{Path, PathBuf};
use ucri2_codegen::Error;
use ucri2_codegen::internal::{Analysis, Sources, UPSTREAM_FILE};

/// What [`Import`] does with a message that the tree has in the same version, with other rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnConflict {
    /// Keeps the tree's message, and reports the difference.
    #[default]
    Report,
    /// Takes the source's rules, and keeps the tree's words.
    Overwrite,
}

/// The files that bring a schema tree up to a source: the rules are the source's, and words,
/// examples and layout are those of the nearest earlier version in the tree.
#[derive(Debug)]
pub struct Import {
    schemas: PathBuf,
    files: Files,
    account: String,
}

impl Import {
    /// Works out in memory what `source` adds to the tree at `schemas`, and proves that each new
    /// file accepts just what its source does.
    ///
    /// `source` is the publisher's checkout or release, any tree of `APP/VERSION/MESSAGE.schema.json`,
    /// or the folder of one app or version in such a tree.
    ///
    /// # Errors
    /// With every problem in the source or the tree, or if the result could not be generated.
    pub fn new(source: &Path, schemas: &Path, on_conflict: OnConflict) -> Result<Self, Error> {
        let ours = Sources::read(schemas)?;
        let (apps, upstream) = (Apps::of(&ours), Upstream::of(&ours)?);
        let source = source::read(source, &ours)?;
        let present: Files = ours.files.into_iter().collect();
        let draft = Draft::new(schemas.to_owned(), present.clone())?;

        let origins = source.trees.iter().map(|tree| tree.root.display().to_string()).collect();
        let mut account = Account { origins, ..Account::default() };
        if let Some(first) = source.passed_over.first() {
            let count = counted(source.passed_over.len(), "other schema file");
            account.notes.push(format!("passed over {count}, starting with {}", first.display()));
        }
        let layouts = analysed(source.trees, &mut account)?;
        let messages = one_of_each(&layouts, &mut account);
        let descriptions = Descriptions::new(upstream.clone(), &draft.schemas);
        let old_advice = rewording::advice(&draft.schemas.analysis.tree, &upstream);
        let overwrite = on_conflict == OnConflict::Overwrite;
        let mut merge = Merge { apps: &apps, overwrite, descriptions, account };
        let draft = merge.all(draft, messages)?;
        if draft.files != present {
            draft.try_generating()?;
        }

        let Merge {
            descriptions: Descriptions { upstream: mut recorded, .. }, mut account, ..
        } = merge;
        let tree = &draft.schemas.analysis.tree;
        let advice = rewording::advice(tree, &recorded);
        account.to_reword = advice.iter().filter(|it| !old_advice.contains(it)).count();
        let mut files = draft.files;
        files.retain(|path, content| present.get(path) != Some(content));
        if recorded.to_text() != upstream.to_text() {
            rewording::forget_settled(tree, &mut recorded);
            files.insert(UPSTREAM_FILE.to_owned(), recorded.to_text().into_bytes());
        }
        Ok(Self {
            schemas: schemas.to_owned(),
            account: account.to_text(&apps, files.len()),
            files,
        })
    }

    /// The paths within the tree of the files that [`write`](Self::write) adds or replaces.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// What comes in, and what to do next, for a terminal.
    pub fn summary(&self) -> String {
        self.account.clone()
    }

    /// Updates the tree.
    ///
    /// # Errors
    /// If a file cannot be written. The tree is then as it was.
    pub fn write(&self) -> Result<(), Error> {
        let files = self.files.iter().map(|(path, content)| (path.as_str(), Some(&content[..])));
        Ok(write_all_or_none(&self.schemas, files)?)
    }
}

/// Fails with the problems of all trees.
fn analysed(trees: Vec<Sources>, account: &mut Account) -> Result<Vec<Schemas>, Error> {
    let (mut sound, mut problems) = (Vec::<Schemas>::new(), Vec::new());
    for tree in trees {
        let root = tree.root.display().to_string();
        match Analysis::of(tree) {
            Ok(analysis) => sound.push(Schemas::new(analysis)),
            // A waiver names its place in one layout, and so may miss it in the other.
            Err(_) if sound.iter().any(|first| !first.analysis.waivers().is_empty()) => {
                account
                    .notes
                    .push(format!("passed over {root}, which is refused despite the waivers"));
                account.origins.retain(|origin| *origin != root);
            }
            Err(error) => problems.extend_from_slice(error.problems()),
        }
    }
    Error::unless_empty(problems).map(|()| sound)
}

/// Each message from the first layout that has it.
fn one_of_each<'t>(layouts: &'t [Schemas], account: &mut Account) -> Vec<Schema<'t>> {
    let mut messages: Vec<Schema<'t>> = Vec::new();
    let mut at_odds = Vec::new();
    for message in layouts.iter().flat_map(Schemas::messages) {
        match messages.iter().find(|first| first.file() == message.file()) {
            Some(first) if first.differences(&message).is_empty() => {}
            Some(first) => at_odds.push(first.file().to_string()),
            None => messages.push(message),
        }
    }
    if !at_odds.is_empty() {
        account.notes.push(format!(
            "the two layouts differ in {}; the bundled one counts, unless you name {}",
            at_odds.join(", "),
            account.origins.last().map_or("", String::as_str)
        ));
    }
    messages
}
