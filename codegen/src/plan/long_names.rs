//! Finds the types with long names, and suggests short ones.

use super::modules::ModuleId;
use super::names::{Style, type_part};
use super::types::RustType;
use crate::layout::{OVERRIDES_FILE, Role, SchemaLocation};
use crate::model::{Model, NodeId};
use serde_json::json;
use std::collections::{HashMap, HashSet};

/// `lint` suggests a shorter name for a type whose name is longer than this.
const MAX_LENGTH: usize = 40;

/// The schema of each type with a long name, and advice with an entry for `overrides.json`.
pub(super) fn find(
    model: &Model,
    types: &HashMap<NodeId, RustType>,
) -> Vec<(SchemaLocation, String)> {
    let mut used = model.reachable(model.documents.values().map(|document| document.root));
    used.retain(|id| types.contains_key(id));
    used.sort_by_key(|id| (&model[*id].place, types[id].name.len()));
    // The names of building blocks are in scope everywhere.
    let scope = |id: NodeId| {
        Some(&model[id].place.file).filter(|it| it.role() != Role::Block).map(ModuleId::of)
    };
    let mut taken: HashSet<_> =
        used.iter().map(|&id| (scope(id), types[&id].name.clone())).collect();
    let mut everywhere: HashSet<_> = taken.iter().map(|(_, name)| name.clone()).collect();
    // Where several types share a place, an entry names the outermost.
    used.dedup_by_key(|id| &model[*id].place);

    let mut found = Vec::new();
    for id in used.into_iter().filter(|id| types[id].name.len() > MAX_LENGTH) {
        let (place, name) = (&model[id].place, &types[&id].name);
        let is_member = |(_, keyword, _): &(&str, &str, String)| {
            matches!(*keyword, "properties" | "$defs" | "definitions")
        };
        let Some((.., key)) = place.steps().into_iter().rfind(is_member) else { continue };
        // Suggest the shortest suffix of the name that includes the member's name and is not taken.
        let last = name.rfind(&type_part(&key)).unwrap_or(0);
        let starts = name.match_indices(char::is_uppercase).map(|(start, _)| start);
        let is_free = |short: &String| match scope(id) {
            None => !everywhere.contains(short),
            own => [None, own].into_iter().all(|scope| !taken.contains(&(scope, short.clone()))),
        };
        let mut ends = starts
            .filter(|start| (1..=last).contains(start))
            .rev()
            .map(|start| name[start..].to_owned());
        // One word says too little, and `Item` belongs to the word before it.
        let is_clear =
            |short: &str| short[1..].contains(char::is_uppercase) && !short.starts_with("Item");
        let is_usable =
            |short: &String| is_clear(short) && is_free(short) && Style::Type.allows(short);
        let Some(short) = ends.find(is_usable) else { continue };
        let (at, new) = (json!(place.to_string()), json!(short));
        let advice = format!(
            "the Rust name `{name}` is long. While no program uses it, add \
             {{\"at\": {at}, \"type\": {new}, \"reason\": \"Shorter.\"}} to `names` in {OVERRIDES_FILE}"
        );
        found.push((model[id].source.clone(), advice));
        everywhere.insert(short.clone());
        taken.insert((scope(id), short));
    }
    found
}
