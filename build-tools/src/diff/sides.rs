//! The two sides of a comparison: a tree, a git revision, or one version folder in a tree.

use super::code::Code;
use super::versions::folders;
use crate::folder::read_folder;
use crate::git::read_revision;
use std::path::Path;
use ucri2_codegen::internal::{APPS_FILE, Analysis, FileId, OVERRIDES_FILE, Sources};
use ucri2_codegen::{Error, Problem};

pub(super) struct Side {
    pub analysis: Analysis,
    sources: Sources,
    /// `APP/VERSION`, if a version folder was named.
    folder: Option<String>,
    only_version: Option<String>,
}

pub(super) fn load_both(
    old: &str,
    new: &str,
    schemas: &Path,
    only_version: Option<&str>,
) -> Result<(Side, Side), Error> {
    let sides = (Side::load(old, schemas, only_version)?, Side::load(new, schemas, only_version)?);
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

impl Side {
    fn load(name: &str, schemas: &Path, only_version: Option<&str>) -> Result<Self, Error> {
        let (sources, folder) = match Path::new(name).exists() {
            true => read_folder(Path::new(name))?,
            false => {
                let neither = |reason| {
                    Problem::new(name, "", format!("neither a folder nor a git revision: {reason}"))
                };
                (read_revision(schemas, name).map_err(neither)?, None)
            }
        };
        // The Rust names and the renamings of a version depend on the whole tree around it.
        let has_side_file =
            [APPS_FILE, OVERRIDES_FILE].iter().any(|it| sources.root.join(it).is_file());
        let analysed = |sources: Sources| Analysis::of(sources.clone()).map(|it| (it, sources));
        let whole = (folder.is_some() && has_side_file)
            .then(|| Sources::read(&sources.root).and_then(analysed));
        let (analysis, sources) =
            whole.and_then(Result::ok).map_or_else(|| analysed(sources), Ok)?;
        Ok(Self { analysis, sources, folder, only_version: only_version.map(str::to_owned) })
    }

    pub fn is_one_version(&self) -> bool {
        self.folder.is_some()
    }

    pub fn has_same_tree(&self, other: &Self) -> bool {
        self.sources.files == other.sources.files
    }

    /// The messages of each version that is compared.
    pub fn folders(&self) -> Vec<Vec<&FileId>> {
        let mut folders = folders(&self.analysis.model);
        folders.retain(|files| {
            self.folder.as_ref().is_none_or(|folder| *folder == files[0].folder())
                && self.only_version.as_ref().is_none_or(|version| *version == files[0].version)
        });
        folders
    }

    pub fn code(&self) -> Code {
        let folders = self.folders().iter().map(|files| files[0].folder()).collect();
        let is_whole = self.folder.is_none() && self.only_version.is_none();
        Code {
            sources: self.sources.clone(),
            folders: (!is_whole).then_some(folders),
            is_one_version: self.is_one_version(),
        }
    }
}
