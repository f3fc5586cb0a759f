//! A fault, warning or repair, with its place and its hint.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Severity {
    Fault,
    Warning,
    Repair { is_lost: bool },
}

/// Its message never quotes a value, though its help may.
pub struct Finding {
    pub severity: Severity,
    /// The UCRI code of a fault.
    pub code: Option<u16>,
    pub pointer: String,
    pub rule: String,
    pub message: String,
    pub help: Option<Help>,
    /// Within the payload's decoded `data` if `is_in_data`, and else within the document.
    pub span: Option<Range<usize>>,
    pub is_in_data: bool,
}

pub struct Help {
    pub text: String,
    /// The text for logs, if `text` gives away a value.
    pub redacted: Option<&'static str>,
}

impl Finding {
    /// A warning of the command's own, about a place in the document.
    pub fn warning(rule: &str, message: impl Into<String>, span: Option<Range<usize>>) -> Self {
        Self {
            severity: Severity::Warning,
            code: None,
            pointer: String::new(),
            rule: rule.to_owned(),
            message: message.into(),
            help: None,
            span,
            is_in_data: false,
        }
    }

    /// The same, as a fault.
    pub fn fault(
        code: u16,
        rule: &str,
        message: impl Into<String>,
        span: Option<Range<usize>>,
    ) -> Self {
        Self { severity: Severity::Fault, code: Some(code), ..Self::warning(rule, message, span) }
    }

    pub fn at(self, pointer: String) -> Self {
        Self { pointer, ..self }
    }

    /// The help without personal data.
    pub fn redacted_help(&self) -> Option<&str> {
        self.help.as_ref().map(|help| help.redacted.unwrap_or(&help.text))
    }
}

impl<T: Into<String>> From<T> for Help {
    fn from(text: T) -> Self {
        Self { text: text.into(), redacted: None }
    }
}
