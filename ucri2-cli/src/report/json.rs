//! A verdict as one line of JSON. The names here are a contract with scripts.

use crate::check::{Finding, Severity, Verdict};
use serde::Serialize;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Line<'v> {
    valid: bool,
    r#type: Option<&'v str>,
    code: Option<u16>,
    faults: Vec<Entry<'v>>,
    warnings: Vec<Entry<'v>>,
    file: &'v str,
    line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    unlisted_faults: Option<usize>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    fits: &'v [String],
}

/// One fault, warning or repair.
#[derive(Serialize)]
pub struct Entry<'v> {
    pointer: &'v str,
    rule: &'v str,
    message: &'v str,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'v str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lost: Option<bool>,
}

impl<'v> Entry<'v> {
    pub fn of(finding: &'v Finding) -> Self {
        let Finding { pointer, rule, message, severity, .. } = finding;
        let lost = match *severity {
            Severity::Repair { is_lost } => Some(is_lost),
            Severity::Fault | Severity::Warning => None,
        };
        Self { pointer, rule, message, help: finding.redacted_help(), lost }
    }
}

pub fn json_line(verdict: &Verdict<'_>, file: &str, line: usize) -> serde_json::Result<String> {
    let entries = |wants_faults: bool| {
        let wanted = verdict
            .findings
            .iter()
            .filter(|finding| (finding.severity == Severity::Fault) == wants_faults);
        wanted.map(Entry::of).collect()
    };
    serde_json::to_string(&Line {
        valid: verdict.code.is_none(),
        r#type: verdict.message_type.as_deref(),
        code: verdict.code,
        faults: entries(true),
        warnings: entries(false),
        file,
        line,
        unlisted_faults: Some(verdict.unlisted).filter(|count| *count > 0),
        fits: &verdict.fits,
    })
}
