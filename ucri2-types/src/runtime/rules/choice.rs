//! Enums of fixed values.

use crate::runtime::faults::Fault;
use crate::runtime::json::Node;

/// One row of an enum's table.
pub struct Choice {
    /// The name of the variant in Rust.
    pub variant: &'static str,
    /// Its value on the wire.
    pub literal: Literal<'static>,
}

/// A fixed value.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Literal<'a> {
    Text(&'a str),
    Integer(i64),
    /// Any value, as JSON text. The rows of one table are all of one kind.
    Json(&'a str),
}

/// The index of the row with this value.
///
/// # Errors
/// If no row has it.
pub fn find_choice(choices: &[Choice], value: Literal<'_>) -> Result<usize, Fault> {
    position(choices, value).ok_or_else(|| no_such_choice(choices))
}

pub(crate) fn position(choices: &[Choice], value: Literal<'_>) -> Option<usize> {
    let Literal::Json(json) = value else {
        return choices.iter().position(|choice| choice.literal == value);
    };
    let meaning = Node::meaning(json);
    choices.iter().position(
        |choice| matches!(choice.literal, Literal::Json(row) if Node::meaning(row) == meaning),
    )
}

pub(crate) fn no_such_choice(choices: &[Choice]) -> Fault {
    let spelled = choices.iter().map(|choice| match choice.literal {
        Literal::Text(text) => format!("{text:?}"),
        Literal::Integer(integer) => integer.to_string(),
        Literal::Json(json) => json.to_owned(),
    });
    let texts = choices.iter().filter_map(|choice| match choice.literal {
        Literal::Text(text) => Some(text),
        _ => None,
    });
    let one_of = if choices.len() > 1 { "one of " } else { "" };
    let message = format!("expected {one_of}{}", spelled.collect::<Vec<_>>().join(", "));
    Fault::new("enum", message).offering(texts)
}
