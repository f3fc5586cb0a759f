//! Finds the trees of schemas in whatever folder was named.

use crate::folder::add_referenced_folders;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use ucri2_codegen::internal::{SUFFIX, Sources};
use ucri2_codegen::{Error, Problem};

/// Where other people's packages and build results lie.
const NOT_THE_SOURCE: [&str; 2] = ["node_modules", "target"];

/// The publisher's two layouts. The bundled one is what a release ships, so it is first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Layout {
    Bundled,
    Staging,
}

/// The paths of files within their tree.
pub(super) type Paths = BTreeSet<String>;

#[derive(Default)]
pub(super) struct Source {
    /// A tree for each layout, and the files in it that were asked for.
    pub trees: Vec<(Sources, Paths)>,
    /// Schema files that were found, and are no part of a tree.
    pub skipped: Vec<PathBuf>,
    /// The paths within the source of all other JSON and YAML files.
    pub others: Vec<PathBuf>,
}

/// A folder that the source refers to and lacks is taken from `ours`.
pub(super) fn read(named: &Path, ours: &Sources) -> Result<Source, Error> {
    let (found, others): (Vec<_>, _) =
        data_files(named)?.into_iter().partition(|file| is_schema(&joined(named, file)));
    let full = named.canonicalize().map_err(|error| problem(named, error.to_string()))?;
    let mut source = Source { others, ..Source::default() };
    let mut unused: BTreeSet<_> = found.iter().collect();
    for root in roots(named, &full, &found)? {
        // The root is above the named folder if that is one app, one version or one file.
        let shown = root.strip_prefix(&full).map_or(root.clone(), |below| joined(named, below));
        let mut tree = Sources { root: shown, files: Vec::new() };
        for file in &found {
            let path = joined(&full, file);
            let Ok(within) = path.strip_prefix(&root) else { continue };
            // One that is a level too high is misfiled, and the loader says so.
            if matches!(within.iter().count(), 2 | 3) {
                let bytes = read_file(&path)
                    .map_err(|error| problem(&joined(named, file), error.to_string()))?;
                let parts: Vec<_> = within.iter().map(|part| part.to_string_lossy()).collect();
                tree.files.push((parts.join("/"), bytes));
                unused.remove(file);
            }
        }
        let wanted = tree.files.iter().map(|(path, _)| path.clone()).collect();
        add_referenced_folders(&mut tree, &[&root, &ours.root])?;
        source.trees.push((tree.with_waivers_of(ours), wanted));
    }
    if let [(bundled, wanted)] = &source.trees[..] {
        let staging = staging_beside(bundled, wanted, ours)?;
        source.trees.extend(staging);
    }
    source.skipped = unused.into_iter().map(|file| joined(named, file)).collect();
    Ok(source)
}

/// The same messages from the publisher's `staging`, if only a part of its `apps` was named. Only
/// `staging` tells which base a new member belongs to, and one app must come in as it would with
/// all.
fn staging_beside(
    bundled: &Sources,
    wanted: &Paths,
    ours: &Sources,
) -> Result<Option<(Sources, Paths)>, Error> {
    let full = bundled.root.canonicalize().unwrap_or_default();
    let checkout = full.parent().filter(|it| full.ends_with("apps") && !it.ends_with("staging"));
    let roots = checkout.into_iter().flat_map(|it| [it.join("staging/apps"), it.join("staging")]);
    for root in roots {
        let read = |path: &String| Some((path.clone(), read_file(&root.join(path)).ok()?));
        let files: Vec<_> = wanted.iter().filter_map(read).collect();
        if !files.is_empty() {
            let mut tree = Sources { root: root.clone(), files };
            add_referenced_folders(&mut tree, &[&root, &ours.root])?;
            return Ok(Some((tree.with_waivers_of(ours), wanted.clone())));
        }
    }
    Ok(None)
}

/// The content of a file, without a byte-order mark.
pub(super) fn read_file(path: &Path) -> std::io::Result<Vec<u8>> {
    Ok(Sources::without_bom(&std::fs::read(path)?).to_vec())
}

fn problem(path: &Path, message: impl Into<String>) -> Problem {
    Problem::new(path.display(), "", message)
}

/// Unlike `Path::join`, this adds no slash for an empty path.
fn joined(folder: &Path, below: &Path) -> PathBuf {
    folder.iter().chain(below).collect()
}

/// The paths below `named` of all JSON and YAML files, in order.
fn data_files(named: &Path) -> Result<Vec<PathBuf>, Error> {
    let is_searched = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || NOT_THE_SOURCE.contains(&&*name))
    };
    let is_data = |path: &Path| {
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        ["json", "yaml", "yml"].iter().any(|known| ending == *known)
    };
    let (mut files, mut problems) = (Vec::new(), Vec::new());
    let walk = walkdir::WalkDir::new(named).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(is_searched) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_data(entry.path()) => {
                files.extend(entry.path().strip_prefix(named).map(Path::to_owned));
            }
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(named);
                // A stray link among a checkout's other files hides no schema.
                let is_stray_link = error.depth() > 0 && path.is_symlink() && !is_schema(path);
                let is_harmless = is_stray_link || Sources::is_stray(&error);
                let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                problems.extend((!is_harmless).then(|| problem(path, cause)));
            }
        }
    }
    Error::unless_empty(problems).map(|()| files)
}

/// Also true of a schema with the wrong ending in a version folder, which must not go unnoticed.
fn is_schema(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let says_so = || {
        let json = serde_json::from_slice(&read_file(path).unwrap_or_default());
        json.is_ok_and(|json: serde_json::Value| {
            json["$schema"].as_str().is_some_and(|uri| uri.contains("://json-schema.org/"))
        })
    };
    name.ends_with(SUFFIX) || (name.ends_with(".json") && root_of(path).is_some() && says_so())
}

/// The folder of which `file` is `APP/VERSION/FILE`.
fn root_of(file: &Path) -> Option<&Path> {
    let version = file.parent()?;
    let is_version = version.file_name()?.as_encoded_bytes().first()?.is_ascii_digit();
    if is_version { version.parent()?.parent() } else { None }
}

/// The trees to import, as full paths: the named one, or else the topmost in each official layout.
fn roots(named: &Path, full: &Path, files: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let all: BTreeSet<_> =
        files.iter().filter_map(|file| root_of(&joined(full, file)).map(Path::to_owned)).collect();
    let mut by_layout: BTreeMap<Option<Layout>, Vec<&PathBuf>> = BTreeMap::new();
    for root in &all {
        let is_staging = root.ends_with("staging") || root.ends_with("staging/apps");
        let bundled = root.ends_with("apps").then_some(Layout::Bundled);
        let layout = if is_staging { Some(Layout::Staging) } else { bundled };
        by_layout.entry(layout).or_default().push(root);
    }
    // A release's folder may well begin with a digit, which makes its own files look like messages.
    let has_layouts = by_layout.keys().any(Option::is_some);
    if all.contains(full) && !has_layouts {
        return Ok(vec![full.to_owned()]);
    }
    by_layout.retain(|layout, _| layout.is_some() == has_layouts);
    let mut roots = Vec::new();
    for mut candidates in by_layout.into_values() {
        let depth = candidates.iter().map(|root| root.iter().count()).min();
        candidates.retain(|root| Some(root.iter().count()) == depth);
        if candidates.len() > 1 {
            let shown = |root: &&PathBuf| {
                joined(named, root.strip_prefix(full).unwrap_or(root)).display().to_string()
            };
            let list = candidates.iter().map(shown).collect::<Vec<_>>().join(", ");
            return Err(problem(named, format!("holds several trees; name one of {list}")).into());
        }
        roots.extend(candidates.into_iter().cloned());
    }
    if roots.is_empty() {
        let stray = files.first().map(|file| joined(named, file));
        let stray = stray.map(|file| format!(", unlike {}", file.display())).unwrap_or_default();
        let message =
            format!("there is no message here; expected APP/VERSION/MESSAGE{SUFFIX}{stray}");
        return Err(problem(named, message).into());
    }
    Ok(roots)
}
