//! Names for a report: of a place, and of the member that another was probably renamed to.

use ucri2_codegen::internal::{Kind, Member, Model, NodeId, Object, Place, are_similar};

/// The member of the other side that probably is `member` under another name: the one with its
/// description, or else a new one of the same kind with a similar name.
pub(super) fn namesake<'o>(
    models: [&Model; 2],
    objects: [&'o Object; 2],
    side: usize,
    member: &Member,
) -> Option<&'o str> {
    // The members across from one that have its description, and did not have it under their name.
    let described_as = |side: usize, member: &Member| -> Vec<&'o Member> {
        let has_it =
            |other: &Member| member.description().is_some_and(|it| other.description() == Some(it));
        let rivals = objects[1 - side].members.iter().filter(|rival| has_it(rival));
        rivals.filter(|rival| !objects[side].member(&rival.name).is_some_and(has_it)).collect()
    };
    if let [only] = described_as(side, member)[..] {
        return Some(&only.name);
    }
    let other = 1 - side;
    let found = objects[other].members.iter().find(|rival| {
        objects[side].member(&rival.name).is_none()
            && described_as(other, rival).len() != 1
            && rival.is_required == member.is_required
            && are_similar(&rival.name, &member.name)
            && models[other].describe(rival.node) == models[side].describe(member.node)
    });
    found.map(|rival| rival.name.as_str())
}

/// A place as a programmer would call it: `address.postalCode`, `incident.patients[]`.
pub(super) fn subject(place: &Place) -> String {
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
