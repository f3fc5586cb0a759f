//! The small parts that the views share.

use super::language::Language;
use crate::check::{Finding, Severity};
use crate::history::Signature;
use crate::output::printable;
use askama::Template;
use askama::filters::HtmlSafe;
use ucri2_sandbox::internal::DeliveryState;
use ucri2_types::Timestamp;
use ucri2_types::transport::v2_0::Registry;

/// The longest name, id or headline that is shown whole, in bytes.
const MAX_LINE: usize = 300;

/// What every view needs to know.
#[derive(Clone, Copy)]
pub struct Context<'r> {
    pub language: Language,
    /// Gives the rooms their names.
    pub registry: Option<&'r Registry>,
}

impl Context<'_> {
    /// The name of the room with this address, or else the address.
    pub fn room(&self, oid: &str) -> String {
        let mut entries = self.registry.iter().flat_map(|registry| &registry.comm_participants);
        let entry = entries.find(|entry| entry.id.as_str() == oid);
        one_line(entry.map_or(oid, |entry| &entry.operator_name))
    }

    /// `A → B`, or nothing if neither address is known.
    pub fn route(&self, addresses: &[Option<String>; 2]) -> String {
        if addresses.iter().all(Option::is_none) {
            return String::new();
        }
        let name = |oid: &Option<String>| oid.as_ref().map_or("?".to_owned(), |oid| self.room(oid));
        format!("{} → {}", name(&addresses[0]), name(&addresses[1]))
    }
}

/// Shortens a sender's text, and spells out the characters that would hide or reorder it.
pub fn one_line(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(MAX_LINE)];
    let ellipsis = if shown.len() < text.len() { "…" } else { "" };
    format!("{}{ellipsis}", printable(&shown.replace(['\r', '\n', '\t'], " ")))
}

/// Spells out the characters that would hide or reorder a sender's text, but keeps its lines.
pub fn visible(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\t', "  ");
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// The colour of a state. Each name is a class in the styles.
#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Plain,
    Waiting,
    Good,
    Bad,
}

impl Tone {
    pub fn class(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Waiting => "waiting",
            Self::Good => "good",
            Self::Bad => "bad",
        }
    }
}

#[derive(Template)]
#[template(ext = "html", source = r#"<span class="badge {{ tone.class() }}">{{ text }}</span>"#)]
pub struct Badge {
    pub tone: Tone,
    pub text: String,
}

impl HtmlSafe for Badge {}

impl Badge {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Self { tone, text: text.into() }
    }

    pub fn of_delivery(state: DeliveryState, language: Language) -> Self {
        let is_bad = matches!(state, DeliveryState::TimedOut | DeliveryState::Refused);
        Self::new(if is_bad { Tone::Bad } else { Tone::Plain }, language.delivery(state))
    }

    pub fn of_signature(signature: &Signature, language: Language) -> Self {
        let (tone, english, german) = match signature {
            Signature::Valid => (Tone::Good, "valid signature", "gültige Signatur"),
            Signature::Unsigned => (Tone::Plain, "unsigned", "unsigniert"),
            Signature::Unchecked => {
                (Tone::Waiting, "signed, but no key is listed", "signiert, Schlüssel unbekannt")
            }
            Signature::Invalid(_) => (Tone::Bad, "bad signature", "ungültige Signatur"),
        };
        Self::new(tone, language.pick(english, german))
    }
}

/// A time in UTC. The page's script changes it to the reader's zone.
#[derive(Template)]
#[template(
    ext = "html",
    source = r#"{% if !full.is_empty() %}<time datetime="{{ full }}">{{ shown }}</time>{% endif %}"#
)]
pub struct Time {
    full: String,
    shown: String,
}

impl HtmlSafe for Time {}

impl Time {
    pub fn new(at: Option<Timestamp>) -> Self {
        let text = at.map(|at| at.to_string()).unwrap_or_default();
        match text.get(.."2026-03-14T18:22:40".len()) {
            Some(seconds) => Self { full: format!("{seconds}Z"), shown: seconds.replace('T', " ") },
            None => Self { full: String::new(), shown: String::new() },
        }
    }
}

/// A fault, warning or repair with its hint.
#[derive(Template)]
#[template(path = "finding.html")]
pub struct FindingView {
    tone: Tone,
    label: &'static str,
    /// Empty where the finding stands at its place.
    pointer: String,
    message: String,
    help: Option<String>,
}

impl HtmlSafe for FindingView {}

impl FindingView {
    pub fn new(finding: &Finding, language: Language) -> Self {
        let (tone, label) = match finding.severity {
            Severity::Fault => (Tone::Bad, language.pick("Fault", "Fehler")),
            Severity::Warning => (Tone::Waiting, language.pick("Warning", "Warnung")),
            Severity::Repair { .. } => (Tone::Waiting, language.pick("Repair", "Korrektur")),
        };
        let help = finding.help.as_ref().map(|help| visible(&help.text));
        let (pointer, message) = (one_line(&finding.pointer), visible(&finding.message));
        Self { tone, label, pointer, message, help }
    }

    pub fn without_pointer(self) -> Self {
        Self { pointer: String::new(), ..self }
    }

    /// A fault that is not about a place in the message.
    pub fn of_text(label: &'static str, message: &str) -> Self {
        let message = visible(message);
        Self { tone: Tone::Bad, label, pointer: String::new(), message, help: None }
    }
}

/// Text in which the parts between backticks are shown as code.
#[derive(Template)]
#[template(
    ext = "html",
    source = "{% for part in text.split('`') %}{% if loop.index % 2 == 0 %}<code>{{ part }}</code>\
              {% else %}{{ part }}{% endif %}{% endfor %}"
)]
pub struct Prose<'t> {
    text: &'t str,
}

impl HtmlSafe for Prose<'_> {}

pub fn prose(text: &str) -> Prose<'_> {
    Prose { text }
}
