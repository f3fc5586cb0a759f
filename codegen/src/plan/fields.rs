//! How a struct holds its members, and which constructors it has.

use super::shape::Shape;
use super::types::RustType;
use crate::model::{Kind, Member, Model, Object, Rule};

/// Whether the field of a member is an `Option`. A list that may not be empty needs none, since
/// empty can mean absent.
pub(crate) fn is_option(model: &Model, member: &Member, shape: &Shape) -> bool {
    let needs_items = matches!(&model[member.node].kind, Kind::List(list) if list.count.min > 0);
    !(member.is_required || (needs_items && matches!(shape, Shape::Vec(_))))
}

/// If an object needs one of several optional members, each of them gets a constructor
/// `from_MEMBER`. Returns the name of each such constructor, and the index of its member.
pub(crate) fn alternatives(object: &Object, planned: &RustType) -> Vec<(String, usize)> {
    let [Rule::AnyOf(rules) | Rule::OneOf(rules)] = &object.rules[..] else { return Vec::new() };
    let members = object.members.iter().enumerate();
    members
        .filter(|(_, it)| !it.is_required && rules.contains(&Rule::Has(it.name.clone())))
        .map(|(index, _)| (format!("from_{}", planned.parts[index]), index))
        // These would hide the methods of traits.
        .filter(|(name, _)| !matches!(name.as_str(), "from_json" | "from_str" | "from_iter"))
        .collect()
}
