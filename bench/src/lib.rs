//! What both benchmark programs need: the messages, and the peers that read them.

pub mod growth;
mod inputs;

use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;
use simd_json::Buffers;
use simd_json::serde::from_slice_with_buffers;
use std::cell::{OnceCell, RefCell};
use std::hint::black_box;
use ucri2_types::AnyMessage;

/// typify's output for 1.0.
pub const PLAIN_SOURCE: &str = include_str!(concat!(env!("OUT_DIR"), "/plain.rs"));

#[allow(warnings, clippy::all)]
mod plain {
    include!(concat!(env!("OUT_DIR"), "/plain.rs"));
}

thread_local! {
    /// simd-json is at its best when it keeps its buffers from one message to the next.
    static SIMD_BUFFERS: RefCell<(Vec<u8>, Buffers)> = RefCell::default();
}

/// One message type of 1.0, with a message to measure on.
pub struct Peer {
    pub app: &'static str,
    pub id: &'static str,
    pub text: String,
    message: OnceCell<AnyMessage>,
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
            text: inputs::message(app, id, &schema),
            message: OnceCell::new(),
            validator: jsonschema::options().should_validate_formats(true).build(&schema).unwrap(),
            typify: |text| black_box(serde_json::from_str::<Plain>(text)).is_ok(),
            typify_with_sonic: |text| black_box(sonic_rs::from_str::<Plain>(text)).is_ok(),
            typify_with_simd: |text| {
                SIMD_BUFFERS.with_borrow_mut(|(input, buffers)| {
                    // It overwrites its input, so the copy is part of its cost.
                    text.as_bytes().clone_into(input);
                    black_box(from_slice_with_buffers::<Plain>(input, buffers)).is_ok()
                })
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
        let read = || AnyMessage::from_json(self.app, "1.0", self.id, &self.text).unwrap();
        self.message.get_or_init(read).clone()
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
    Peer { text: inputs::catalogue(&peer.text, entries), ..peer }
}

/// A way to read a message, which says whether it was accepted.
pub type Reader = (&'static str, fn(&Peer) -> bool);

/// How many of the [`READERS`] are unchecked peers. The ratios are to the fastest of them.
pub const UNCHECKED_PEERS: usize = 3;

/// The rows of the table on reading.
pub const READERS: [Reader; 9] = [
    ("typify with serde_json, unchecked", |peer| (peer.typify)(&peer.text)),
    ("typify with sonic-rs, unchecked", |peer| (peer.typify_with_sonic)(&peer.text)),
    ("typify with simd-json, unchecked", |peer| (peer.typify_with_simd)(&peer.text)),
    ("a bare scan of the JSON", |peer| serde_json::from_str::<IgnoredAny>(&peer.text).is_ok()),
    ("a clone of the finished message", |peer| {
        black_box(peer.message());
        true
    }),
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
