//! The two sides of a comparison: a tree, a git revision, or one version folder in a tree.

use super::code::Code;
use crate::folder::read_folder;
use crate::git::read_revision;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use ucri2_codegen::internal::{Analysis, FileId};
use ucri2_codegen::{Error, Problem};

pub(super) struct Side {
    pub analysis: Analysis,
    pub code: Code,
    /// The app and version, if a version folder was named.
    folder: Option<(String, String)>,
    only_version: Option<String>,
}

pub(super) fn load_both(
    old: &str,
    new: &str,
    schemas: &Path,
    only_version: Option<&str>,
) -> Result<(Side, Side), Error> {
    let sides = (Side::load(old, schemas, only_version)?, Side::load(new, schemas, only_version)?);
    if sides.0.is_one_version() != sides.1.is_one_version() {
        return Err(Problem::new(
            new,
            "",
            format!("cannot be compared with {old}: name two trees, or two version folders"),
        )
        .into());
    }
    if let (Some(version), true) =
        (only_version, sides.0.documents().is_empty() && sides.1.documents().is_empty())
    {
        return Err(Problem::new(
            new,
            "",
            format!("neither side has a message of version {version}"),
        )
        .into());
    }
    Ok(sides)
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
        Ok(Self {
            code: Code::new(&sources, folder.as_ref(), only_version),
            analysis: Analysis::of(sources)?,
            folder,
            only_version: only_version.map(str::to_owned),
        })
    }

    pub fn is_one_version(&self) -> bool {
        self.folder.is_some()
    }

    fn files(&self) -> impl Iterator<Item = &FileId> {
        self.analysis.model.documents.keys().filter(|file| {
            self.folder
                .as_ref()
                .is_none_or(|(app, version)| (app, version) == (&file.app, &file.version))
                && self.only_version.as_ref().is_none_or(|version| *version == file.version)
        })
    }

    /// The messages, by the key that pairs them with those of the other side.
    pub fn documents(&self) -> BTreeMap<String, &FileId> {
        self.files()
            .map(|file| {
                (if self.is_one_version() { file.name.clone() } else { file.to_string() }, file)
            })
            .collect()
    }

    pub fn versions(&self) -> BTreeSet<(&str, &str)> {
        self.files().map(|file| (file.app.as_str(), file.version.as_str())).collect()
    }

    pub fn messages_of(&self, app: &str, version: &str) -> BTreeMap<&str, &FileId> {
        self.files()
            .filter(|file| file.app == app && file.version == version)
            .map(|file| (file.name.as_str(), file))
            .collect()
    }
}
