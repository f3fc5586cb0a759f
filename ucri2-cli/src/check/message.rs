//! Checks and converts the message itself, bare or in its payload.

use super::finding::Finding;
use super::hints;
use super::verdict::{Content, Layer, Verdict};
use crate::types::{BodyType, Type};
use ucri2_types::transport::v2_0::{Payload, Registry};
use ucri2_types::{AnyMessage, Body, Error, Level, MessageType, ReadOptions, Reading};

/// Trying every other type is slow, and in a long log the first answers say it all.
const MAX_TYPE_GUESSES: usize = 100;
const MAX_BYTES_TO_GUESS_TYPE: usize = 1 << 20;

/// Into which version each message is put.
#[derive(Default)]
pub enum Conversion {
    #[default]
    None,
    Upgrade,
    To(String),
}

/// What to do with each message besides reading it.
#[derive(Default)]
pub struct Task {
    pub conversion: Conversion,
    /// To check signatures against.
    pub registry: Option<Registry>,
    /// Whether to warn of an envelope that is neither a send request nor a received one.
    pub warns_without_receiver: bool,
    /// Whether the command decides what a refused message means for the exit status.
    pub handles_refusals: bool,
    /// Whether a broker's report is read leniently at the default level. The reference broker
    /// sends some with too long a `statusMessage`.
    pub repairs_broker_reports: bool,
}

pub struct MessageChecker {
    options: ReadOptions,
    /// What `--type` says.
    pub bare_type: Option<MessageType>,
    pub task: Task,
    type_guesses: usize,
}

impl MessageChecker {
    pub fn new(options: ReadOptions, bare_type: Option<MessageType>, task: Task) -> Self {
        Self { options, bare_type, task, type_guesses: 0 }
    }

    pub fn bare(&mut self, verdict: &mut Verdict<'_>, of: MessageType) {
        verdict.message_type = Some(of.to_string());
        let text = verdict.document;
        self.record_reading(verdict, AnyMessage::read_as(of, text, self.options));
    }

    pub fn in_payload(&mut self, verdict: &mut Verdict<'_>, payload: Payload) {
        let mut options = self.options;
        if self.task.repairs_broker_reports
            && options.level == Level::Default
            && payload.is_reserved_for_brokers()
        {
            options.level = Level::Lenient;
        }
        let reading = payload.read_message(options);
        let names = [&payload.app_id, &payload.app_version, &payload.schema_id].map(String::as_str);
        let contradiction = self.bare_type.and_then(|of| Some((of, first_difference(of, names)?)));
        verdict.message_type = Some(names.join("/"));
        verdict.payload = Some(payload);
        if let Some((of, member)) = contradiction {
            let message =
                format!("`{member}` differs from --type {of}; the payload's own type is used");
            verdict.add(Finding::warning(member, message, verdict.payload_member(member)));
        }
        self.record_reading(verdict, reading);
    }

    /// Not JSON, or a bare message whose type was not given.
    pub fn untyped(&mut self, verdict: &mut Verdict<'_>) {
        let text = verdict.document;
        if let Err(error) = Payload::read(text, self.options)
            && (error.code() == 465 || hints::extra_encoding(text).is_some())
        {
            return verdict.add_faults(&error, error.code(), Layer::Document);
        }
        let guess = if self.may_guess_type() { guess_type(verdict) } else { String::new() };
        let message = format!(
            "unknown type: a bare message, without payload or envelope, needs --type APP/VERSION/MESSAGE{guess}"
        );
        let first_character = 0..text.chars().next().map_or(0, char::len_utf8);
        verdict.add(Finding::fault(461, "appId", message, Some(first_character)));
    }

    /// A body without a message cannot be converted. It is passed on, since logs have them between
    /// their messages, unless no app has the version that was asked for.
    pub fn check_target_version(&self, verdict: &mut Verdict<'_>, body: BodyType) {
        let Conversion::To(version) = &self.task.conversion else { return };
        if !Type::all().any(|of| of.version() == version) {
            let message = format!("unknown version {version}; see `ucri2 list`");
            verdict.add(Finding::fault(462, "appVersion", message, None));
        } else if Type::Body(body).version() != version {
            let message = format!("{body} holds no message, so it is not converted");
            verdict.add(Finding::warning("appVersion", message, None));
        }
    }

    /// Counts an attempt to guess a type, and says whether it is still allowed.
    fn may_guess_type(&mut self) -> bool {
        self.type_guesses += 1;
        self.type_guesses <= MAX_TYPE_GUESSES
    }

    fn record_reading(
        &mut self,
        verdict: &mut Verdict<'_>,
        reading: Result<Reading<AnyMessage>, Error>,
    ) {
        if reading.as_ref().is_err_and(|error| error.code() != 465)
            && verdict.message_text().len() <= MAX_BYTES_TO_GUESS_TYPE
            && self.may_guess_type()
        {
            verdict.fits =
                hints::other_types(verdict.message_text(), verdict.message_type.as_deref());
        }
        let reading = reading.and_then(|reading| match &self.task.conversion {
            Conversion::None => Ok(reading),
            Conversion::Upgrade => reading.upgrade(self.options.level),
            Conversion::To(version) => reading.convert(version, self.options.level),
        });
        let message = verdict.add_reading(reading, Layer::Message);
        if verdict.code.is_none() {
            verdict.content = message.map(Content::Message);
        }
    }
}

/// Sets the types that fit a bare message. If none does, returns a remark for its fault.
fn guess_type(verdict: &mut Verdict<'_>) -> String {
    let text = verdict.document;
    verdict.fits = hints::other_types(text, None);
    let wants_guess = verdict.fits.is_empty() && text.len() <= MAX_BYTES_TO_GUESS_TYPE;
    let closest = if wants_guess { hints::closest_type(text) } else { None };
    verdict.lacks_type = !verdict.fits.is_empty() || closest.is_some();
    match closest {
        Some(of) => format!("; this one has faults, and comes closest to {of}"),
        None if verdict.lacks_type => String::new(),
        None => "; no known type fits this one".to_owned(),
    }
}

/// The first of a payload's three names that differs from those of `of`.
fn first_difference(of: MessageType, names: [&str; 3]) -> Option<&'static str> {
    let expected =
        [("appId", of.app_id), ("appVersion", of.app_version), ("schemaId", of.schema_id)];
    expected
        .into_iter()
        .zip(names)
        .find(|((_, wanted), found)| wanted != found)
        .map(|((member, _), _)| member)
}
