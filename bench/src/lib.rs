//! What both benchmark programs need: the messages, and the peers that read them.

mod full;
pub mod growth;

use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;
use std::hint::black_box;
use ucri2_types::AnyMessage;

/// typify's output for 1.0.
pub const PLAIN_SOURCE: &str = include_str!(concat!(env!("OUT_DIR"), "/plain.rs"));

#[allow(warnings, clippy::all)]
mod plain {
    include!(concat!(env!("OUT_DIR"), "/plain.rs"));
}

/// One message type of 1.0, with a message to measure on.
pub struct Peer {
    pub app: &'static str,
    pub id: &'static str,
    pub text: String,
    validator: jsonschema::Validator,
    typify: fn(&str) -> bool,
    typify_with_sonic: fn(&str) -> bool,
    typify_with_simd: fn(&str) -> bool,
    typify_from_value: fn(Value) -> bool,
    through_serde: fn(&str) -> bool,
    /// Reads a message, and returns a function that writes it.
    pub typify_writer: fn(&str) -> Box<dyn Fn() -> String>,
}

impl Peer {
    fn of<Plain, Ours>(app: &'static str, id: &'static str) -> Self
    where
        Plain: DeserializeOwned + Serialize + 'static,
        Ours: DeserializeOwned,
    {
        let schema = serde_json::from_str(&AnyMessage::schema(app, "1.0", id).unwrap()).unwrap();
        Self {
            app,
            id,
            text: full::message(app, id, &schema),
            validator: jsonschema::options().should_validate_formats(true).build(&schema).unwrap(),
            typify: |text| black_box(serde_json::from_str::<Plain>(text)).is_ok(),
            typify_with_sonic: |text| black_box(sonic_rs::from_str::<Plain>(text)).is_ok(),
            typify_with_simd: |text| {
                // It overwrites its input, so the copy is part of its cost.
                let mut bytes = Vec::from(text);
                black_box(simd_json::from_slice::<Plain>(&mut bytes)).is_ok()
            },
            typify_from_value: |value| black_box(serde_json::from_value::<Plain>(value)).is_ok(),
            through_serde: |text| black_box(serde_json::from_str::<Ours>(text)).is_ok(),
            typify_writer: |text| {
                let message: Plain = serde_json::from_str(text).unwrap();
                Box::new(move || serde_json::to_string(&message).unwrap())
            },
        }
    }

    pub fn message(&self) -> AnyMessage {
        AnyMessage::from_json(self.app, "1.0", self.id, &self.text).unwrap()
    }
}

/// A peer for each message of 1.0.
pub fn peers() -> Vec<Peer> {
    include!(concat!(env!("OUT_DIR"), "/peers.rs")).into()
}

/// The peer of the catalogue of keywords, with a message of so many entries.
pub fn catalogue(entries: usize) -> Peer {
    let is_it = |peer: &Peer| (peer.app, peer.id) == ("classification_catalogue", "response");
    let peer = peers().into_iter().find(is_it).unwrap();
    Peer { text: full::catalogue(&peer.text, entries), ..peer }
}

/// A way to read a message, which says whether it was accepted.
pub type Reader = (&'static str, fn(&Peer) -> bool);

/// How many of the [`READERS`] are unchecked peers. The fastest of them is the measure.
pub const UNCHECKED_PEERS: usize = 3;

/// The rows of the table on reading.
pub const READERS: [Reader; 8] = [
    ("typify with serde_json, unchecked", |peer| (peer.typify)(&peer.text)),
    ("typify with sonic-rs, unchecked", |peer| (peer.typify_with_sonic)(&peer.text)),
    ("typify with simd-json, unchecked", |peer| (peer.typify_with_simd)(&peer.text)),
    ("a bare scan of the JSON", |peer| serde_json::from_str::<IgnoredAny>(&peer.text).is_ok()),
    ("`jsonschema`, then typify", |peer| {
        serde_json::from_str(&peer.text)
            .is_ok_and(|value| peer.validator.is_valid(&value) && (peer.typify_from_value)(value))
    }),
    ("**`AnyMessage::from_json`**", |peer| {
        black_box(AnyMessage::from_json(peer.app, "1.0", peer.id, &peer.text)).is_ok()
    }),
    ("`AnyMessage::read`, lenient", |peer| {
        black_box(AnyMessage::read(
            peer.app,
            "1.0",
            peer.id,
            &peer.text,
            ucri2_types::Level::Lenient,
        ))
        .is_ok()
    }),
    ("`serde_json::from_str` into our types", |peer| (peer.through_serde)(&peer.text)),
];
