//! Finds the files that the command line names, and reads their documents.

use super::decode::as_utf8;
use super::document::Document;
use super::frame::Framer;
use crate::output::{Output, Status, counted, printable};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const STANDARD_INPUT: &str = "-";
const EXTENSIONS: [&str; 3] = ["json", "jsonl", "ndjson"];

/// Takes a file's name and a document in it.
type Visitor<'v> = dyn FnMut(&mut Output, &str, &Document<'_>) -> io::Result<()> + 'v;

/// Calls `visit` for each document. A file that fails is reported, and does not stop the others.
pub fn each_document(
    paths: &[PathBuf],
    max_bytes: usize,
    output: &mut Output,
    visit: &mut Visitor<'_>,
) -> io::Result<()> {
    let files = files_of(paths, output)?;
    let size = |file: &PathBuf| {
        fs::metadata(file).ok().filter(fs::Metadata::is_file).map(|metadata| metadata.len())
    };
    let (total, mut done) = (files.iter().map(size).sum(), 0);
    for file in &files {
        let name = if file.as_os_str() == STANDARD_INPUT {
            "<stdin>".into()
        } else {
            file.to_string_lossy()
        };
        match open(file) {
            Ok(source) => {
                let mut framer = Framer::new(source, max_bytes);
                read_file(&mut framer, &printable(&name), (done, total), output, visit)?;
                done += size(file).unwrap_or(framer.bytes_read());
            }
            Err(error) => {
                let is_refused = error.kind() == io::ErrorKind::InvalidData;
                let status = if is_refused { Status::Refused } else { Status::Unusable };
                output.fail(status, &format!("{name}: {error}"))?;
            }
        }
    }
    output.end_progress();
    Ok(())
}

/// The bytes of a file as UTF-8, whatever it was saved as.
pub fn open(file: &Path) -> io::Result<Box<dyn Read>> {
    as_utf8(if file.as_os_str() == STANDARD_INPUT {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(file)?)
    })
}

/// `done` is the size of the files before this one, and `total` that of all.
fn read_file(
    framer: &mut Framer<impl Read>,
    name: &str,
    (done, total): (u64, Option<u64>),
    output: &mut Output,
    visit: &mut Visitor<'_>,
) -> io::Result<()> {
    let mut is_empty = true;
    loop {
        // Before a read that may wait, so that `tail -f` works.
        if framer.may_block() {
            output.flush()?;
        }
        output.progress(done + framer.bytes_read(), total);
        match framer.next() {
            Ok(Some(document)) => visit(output, name, &document)?,
            Ok(None) => break,
            Err(error) => return output.fail(Status::Unusable, &format!("{name}: {error}")),
        }
        is_empty = false;
    }
    if is_empty {
        output.fail(Status::Refused, &format!("{name}: this file holds no message"))?;
    }
    match framer.skipped_lines() {
        0 => Ok(()),
        count => {
            output.note(&format!("{name}: skipped {} without a document", counted(count, "line")))
        }
    }
}

/// The files that `paths` mean. A path that means none is reported, and does not stop the others.
fn files_of(paths: &[PathBuf], output: &mut Output) -> io::Result<Vec<PathBuf>> {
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
        output
            .fail(Status::Unusable, &format!("{}: no file matches this pattern", path.display()))?;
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
    let entries = entries.into_iter().filter(|path| !is_housekeeping(path));
    let (folders, files): (Vec<_>, Vec<_>) = entries.partition(|path| path.is_dir());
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

/// Whether a folder's entry is hidden and holds no message, such as a lock file. macOS puts a file
/// `._NAME` beside each one that it copies to a share, and an editor's lock may be a dangling link.
fn is_housekeeping(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.starts_with(b"._") || (name.starts_with(b".") && !(is_json(path) && path.is_file()))
}

fn is_json(file: &Path) -> bool {
    file.extension()
        .is_some_and(|found| EXTENSIONS.iter().any(|json| found.eq_ignore_ascii_case(json)))
}
