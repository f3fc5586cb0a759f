//! Reads each document as what it is, and gathers all that there is to say about each message in it.

mod finding;
mod form;
mod hints;
mod verdict;

pub use finding::{Finding, Severity};
pub use hints::nearest;
pub use verdict::{Content, Verdict};

use crate::input::{Document, Flaw};
use form::{Form, Members};
use std::io;
use ucri2_types::transport::v2_0::{
    Envelope, Payload, ReceiverResponse, ReceiverResponseItem, SenderRequest,
};
use ucri2_types::{AnyMessage, Body, Error, Level, MessageType, ReadOptions, Reading};
use verdict::Layer;

/// Trying every other type is slow, and in a long log the first answers say it all.
const MAX_SECOND_OPINIONS: usize = 100;
const MAX_BYTES_FOR_SECOND_OPINION: usize = 1 << 20;

pub struct Checker {
    options: ReadOptions,
    bare_type: Option<MessageType>,
    upgrades: bool,
    second_opinions: usize,
    expects_payload: bool,
}

type Sink<'s, 't> = dyn FnMut(Verdict<'t>) -> io::Result<()> + 's;

impl Checker {
    pub fn new(options: ReadOptions, bare_type: Option<MessageType>, upgrades: bool) -> Self {
        Self { options, bare_type, upgrades, second_opinions: 0, expects_payload: false }
    }

    /// Gives `sink` a verdict for each message in `document`.
    pub fn check<'t>(
        &mut self,
        document: &'t Document<'_>,
        sink: &mut Sink<'_, 't>,
    ) -> io::Result<()> {
        let text = &*document.text;
        let mut verdict = Verdict::new(text);
        if let Some((flaw, offset)) = document.flaw {
            let (rule, message) = self.describe(flaw);
            verdict.refuse_outright(465, rule, message, offset..offset);
            return sink(verdict);
        }
        // Logs are mostly of one form, and trying that one saves a pass over the text.
        if self.expects_payload
            && let Ok(reading) = Payload::read(text, self.options)
        {
            self.payload(&mut verdict, Ok(reading));
            return sink(verdict);
        }
        let members = Members::of(text);
        let form = members.form();
        self.expects_payload = self.bare_type.is_none() && matches!(form, Form::Payload);
        let bare_names = self.bare_type.map(|of| [of.app_id, of.app_version, of.schema_id]);
        // A message may have stray members that look like those of an envelope.
        let is_bare_anyway = |[app, version, id]: [&str; 3]| {
            AnyMessage::read(app, version, id, text, Level::Lenient).is_ok()
        };
        match (form, bare_names) {
            (_, Some(names)) if !form.carries_messages() || is_bare_anyway(names) => {
                let [app, version, id] = names;
                verdict.message_type = Some(names.join("/"));
                let reading = AnyMessage::read(app, version, id, text, self.options);
                self.judge_message(&mut verdict, reading, None);
            }
            (Form::Payload, _) => self.payload(&mut verdict, Payload::read(text, self.options)),
            (Form::Envelope, _) => self.envelope(&mut verdict, &members, "", false),
            (Form::ReceiveResponse, _) => return self.receive_response(verdict, &members, sink),
            (Form::Body(name, rewrite), _) => {
                verdict.message_type = Some(format!("transport/2.0/{name}"));
                verdict.content = verdict
                    .take(rewrite(text, self.options), Layer::Document(text, ""))
                    .map(Content::Body);
            }
            (Form::Unknown, _) => self.untyped(&mut verdict),
        }
        sink(verdict)
    }

    fn describe(&self, flaw: Flaw) -> (&'static str, String) {
        let message = match flaw {
            Flaw::TooLarge => {
                return (
                    "limit",
                    format!(
                        "expected a document within the size limit of {} bytes (--max-bytes)",
                        self.options.max_bytes
                    ),
                );
            }
            Flaw::NotUtf8 => {
                "expected UTF-8, found another encoding, probably Windows-1252; save the file as UTF-8"
            }
            Flaw::TrailingComma => "expected another message; JSON does not allow a trailing comma",
            Flaw::MissingComma => "expected `,` between the messages of an array",
            Flaw::ExtraComma => "expected a message before this comma",
            Flaw::CutOff => "expected `]`, but the array of messages is cut off",
        };
        ("json", message.to_owned())
    }

    fn receive_response<'t>(
        &mut self,
        mut outer: Verdict<'t>,
        members: &Members<'t>,
        sink: &mut Sink<'_, 't>,
    ) -> io::Result<()> {
        let (text, items) = (outer.document, members.items("messages"));
        // The envelopes are judged one by one below, so only what is around them counts here.
        let level =
            if self.options.level == Level::Lenient { Level::Default } else { self.options.level };
        if let Err(error) = ReceiverResponse::read(
            text,
            ReadOptions::from(level).with_max_bytes(self.options.max_bytes),
        ) {
            outer.refuse(&error, Layer::Document(text, ""));
            outer.findings.retain(|finding| !finding.pointer.starts_with("/messages/"));
            outer.unlisted = 0;
        }
        if !outer.findings.is_empty() {
            outer.message_type = Some("transport/2.0/receiverResponse".to_owned());
            sink(outer)?;
        }
        for (index, item) in items.into_iter().enumerate() {
            let mut verdict = Verdict::new(text);
            verdict.offset = form::offset_in(text, item);
            self.envelope(&mut verdict, &Members::of(item), &format!("/messages/{index}"), true);
            sink(verdict)?;
        }
        Ok(())
    }

    fn envelope<'t>(
        &mut self,
        verdict: &mut Verdict<'t>,
        members: &Members<'t>,
        pointer: &str,
        is_received: bool,
    ) {
        macro_rules! read_as {
            ($type:ty, |$envelope:ident| $id:expr, $sent:expr) => {
                <$type>::read(members.text, self.options)
                    .map(|reading| reading.map(|$envelope| ($id, $sent, $envelope.payload)))
            };
        }
        let reading = if is_received || members.get("sequenceId").is_some() {
            read_as!(
                ReceiverResponseItem,
                |envelope| Some(envelope.message_id),
                Some(envelope.sent_date)
            )
        } else if members.get("destinations").is_some() {
            read_as!(SenderRequest, |envelope| envelope.message_id, envelope.sent_date)
        } else {
            read_as!(Envelope, |envelope| envelope.message_id, envelope.sent_date)
        };
        let payload_text = members.get("payload").unwrap_or_default();
        let payload = match verdict.take(reading, Layer::Document(members.text, pointer)) {
            Some((message_id, sent, payload)) => {
                (verdict.message_id, verdict.sent) = (message_id, sent);
                Some(payload)
            }
            // The message may have faults of its own, and one run should name them all.
            None => Payload::from_json(payload_text).ok(),
        };
        payload.into_iter().for_each(|payload| self.open(verdict, payload, payload_text));
    }

    fn payload(&mut self, verdict: &mut Verdict<'_>, reading: Result<Reading<Payload>, Error>) {
        let text = verdict.document;
        if let Some(payload) = verdict.take(reading, Layer::Document(text, "")) {
            self.open(verdict, payload, text);
        }
    }

    fn open<'t>(&mut self, verdict: &mut Verdict<'t>, mut payload: Payload, text: &'t str) {
        let reading = payload.read_message(self.options);
        verdict.message_type =
            Some(format!("{}/{}/{}", payload.app_id, payload.app_version, payload.schema_id));
        verdict.payload = Some((text, std::mem::take(&mut payload.data)));
        self.judge_message(verdict, reading, Some(payload));
    }

    fn judge_message(
        &mut self,
        verdict: &mut Verdict<'_>,
        reading: Result<Reading<AnyMessage>, Error>,
        payload: Option<Payload>,
    ) {
        let is_worth_asking = self.second_opinions < MAX_SECOND_OPINIONS
            && verdict.message_text().len() <= MAX_BYTES_FOR_SECOND_OPINION;
        if is_worth_asking && reading.as_ref().is_err_and(|error| error.code() != 465) {
            self.second_opinions += 1;
            verdict.fits =
                hints::other_types(verdict.message_text(), verdict.message_type.as_deref());
        }
        let reading = reading.and_then(|reading| {
            if self.upgrades { reading.upgrade(self.options.level) } else { Ok(reading) }
        });
        if let Some(message) =
            verdict.take(reading, Layer::Message).filter(|_| verdict.code.is_none())
        {
            verdict.content = Some(Content::Message(message, payload));
        }
    }

    /// Not JSON, or a bare message whose type was not given.
    fn untyped(&self, verdict: &mut Verdict<'_>) {
        let text = verdict.document;
        if let Err(error) = Payload::read(text, self.options)
            && error.code() == 465
        {
            return verdict.refuse(&error, Layer::Document(text, ""));
        }
        verdict.fits = hints::other_types(text, None);
        let wants_guess = verdict.fits.is_empty() && text.len() <= MAX_BYTES_FOR_SECOND_OPINION;
        let closest = if wants_guess { hints::closest_type(text) } else { None };
        verdict.lacks_type = !verdict.fits.is_empty() || closest.is_some();
        let guess = match closest {
            Some(of) => format!("; this one has faults, and comes closest to {of}"),
            None if verdict.lacks_type => String::new(),
            None => "; no known type fits this one".to_owned(),
        };
        let message = format!(
            "expected a payload or an envelope; a bare message needs --type APP/VERSION/MESSAGE{guess}"
        );
        let first_character = 0..text.chars().next().map_or(0, char::len_utf8);
        verdict.refuse_outright(461, "appId", message, first_character);
    }
}
