//! Writes several files so that a failure leaves none of them changed.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};
use ucri2_codegen::Problem;

pub(crate) fn problem_with(path: &Path) -> impl FnOnce(io::Error) -> Problem {
    move |error| Problem::new(path.display(), "", error.to_string())
}

/// Removes the folders around `path` that are empty, up to `root`.
pub(crate) fn remove_empty_folders(path: &Path, root: &Path) {
    // This stops at the first folder that is not empty.
    let _ =
        path.ancestors().skip(1).take_while(|folder| *folder != root).try_for_each(fs::remove_dir);
}

/// Adds or replaces `files`, by their paths within `root`.
pub(crate) fn write_all_or_none(
    root: &Path,
    files: &BTreeMap<String, Vec<u8>>,
) -> Result<(), Problem> {
    if files.is_empty() {
        return Ok(());
    }
    // A hidden folder is no part of a tree, even if a crash leaves it behind.
    let staging = root.join(format!(".staging-{}", std::process::id()));
    let result = write_through(&staging, root, files);
    let _ = fs::remove_dir_all(staging);
    result
}

fn write_through(
    staging: &Path,
    root: &Path,
    files: &BTreeMap<String, Vec<u8>>,
) -> Result<(), Problem> {
    let [new, old] = ["new", "old"].map(|age| move |index| staging.join(format!("{index}.{age}")));
    let targets: Vec<_> = files.keys().map(|path| root.join(path)).collect();
    fs::create_dir_all(staging).map_err(problem_with(root))?;
    for (index, (target, content)) in targets.iter().zip(files.values()).enumerate() {
        fs::write(new(index), content).map_err(problem_with(target))?;
        if target.is_file() {
            fs::copy(target, old(index)).map_err(problem_with(target))?;
        }
    }
    for (index, target) in targets.iter().enumerate() {
        let made = target.parent().map_or(Ok(()), fs::create_dir_all);
        let Err(error) = made.and_then(|()| fs::rename(new(index), target)) else { continue };
        remove_empty_folders(target, root);
        for (index, done) in targets[..index].iter().enumerate() {
            let _ = if old(index).exists() {
                fs::rename(old(index), done)
            } else {
                fs::remove_file(done)
            };
            remove_empty_folders(done, root);
        }
        return Err(problem_with(target)(error));
    }
    Ok(())
}
