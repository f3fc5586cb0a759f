//! Reads a schema tree: its layout, its JSON, its keywords and its references.

mod keywords;
mod parse;
mod reasons;
mod references;
mod sources;
mod tree;
mod waivers;

pub(crate) use keywords::is_annotation;
pub use sources::Sources;
pub use tree::{File, Refusal, Tree};
pub(crate) use waivers::Waivers;

use crate::layout::{APPS_FILE, FileId, OVERRIDES_FILE, Spot, UPSTREAM_FILE};
use crate::problem::Problem;

/// Goes on after a problem, so that one run finds them all. What is refused within a schema is
/// noted in the tree, since a waiver may cover it.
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
    for (file, content) in tree.files.iter_mut().enumerate() {
        content.schemas = keywords::check(&content.json, &mut |pointer, message| {
            tree.refusals.push(Refusal { at: Spot { file, pointer: pointer.to_owned() }, message });
        });
    }
    let mut refusals = Vec::new();
    tree.targets = references::resolve(&tree, &broken, &mut refusals);
    tree.refusals.append(&mut refusals);
    tree
}
