//! Picks the value that each message gives as its `example()`.

use crate::layout::SchemaLocation;
use crate::load::Tree;
use crate::model::{Model, NodeId, Sampler};
use crate::problem::Problem;
use serde_json::Value;
use std::collections::HashMap;

/// For the root of each document, its first valid example, or else one that is made up. Where that
/// fails, there is a note instead.
pub(super) fn examples(
    tree: &Tree,
    model: &Model,
    notes: &mut Vec<Problem>,
) -> HashMap<NodeId, Option<Value>> {
    let (mut sampler, mut examples) = (Sampler::new(model), HashMap::new());
    for (file, document) in &model.documents {
        let root = document.root;
        let given = document.examples.iter().filter(|example| model.accepts(root, example));
        let given = given.min_by_key(|example| model.doubtful_node(root, example).is_some());
        let example = given.cloned().or_else(|| sampler.one(root));
        let mut note = |at: &SchemaLocation, problem: &str| {
            let message = format!("{problem}; add a valid message to the `examples` of {file}");
            notes.push(tree.problem(at, message));
        };
        match &example {
            None => note(
                &model[sampler.obstacle(root)].source,
                "cannot make up a value for this schema, so the message has no `example()`",
            ),
            Some(example) if given.is_none() => {
                if let Some(id) = model.doubtful_node(root, example) {
                    note(
                        &model[id].source,
                        "the made-up `example()` may break the waived rule here",
                    );
                }
            }
            Some(_) => {}
        }
        examples.insert(root, example);
    }
    examples
}
