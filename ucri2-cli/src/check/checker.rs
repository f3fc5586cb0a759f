//! Checks the envelopes and payloads of a document, and hands each message to `MessageChecker`.

use super::detect;
use super::envelope::AnyEnvelope;
use super::finding::Finding;
use super::message::{MessageChecker, Task};
use super::verdict::{Content, Layer, Verdict};
use crate::input::{Document, FramingError};
use crate::types::{BodyType, Type};
use std::io;
use ucri2_types::transport::v2_0::{Payload, ReceiverResponse, Registry};
use ucri2_types::{AnyMessage, Body, Error, Level, ReadOptions, Reading};

pub struct Checker {
    options: ReadOptions,
    /// What `--type` says that every document is.
    given_body: Option<BodyType>,
    messages: MessageChecker,
    previous_body: Option<BodyType>,
}

type Sink<'s, 't> = dyn FnMut(Verdict<'t>) -> io::Result<()> + 's;

impl Checker {
    pub fn new(options: ReadOptions, given_type: Option<Type>, task: Task) -> Self {
        let (bare_type, given_body) = match given_type {
            Some(Type::Message(of)) => (Some(of), None),
            Some(Type::Body(body)) => (None, Some(body)),
            None => (None, None),
        };
        let messages = MessageChecker::new(options, bare_type, task);
        Self { options, given_body, messages, previous_body: None }
    }

    fn registry(&self) -> Option<&Registry> {
        self.messages.task.registry.as_ref()
    }

    /// Gives `sink` a verdict for each message in `document`.
    pub fn check<'t>(
        &mut self,
        document: &'t Document<'_>,
        sink: &mut Sink<'_, 't>,
    ) -> io::Result<()> {
        let text = &*document.text;
        let mut verdict = Verdict::new(text);
        if let Some((error, offset)) = document.error {
            let (rule, message) = describe(error, self.options.max_bytes);
            verdict.add(Finding::fault(465, rule, message, Some(offset..offset)));
            return sink(verdict);
        }
        if self.try_previous_type(&mut verdict) {
            return sink(verdict);
        }
        let body = self.given_body.or_else(|| detect::body_type(text));
        if self.messages.bare_type.is_none() {
            self.previous_body = body;
        }
        // A message may have stray members that look like those of an envelope.
        let bare_type = self.messages.bare_type.filter(|&of| {
            !body.is_some_and(detect::carries_messages)
                || AnyMessage::read_as(of, text, Level::Lenient).is_ok()
        });
        match (bare_type, body) {
            (Some(of), _) => {
                self.note_unchecked_signature(&mut verdict);
                self.messages.bare(&mut verdict, of);
            }
            (None, None) => self.messages.untyped(&mut verdict),
            (None, Some(BodyType::Payload)) => {
                self.payload(&mut verdict, Payload::read(text, self.options))
            }
            (None, Some(BodyType::ReceiverResponse)) => {
                return self.receive_response(verdict, sink);
            }
            (None, Some(body)) if detect::carries_messages(body) => {
                verdict.envelope = Some(text);
                let reading = AnyEnvelope::read(body, text, self.options, self.registry());
                self.envelope(&mut verdict, body, reading, String::new);
            }
            (None, Some(body)) => self.plain_body(&mut verdict, body),
        }
        sink(verdict)
    }

    /// Reads the document as the type of the one before, and says whether it is a valid one of that.
    /// Logs are mostly of one type, and this saves a pass over the text.
    fn try_previous_type(&mut self, verdict: &mut Verdict<'_>) -> bool {
        let text = verdict.document;
        match self.previous_body {
            Some(BodyType::Payload) => {
                let Ok(reading) = Payload::read(text, self.options) else { return false };
                self.payload(verdict, Ok(reading));
            }
            // This shortcut is safe only for received envelopes. The other kinds are so open that
            // they would also accept a document of a different kind.
            Some(body @ BodyType::ReceiverResponseItem) => {
                let reading = AnyEnvelope::read(body, text, self.options, self.registry());
                let Ok(reading) = reading else { return false };
                verdict.envelope = Some(text);
                self.envelope(verdict, body, Ok(reading), String::new);
            }
            _ => return false,
        }
        true
    }

    fn receive_response<'t>(
        &mut self,
        mut outer: Verdict<'t>,
        sink: &mut Sink<'_, 't>,
    ) -> io::Result<()> {
        let text = outer.document;
        let envelopes = ReceiverResponse::envelopes(text, self.options);
        let around = envelopes.as_ref().map_err(Error::clone).and_then(|all| all.judge_response());
        // The response gets a verdict of its own only if it is refused. Otherwise its warnings are
        // reported with its first envelope.
        let mut inherited = Vec::new();
        if outer.add_reading(around, Layer::Document).is_some() {
            inherited = outer.findings;
        } else {
            outer.message_type =
                (outer.code != Some(465)).then(|| BodyType::ReceiverResponse.to_string());
            sink(outer)?;
        }
        for (index, fetched) in envelopes.into_iter().flatten().enumerate() {
            let mut verdict = Verdict::new(text);
            verdict.findings = std::mem::take(&mut inherited);
            (verdict.offset, verdict.envelope) = (fetched.span().start, text.get(fetched.span()));
            let open = |item| AnyEnvelope::received(item, self.registry());
            let reading = fetched.into_reading().map(|reading| reading.map(open));
            let pointer = || format!("/messages/{index}");
            self.envelope(&mut verdict, BodyType::ReceiverResponseItem, reading, pointer);
            sink(verdict)?;
        }
        Ok(())
    }

    fn envelope(
        &mut self,
        verdict: &mut Verdict<'_>,
        body: BodyType,
        reading: Result<Reading<AnyEnvelope>, Error>,
        pointer: impl Fn() -> String,
    ) {
        let envelope = match reading {
            Err(error) if body == BodyType::SenderRequestP2P && error.code() == 460 => {
                verdict.add_faults(&error, 480, Layer::Document);
                None
            }
            reading => verdict.add_reading(reading, Layer::Document),
        };
        let Some(AnyEnvelope { header, payload, signature_fault }) = envelope else {
            // The message may have faults of its own, and one run should name them all.
            if let Some(payload) =
                verdict.payload_text().and_then(|text| Payload::from_json(text).ok())
            {
                self.messages.in_payload(verdict, payload);
            }
            return;
        };
        verdict.header = Some(header);
        if let Some(cause) = signature_fault {
            let fault =
                Finding::fault(479, "signature", cause, verdict.envelope_member("signature"));
            verdict.add(fault.at(pointer() + "/signature"));
        }
        let may_warn = self.messages.task.warns_without_receiver && self.given_body.is_none();
        if body == BodyType::Envelope && may_warn {
            let cause = "missing `destinations`, so a broker would refuse it (460); a received envelope has `destination` and `sequenceId` in its place";
            let span = verdict.envelope_member("destination");
            verdict.add(Finding::warning("destinations", cause, span).at("/destinations".into()));
        }
        if body == BodyType::SenderRequest && payload.is_reserved_for_brokers() {
            let cause = "only brokers may send messages of this app";
            let fault = Finding::fault(467, "appId", cause, verdict.payload_member("appId"));
            verdict.add(fault.at(pointer() + "/payload/appId"));
        }
        self.messages.in_payload(verdict, payload);
    }

    fn payload(&mut self, verdict: &mut Verdict<'_>, reading: Result<Reading<Payload>, Error>) {
        if let Some(payload) = verdict.add_reading(reading, Layer::Document) {
            self.note_unchecked_signature(verdict);
            self.messages.in_payload(verdict, payload);
        }
    }

    fn note_unchecked_signature(&self, verdict: &mut Verdict<'_>) {
        if self.registry().is_some() {
            let cause = "no signature was checked, since this message has no envelope";
            verdict.add(Finding::warning("signature", cause, None));
        }
    }

    fn plain_body(&self, verdict: &mut Verdict<'_>, body: BodyType) {
        let text = verdict.document;
        verdict.message_type = Some(body.to_string());
        let json = match body.rewrite(text, self.options) {
            // A broker's refusal is worth reading, whatever number it has.
            Err(error)
                if body == BodyType::ErrorBody
                    && self.options.level != Level::Strict
                    && has_only_an_unknown_code(&error) =>
            {
                verdict.add_as_warnings(&error, Layer::Document);
                // Outside its strings, JSON needs no line break.
                Some(text.lines().map(str::trim_ascii).collect())
            }
            reading => verdict.add_reading(reading, Layer::Document),
        };
        self.messages.check_target_version(verdict, body);
        if verdict.code.is_none() {
            verdict.content = json.map(Content::Body);
        }
    }
}

fn has_only_an_unknown_code(error: &Error) -> bool {
    error.faults().iter().all(|fault| (fault.pointer(), fault.rule()) == ("/code", "enum"))
}

/// The rule that the error breaks, and its message.
fn describe(error: FramingError, max_bytes: usize) -> (&'static str, String) {
    let message = match error {
        FramingError::TooLarge => {
            let message =
                format!("the document exceeds the size limit of {max_bytes} bytes (--max-bytes)");
            return ("limit", message);
        }
        FramingError::NotUtf8 => "invalid UTF-8, probably Windows-1252; save the file as UTF-8",
        FramingError::MissingStart => "the opening brace `{` is missing, or the start is cut off",
        FramingError::NoJson => "expected a JSON document, found other text",
        FramingError::TrailingComma => "trailing comma in the array of messages",
        FramingError::MissingComma => "missing `,` between the messages of an array",
        FramingError::ExtraComma => "extra comma in the array of messages",
        FramingError::CutOff => "the array of messages is cut off; `]` is missing",
    };
    ("json", message.to_owned())
}
