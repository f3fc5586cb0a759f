//! One message in full: its findings, its form, and its JSON on request.

use super::form::Form;
use super::json_view::JsonView;
use super::language::Language;
use super::message::CheckedMessage;
use super::terms::message_name;
use super::widgets::{Badge, Context, FindingView, Tone, one_line};
use crate::history::Signature;
use askama::Template;
use askama::filters::HtmlSafe;
use ucri2_sandbox::internal::DeliveryState;

/// The form and the JSON are made only while it is rendered, so a long report needs little memory.
#[derive(Template)]
#[template(path = "message.html")]
pub struct MessageView<'m> {
    message: &'m CheckedMessage,
    language: Language,
}

impl HtmlSafe for MessageView<'_> {}

impl<'m> MessageView<'m> {
    pub fn new(message: &'m CheckedMessage, context: Context<'_>) -> Self {
        Self { message, language: context.language }
    }

    /// What kind of message it is.
    pub fn name(&self) -> String {
        match (self.message.of, &self.message.type_name) {
            (Some(of), _) => message_name(self.language, of),
            (None, Some(name)) => one_line(name),
            (None, None) => self.language.pick("Unreadable", "Nicht lesbar").to_owned(),
        }
    }

    fn type_name(&self) -> String {
        one_line(self.message.type_name.as_deref().unwrap_or_default())
    }

    /// The addresses themselves, since the timeline has only the rooms' names.
    fn addresses(&self) -> String {
        Context { language: self.language, registry: None }.route(&self.message.addresses)
    }

    fn signature(&self) -> Option<Badge> {
        Some(Badge::of_signature(self.message.source.signature.as_ref()?, self.language))
    }

    /// The heading of a refusal, with its code.
    fn refusal(&self) -> Option<String> {
        let (code, language) = (self.message.code?, self.language);
        let refused = language.pick("Refused with", "Abgewiesen mit");
        Some(format!("{refused} {code}: {}", language.error_code(code)))
    }

    /// All findings in the message, and what went wrong with its signature or its delivery.
    pub fn findings(&self) -> Vec<FindingView> {
        let findings = self.message.findings.iter();
        let signature = self.message.source.signature.and_then(Signature::problem);
        let label = self.language.pick("Signature", "Signatur");
        let signature = signature.map(|problem| FindingView::of_text(label, &problem.to_string()));
        let timeout = (self.message.delivery == Some(DeliveryState::TimedOut)).then(|| {
            let english = "It timed out before its receiver committed it.";
            let german = "Sie verfiel, bevor ihr Empfänger sie quittierte.";
            let label = self.language.pick("Delivery", "Zustellung");
            FindingView::of_text(label, self.language.pick(english, german))
        });
        let findings = findings.map(|finding| FindingView::new(finding, self.language));
        findings.chain(signature).chain(timeout).collect()
    }

    /// A badge with the number of findings, if there are any.
    pub fn findings_badge(&self) -> Option<Badge> {
        let count = self.message.findings.len() + self.message.unlisted;
        let text = self.language.count(count, ["finding", "findings"], ["Befund", "Befunde"]);
        let tone = if self.message.is_refused() { Tone::Bad } else { Tone::Waiting };
        (count > 0).then(|| Badge::new(tone, text))
    }

    fn form(&self) -> Option<Form> {
        Form::of(self.message, self.language)
    }

    fn data(&self) -> Option<JsonView> {
        let findings = self.message.findings.iter().filter(|finding| finding.is_in_data);
        Some(JsonView::new(self.message.data.as_ref()?, findings))
    }

    fn document(&self) -> Option<JsonView> {
        let findings = self.message.findings.iter().filter(|finding| !finding.is_in_data);
        let document = self.message.document.as_ref().filter(|text| !text.is_empty())?;
        Some(JsonView::new(document, findings))
    }

    /// Whether the envelope has a marked place, or is all that there is to show.
    fn is_document_open(&self) -> bool {
        let mut findings = self.message.findings.iter();
        self.message.data.is_none()
            || findings.any(|finding| !finding.is_in_data && finding.span.is_some())
    }
}
