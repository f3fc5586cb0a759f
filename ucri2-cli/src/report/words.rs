//! The words that both forms of a text report share.

use crate::check::{Finding, Severity};
use crate::output::printable;

/// The longest pointer that is shown whole.
const MAX_POINTER: usize = 200;

pub(super) fn label(severity: Severity) -> &'static str {
    match severity {
        Severity::Fault => "error",
        Severity::Warning => "warning",
        Severity::Repair { .. } => "repair",
    }
}

pub(super) fn headline(finding: &Finding) -> String {
    let shown = &finding.pointer[..finding.pointer.floor_char_boundary(MAX_POINTER)];
    let separator = match finding.pointer.len() {
        0 => "",
        1..=MAX_POINTER => ": ",
        _ => "…: ",
    };
    printable(&format!("{shown}{separator}{}", finding.message)).into_owned()
}
