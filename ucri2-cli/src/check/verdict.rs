//! The result of validating one message.

use super::envelope::Header;
use super::finding::{Finding, Severity};
use super::hints;
use std::ops::Range;
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::wire::json::{Members, span_in, span_of};
use ucri2_types::{AnyMessage, Error, Fault, Reading, Repair};

/// Only this many findings of a message get hints and look-ups, which are slow.
const MAX_LOOKUPS: usize = 100;

pub enum Content {
    Message(AnyMessage),
    /// The JSON of a transport body that carries no message.
    Body(String),
}

/// Which text the library was given.
#[derive(Clone, Copy, PartialEq)]
pub enum Layer {
    Document,
    /// The payload's `data`, or else the whole document.
    Message,
}

#[derive(Default)]
pub struct Verdict<'t> {
    pub document: &'t str,
    /// Where in the document the message or its envelope starts.
    pub offset: usize,
    /// The text of the envelope, if the message came in one.
    pub envelope: Option<&'t str>,
    /// The envelope's addresses and id, if it could be read.
    pub header: Option<Header>,
    /// The payload as it came, unless the message is bare.
    pub payload: Option<Payload>,
    pub message_type: Option<String>,
    /// The UCRI code, if it is refused.
    pub code: Option<u16>,
    pub findings: Vec<Finding>,
    pub unlisted: usize,
    /// Other types as which it would be accepted.
    pub fits: Vec<String>,
    /// Whether it is recognisably a bare message, and `--type` is missing.
    pub lacks_type: bool,
    /// `None` if it is refused.
    pub content: Option<Content>,
}

impl<'t> Verdict<'t> {
    pub fn new(document: &'t str) -> Self {
        Self { document, ..Self::default() }
    }

    pub fn message_text(&self) -> &str {
        self.payload.as_ref().map_or(self.document, |payload| &payload.data)
    }

    /// The text of the payload within the document, if there is one.
    pub fn payload_text(&self) -> Option<&'t str> {
        match self.envelope {
            Some(envelope) => Members::of(envelope).get("payload"),
            None => self.payload.as_ref().map(|_| self.document),
        }
    }

    /// Where a member of the payload stands in the document.
    pub fn payload_member(&self, name: &str) -> Option<Range<usize>> {
        Some(span_in(self.document, Members::of(self.payload_text()?).get(name)?))
    }

    /// Where a member of the envelope stands in the document.
    pub fn envelope_member(&self, name: &str) -> Option<Range<usize>> {
        Some(span_in(self.document, Members::of(self.envelope?).get(name)?))
    }

    /// The first fault decides the code.
    pub fn add(&mut self, finding: Finding) {
        self.code = self.code.or(finding.code);
        self.findings.push(finding);
    }

    /// Adds its faults, warnings and repairs, and returns the value if it was accepted.
    pub fn add_reading<T>(&mut self, result: Result<Reading<T>, Error>, layer: Layer) -> Option<T> {
        let reading = result.map_err(|error| self.add_faults(&error, error.code(), layer)).ok()?;
        for warning in &reading.warnings {
            self.add(self.finding(Severity::Warning, warning, layer));
        }
        for repair in &reading.repairs {
            let severity = Severity::Repair { is_lost: repair.is_lost() };
            let finding = self.finding(severity, repair.cause(), layer);
            self.add(Finding {
                message: describe(repair),
                ..finding.at(repair.pointer().to_owned())
            });
        }
        Some(reading.message)
    }

    pub fn add_faults(&mut self, error: &Error, code: u16, layer: Layer) {
        self.unlisted += error.unlisted_faults();
        for fault in error.faults() {
            let mut finding = self.finding(Severity::Fault, fault, layer);
            let is_about_root =
                fault.pointer().is_empty() && matches!(fault.rule(), "json" | "type");
            if is_about_root && let Some(cause) = hints::extra_encoding(self.text_of(layer)) {
                finding.message = cause.to_owned();
            }
            self.add(Finding { code: Some(code), ..finding });
        }
    }

    pub fn add_as_warnings(&mut self, error: &Error, layer: Layer) {
        for fault in error.faults() {
            self.add(self.finding(Severity::Warning, fault, layer));
        }
    }

    fn text_of(&self, layer: Layer) -> &str {
        if layer == Layer::Message { self.message_text() } else { self.document }
    }

    fn finding(&self, severity: Severity, fault: &Fault, layer: Layer) -> Finding {
        let may_look_up = self.findings.len() < MAX_LOOKUPS;
        let (span, layer) = match (layer, fault.span()) {
            // A fault without a place is about `appId`, `appVersion`, `schemaId` or `contentType`.
            // Its rule has the name of that member of the payload.
            (Layer::Message, None) if fault.pointer().is_empty() => {
                (self.payload_member(fault.rule()), Layer::Document)
            }
            // A conversion's faults were not found in this text. Looking one up takes a pass over it.
            (Layer::Message, None) if may_look_up => {
                (span_of(self.message_text(), fault.pointer()), layer)
            }
            (layer, span) => (span, layer),
        };
        let help = || {
            let source = self.text_of(layer);
            let found = span.clone().and_then(|span| source.get(span)).unwrap_or_default();
            let rest = span.as_ref().and_then(|span| source.get(span.start..)).unwrap_or_default();
            hints::help(fault, found, rest, layer == Layer::Document)
        };
        Finding {
            severity,
            code: None,
            pointer: fault.pointer().to_owned(),
            rule: fault.rule().to_owned(),
            message: fault.message().to_owned(),
            help: may_look_up.then(help).flatten(),
            span,
            is_in_data: layer == Layer::Message && self.payload.is_some(),
        }
    }
}

fn describe(repair: &Repair) -> String {
    let action = match (repair.is_left_out(), repair.is_lost()) {
        (true, true) => "left out",
        (true, false) => "left out without loss",
        (false, true) => "kept only the first value",
        (false, false) => "respelled",
    };
    let cause = repair.cause();
    match cause.pointer().strip_prefix(repair.pointer()) {
        Some("") | None => format!("{action}: {}", cause.message()),
        Some(inner) => format!("{action} for a fault at {inner}: {}", cause.message()),
    }
}
