//! All that is known about one message.

use super::finding::{Finding, Severity};
use super::form::{Members, offset_in, span_of};
use super::hints;
use std::ops::Range;
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::{AnyMessage, Error, Fault, Reading, Timestamp, Uuid};

/// Only this many findings of a message get hints and look-ups, which are slow.
const MAX_LOOKUPS: usize = 100;

pub enum Content {
    /// With the payload that it came in, less that payload's `data`.
    Message(AnyMessage, Option<Payload>),
    /// The JSON of a transport body that carries no message.
    Body(String),
}

/// Which text the library was given.
#[derive(Clone, Copy)]
pub enum Layer<'l> {
    /// This slice of the document, which has this pointer.
    Document(&'l str, &'l str),
    /// The message: the payload's `data`, or else the whole document.
    Message,
}

impl Layer<'_> {
    /// A pointer of the library's, as it is reported.
    fn pointer(self, inner: &str) -> String {
        match self {
            Self::Document(_, outer) => format!("{outer}{inner}"),
            Self::Message => inner.to_owned(),
        }
    }
}

#[derive(Default)]
pub struct Verdict<'t> {
    pub document: &'t str,
    /// Where in the document the message or its envelope starts.
    pub offset: usize,
    /// The payload's text within the document, and its decoded `data`.
    pub payload: Option<(&'t str, String)>,
    pub message_type: Option<String>,
    pub message_id: Option<Uuid>,
    pub sent: Option<Timestamp>,
    /// The UCRI code, if it is refused.
    pub code: Option<u16>,
    pub findings: Vec<Finding>,
    pub unlisted: usize,
    /// Other types as which it would be accepted.
    pub fits: Vec<String>,
    /// Whether it is recognisably a bare message, and `--type` is missing.
    pub lacks_type: bool,
    pub content: Option<Content>,
}

impl<'t> Verdict<'t> {
    pub fn new(document: &'t str) -> Self {
        Self { document, ..Self::default() }
    }

    pub fn message_text(&self) -> &str {
        self.payload.as_ref().map_or(self.document, |(_, data)| data)
    }

    /// Where a member of the payload stands in the document.
    pub fn payload_member(&self, name: &str) -> Option<Range<usize>> {
        let value = Members::of(self.payload.as_ref()?.0).get(name)?;
        let start = offset_in(self.document, value);
        Some(start..start + value.len())
    }

    /// Notes all that the library found, and returns the value if it was accepted.
    pub fn take<T>(&mut self, result: Result<Reading<T>, Error>, layer: Layer<'_>) -> Option<T> {
        let reading = result.map_err(|error| self.refuse(&error, layer)).ok()?;
        for warning in &reading.warnings {
            self.findings.push(self.finding(Severity::Warning, warning, layer));
        }
        for repair in &reading.repairs {
            let mut finding = self.finding(Severity::Repair, repair.cause(), layer);
            let inner = repair.cause().pointer().strip_prefix(repair.pointer());
            finding.pointer = layer.pointer(repair.pointer());
            finding.message = match inner {
                Some("") | None => format!("left out: {}", finding.message),
                Some(inner) => format!("left out for a fault at {inner}: {}", finding.message),
            };
            self.findings.push(finding);
        }
        Some(reading.message)
    }

    pub fn refuse(&mut self, error: &Error, layer: Layer<'_>) {
        self.code.get_or_insert(error.code());
        self.unlisted += error.unlisted_faults();
        for fault in error.faults() {
            self.findings.push(Finding {
                code: Some(error.code()),
                ..self.finding(Severity::Fault, fault, layer)
            });
        }
    }

    pub fn refuse_outright(&mut self, code: u16, rule: &str, message: String, span: Range<usize>) {
        self.code = Some(code);
        let (pointer, rule) = (String::new(), rule.to_owned());
        self.findings.push(Finding {
            severity: Severity::Fault,
            code: Some(code),
            pointer,
            rule,
            message,
            help: None,
            span: Some(span),
            is_in_data: false,
        });
    }

    fn finding(&self, severity: Severity, fault: &Fault, layer: Layer<'_>) -> Finding {
        let (span, is_in_data) = match (layer, fault.span()) {
            (Layer::Document(part, _), span) => {
                let base = offset_in(self.document, part);
                (span.map(|span| span.start + base..span.end + base), false)
            }
            // Such a fault is about the payload's member of the rule's name.
            (Layer::Message, None) if fault.pointer().is_empty() => {
                (self.payload_member(fault.rule()), false)
            }
            // An upgrade's faults were not found in this text. Looking one up takes a pass over it.
            (Layer::Message, None) if self.findings.len() < MAX_LOOKUPS => {
                (span_of(self.message_text(), fault.pointer()), self.payload.is_some())
            }
            (Layer::Message, span) => (span, self.payload.is_some()),
        };
        let source = if is_in_data { self.message_text() } else { self.document };
        let found = span.clone().and_then(|span| source.get(span)).unwrap_or_default();
        Finding {
            severity,
            code: None,
            pointer: layer.pointer(fault.pointer()),
            rule: fault.rule().to_owned(),
            message: fault.message().to_owned(),
            help: (self.findings.len() < MAX_LOOKUPS)
                .then(|| hints::help(fault, found, matches!(layer, Layer::Document(..))))
                .flatten(),
            span,
            is_in_data,
        }
    }
}
