//! Warns of a message whose Rust types nest so deeply that rustc may give up on them.

use crate::load::Tree;
use crate::model::{Model, NodeId};
use crate::problem::Problem;
use std::collections::HashMap;

/// rustc follows the types within a type for 128 steps by default. An optional member takes two of
/// them, and a list or map up to five.
const SAFE_DEPTH: usize = 25;

/// Returns a note for each message that is nested more than [`SAFE_DEPTH`] levels deep.
pub(crate) fn nesting_notes(tree: &Tree, model: &Model) -> Vec<Problem> {
    let (mut notes, mut depths) = (Vec::new(), HashMap::new());
    for (file, document) in &model.documents {
        let levels = depth(model, document.root, &mut depths);
        if levels > SAFE_DEPTH {
            let message = format!(
                "this message is nested {levels} levels deep. If rustc reports an overflow, put \
                 `#![recursion_limit = \"1024\"]` at the top of each crate that uses its type"
            );
            notes.push(tree.problem_in(&file.path(), "", message));
        }
    }
    notes
}

/// How many levels of values lie within the node `id`. A type that contains itself counts once.
fn depth(model: &Model, id: NodeId, known: &mut HashMap<NodeId, usize>) -> usize {
    if let Some(&depth) = known.get(&id) {
        return depth;
    }
    // This entry ends the recursion when the node is reached again from within itself.
    known.insert(id, 0);
    let children = model[id].kind.children().into_iter();
    let deepest = children.map(|child| 1 + depth(model, child, known)).max().unwrap_or(0);
    known.insert(id, deepest);
    deepest
}
