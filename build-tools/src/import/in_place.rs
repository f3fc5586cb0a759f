//! Overwriting a building block in its own file, which keeps it one type for all apps. That is
//! right only if every message that uses it is overwritten too, and with the same change.

use super::outline::{are_alike, outline};
use super::schema::{Schema, Schemas};
use std::collections::{BTreeMap, HashSet};
use ucri2_codegen::internal::{Place, Role};

/// Each schema in a block file that `messages` change alike and no other message uses, with what it
/// is to become. Inner ones come first, as their change may be all that an outer one needs.
pub(super) fn changed_for_all<'t>(
    ours: &'t Schemas,
    messages: &[Schema<'t>],
) -> Vec<(Schema<'t>, Schema<'t>)> {
    let mut successors: BTreeMap<Place, (Schema<'t>, Vec<Option<Schema<'t>>>)> = BTreeMap::new();
    for theirs in messages {
        let Some(root) = ours.root(theirs.file()) else { continue };
        let by_path: BTreeMap<_, _> = outline(theirs).into_iter().collect();
        for (path, schema) in outline(&root) {
            let block = schema.essence();
            if block.file().role() == Role::Block {
                let (_, found) = successors.entry(block.place()).or_insert((block, Vec::new()));
                found.push(by_path.get(&path).map(Schema::essence));
            }
        }
    }
    let model = &ours.analysis.model;
    let others =
        model.documents.iter().filter(|(file, _)| messages.iter().all(|it| it.file() != *file));
    let used = model.reachable(others.map(|(_, document)| document.root));
    let used: HashSet<_> = used.into_iter().map(|node| &model[node].place).collect();
    successors.retain(|place, _| !used.contains(place));

    let agreed = |(block, found): (Schema<'t>, Vec<Option<Schema<'t>>>)| {
        let found: Vec<_> = found.into_iter().collect::<Option<_>>()?;
        let first = found.first().filter(|first| !are_alike(&block, first))?;
        found.iter().all(|other| are_alike(first, other)).then(|| (block, first.clone()))
    };
    let mut changed: Vec<_> = successors.into_values().filter_map(agreed).collect();
    changed.sort_by_cached_key(|(block, _)| outline(block).len());
    changed
}
