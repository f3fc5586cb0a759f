//! `receive --decode`: adds to an envelope what a program would otherwise have to work out again.
//! The names here are a contract with scripts.

use super::log;
use crate::check::{Layer, Verdict};
use crate::report::JsonEntry;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use ucri2_client::{Received, Unusable};
use ucri2_types::signatures::{SignatureError, Verified};
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::{AnyMessage, Level, RawJson, Reading, Repair};

const MEMBER: &str = "decoded";
/// A sender's own member called `decoded` gets this name, with a number after it if that is taken.
const SENDERS_MEMBER: &str = "decodedBySender";

/// The verdict on a signature.
pub type Signature = Result<Verified, SignatureError>;

/// Why an envelope cannot be used.
pub enum Refusal {
    Unreadable(ucri2_types::Error),
    /// The signature is wrong or missing, by the sender's current registry entry.
    Signature(SignatureError),
    /// The sender's registry entry could not be had, so the signature may well be good.
    Unverified(SignatureError),
}

impl Refusal {
    pub fn of(received: &Received, signature: Signature) -> Option<Self> {
        if let Err(error) = received.reading() {
            return Some(Self::Unreadable(error.clone()));
        }
        Some(match signature.err()? {
            error @ (SignatureError::UnknownSender | SignatureError::RegistryUnavailable) => {
                Self::Unverified(error)
            }
            error => Self::Signature(error),
        })
    }

    fn kind(&self) -> &'static str {
        match self {
            Self::Unreadable(_) => "unreadable",
            Self::Signature(_) => "signature",
            Self::Unverified(_) => "unverified",
        }
    }
}

/// Shows no patient data.
impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(error) => write!(f, "unreadable: {error}"),
            Self::Signature(error) | Self::Unverified(error) => Unusable::Signature(*error).fmt(f),
        }
    }
}

#[derive(Serialize)]
struct Decoded<'a> {
    r#type: Option<String>,
    message: Option<Box<RawValue>>,
    repairs: Vec<RepairEntry<'a>>,
    signature: &'static str,
    problem: Option<Problem>,
}

#[derive(Serialize)]
struct RepairEntry<'a> {
    #[serde(flatten)]
    entry: JsonEntry<'a>,
    value: Option<Box<RawValue>>,
}

#[derive(Serialize)]
struct Problem {
    kind: &'static str,
    message: String,
}

/// Returns the envelope as it came, or with the member `decoded` if a `version` is given.
pub fn envelope_text<'a>(
    received: &'a Received,
    signature: Signature,
    version: Option<&str>,
) -> Cow<'a, str> {
    let text = received.envelope().text();
    match version {
        Some(version) => Cow::Owned(add_member(text, &decode(received, signature, version))),
        None => Cow::Borrowed(text),
    }
}

/// Returns the JSON of the member `decoded`.
fn decode(received: &Received, signature: Signature, version: &str) -> String {
    let payload = received.envelope().payload();
    let reading = received.reading().ok().map(|reading| convert(received, reading, version));
    let repairs = reading.as_ref().map_or(&[][..], |reading| &reading.repairs);

    // `validate` words its repairs through a verdict, so these go through one too.
    let mut verdict = Verdict::new(payload.as_ref().map_or("", |payload| &payload.data));
    if let Some(reading) = &reading
        && !repairs.is_empty()
    {
        let mut only_repairs = Reading::clone(reading);
        only_repairs.warnings.clear();
        verdict.add_reading(Ok(only_repairs), Layer::Message);
    }
    let entries = verdict.findings.iter().map(JsonEntry::of).zip(repairs);

    let message = reading.as_ref().map(|reading| &reading.message);
    let decoded = Decoded {
        r#type: match message {
            Some(message) => Some(message.message_type().to_string()),
            None => payload.as_deref().map(named_type),
        },
        message: message.and_then(|it| RawValue::from_string(it.to_json().ok()?).ok()),
        repairs: entries
            .map(|(entry, repair)| RepairEntry { entry, value: value(repair) })
            .collect(),
        signature: signature_name(signature),
        problem: Refusal::of(received, signature)
            .map(|refusal| Problem { kind: refusal.kind(), message: refusal.to_string() }),
    };
    serde_json::to_string(&decoded).expect("it holds only text, lists and checked JSON")
}

/// Converts the message leniently. It keeps its own version if it has no such version, or lacks
/// something that this version requires.
fn convert<'a>(
    received: &Received,
    reading: &'a Reading<AnyMessage>,
    version: &str,
) -> Cow<'a, Reading<AnyMessage>> {
    let own = reading.message.message_type();
    if own.app_version == version
        || !reading.message.versions().iter().any(|of| of.app_version == version)
    {
        return Cow::Borrowed(reading);
    }
    match reading.clone().convert(version, Level::Lenient) {
        Ok(converted) => Cow::Owned(converted),
        Err(error) => {
            let id = received.envelope().message_id().unwrap_or_default();
            log::warn(&format!("message {id} is decoded as {own}, not in {version}: {error}"));
            Cow::Borrowed(reading)
        }
    }
}

/// The type that a payload names, which need not exist.
fn named_type(payload: &Payload) -> String {
    format!("{}/{}/{}", payload.app_id, payload.app_version, payload.schema_id)
}

/// Returns the value that was repaired. One that would make the whole file unreadable, as it does
/// if it nests too deeply or holds half a character, is given as a string with its JSON text.
fn value(repair: &Repair) -> Option<Box<RawValue>> {
    // The value stands four levels down: in the envelope, `decoded`, `repairs` and its entry.
    let text = repair.value();
    if format!("[[[[{text}]]]]").parse::<RawJson>().is_ok() {
        RawValue::from_string(text.to_owned()).ok()
    } else {
        to_raw_value(text).ok()
    }
}

fn signature_name(signature: Signature) -> &'static str {
    match signature {
        Ok(Verified::Signed(_)) => "signed",
        Ok(_) => "unsigned",
        Err(SignatureError::Missing) => "missing",
        Err(SignatureError::Algorithm) => "algorithm",
        Err(SignatureError::WrongKey) => "wrongKey",
        Err(SignatureError::Changed) => "changed",
        Err(SignatureError::UnknownSender) => "unknownSender",
        Err(SignatureError::NoKey) => "noKey",
        Err(SignatureError::Key(_)) => "unusableKey",
        Err(SignatureError::NotCanonical) => "notCanonical",
        Err(SignatureError::RegistryUnavailable) => "registryUnavailable",
        Err(_) => "malformed",
    }
}

/// Adds the member `decoded` to the JSON text of an envelope, and changes no other byte, but to
/// rename a member of that name. Some readers ignore letter case, so this does too.
fn add_member(envelope: &str, decoded: &str) -> String {
    let Some(open) = envelope.strip_suffix('}') else {
        return format!(r#"{{"envelope":{envelope},"{MEMBER}":{decoded}}}"#);
    };
    let names = member_names(envelope);
    let (mut text, mut copied) = (String::with_capacity(envelope.len() + decoded.len() + 12), 0);
    if names.iter().any(|(name, _)| name.eq_ignore_ascii_case(MEMBER)) {
        let taken: HashSet<_> = names.iter().map(|(name, _)| name.to_ascii_lowercase()).collect();
        let numbered = (2..).map(|number| format!("{SENDERS_MEMBER}{number}"));
        let candidates = std::iter::once(SENDERS_MEMBER.to_owned()).chain(numbered);
        let free = candidates.filter(|name| !taken.contains(&name.to_ascii_lowercase()));
        let senders = names.iter().filter(|(name, _)| name.eq_ignore_ascii_case(MEMBER));
        for ((_, span), new_name) in senders.zip(free) {
            text.extend([&open[copied..span.start], "\"", &new_name, "\""]);
            copied = span.end;
        }
    }
    let comma = if names.is_empty() { "" } else { "," };
    text.extend([&open[copied..], comma, "\"", MEMBER, "\":", decoded, "}"]);
    text
}

/// Returns the name of each member of a JSON object, and where it stands with its quotes. The client
/// has checked the syntax. A JSON library would not do, since it refuses some envelopes that must
/// still be saved.
fn member_names(object: &str) -> Vec<(Cow<'_, str>, Range<usize>)> {
    let (bytes, mut names) = (object.as_bytes(), Vec::new());
    let (mut index, mut depth, mut expects_name) = (0, 0_usize, true);
    while let Some(byte) = bytes.get(index) {
        let start = index;
        index += 1;
        match byte {
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            b',' => expects_name = depth == 1,
            b'"' => {
                while bytes[index] != b'"' {
                    index += if bytes[index] == b'\\' { 2 } else { 1 };
                }
                index += 1;
                if std::mem::take(&mut expects_name) {
                    let name = serde_json::from_str(&object[start..index]).unwrap_or_default();
                    names.push((name, start..index));
                }
            }
            _ => {}
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_member_of_our_name_changes() {
        for (envelope, expected) in [
            ("{ }", r#"{ "decoded":0}"#),
            ("[{}]", r#"{"envelope":[{}],"decoded":0}"#),
            (r#""}""#, r#"{"envelope":"}","decoded":0}"#),
            (
                r#"{"a": {"decoded": 1, "b": ["\\", "decoded"]}, "\ud83d": "decoded"}"#,
                r#"{"a": {"decoded": 1, "b": ["\\", "decoded"]}, "\ud83d": "decoded","decoded":0}"#,
            ),
            (r#"{"decoded" : [1]}"#, r#"{"decodedBySender" : [1],"decoded":0}"#),
            (
                r#"{"\u0064ecoded":1,"DecodedBySender":2,"DECODED":3}"#,
                r#"{"decodedBySender2":1,"DecodedBySender":2,"decodedBySender3":3,"decoded":0}"#,
            ),
        ] {
            assert_eq!(add_member(envelope, "0"), expected);
        }
    }
}
