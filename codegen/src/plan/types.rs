//! Which nodes get a Rust type of their own, and of what form.

use super::shape::{Shape, is_plain_integer};
use crate::model::{Kind, Model, NodeId};
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Struct,
    Enum,
    Union,
    /// Text or a number with limits.
    Checked,
    /// Around a value that needs a name only to be a message, or to contain itself.
    Wrapper,
}

pub(crate) struct RustType {
    pub name: String,
    pub form: Form,
    /// Its fields or variants, in the order of the model. An open struct has one field more.
    pub parts: Vec<String>,
    /// What each field or variant holds, or the one value inside a checked type or wrapper.
    pub shapes: Vec<Shape>,
    /// The members whose values `Debug` may show.
    pub safe_members: HashSet<String>,
}

pub(super) fn form(model: &Model, id: NodeId, is_document: bool) -> Option<Form> {
    own_form(&model[id].kind).or(match model[id].kind {
        Kind::Object(_) if is_document => Some(Form::Struct),
        Kind::List(_) | Kind::Object(_) if contains_itself(model, id) => Some(Form::Wrapper),
        _ => is_document.then_some(Form::Wrapper),
    })
}

/// The form of a node that no standard type can stand for.
fn own_form(kind: &Kind) -> Option<Form> {
    match kind {
        Kind::Object(object)
            if object.others.is_none()
                || !object.members.is_empty()
                || !object.rules.is_empty() =>
        {
            Some(Form::Struct)
        }
        Kind::Values(_) => Some(Form::Enum),
        Kind::Union(_) => Some(Form::Union),
        Kind::Number(_) => Some(Form::Checked),
        Kind::Integer(rules) if !is_plain_integer(rules) => Some(Form::Checked),
        Kind::Text(rules) if rules.length != Default::default() || !rules.patterns.is_empty() => {
            Some(Form::Checked)
        }
        _ => None,
    }
}

/// Whether a list or map holds itself with no named type in between.
fn contains_itself(model: &Model, id: NodeId) -> bool {
    let inner = |outer: &NodeId| {
        model[*outer].kind.children().pop().filter(|inner| own_form(&model[*inner].kind).is_none())
    };
    let mut seen = HashSet::new();
    std::iter::successors(inner(&id), inner)
        .take_while(|&next| seen.insert(next))
        .any(|next| next == id)
}
