//! Reads a schema tree as it was at a git revision, through symbolic links and submodules.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use ucri2_codegen::internal::Sources;

/// How many links may lead through each other before they are taken for a loop.
const MAX_LINKS: usize = 16;

/// Why a revision cannot be read.
pub(crate) enum GitError {
    /// Git does not know the revision, or the folder is in no repository.
    NoRevision(String),
    /// A part of the tree is not to be had as it was then.
    Unreadable(String),
}

/// The JSON files that the folder `schemas` held at `revision`.
pub(crate) fn read_revision(schemas: &Path, revision: &str) -> Result<Sources, GitError> {
    let folder = schemas.canonicalize().map_err(|error| GitError::NoRevision(error.to_string()))?;
    let commit = Commit::around(&folder, revision).map_err(GitError::NoRevision)?;
    let mut reader = Reader { revision, commits: vec![commit], files: Vec::new() };
    reader.add_all_at(&folder, "", 0).map_err(GitError::Unreadable)?;
    reader.files.sort();
    let name = schemas.file_name().unwrap_or_default().to_string_lossy();
    Ok(Sources { root: format!("{revision}:{name}").into(), files: reader.files })
}

/// What a commit has at one path, with the id of its object.
#[derive(Clone)]
enum Entry {
    File(String),
    Link(String),
    Submodule(String),
}

/// One repository at one revision.
struct Commit {
    /// The top folder of its checkout.
    top: PathBuf,
    /// By the absolute path that each has in the checkout. Folders are not listed.
    entries: BTreeMap<PathBuf, Entry>,
}

impl Commit {
    /// The commit `revision` of the repository that `folder` is in.
    fn around(folder: &Path, revision: &str) -> Result<Self, String> {
        let way_up = git(folder, &["rev-parse", "--show-cdup"], "")?;
        let levels = String::from_utf8_lossy(&way_up).matches("..").count();
        let top = folder.ancestors().nth(levels).unwrap_or(folder).to_owned();
        let listing = git(&top, &["ls-tree", "-r", "-z", "--end-of-options", revision], "")?;
        // Each line is `MODE TYPE ID`, a tab, and the path.
        let entry = |line: &str| {
            let (head, path) = line.split_once('\t')?;
            let id = head.rsplit(' ').next()?.to_owned();
            let entry = match head.split(' ').next()? {
                "120000" => Entry::Link(id),
                "160000" => Entry::Submodule(id),
                _ => Entry::File(id),
            };
            Some((top.join(path), entry))
        };
        let entries = String::from_utf8_lossy(&listing).split('\0').filter_map(entry).collect();
        Ok(Self { top, entries })
    }

    /// The entry at `path`, or all entries below it.
    fn entries_at(&self, path: &Path) -> Vec<(PathBuf, Entry)> {
        let onward = self.entries.range(path.to_owned()..);
        let within = onward.take_while(|(inner, _)| inner.starts_with(path));
        within.map(|(path, entry)| (path.clone(), entry.clone())).collect()
    }
}

struct Reader<'r> {
    revision: &'r str,
    /// The commit that was asked for, and those of the other repositories that it has led to.
    commits: Vec<Commit>,
    files: Vec<(String, Vec<u8>)>,
}

impl Reader<'_> {
    /// The innermost of the known repositories that `path` is in.
    fn commit_for(&self, path: &Path) -> Option<&Commit> {
        let around = self.commits.iter().filter(|commit| path.starts_with(&commit.top));
        around.max_by_key(|commit| commit.top.components().count())
    }

    /// Adds the file or folder at `path`, which has no link in it. `name` is its path in the tree,
    /// and `links` counts those that have led here.
    fn add_all_at(&mut self, path: &Path, name: &str, links: usize) -> Result<(), String> {
        let Some(commit) = self.commit_for(path) else { return Ok(()) };
        let (top, mut names, mut ids) = (commit.top.clone(), Vec::new(), Vec::new());
        for (inner, entry) in commit.entries_at(path) {
            let below = inner.strip_prefix(path).unwrap_or(&inner);
            let steps = Path::new(name).iter().chain(below).map(|step| step.to_string_lossy());
            let name = steps.collect::<Vec<_>>().join("/");
            match entry {
                _ if name.split('/').any(|step| step.starts_with('.')) => {}
                Entry::File(id) if Sources::wants(&name) => {
                    names.push(name);
                    ids.push(id);
                }
                Entry::File(_) => {}
                Entry::Link(_) | Entry::Submodule(_) => {
                    self.add_target(&inner, &name, links + 1)?
                }
            }
        }
        let contents = read_objects(&top, &ids)?;
        let contents = contents.iter().map(|bytes| Sources::without_bom(bytes).to_vec());
        self.files.extend(names.into_iter().zip(contents));
        Ok(())
    }

    /// Adds what the link or submodule at `path` leads to.
    fn add_target(&mut self, path: &Path, name: &str, links: usize) -> Result<(), String> {
        let target = self.resolve(path, links).map_err(|reason| format!("{name}: {reason}"))?;
        let is_known =
            self.commit_for(&target).is_some_and(|it| !it.entries_at(&target).is_empty());
        let may_hold_schemas = target.is_dir() || (target.is_file() && Sources::wants(name));
        if !is_known && may_hold_schemas {
            self.open_other_repository(&target).ok_or_else(|| {
                format!(
                    "{name} is a link to {}, and git does not know what that held at this revision; \
                     compare with a copy of the earlier tree",
                    target.display()
                )
            })?;
        }
        self.add_all_at(&target, name, links)
    }

    /// Opens the repository that has `target`. Only `HEAD` means something in another repository.
    fn open_other_repository(&mut self, target: &Path) -> Option<()> {
        if self.revision != "HEAD" {
            return None;
        }
        let folder = if target.is_dir() { target } else { target.parent()? };
        let commit = Commit::around(folder, self.revision).ok()?;
        let has_target = !commit.entries_at(target).is_empty();
        self.commits.push(commit);
        has_target.then_some(())
    }

    /// Follows the links in `path` as they were at the revision, and opens the submodules on the
    /// way.
    fn resolve(&mut self, path: &Path, links: usize) -> Result<PathBuf, String> {
        if links > MAX_LINKS {
            return Err("its symbolic links form a loop".to_owned());
        }
        let mut resolved = PathBuf::new();
        for step in path.components() {
            match step {
                Component::CurDir => continue,
                Component::ParentDir => _ = resolved.pop(),
                step => resolved.push(step),
            }
            let Some(commit) = self.commit_for(&resolved) else {
                // Outside the repositories, only the links of today are known.
                resolved = resolved.canonicalize().unwrap_or(resolved);
                continue;
            };
            match commit.entries.get(&resolved).cloned() {
                Some(Entry::Link(id)) => {
                    let target = read_objects(&commit.top, &[id])?.concat();
                    resolved.pop();
                    let target = resolved.join(&*String::from_utf8_lossy(&target));
                    resolved = self.resolve(&target, links + 1)?;
                }
                Some(Entry::Submodule(id)) => {
                    let commit =
                        Commit::around(&resolved, &id).ok().filter(|it| it.top == resolved);
                    self.commits.push(commit.ok_or_else(|| {
                        format!(
                            "the submodule's commit {id} is not here; run `git submodule update --init`"
                        )
                    })?);
                }
                Some(Entry::File(_)) | None => {}
            }
        }
        Ok(resolved)
    }
}

/// The contents of the objects with these ids, in their order.
fn read_objects(repository: &Path, ids: &[String]) -> Result<Vec<Vec<u8>>, String> {
    let output = git(repository, &["cat-file", "--batch=%(objectsize)"], &ids.join("\n"))?;
    let mut rest = &output[..];
    let mut next_object = || {
        let (size, after) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')?);
        let (content, after) =
            after[1..].split_at_checked(str::from_utf8(size).ok()?.parse().ok()?)?;
        rest = after.get(1..)?;
        Some(content.to_vec())
    };
    let objects: Option<_> = ids.iter().map(|_| next_object()).collect();
    objects.ok_or_else(|| "git did not return every file".to_owned())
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
