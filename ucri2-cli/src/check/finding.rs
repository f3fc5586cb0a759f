//! One line of a report.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Severity {
    Fault,
    Warning,
    Repair,
}

/// A fault, warning or repair. None of its words quotes a value.
pub struct Finding {
    pub severity: Severity,
    /// The UCRI code of a fault.
    pub code: Option<u16>,
    pub pointer: String,
    pub rule: String,
    pub message: String,
    pub help: Option<String>,
    /// Within the payload's decoded `data` if `is_in_data`, and else within the document.
    pub span: Option<Range<usize>>,
    pub is_in_data: bool,
}
