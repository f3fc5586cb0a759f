//! An import from start to end.

use super::broker_api;
use super::descriptions::{self, Descriptions};
use super::draft::{Draft, Files};
use super::merge::Merge;
use super::report::{Outcome, Report};
use super::schema::{Schema, Schemas};
use super::source::{self, Paths};
use crate::plural::counted;
use crate::staging::write_all_or_none;
use crate::upstream::Upstream;
use crate::{naming_advice, rewording};
use std::path::{Path, PathBuf};
use ucri2_codegen::Error;
use ucri2_codegen::internal::{APPS_FILE, Analysis, AppsFile, Sources, UPSTREAM_FILE};

/// What [`Import`] does with a message that the tree has in the same version, with other rules or
/// with another `deprecated`, `default` or similar annotation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnConflict {
    /// Keeps the tree's message, and reports the difference.
    #[default]
    Report,
    /// Takes the source's rules and annotations, and keeps the tree's descriptions.
    Overwrite,
}

/// The files that bring a schema tree up to a source: the rules are the source's, and descriptions,
/// examples and layout are those of the nearest earlier version in the tree.
#[derive(Debug)]
pub struct Import {
    schemas: PathBuf,
    files: Files,
    summary: String,
}

impl Import {
    /// Works out in memory what `source` adds to the tree at `schemas`, and proves that each new
    /// file accepts just what its source does.
    ///
    /// `source` is the publisher's checkout or release, any tree of
    /// `APP/VERSION/MESSAGE.schema.json`, or the folder of one app or version in such a tree.
    ///
    /// # Errors
    /// With every problem in the source or the tree, or if the result could not be generated.
    pub fn new(source: &Path, schemas: &Path, on_conflict: OnConflict) -> Result<Self, Error> {
        let ours = Sources::read(schemas)?;
        let (upstream, found) = (Upstream::of(&ours)?, source::read(source, &ours)?);
        let present: Files = ours.files.into_iter().collect();
        let apps = AppsFile::from_slice(present.get(APPS_FILE).map_or(&[], Vec::as_slice));
        let draft = Draft::new(schemas.to_owned(), present.clone())?;
        let old_advice = rewording::advice(&draft.schemas.analysis.tree, &upstream);

        let mut report = Report::default();
        if let Some(first) = found.skipped.first() {
            let count = counted(found.skipped.len(), "other schema file");
            report.notes.push(format!("skipped {count}, starting with {}", first.display()));
        }
        let layouts = analysed(found.trees, &mut report)?;
        let messages = one_of_each(&layouts, &mut report);
        let descriptions = Descriptions::new(upstream.clone(), &draft.schemas);
        let overwrite = on_conflict == OnConflict::Overwrite;
        let mut merge = Merge { apps: &apps, overwrite, descriptions, report };
        let merged = merge.all(&draft, messages.clone())?;
        let result = merged.as_ref().unwrap_or(&draft);
        let (mut recorded, mut report) = (merge.descriptions.upstream, merge.report);

        let Analysis { tree, model, .. } = &result.schemas.analysis;
        let documents: Vec<_> = model.documents.keys().collect();
        report.notes.extend(broker_api::notes(source, &found.others, &documents, &mut recorded));
        let advice = rewording::advice(tree, &recorded);
        report.to_reword = advice.iter().filter(|it| !old_advice.contains(it)).count();
        let long_names = naming_advice::advice(&result.schemas.analysis, || {
            present.clone().into_iter().collect()
        });
        report.long_names = long_names.into_iter().map(|it| it.message).collect();

        let mut files = result.files.clone();
        files.retain(|path, content| present.get(path) != Some(content));
        // The first sight of the broker's API is no reason to change a file.
        if files.is_empty() && upstream.broker_api.is_empty() {
            recorded.broker_api.clear();
        }
        if recorded.to_text() != upstream.to_text() {
            rewording::forget_settled(tree, &mut recorded);
            files.insert(UPSTREAM_FILE.to_owned(), recorded.to_text().into_bytes());
        }
        let summary = report.to_text(&Outcome {
            result,
            upstream: &recorded,
            apps: &apps,
            messages: &messages,
            written: files.len(),
        });
        Ok(Self { schemas: schemas.to_owned(), files, summary })
    }

    /// The paths within the tree of the files that [`write`](Self::write) adds or replaces.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// What comes in, and what to do next, for a terminal.
    pub fn summary(&self) -> String {
        self.summary.clone()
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

/// A tree of the source, and the files in it that were asked for.
type Layout = (Schemas, Paths);

/// Fails with the problems of the first tree. The second is work in progress, and may be faulty.
fn analysed(trees: Vec<(Sources, Paths)>, report: &mut Report) -> Result<Vec<Layout>, Error> {
    let mut layouts = Vec::new();
    for (tree, wanted) in trees {
        let root = tree.root.display().to_string();
        match Analysis::of(tree) {
            Ok(analysis) => {
                layouts.push((Schemas::new(analysis), wanted));
                report.sources.push(root);
            }
            Err(error) if layouts.is_empty() => return Err(error),
            Err(error) => report
                .notes
                .push(format!("skipped {root}, which is refused: {}", error.problems()[0])),
        }
    }
    Ok(layouts)
}

/// The messages of the first layout. Where `staging` says the same, its form is taken, since that
/// tells which base a member belongs to. Where it says more, there is a note.
fn one_of_each<'t>(layouts: &'t [Layout], report: &mut Report) -> Vec<Schema<'t>> {
    let wanted = |(tree, wanted): &'t Layout| {
        tree.messages().filter(|it| wanted.contains(&it.file().path()))
    };
    let mut messages: Vec<_> = layouts.iter().take(1).flat_map(wanted).collect();
    let (mut different, mut only_there) = (Vec::new(), Vec::new());
    for staged in layouts.iter().skip(1).flat_map(wanted) {
        let list = match messages.iter_mut().find(|first| first.file() == staged.file()) {
            Some(first) if first.is_equivalent(&staged) => {
                let has_waivers = !first.tree.analysis.waived_locations().is_empty();
                if descriptions::agree(first, &staged) && !has_waivers {
                    *first = staged;
                }
                continue;
            }
            Some(_) => &mut different,
            None => &mut only_there,
        };
        list.push(staged.file().to_string());
    }
    let flag = if different.is_empty() { "" } else { " --overwrite" };
    let lists = [("differs from the bundled file in", different), ("alone has", only_there)];
    let lists = lists.iter().filter(|(_, files)| !files.is_empty());
    let lists: Vec<_> = lists.map(|(what, files)| format!("{what} {}", files.join(", "))).collect();
    if let ([_, staging], false) = (&report.sources[..], lists.is_empty()) {
        report.notes.push(format!(
            "staging {}. That is not released yet, and not imported. To take it, run `cargo xtask import {staging}{flag}`",
            lists.join(", and ")
        ));
    }
    messages
}
