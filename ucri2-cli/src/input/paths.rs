//! From the paths on the command line to files.

use crate::output::{Output, Status, counted};
use std::path::{Path, PathBuf};
use std::{fs, io};

pub const STANDARD_INPUT: &str = "-";
const EXTENSIONS: [&str; 3] = ["json", "jsonl", "ndjson"];

/// The files that `paths` mean. A path that means none is reported, and does not stop the others.
pub fn files(paths: &[PathBuf], output: &mut Output) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        for path in expand(path, output)? {
            if path.is_dir() && path.as_os_str() != STANDARD_INPUT {
                files.extend(files_in(&path, output)?);
            } else {
                files.push(path);
            }
        }
    }
    Ok(files)
}

/// What a pattern such as `*.json` matches, which the shells of Windows leave to the program.
fn expand(path: &Path, output: &mut Output) -> io::Result<Vec<PathBuf>> {
    let pattern = path.to_str().filter(|text| text.contains(['*', '?']) && !path.exists());
    let options = glob::MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // Brackets are common in names, and mean nothing to those shells.
    let escape = |pattern: &str| pattern.replace('[', "[[]");
    let Some(Ok(matches)) = pattern.map(|pattern| glob::glob_with(&escape(pattern), options))
    else {
        return Ok(vec![path.to_owned()]);
    };
    let mut found = Vec::new();
    for result in matches {
        match result {
            Ok(file) => found.push(file),
            Err(error) => output.fail(Status::Unusable, &error.to_string())?,
        }
    }
    if found.is_empty() {
        output.fail(Status::Unusable, &format!("{}: no file matches this", path.display()))?;
    }
    Ok(found)
}

/// The JSON files of a folder, by name.
fn files_in(folder: &Path, output: &mut Output) -> io::Result<Vec<PathBuf>> {
    let name = folder.display();
    let listed = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
    let entries = match listed {
        Ok(entries) => entries,
        Err(error) => {
            output.fail(Status::Unusable, &format!("{name}: {error}"))?;
            return Ok(Vec::new());
        }
    };
    let (folders, files): (Vec<_>, Vec<_>) = entries.into_iter().partition(|path| path.is_dir());
    let (mut files, others): (Vec<_>, Vec<_>) = files.into_iter().partition(|path| is_json(path));
    if !others.is_empty() {
        let (count, known) = (counted(others.len(), "file"), EXTENSIONS.join(", ."));
        output.note(&format!("{name}: skipped {count} with an extension other than .{known}"))?;
    }
    if !folders.is_empty() {
        output.note(&format!("{name}: skipped {}", counted(folders.len(), "subfolder")))?;
    }
    if files.is_empty() {
        output.fail(Status::Refused, &format!("{name}: this folder holds no JSON file"))?;
    }
    files.sort();
    Ok(files)
}

fn is_json(file: &Path) -> bool {
    file.extension()
        .is_some_and(|found| EXTENSIONS.iter().any(|json| found.eq_ignore_ascii_case(json)))
}
