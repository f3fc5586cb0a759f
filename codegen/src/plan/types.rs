//! Which nodes get a Rust type of their own, and of what form.

use super::shape::{Shape, is_plain_integer};
use crate::model::{Kind, List, Model, NodeId, Object};
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Struct,
    Enum,
    /// Known texts, and a variant for any other.
    OpenEnum,
    Union,
    /// A struct for an array whose first items each have rules of their own.
    Positions,
    /// Text or a number with limits.
    Checked,
    /// A newtype around a value that needs a type only because it is a message, or contains itself.
    Wrapper,
}

pub(crate) struct RustType {
    pub name: String,
    pub form: Form,
    /// Its fields or variants, in the order of the model. A struct's maps and lists of
    /// further entries come last, and so does the variant for any other text.
    pub parts: Vec<String>,
    /// What each field or variant holds, or the one value inside a checked type or wrapper.
    pub shapes: Vec<Shape>,
    /// The members whose values `Debug` may show.
    pub safe_members: HashSet<String>,
    /// The members that senders may write as a list with commas, though they hold one value.
    pub comma_separated: HashSet<String>,
}

pub(super) fn form(model: &Model, id: NodeId, is_document: bool) -> Option<Form> {
    own_form(model, id).or(match model[id].kind {
        Kind::Object(_) if is_document => Some(Form::Struct),
        Kind::List(_) | Kind::Object(_) if contains_itself(model, id) => Some(Form::Wrapper),
        _ => is_document.then_some(Form::Wrapper),
    })
}

/// Whether a node gets a Rust type of its own.
pub fn has_own_type(model: &Model, id: NodeId) -> bool {
    form(model, id, false).is_some()
}

/// Returns the form of a node's own type, or `None` if a type such as `String` or `Vec` will do.
fn own_form(model: &Model, id: NodeId) -> Option<Form> {
    match &model[id].kind {
        Kind::Object(object) if !is_map(object) => Some(Form::Struct),
        Kind::Values(_) => Some(Form::Enum),
        Kind::OpenValues { .. } => Some(Form::OpenEnum),
        Kind::List(list) if !list.prefix.is_empty() && !is_tuple(model, id, list) => {
            Some(Form::Positions)
        }
        Kind::Union(_) => Some(Form::Union),
        Kind::Number(_) => Some(Form::Checked),
        Kind::Integer(rules) if !is_plain_integer(rules) => Some(Form::Checked),
        Kind::Text(rules) if rules.length != Default::default() || !rules.patterns.is_empty() => {
            Some(Form::Checked)
        }
        _ => None,
    }
}

fn is_map(object: &Object) -> bool {
    object.others.is_some()
        && object.members.is_empty()
        && object.rules.is_empty()
        && object.matching.is_none()
}

/// Whether a list can be a plain tuple. A tuple has no table of rules, so its length must be fixed,
/// and its items must need no limits beyond those of their own types.
fn is_tuple(model: &Model, id: NodeId, list: &List) -> bool {
    let length = list.prefix.len();
    let needs_no_limits = |case: NodeId| match &model[case].kind {
        Kind::List(_) => false,
        Kind::Object(object) => !is_map(object),
        _ => true,
    };
    (2..=6).contains(&length)
        && (list.count.min, list.count.max, list.is_unique) == (length, Some(length), false)
        && list.prefix.iter().flat_map(|&item| model.cases(item)).all(needs_no_limits)
        && !model.reachable(list.prefix.iter().copied()).contains(&id)
}

/// Whether a list or map holds itself with no named type in between.
fn contains_itself(model: &Model, id: NodeId) -> bool {
    let inner = |outer: &NodeId| {
        model[*outer].kind.children().pop().filter(|inner| own_form(model, *inner).is_none())
    };
    let mut seen = HashSet::new();
    std::iter::successors(inner(&id), inner)
        .take_while(|&next| seen.insert(next))
        .any(|next| next == id)
}
