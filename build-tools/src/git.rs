//! Reads a schema tree as it was at a git revision.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use ucri2_codegen::internal::Sources;

/// The JSON files that the folder `schemas` held at `revision`.
pub(crate) fn read_revision(schemas: &Path, revision: &str) -> Result<Sources, String> {
    let listing = git(schemas, &["ls-tree", "-r", "-z", "--end-of-options", revision, "."], "")?;
    let listing = String::from_utf8_lossy(&listing);
    // Each entry is `MODE TYPE ID`, a tab, and the path.
    let entries = listing
        .split('\0')
        .filter_map(|entry| entry.split_once('\t'))
        .filter(|(_, path)| Sources::wants(path));
    let (ids, paths): (Vec<_>, Vec<_>) =
        entries.filter_map(|(head, path)| Some((head.rsplit(' ').next()?, path))).unzip();
    let contents = git(schemas, &["cat-file", "--batch=%(objectsize)"], &ids.join("\n"))?;
    let mut rest = &contents[..];
    let mut next_file = || {
        let (size, after) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')?);
        let (content, after) =
            after[1..].split_at_checked(str::from_utf8(size).ok()?.parse().ok()?)?;
        rest = after.get(1..)?;
        Some(content.to_vec())
    };
    let files: Option<_> =
        paths.into_iter().map(|path| Some((path.to_owned(), next_file()?))).collect();
    let name = schemas.file_name().unwrap_or_default().to_string_lossy();
    Ok(Sources {
        root: format!("{revision}:{name}").into(),
        files: files.ok_or("git did not return every file")?,
    })
}

fn git(folder: &Path, arguments: &[&str], input: &str) -> Result<Vec<u8>, String> {
    let mut command = Command::new("git");
    command
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let output = command.spawn().and_then(|mut child| {
        let stdin = child.stdin.take();
        // Fed from a thread, since git answers before it has read everything.
        std::thread::scope(|scope| {
            scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
            child.wait_with_output()
        })
    });
    match output {
        Ok(output) if output.status.success() => Ok(output.stdout),
        Ok(output) => Err(String::from_utf8_lossy(&output.stderr).trim().to_owned()),
        Err(error) => Err(format!("git could not be run: {error}")),
    }
}
