//! Reads a schema tree: its layout, its JSON, its drafts, its keywords and its references.

mod drafts;
mod keywords;
mod notes;
mod references;
mod sources;
mod tree;
mod waivers;

pub use keywords::is_rule;
pub(crate) use keywords::{companions, is_validation_keyword, map_subschemas};
pub use sources::Sources;
pub(crate) use tree::Refusal;
pub use tree::{File, Tree};
pub(crate) use waivers::{MergeProblems, Waivers, in_2020_terms};

use crate::json::child_pointer;
use crate::layout::{
    APPS_FILE, DefinitionSite, FileId, OVERRIDES_FILE, SchemaLocation, UPSTREAM_FILE,
};
use crate::problem::Problem;
use drafts::Referenced;
use serde_json::Value;

/// Parses and checks the files of a tree. It goes on after a problem, so that one run finds all.
///
/// A problem with a whole file goes to `problems`. A keyword that is refused is only recorded in
/// the tree, since a waiver may still cover it.
pub(crate) fn load(mut sources: Sources, problems: &mut Vec<Problem>) -> Tree {
    sources.files.sort();
    let mut tree = Tree { root: sources.root, ..Tree::default() };
    let (mut schemas, mut broken) = (Vec::new(), Vec::new());
    for (path, bytes) in sources.files.into_iter().filter(|(path, _)| path != UPSTREAM_FILE) {
        let side_file = [OVERRIDES_FILE, APPS_FILE].into_iter().find(|name| *name == path);
        match (side_file, FileId::from_path(&path), sources::parse(&bytes)) {
            (Some(name), _, Ok(json)) => drop(tree.side_files.insert(name, json)),
            (None, Ok(id), Ok(json)) => schemas.push((id, json)),
            (None, Err(message), _) => problems.push(tree.problem_in(&path, "", message)),
            (_, _, Err(message)) => {
                problems.push(tree.problem_in(&path, "", message));
                broken.push(path);
            }
        }
    }
    // Mistakes in the waivers are reported later, when they are applied.
    let waivers = Waivers::parse(&tree, &mut Vec::new());
    let mut referenced = Referenced::default();
    let pointers_in_own_file = |(_, json): &(FileId, Value)| {
        referenced.add(json);
        std::mem::take(&mut referenced.in_own_file)
    };
    let own_pointers: Vec<_> = schemas.iter().map(pointers_in_own_file).collect();
    for ((id, published), own) in schemas.into_iter().zip(own_pointers) {
        let has_dialect_waiver = |pointer: &str| {
            let place = DefinitionSite { file: id.clone(), pointer: pointer.to_owned() };
            waivers.find(&place, Some("$schema")).is_some()
        };
        let referenced = [&own, &referenced.in_other_files];
        let (json, rewriting) = drafts::rewrite(&published, referenced, &has_dialect_waiver);
        let file = tree.files.len();
        let once_refused = rewriting.once_refused.iter().cloned();
        tree.once_refused.extend(once_refused.map(|pointer| SchemaLocation { file, pointer }));
        tree.files.push(File { id, json: Value::Null, schemas: Vec::new(), published, rewriting });
        check_keywords(&mut tree, SchemaLocation { file, pointer: String::new() }, &json);
        tree.files[file].json = json;
    }
    references::resolve(&mut tree, &broken);
    tree
}

/// Records in `tree` the schema at `at`, all its subschemas, and their refused or unknown keywords.
fn check_keywords(tree: &mut Tree, at: SchemaLocation, schema: &Value) {
    tree.files[at.file].schemas.push(at.pointer.clone());
    tree.schemas.insert(at.clone());
    if !schema.is_object() && !schema.is_boolean() {
        let message = "expected a schema: an object, `true` or `false`";
        return tree.refusals.push(Refusal::of_value(at, message));
    }
    let mut refused_with_another = Vec::new();
    let mut refusals = Vec::new();
    for (keyword, value) in schema.as_object().into_iter().flatten() {
        let why = match (keyword.as_str(), value) {
            ("$schema", Value::String(uri)) => drafts::why_unsupported(uri),
            _ => keywords::why_refused(keyword, value),
        };
        if let Some(why) = why {
            refused_with_another.extend(companions(keyword));
            refusals.push((keyword.as_str(), why));
        } else if keywords::is_unknown(keyword, value) {
            tree.unknown_keywords.push(at.join(keyword));
        } else if keyword == "$anchor" {
            tree.once_refused.push(at.join(keyword));
        }
        for (step, inner) in keywords::subschemas(keyword, value) {
            let pointer = child_pointer(&at.pointer, keyword) + &step;
            check_keywords(tree, SchemaLocation { file: at.file, pointer }, inner);
        }
    }
    refusals.retain(|(keyword, _)| !refused_with_another.contains(&keyword));
    for (keyword, why) in refusals {
        let location = at.join(keyword);
        let message = format!("`{}` {why}", tree.published_keyword(&location));
        tree.refusals.push(Refusal::of_keyword(location, message));
    }
}
