//! The sentences that generated docs have beyond the schema's description.

use super::docs;
use crate::model::{About, Kind, Names, NodeId};
use crate::plan::{Form, Plan};
use std::collections::BTreeSet;

/// Returns the node `id` and the nodes that its field's type spells out, such as the items of a
/// `Vec`. It does not look inside a generated type.
pub(super) fn within_field(plan: &Plan<'_>, id: NodeId) -> Vec<NodeId> {
    let (mut found, mut next) = (vec![id], 0);
    while let Some(&outer) = found.get(next) {
        if !plan.types.contains_key(&outer) {
            found.extend(plan.model[outer].kind.children());
        }
        next += 1;
    }
    found
}

/// The sentences for a field's docs about what its Rust type does not show, such as a default.
pub(super) fn of_value(plan: &Plan<'_>, id: NodeId, about: &About) -> Vec<String> {
    let mut notes = Vec::new();
    if let (Kind::Object(map), false) = (&plan.model[id].kind, plan.types.contains_key(&id)) {
        notes.extend(of_names(map.names.as_ref()));
    }
    notes.extend(about.content_media_type.iter().map(|of| format!("Holds {}.", docs::code(of))));
    notes.extend(about.content_encoding.iter().map(|encoding| {
        format!("The text is encoded as {}, which is not checked.", docs::code(encoding))
    }));
    notes.extend(about.is_read_only.then(|| "Read-only: only its owner may set it.".to_owned()));
    notes.extend(about.is_write_only.then(|| "Write-only, so `Debug` never shows it.".to_owned()));
    notes.extend(
        about
            .default
            .iter()
            .map(|default| format!("Default: {}.", docs::code(&default.to_string()))),
    );
    notes.extend(of_waiver(plan, id));
    notes
}

/// The sentence about a field's waived rules. Those of a generated type are in that type's docs.
pub(super) fn of_waiver(plan: &Plan<'_>, id: NodeId) -> Option<String> {
    let inside = within_field(plan, id).into_iter();
    unchecked(plan, inside.filter(|inner| !plan.types.contains_key(inner)))
}

/// The sentence about a type's waived rules. If the type has no fields with docs of their own, this
/// covers the values inside it too.
pub(super) fn of_type(plan: &Plan<'_>, id: NodeId) -> Option<String> {
    let has_fields = matches!(plan.types.get(&id)?.form, Form::Struct | Form::Positions);
    let children = if has_fields { Vec::new() } else { plan.model[id].kind.children() };
    let inside = children.into_iter().flat_map(|child| within_field(plan, child));
    unchecked(plan, inside.filter(|inner| !plan.types.contains_key(inner)).chain([id]))
}

fn unchecked(plan: &Plan<'_>, nodes: impl Iterator<Item = NodeId>) -> Option<String> {
    let rules = nodes.flat_map(|id| plan.model.waived(id));
    let keywords: BTreeSet<_> = rules.map(|rule| rule.keyword.as_deref()).collect();
    let names: Vec<_> = keywords.iter().flatten().map(|keyword| docs::code(keyword)).collect();
    let of_keywords = match &names[..] {
        [] => None,
        [name] => Some(format!("UNCHECKED: the schema's rule {name} is waived.")),
        _ => Some(format!("UNCHECKED: the schema's rules {} are waived.", names.join(", "))),
    };
    let of_value = "UNCHECKED: the schema is waived here, so the `RawJson` may hold any value.";
    let notes: Vec<_> = keywords
        .contains(&None)
        .then(|| of_value.to_owned())
        .into_iter()
        .chain(of_keywords)
        .collect();
    (!notes.is_empty()).then(|| notes.join(" "))
}

pub(super) fn of_names(names: Option<&Names>) -> Option<String> {
    Some(format!("Each name must be {}.", names?.describe()))
}
