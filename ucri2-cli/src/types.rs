//! The types that the command knows by name: messages, and the bodies of the broker's API.

use serde_json::Value;
use std::cmp::Reverse;
use std::{fmt, io};
use ucri2_types::transport::v2_0::*;
use ucri2_types::wire::{json::suggest, version_numbers};
use ucri2_types::{AnyMessage, Body, Error, MessageType, ReadOptions, Reading};

const TRANSPORT_VERSION: &str = "2.0";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Message(MessageType),
    Body(BodyType),
}

impl Type {
    /// The messages as the library orders them, and then the bodies.
    pub fn all() -> impl Iterator<Item = Self> {
        let messages = AnyMessage::TYPES.iter().copied().map(Self::Message);
        messages.chain(BodyType::ALL.iter().copied().map(Self::Body))
    }

    /// The same, in the order in which to suggest them.
    pub fn to_suggest() -> impl Iterator<Item = Self> {
        let messages = newest_first().into_iter().map(Self::Message);
        messages.chain(BodyType::ALL.iter().copied().map(Self::Body))
    }

    pub fn version(self) -> &'static str {
        match self {
            Self::Message(of) => of.app_version,
            Self::Body(_) => TRANSPORT_VERSION,
        }
    }

    /// Its self-contained JSON Schema.
    pub fn schema(self) -> io::Result<Value> {
        let text = match self {
            Self::Message(of) => AnyMessage::schema_of(of).map_err(io::Error::other)?,
            Self::Body(body) => body.schema(),
        };
        Ok(serde_json::from_str(&text)?)
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        Self::all().find(|of| of.to_string() == text).ok_or_else(|| {
            let guess = nearest(text).map(|of| format!("; did you mean {of}?")).unwrap_or_default();
            format!("unknown type; `ucri2 list` prints each APP/VERSION/MESSAGE{guess}")
        })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Message(of) => of.fmt(f),
            Self::Body(of) => of.fmt(f),
        }
    }
}

/// Every message type: first those in the newest version of their app, then those before it.
pub fn newest_first() -> Vec<MessageType> {
    let version = |of: &MessageType| version_numbers(of.app_version);
    let mut types = AnyMessage::TYPES.to_vec();
    types.sort_by_cached_key(|of| {
        let of_app = AnyMessage::TYPES.iter().filter(|other| other.app_id == of.app_id);
        let is_outdated = of_app.map(version).any(|other| other > version(of));
        (is_outdated, Reverse(version(of)))
    });
    types
}

/// Finds the type of which `given` is a part or a misspelling. It prefers the version that `given`
/// names, and otherwise the newest.
fn nearest(given: &str) -> Option<Type> {
    let (version, given) = split_version(&given.trim().to_lowercase());
    let is_meant = |of: &Type| {
        let (_, name) = split_version(&of.to_string().to_lowercase());
        name.split('/').any(|part| part == given) || suggest(&given, [&*name].into_iter()).is_some()
    };
    Type::to_suggest().filter(is_meant).min_by_key(|of| of.version() != version)
}

/// The parts of a name that look like a version, and the others.
fn split_version(name: &str) -> (String, String) {
    let is_version =
        |part: &&str| part.trim_start_matches('v').starts_with(|c: char| c.is_ascii_digit());
    let (version, rest): (Vec<_>, Vec<_>) = name.split('/').partition(is_version);
    (version.concat().replace('v', "").replace('_', "."), rest.join("/"))
}

/// Declares the enum, with each variant named as its type in the library.
macro_rules! body_types {
    ($($type:ident: $name:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum BodyType {
            $($type,)+
        }

        impl BodyType {
            pub const ALL: &[Self] = &[$(Self::$type,)+];

            fn name(self) -> &'static str {
                match self { $(Self::$type => $name,)+ }
            }

            pub fn schema(self) -> String {
                match self { $(Self::$type => $type::schema(),)+ }
            }

            pub fn example(self) -> Result<String, Error> {
                match self { $(Self::$type => $type::example().to_json(),)+ }
            }

            /// Reads a body and writes it again.
            pub fn rewrite(self, text: &str, options: ReadOptions) -> Result<Reading<String>, Error> {
                match self { $(Self::$type => rewrite::<$type>(text, options),)+ }
            }
        }
    };
}

body_types! {
    CommParticipant: "commParticipant",
    Envelope: "envelope",
    ErrorBody: "error",
    Info: "info",
    MessageRef: "messageRef",
    Payload: "payload",
    ReceiverRequest: "receiverRequest",
    ReceiverResponse: "receiverResponse",
    ReceiverResponseItem: "receiverResponseItem",
    Registry: "registry",
    SenderRequest: "senderRequest",
    SenderRequestP2P: "senderRequestP2P",
    SenderResponse: "senderResponse",
}

fn rewrite<B: Body>(text: &str, options: ReadOptions) -> Result<Reading<String>, Error> {
    let reading = B::read(text, options)?;
    let json = reading.message.to_json()?;
    Ok(reading.map(|_| json))
}

impl fmt::Display for BodyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("transport/{TRANSPORT_VERSION}/{}", self.name()))
    }
}
