//! Tells what a document is from the names of its members.

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use ucri2_types::transport::v2_0::{
    CommParticipant, ErrorBody, Info, MessageRef, ReceiverRequest, Registry,
};
use ucri2_types::{Body, Error, ReadOptions, Reading};

const NAMES: [&str; 15] = [
    "appId",
    "appVersion",
    "schemaId",
    "contentType",
    "data",
    "payload",
    "source",
    "destinations",
    "sequenceId",
    "messages",
    "commParticipants",
    "supportedApps",
    "apiVersion",
    "code",
    "reason",
];

/// Reads a body and writes it again.
type Rewrite = fn(&str, ReadOptions) -> Result<Reading<String>, Error>;

#[derive(Clone, Copy)]
pub enum Form {
    Payload,
    Envelope,
    ReceiveResponse,
    /// A body of the transport layer that carries no message, with its name.
    Body(&'static str, Rewrite),
    Unknown,
}

impl Form {
    pub fn carries_messages(self) -> bool {
        matches!(self, Self::Payload | Self::Envelope | Self::ReceiveResponse)
    }
}

fn rewrite<B: Body>(text: &str, options: ReadOptions) -> Result<Reading<String>, Error> {
    let reading = B::read(text, options)?;
    let json = reading.message.to_json()?;
    Ok(reading.map(|_| json))
}

/// The text of those members of an object that matter here.
pub struct Members<'t> {
    pub text: &'t str,
    values: [Option<&'t str>; NAMES.len()],
}

impl<'t> Members<'t> {
    /// What is not an object, or not JSON, has none.
    pub fn of(text: &'t str) -> Self {
        let values =
            serde_json::Deserializer::from_str(text).deserialize_map(Collector).unwrap_or_default();
        Self { text, values }
    }

    pub fn get(&self, name: &str) -> Option<&'t str> {
        self.values[NAMES.iter().position(|known| *known == name)?]
    }

    pub fn items(&self, name: &str) -> Vec<&'t str> {
        let items: Vec<&RawValue> =
            self.get(name).and_then(|list| serde_json::from_str(list).ok()).unwrap_or_default();
        items.into_iter().map(RawValue::get).collect()
    }

    pub fn form(&self) -> Form {
        let count = |names: &[&str]| names.iter().filter(|name| self.get(name).is_some()).count();
        match () {
            _ if count(&["appId", "appVersion", "schemaId", "contentType", "data"]) >= 2 => {
                Form::Payload
            }
            _ if count(&["payload"]) == 1
                || count(&["source", "destinations", "sequenceId"]) >= 2 =>
            {
                Form::Envelope
            }
            _ if count(&["messages"]) == 1 => Form::ReceiveResponse,
            _ if count(&["destinations"]) == 1 => {
                Form::Body("receiverRequest", rewrite::<ReceiverRequest>)
            }
            _ if count(&["sequenceId"]) == 1 => Form::Body("messageRef", rewrite::<MessageRef>),
            _ if count(&["commParticipants"]) == 1 => Form::Body("registry", rewrite::<Registry>),
            _ if count(&["supportedApps"]) == 1 => {
                Form::Body("commParticipant", rewrite::<CommParticipant>)
            }
            _ if count(&["apiVersion"]) == 1 => Form::Body("info", rewrite::<Info>),
            _ if count(&["code", "reason"]) == 2 => Form::Body("error", rewrite::<ErrorBody>),
            _ => Form::Unknown,
        }
    }
}

struct Collector;

impl<'t> Visitor<'t> for Collector {
    type Value = [Option<&'t str>; NAMES.len()];

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let mut values = Self::Value::default();
        while let Some((name, value)) = members.next_entry::<&RawValue, &RawValue>()? {
            let decoded = name
                .get()
                .contains('\\')
                .then(|| serde_json::from_str::<String>(name.get()).unwrap_or_default());
            let name = decoded.as_deref().unwrap_or(name.get().trim_matches('"'));
            if let Some(index) = NAMES.iter().position(|known| *known == name) {
                values[index].get_or_insert(value.get());
            }
        }
        Ok(values)
    }
}

/// Where `part`, a slice of `whole`, starts in it.
pub fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr().addr().saturating_sub(whole.as_ptr().addr()).min(whole.len())
}

/// Where the value with this pointer stands in `text`.
pub fn span_of(text: &str, pointer: &str) -> Option<Range<usize>> {
    let value = pointer.split('/').skip(1).try_fold(text, |outer, step| {
        let inner: &RawValue = match outer.starts_with('[') {
            true => serde_json::from_str::<Vec<_>>(outer)
                .ok()?
                .get(step.parse::<usize>().ok()?)
                .copied()?,
            false => serde_json::from_str::<HashMap<String, _>>(outer).ok()?.remove(step)?,
        };
        Some(inner.get())
    })?;
    Some(offset_in(text, value)..offset_in(text, value) + value.len())
}
