//! The rules of text: length, pattern and format.

use super::pattern::{Instruction, Run, matches_program, matches_runs};
use crate::runtime::faults::{Fault, FaultKind, counted, join};
use crate::runtime::values::{Date, Formatted, Timestamp, parse_uuid};

/// A limit on text. A pattern comes with its source, for the fault's sake.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum TextRule {
    MinLength(usize),
    MaxLength(usize),
    Runs(&'static str, &'static [Run]),
    Program(&'static str, &'static [Instruction]),
    /// A format on text that has other rules too. Such text is kept as it is, so it must be strict.
    Format(&'static str),
    /// One of these texts.
    Listed(&'static [&'static str]),
}

/// The first rule that `text` breaks.
///
/// # Errors
/// If there is one.
pub fn check_text(text: &str, rules: &[TextRule]) -> Result<(), Fault> {
    let length = |keyword, relation, limit| {
        Err(Fault::new(keyword, format!("expected {relation} {}", counted(limit, "character"))))
    };
    let mismatch = |source| {
        Err(Fault::new(FaultKind::Pattern, format!("expected text that matches `{source}`")))
    };
    rules.iter().try_for_each(|&rule| match rule {
        TextRule::MinLength(min) if text.chars().count() < min => {
            length(FaultKind::MinLength, "at least", min)
        }
        TextRule::MaxLength(max) if text.chars().count() > max => {
            length(FaultKind::MaxLength, "at most", max)
        }
        TextRule::Runs(source, runs) if !matches_runs(runs, text) => mismatch(source),
        TextRule::Program(source, program) if !matches_program(program, text) => mismatch(source),
        TextRule::Format("date-time") => Timestamp::parse(text).and_then(Formatted::strictly),
        TextRule::Format("date") => Date::parse(text).and_then(Formatted::strictly),
        TextRule::Format(_) => parse_uuid(text).and_then(Formatted::strictly),
        TextRule::Listed(texts) if !texts.contains(&text) => {
            let fault = Fault::new(
                FaultKind::Enum,
                format!("expected one of {}", join(texts, ", ", |text| format!("\"{text}\""))),
            );
            Err(fault.offering(texts.iter().copied()).suggesting(text))
        }
        _ => Ok(()),
    })
}

/// The fault of a member's name that breaks one of `rules`, under the schema's `keyword`.
pub(crate) fn check_name(name: &str, rules: &[TextRule], keyword: FaultKind) -> Result<(), Fault> {
    check_text(name, rules).map_err(|fault| fault.reworded(keyword, "for the member's name"))
}
