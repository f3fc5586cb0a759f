//! Guesses which member another one was renamed to.

use ucri2_codegen::internal::{Member, Model, Object, are_similar};

/// A member that only the other side has, of the same kind and with a similar name.
pub(super) fn namesake<'o>(
    models: [&Model; 2],
    objects: [&'o Object; 2],
    side: usize,
    member: &Member,
) -> Option<&'o str> {
    let other = 1 - side;
    let found = objects[other].members.iter().find(|rival| {
        objects[side].member(&rival.name).is_none()
            && rival.is_required == member.is_required
            && are_similar(&rival.name, &member.name)
            && models[other].describe(rival.node) == models[side].describe(member.node)
    });
    found.map(|rival| rival.name.as_str())
}
