//! Merges each schema with all that it refers to into one node of the model.

mod arrays;
mod bundles;
mod conditions;
mod examples;
mod nesting;
mod nodes;
mod normaliser;
mod objects;
mod parts;
mod scalars;
mod settle;
mod unions;
mod unlisted;
mod waived;

pub(crate) use bundles::CopyMerging;
pub(crate) use nesting::nesting_notes;

use crate::layout::{Role, SchemaLocation};
use crate::load::{MergeProblems, Refusal, Tree};
use crate::model::{Document, Kind, Model, NodeId};
use normaliser::{Key, Normaliser};
use std::collections::HashSet;

/// Builds the model of `tree`. Also returns the node of each schema in `extra`, and the problems.
///
/// A value that is refused or waived accepts anything in the model, so that it causes no further
/// errors in the schemas around it.
pub(crate) fn normalise(
    tree: &Tree,
    extra: &[SchemaLocation],
    merging: CopyMerging,
) -> ((Model, Vec<NodeId>), MergeProblems) {
    // Sometimes it shows only at the end that no value can meet a schema. That changes the schemas
    // around it, so everything is then merged again with this knowledge.
    let (mut unsatisfiable, mut findings) = (HashSet::new(), MergeProblems::default());
    loop {
        let mut normaliser = Normaliser::new(tree, &unsatisfiable);
        add_files(&mut normaliser);
        let copies = if merging == CopyMerging::Never {
            Default::default()
        } else {
            normaliser.bundled_copies()
        };
        normaliser.first_extra = normaliser.model.nodes.len();
        let extra = extra.iter().map(|location| normaliser.node_at(location)).collect();
        let needed = normaliser.needed_nodes();
        normaliser.settle();
        let keys = normaliser.sort_contradictions(&needed, &mut findings);
        if keys.is_empty() {
            bundles::share(&mut normaliser.model, copies, merging, tree.declares_apps());
            examples::carry_over(&mut normaliser.model);
            findings.refusals = normaliser.refusals;
            return ((normaliser.model, extra), findings);
        }
        unsatisfiable.extend(keys);
    }
}

/// Returns the schema at `location` and all that it includes by `$ref` and `allOf`. Each comes
/// after those that it includes.
pub fn merged_schemas(tree: &Tree, location: &SchemaLocation) -> Vec<SchemaLocation> {
    parts::of(tree, location).into_iter().map(|part| part.location).collect()
}

fn add_files(normaliser: &mut Normaliser<'_>) {
    for (file, content) in normaliser.tree.files.iter().enumerate() {
        let root = SchemaLocation { file, pointer: String::new() };
        if content.id.role() == Role::Block {
            let id = normaliser.node_at(&root);
            normaliser.model.blocks.insert(content.id.clone(), id);
            continue;
        }
        // A message gets a type of its own even if its schema only refers to a block.
        let id = normaliser.keyed(Key::new(vec![root.clone()], file), &root);
        if normaliser.model[id].kind == Kind::Never {
            normaliser.refuse_node(id, Refusal::of_value(root, "no message can meet this schema"));
        }
        let examples = content.json["examples"].as_array().cloned().unwrap_or_default();
        normaliser.model.documents.insert(content.id.clone(), Document { root: id, examples });
    }
}
