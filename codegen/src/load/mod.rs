//! Reads a schema tree: its layout, its JSON, its keywords and its references.

mod keywords;
mod parse;
mod references;
mod sources;
mod tree;

pub(crate) use keywords::is_annotation;
pub use sources::Sources;
pub use tree::{File, Tree};

use crate::layout::{APPS_FILE, FileId, OVERRIDES_FILE, UPSTREAM_FILE};
use crate::problem::Problem;

/// Goes on after a problem, so that one run finds them all.
pub(crate) fn load(mut sources: Sources, problems: &mut Vec<Problem>) -> Tree {
    sources.files.sort();
    let (mut tree, mut broken) = (Tree { root: sources.root, ..Tree::default() }, Vec::new());
    for (path, bytes) in sources.files.into_iter().filter(|(path, _)| path != UPSTREAM_FILE) {
        let side_file = [OVERRIDES_FILE, APPS_FILE].into_iter().find(|name| *name == path);
        match (side_file, FileId::from_path(&path), parse::json(&bytes)) {
            (Some(name), _, Ok(json)) => drop(tree.side_files.insert(name, json)),
            (None, Ok(id), Ok(json)) => tree.files.push(File { id, json, schemas: Vec::new() }),
            (None, Err(message), _) => problems.push(tree.problem_in(&path, "", message)),
            (_, _, Err(message)) => {
                problems.push(tree.problem_in(&path, "", message));
                broken.push(path);
            }
        }
    }
    for index in 0..tree.files.len() {
        let File { id, json, .. } = &tree.files[index];
        let mut refuse = |pointer: &str, message| {
            problems.push(tree.problem_in(&id.path(), pointer, message));
        };
        tree.files[index].schemas = keywords::check(json, &mut refuse);
    }
    tree.targets = references::resolve(&tree, &broken, problems);
    tree
}
