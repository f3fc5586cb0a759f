//! Reads a whole schema tree, or one version folder with what it refers to.

use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;
use ucri2_codegen::internal::{FileId, OVERRIDES_FILE, SUFFIX, Sources};
use ucri2_codegen::{Error, Problem};

/// Reads the folder `named`. If it is one version of an app, this also reads the folders that it
/// refers to and the waivers of the tree around it, and returns its `APP/VERSION` too.
pub(crate) fn read_folder(named: &Path) -> Result<(Sources, Option<String>), Error> {
    let mut sources = Sources::read(named)?;
    let path = &named.canonicalize().unwrap_or_default();
    let name = |path: &Path| Some(path.file_name()?.to_string_lossy().into_owned());
    let is_flat =
        !sources.files.is_empty() && sources.files.iter().all(|(file, _)| !file.contains('/'));
    let app_folder = if is_flat { path.parent() } else { None };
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
    let folder = format!("{app}/{version}");
    sources.files.iter_mut().for_each(|(file, _)| *file = format!("{folder}/{file}"));
    root.clone_into(&mut sources.root);
    // A message's embedded copy of a building block gets the type of that block if their rules are
    // equal. So the blocks are needed even if no `$ref` leads to them.
    if root.join(FileId::BLOCKS).is_dir() {
        let blocks = Sources::read(&root.join(FileId::BLOCKS))?.files.into_iter();
        sources
            .files
            .extend(blocks.map(|(file, bytes)| (format!("{}/{file}", FileId::BLOCKS), bytes)));
    }
    add_referenced_folders(&mut sources, &[root])?;
    let overrides = std::fs::read(root.join(OVERRIDES_FILE)).ok();
    let side_files = overrides.map(|bytes| (OVERRIDES_FILE.to_owned(), bytes));
    let around = Sources { root: root.to_owned(), files: side_files.into_iter().collect() };
    Ok((sources.with_waivers_of(&around), Some(folder)))
}

/// Adds each version folder that `tree` refers to and lacks, from the first of `roots` that has it.
pub(crate) fn add_referenced_folders(tree: &mut Sources, roots: &[&Path]) -> Result<(), Error> {
    let folder_of = |path: &str| path.rsplit_once('/').unwrap_or_default().0.to_owned();
    let mut known: BTreeSet<_> = tree.files.iter().map(|(path, _)| folder_of(path)).collect();
    let mut next = 0;
    while let Some((path, bytes)) = tree.files.get(next) {
        let (own, mut addresses) = (path.clone(), Vec::new());
        let json = serde_json::from_slice(Sources::without_bom(bytes)).unwrap_or_default();
        find_addresses(&json, &mut addresses);
        for address in addresses {
            // The address is a relative path or a URL. Either way, its last segments replace the
            // last segments of this file's APP/VERSION/FILE.
            let mut steps: Vec<_> = own.split('/').collect();
            let given = address.rsplit('/').take_while(|step| !matches!(*step, "" | "." | ".."));
            steps.iter_mut().rev().zip(given).for_each(|(own, step)| *own = step);
            let folder = folder_of(&steps.join("/"));
            let found = roots.iter().map(|root| root.join(&folder)).find(|path| path.is_dir());
            if let Some(path) = found
                && known.insert(folder.clone())
            {
                let files = Sources::read(&path)?
                    .files
                    .into_iter()
                    .filter(|(name, _)| name.ends_with(SUFFIX));
                tree.files.extend(files.map(|(name, bytes)| (format!("{folder}/{name}"), bytes)));
            }
        }
        next += 1;
    }
    Ok(())
}

/// Collects the part before the `#` of each `$ref` in `json`.
fn find_addresses(json: &Value, found: &mut Vec<String>) {
    found.extend(json["$ref"].as_str().and_then(|it| it.split('#').next()).map(str::to_owned));
    let members = json.as_object().into_iter().flat_map(|members| members.values());
    members.chain(json.as_array().into_iter().flatten()).for_each(|it| find_addresses(it, found));
}
