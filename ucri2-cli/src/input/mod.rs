//! From the paths on the command line to one document after another.

mod decode;
mod frame;
mod scan;

pub use frame::{Document, Flaw, Position};

use crate::output::{Output, Status, printable};
use frame::Framer;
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
    let mut files = Vec::new();
    for path in paths {
        match json_files(path) {
            Ok(found) if found.is_empty() => output.fail(
                Status::Refused,
                &format!("{}: this folder holds no JSON file", path.display()),
            )?,
            Ok(found) => files.extend(found),
            Err(error) => output.fail(Status::Unusable, &format!("{}: {error}", path.display()))?,
        }
    }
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
        let mut framer = match open(file).and_then(decode::as_utf8) {
            Ok(source) => Framer::new(source, max_bytes),
            Err(error) => {
                let status = if error.kind() == io::ErrorKind::InvalidData {
                    Status::Refused
                } else {
                    Status::Unusable
                };
                output.fail(status, &format!("{name}: {error}"))?;
                continue;
            }
        };
        let (shown_name, mut count) = (printable(&name), 0);
        loop {
            // Before a read that may wait, so that `tail -f` works.
            if framer.is_drained() {
                output.flush()?;
            }
            output.progress(done + framer.bytes_read(), total);
            match framer.next() {
                Ok(Some(document)) => visit(output, &shown_name, &document)?,
                Ok(None) if count > 0 => break,
                Ok(None) => {
                    break output.fail(
                        Status::Refused,
                        &format!("{name}: this file is empty; it holds no message"),
                    )?;
                }
                Err(error) => break output.fail(Status::Unusable, &format!("{name}: {error}"))?,
            }
            count += 1;
        }
        done += size(file).unwrap_or(framer.bytes_read());
    }
    output.end_progress();
    Ok(())
}

fn open(file: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if file.as_os_str() == STANDARD_INPUT {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(file)?)
    })
}

/// The path itself, or for a folder its JSON files by name.
fn json_files(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() || path.as_os_str() == STANDARD_INPUT {
        return Ok(vec![path.to_owned()]);
    }
    let mut files =
        fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    files.retain(|file| {
        !file.is_dir()
            && file
                .extension()
                .is_some_and(|found| EXTENSIONS.iter().any(|json| found.eq_ignore_ascii_case(json)))
    });
    files.sort();
    Ok(files)
}
