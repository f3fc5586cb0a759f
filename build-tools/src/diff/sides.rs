//! The two sides of a comparison: a tree, a git revision, or one version folder in a tree.

use super::code::Code;
use super::versions::{Folder, folders};
use crate::folder::read_folder;
use crate::git::{GitError, read_revision};
use crate::upstream::Upstream;
use std::path::Path;
use ucri2_codegen::internal::{APPS_FILE, Analysis, FileId, OVERRIDES_FILE, Sources};
use ucri2_codegen::{Error, Problem};

/// One side of a comparison.
pub(super) struct Input {
    pub analysis: Analysis,
    pub upstream: Upstream,
    /// The problems that do not prevent the comparison, but make it less complete.
    pub warnings: Vec<String>,
    sources: Sources,
    /// `APP/VERSION`, if a version folder was named.
    only_folder: Option<String>,
    only_version: Option<String>,
}

pub(super) fn load_both(
    old: &str,
    new: &str,
    schemas: &Path,
    only_version: Option<&str>,
) -> Result<(Input, Input), Error> {
    let sides =
        (Input::load(old, schemas, only_version)?, Input::load(new, schemas, only_version)?);
    let is_empty = sides.0.folders().is_empty() && sides.1.folders().is_empty();
    let problem = match only_version {
        _ if sides.0.is_one_version() != sides.1.is_one_version() => {
            format!("cannot be compared with {old}: name two trees, or two version folders")
        }
        Some(version) if is_empty => format!("neither side has a message of version {version}"),
        _ => return Ok(sides),
    };
    Err(Problem::new(new, "", problem).into())
}

impl Input {
    fn load(name: &str, schemas: &Path, only_version: Option<&str>) -> Result<Self, Error> {
        let (sources, only_folder) = if Path::new(name).exists() {
            read_folder(Path::new(name))?
        } else {
            (read_revision(schemas, name).map_err(|error| git_problem(name, error))?, None)
        };
        let mut warnings = Vec::new();
        let upstream = match only_folder {
            Some(_) => Upstream::read(&sources.root),
            None => Upstream::of(&sources),
        };
        let upstream = upstream.unwrap_or_else(|problem| {
            warnings.push(format!("official descriptions are not compared: {problem}"));
            Upstream::default()
        });

        // The Rust names and the renamings of a version depend on the whole tree around it.
        let has_side_file =
            [APPS_FILE, OVERRIDES_FILE].iter().any(|it| sources.root.join(it).is_file());
        let analyse =
            |sources: Sources| Analysis::for_comparison(sources.clone()).map(|it| (it, sources));
        let (analysis, sources) = if only_folder.is_some() && has_side_file {
            Sources::read(&sources.root).and_then(analyse).or_else(|error| {
                warnings.extend(error.problems().iter().map(|problem| {
                    format!("declared renamings and Rust names are ignored, since the tree has an error: {problem}")
                }));
                analyse(sources)
            })?
        } else {
            analyse(sources)?
        };
        let only_version = only_version.map(str::to_owned);
        Ok(Self { analysis, upstream, warnings, sources, only_folder, only_version })
    }

    pub fn is_one_version(&self) -> bool {
        self.only_folder.is_some()
    }

    pub fn has_same_tree(&self, other: &Self) -> bool {
        self.sources.files == other.sources.files
    }

    /// The messages of each version that is compared.
    pub fn folders(&self) -> Vec<Vec<&FileId>> {
        let mut folders = folders(&self.analysis.model);
        folders.retain(|files| {
            self.only_folder.as_ref().is_none_or(|folder| *folder == files[0].folder())
                && self.only_version.as_ref().is_none_or(|version| *version == files[0].version)
        });
        folders
    }

    pub fn folder<'m>(&'m self, files: &'m [&'m FileId]) -> Folder<'m> {
        Folder { model: &self.analysis.model, upstream: &self.upstream, files }
    }

    pub fn code(&self) -> Code {
        let folders = self.folders().iter().map(|files| files[0].folder()).collect();
        let is_whole = self.only_folder.is_none() && self.only_version.is_none();
        Code {
            sources: self.sources.clone(),
            folders: (!is_whole).then_some(folders),
            is_one_version: self.is_one_version(),
        }
    }
}

fn git_problem(revision: &str, error: GitError) -> Problem {
    let message = match error {
        GitError::NoRevision(reason) => format!("neither a folder nor a git revision: {reason}"),
        GitError::Unreadable(reason) => reason,
    };
    Problem::new(revision, "", message)
}
