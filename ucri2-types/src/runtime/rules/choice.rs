//! The table of an enum of fixed values.

use crate::runtime::faults::{Fault, FaultKind, join};
use crate::runtime::json::{canonical_json, write_string};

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
    /// Any value, as JSON text. The rows of one enum are all of one kind.
    Json(&'a str),
}

impl Literal<'_> {
    /// The value as JSON text.
    pub(crate) fn to_json(self) -> String {
        let mut json = String::new();
        match self {
            Self::Text(text) => write_string(&mut json, text),
            Self::Integer(integer) => json = integer.to_string(),
            Self::Json(text) => json.push_str(text),
        }
        json
    }

    /// Whether one of `literals` means the same as the checked text `json`.
    pub(crate) fn any_equals(literals: &[Self], json: &str) -> bool {
        let meaning = canonical_json(json);
        literals.iter().any(|literal| canonical_json(&literal.to_json()) == meaning)
    }
}

/// The index of the row with this value.
///
/// # Errors
/// If no row has it.
pub fn find_choice(choices: &[Choice], value: Literal<'_>) -> Result<usize, Fault> {
    position(choices, value).ok_or_else(|| match value {
        Literal::Text(text) => no_such_choice(choices).suggesting(text),
        _ => no_such_choice(choices),
    })
}

pub(crate) fn position(choices: &[Choice], value: Literal<'_>) -> Option<usize> {
    let Literal::Json(json) = value else {
        return choices.iter().position(|choice| choice.literal == value);
    };
    let meaning = canonical_json(json);
    choices.iter().position(
        |choice| matches!(choice.literal, Literal::Json(row) if canonical_json(row) == meaning),
    )
}

pub(crate) fn no_such_choice(choices: &[Choice]) -> Fault {
    let texts = choices.iter().filter_map(|choice| match choice.literal {
        Literal::Text(text) => Some(text),
        _ => None,
    });
    let one_of = if choices.len() > 1 { "one of " } else { "" };
    let message =
        format!("expected {one_of}{}", join(choices, ", ", |choice| choice.literal.to_json()));
    Fault::new(FaultKind::Enum, message).offering(texts)
}
