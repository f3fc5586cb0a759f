//! The sentences that docs get beyond a description.

use super::{docs, rules};
use crate::model::{About, Kind, Names, NodeId};
use crate::plan::Plan;

/// The node, and what lies inside it with no type of its own in between.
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

/// What the type of a field does not tell about the value at `id`.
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
    let inside = within_field(plan, id).into_iter().filter(|inner| !plan.types.contains_key(inner));
    notes.extend(inside.filter_map(|inner| of_waiver(plan, inner)).take(1));
    notes
}

pub(super) fn of_waiver(plan: &Plan<'_>, id: NodeId) -> Option<String> {
    plan.model.unchecked(id).map(|_| {
        "UNCHECKED: the schema is waived here, so the `RawJson` may hold any value.".to_owned()
    })
}

pub(super) fn of_names(names: Option<&Names>) -> Option<String> {
    Some(format!("Each name must {}.", rules::names(names?).1.join(" and ")))
}
