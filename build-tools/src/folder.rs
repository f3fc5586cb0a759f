//! Reads a whole schema tree, or one version folder in it.

use std::path::Path;
use ucri2_codegen::internal::{FileId, OVERRIDES_FILE, Sources};
use ucri2_codegen::{Error, Problem};

/// The files, and for a version folder its app and version. Such a folder is read with the
/// building blocks of the tree around it, which it may refer to, and with that tree's waivers.
pub(crate) fn read_folder(named: &Path) -> Result<(Sources, Option<(String, String)>), Error> {
    let sources = Sources::read(named)?;
    let path = &named.canonicalize().unwrap_or_default();
    let name = |path: &Path| Some(path.file_name()?.to_string_lossy().into_owned());
    let is_flat =
        !sources.files.is_empty() && sources.files.iter().all(|(file, _)| !file.contains('/'));
    let app_folder = path.parent().filter(|_| is_flat);
    let (Some(root), Some(app), Some(version)) =
        (app_folder.and_then(Path::parent), app_folder.and_then(name), name(path))
    else {
        return Ok((sources, None));
    };
    if app == FileId::BLOCKS {
        let message =
            "building blocks are judged through the messages that use them; name a whole tree";
        return Err(Problem::new(named.display(), "", message).into());
    }
    let mut files: Vec<_> = sources
        .files
        .into_iter()
        .map(|(file, bytes)| (format!("{app}/{version}/{file}"), bytes))
        .collect();
    let blocks = root.join(FileId::BLOCKS);
    if blocks.is_dir() {
        files.extend(
            Sources::read(&blocks)?
                .files
                .into_iter()
                .map(|(file, bytes)| (format!("{}/{file}", FileId::BLOCKS), bytes)),
        );
    }
    let overrides = std::fs::read(root.join(OVERRIDES_FILE)).ok();
    let side_files = overrides.map(|bytes| (OVERRIDES_FILE.to_owned(), bytes));
    let around = Sources { root: root.to_owned(), files: side_files.into_iter().collect() };
    Ok((Sources { root: root.to_owned(), files }.with_waivers_of(&around), Some((app, version))))
}
