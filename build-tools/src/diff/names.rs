//! Names places in a schema for a report.

use ucri2_codegen::internal::{DefinitionSite, Kind, Member, Model, NodeId, child_pointer};

/// A place as a programmer would call it: `address.postalCode`, `incident.patients[]`.
pub(super) fn subject(place: &DefinitionSite) -> String {
    let place = place.in_block().unwrap_or_else(|| place.clone());
    let mut subject = place.file.name.clone();
    for (_, keyword, key) in place.steps() {
        match keyword {
            "items" => subject += "[]",
            "prefixItems" => subject += &format!("[{key}]"),
            "additionalProperties" | "patternProperties" => subject += ".*",
            "properties" | "$defs" | "definitions" => subject += &format!(".{key}"),
            _ => {}
        }
    }
    subject
}

/// The way from the object `from` to the object `to` within it, such as `patients[].address.`.
pub(super) fn path_to(model: &Model, from: NodeId, to: NodeId, depth: usize) -> Option<String> {
    match &model[from].kind {
        _ if from == to => Some(String::new()),
        Kind::Object(object) if depth > 0 => object.members.iter().find_map(|member| {
            let (inner, brackets) = match &model[member.node].kind {
                Kind::List(list) => (list.items, "[]"),
                _ => (member.node, ""),
            };
            Some(format!("{}{brackets}.{}", member.name, path_to(model, inner, to, depth - 1)?))
        }),
        _ => None,
    }
}

/// Where a member is defined: in a base, if it is inherited.
pub(super) fn member_place(object: &DefinitionSite, member: &Member) -> DefinitionSite {
    let owner = member.declared_in.last().unwrap_or(object);
    DefinitionSite {
        file: owner.file.clone(),
        pointer: child_pointer(&format!("{}/properties", owner.pointer), &member.name),
    }
}
