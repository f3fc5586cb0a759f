//! From files to one document after another.

use super::decode::as_utf8;
use super::document::Document;
use super::frame::Framer;
use super::paths::{self, STANDARD_INPUT};
use crate::output::{Output, Status, counted, printable};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Takes a file's name and a document in it.
type Visitor<'v> = dyn FnMut(&mut Output, &str, &Document<'_>) -> io::Result<()> + 'v;

/// Calls `visit` for each document. A file that fails is reported, and does not stop the others.
pub fn each_document(
    paths: &[PathBuf],
    max_bytes: usize,
    output: &mut Output,
    visit: &mut Visitor<'_>,
) -> io::Result<()> {
    let files = paths::files(paths, output)?;
    let size = |file: &PathBuf| {
        fs::metadata(file).ok().filter(fs::Metadata::is_file).map(|metadata| metadata.len())
    };
    let (total, mut done) = (files.iter().map(size).sum(), 0);
    for file in &files {
        let name = match file.as_os_str() == STANDARD_INPUT {
            true => "<stdin>".into(),
            false => file.to_string_lossy(),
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
    as_utf8(match file.as_os_str() == STANDARD_INPUT {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(file)?),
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
        if framer.is_drained() {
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
        output
            .fail(Status::Refused, &format!("{name}: this file is empty; it holds no message"))?;
    }
    match framer.skipped_lines() {
        0 => Ok(()),
        count => output.note(&format!("{name}: skipped {} without JSON", counted(count, "line"))),
    }
}
