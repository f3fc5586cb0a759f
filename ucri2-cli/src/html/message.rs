//! A message with all that was found in it, kept after its input is gone.

use crate::check::{Content, Finding, Verdict};
use crate::history::Source;
use ucri2_sandbox::internal::DeliveryState;
use ucri2_types::wire::json::{span_of, text_member};
use ucri2_types::{MessageType, Timestamp};

pub struct CheckedMessage {
    pub source: Source,
    pub at: Option<Timestamp>,
    /// The addresses of its sender and its receiver, as far as its envelope has them.
    pub addresses: [Option<String>; 2],
    /// `APP/VERSION/MESSAGE` as its sender wrote it.
    pub type_name: Option<String>,
    /// `None` if its type is unknown.
    pub of: Option<MessageType>,
    /// The JSON of the message itself. The findings that are `is_in_data` refer to this.
    pub data: Option<String>,
    /// Its envelope or payload, or a document that holds no message. The other findings refer to this.
    pub document: Option<String>,
    pub findings: Vec<Finding>,
    /// How many more faults there are than `findings` has.
    pub unlisted: usize,
    /// Other types as which it would be accepted.
    pub fits: Vec<String>,
    /// The UCRI code, if it is refused.
    pub code: Option<u16>,
    /// How far it has come, if it was sent to the sandbox.
    pub delivery: Option<DeliveryState>,
}

impl CheckedMessage {
    /// Takes the findings out of `verdict`.
    pub fn new(verdict: &mut Verdict<'_>, source: Source) -> Self {
        let of = match &verdict.content {
            Some(Content::Message(message)) => Some(message.message_type()),
            _ => verdict.message_type.as_ref().and_then(|name| name.parse().ok()),
        };
        let is_bare = of.is_some() && verdict.payload.is_none();
        let document = verdict.envelope.unwrap_or(verdict.document);
        let mut findings = std::mem::take(&mut verdict.findings);
        for finding in &mut findings {
            finding.is_in_data |= is_bare;
            // An envelope may be one of many in a receive response, and only its own text is kept.
            if !finding.is_in_data {
                finding.span = finding.span.take().and_then(|span| {
                    let start = span.start.checked_sub(verdict.offset)?;
                    (start <= document.len()).then(|| start..start + span.len())
                });
            }
        }
        let has_data = is_bare || verdict.payload.is_some();
        Self {
            source,
            at: verdict.header.as_ref().and_then(|header| header.sent),
            addresses: verdict.envelope.map(addresses).unwrap_or_default(),
            type_name: verdict.message_type.clone(),
            of,
            data: has_data.then(|| verdict.message_text().to_owned()),
            document: (!is_bare).then(|| document.to_owned()),
            findings,
            unlisted: verdict.unlisted,
            fits: std::mem::take(&mut verdict.fits),
            code: verdict.code,
            delivery: None,
        }
    }

    pub fn is_refused(&self) -> bool {
        self.code.is_some() || self.delivery == Some(DeliveryState::Refused)
    }

    /// Its file and line, or its number in the sandbox.
    pub fn place(&self) -> String {
        match &self.source {
            Source { file, number, .. } if file.is_empty() => format!("#{number}"),
            Source { file, line, .. } => format!("{file}:{line}"),
        }
    }
}

/// Reads the text, since an envelope that is refused has addresses too.
fn addresses(envelope: &str) -> [Option<String>; 2] {
    let first = || serde_json::from_str(&envelope[span_of(envelope, "/destinations/0")?]).ok();
    [text_member(envelope, "source"), text_member(envelope, "destination").or_else(first)]
}
