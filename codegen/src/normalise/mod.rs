//! Merges each schema with all that it refers to into one node of the model.

mod alternatives;
mod arrays;
mod bundles;
mod conditions;
mod examples;
mod nodes;
mod normaliser;
mod objects;
mod parts;
mod scalars;
mod settle;
mod unions;
mod unlisted;

use crate::layout::{Role, Spot};
use crate::load::{Refusal, Tree};
use crate::model::{Document, Kind, Model, NodeId};
use normaliser::{Key, Normaliser};

/// The model of `tree`, the node of each of `extra`, and all that is refused. A value that is
/// refused or `waived` takes anything, so that nothing else is blamed for it.
pub(crate) fn normalise(
    tree: &Tree,
    extra: &[Spot],
    waived: &[Spot],
) -> (Model, Vec<NodeId>, Vec<Refusal>) {
    let mut normaliser = Normaliser::new(tree, waived);
    for (file, content) in tree.files.iter().enumerate() {
        let root = Spot { file, pointer: String::new() };
        if content.id.role() == Role::Block {
            let id = normaliser.node_at(&root);
            normaliser.model.blocks.insert(content.id.clone(), id);
            continue;
        }
        // A document is a type of its own even if it only refers to a block.
        let id = normaliser.keyed(Key::new(vec![root.clone()], file), &root);
        if normaliser.model[id].kind == Kind::Never {
            normaliser.refuse_node(id, &root, "no message can meet this schema");
        }
        let examples = content.json["examples"].as_array().cloned().unwrap_or_default();
        normaliser.model.documents.insert(content.id.clone(), Document { root: id, examples });
    }
    let copies = normaliser.bundled_copies();
    let extra = extra.iter().map(|spot| normaliser.node_at(spot)).collect();
    normaliser.settle();
    bundles::share(&mut normaliser.model, copies, tree.declares_apps());
    examples::carry_over(&mut normaliser.model);
    (normaliser.model, extra, normaliser.refusals)
}
