//! Changes several files so that a failure leaves all of them as they were.

use std::path::{Path, PathBuf};
use std::{fs, io};
use ucri2_codegen::Problem;

pub(crate) fn problem_with(path: &Path) -> impl FnOnce(io::Error) -> Problem {
    move |error| Problem::new(path.display(), "", error.to_string())
}

/// Writes each file, by its path within `root`, or removes it if it has no content.
pub(crate) fn write_all_or_none<'f>(
    root: &Path,
    files: impl IntoIterator<Item = (&'f str, Option<&'f [u8]>)>,
) -> Result<(), Problem> {
    let mut files: Vec<_> = files.into_iter().map(|(path, new)| (root.join(path), new)).collect();
    if files.is_empty() {
        return Ok(());
    }
    // A removal may make room for a new file.
    files.sort_by_key(|(_, content)| content.is_some());
    // A hidden folder is no part of a tree, even if a crash leaves it behind.
    let staging = root.join(format!(".staging-{}", std::process::id()));
    let result = write_through(&staging, root, &files);
    let _ = fs::remove_dir_all(staging);
    result
}

fn write_through(
    staging: &Path,
    root: &Path,
    files: &[(PathBuf, Option<&[u8]>)],
) -> Result<(), Problem> {
    let [new, old] = ["new", "old"].map(|age| move |index| staging.join(format!("{index}.{age}")));
    fs::create_dir_all(staging).map_err(problem_with(root))?;
    for (index, (target, content)) in files.iter().enumerate() {
        if let Some(content) = content {
            fs::write(new(index), content).map_err(problem_with(target))?;
        }
        if target.is_file() {
            fs::copy(target, old(index)).map_err(problem_with(target))?;
        }
    }
    for (index, (target, _)) in files.iter().enumerate() {
        if let Err(error) = replace(target, &new(index), root) {
            for (index, (done, _)) in files[..index].iter().enumerate().rev() {
                let _ = replace(done, &old(index), root);
            }
            return Err(problem_with(target)(error));
        }
    }
    Ok(())
}

/// Moves `staged` to `target`. If there is no such file, removes `target`.
fn replace(target: &Path, staged: &Path, root: &Path) -> io::Result<()> {
    let result = if staged.exists() {
        target.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::rename(staged, target))
    } else {
        fs::remove_file(target)
    };
    // This stops at the first folder that is not empty.
    let _ = target.ancestors().skip(1).take_while(|it| *it != root).try_for_each(fs::remove_dir);
    result
}
