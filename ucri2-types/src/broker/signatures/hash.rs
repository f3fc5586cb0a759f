//! What a signature covers, and its hash.

use super::encoding::decode;
use super::errors::SignatureError;
use crate::generated::transport::v2_0::{
    Oid, Payload, ReceiverResponseItem, SenderRequest, SenderRequestP2P, SenderResponse,
};
use crate::messages::Body;
use crate::runtime::Error;
use aws_lc_rs::digest::{Digest, SHA3_256, digest};
use serde_json::{Value, json};
use std::slice;

/// Which bytes are hashed. The standard's text and its reference broker disagree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hashing {
    /// The canonical JSON text, written once more as a JSON string. The reference broker and the
    /// standard's examples do this.
    #[default]
    Reference,
    /// The canonical JSON text (RFC 8785) itself, as the standard's prose says.
    Prose,
}

impl Hashing {
    /// The SHA3-256 hash that a signature of `envelope` carries, as 64 lower-case hex digits.
    ///
    /// # Errors
    /// If the signed members have no canonical form.
    pub fn hash(self, envelope: &impl Signable) -> Result<String, SignatureError> {
        Ok(hex(self.digest(&envelope.parts().canonical()?)))
    }

    fn digest(self, canonical: &str) -> Digest {
        match self {
            Self::Reference => digest(&SHA3_256, Value::from(canonical).to_string().as_bytes()),
            Self::Prose => digest(&SHA3_256, canonical.as_bytes()),
        }
    }

    /// Finds the way of hashing that turns `parts` into the `claimed` hash. The standard does not say
    /// how the hash is spelled, so raw bytes, hex and base64 are all accepted.
    pub(super) fn matching(claimed: &[u8], parts: &Parts<'_>) -> Result<Self, SignatureError> {
        let canonical = parts.canonical()?;
        let fits = |hashing: &Self| {
            let hash = hashing.digest(&canonical);
            claimed.eq_ignore_ascii_case(hex(hash).as_bytes())
                || claimed == hash.as_ref()
                || decode(claimed).is_some_and(|bytes| bytes == hash.as_ref())
        };
        [Self::Reference, Self::Prose].into_iter().find(fits).ok_or(SignatureError::Changed)
    }
}

fn hex(hash: Digest) -> String {
    hash.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// An envelope that names both its source and its receiver, and so can carry a signature.
pub trait Signable {
    /// Its return type is private, which keeps other crates from implementing the trait.
    #[doc(hidden)]
    fn parts(&self) -> Parts<'_>;
}

/// The members that a signature covers, and the signature itself.
pub struct Parts<'a> {
    pub(super) source: &'a Oid,
    destinations: &'a [Oid],
    payload: &'a Payload,
    pub(super) signature: Option<&'a str>,
}

impl Parts<'_> {
    fn canonical(&self) -> Result<String, SignatureError> {
        // The payload is written as text first, so that numbers in unknown members are hashed as
        // they were sent.
        let text = self.payload.to_json().map_err(|_: Error| SignatureError::NotCanonical)?;
        let destinations: Vec<_> = self.destinations.iter().map(Oid::as_str).collect();
        let mut signed = json!({"source": self.source.as_str(), "destinations": destinations});
        serde_json::from_str(&text)
            .and_then(|payload| {
                signed["payload"] = payload;
                serde_json_canonicalizer::to_string(&signed)
            })
            .map_err(|_| SignatureError::NotCanonical)
    }
}

macro_rules! signable {
    ($($type:ty),+ => |$envelope:ident| $destinations:expr) => {$(
        impl Signable for $type {
            fn parts(&self) -> Parts<'_> {
                let $envelope = self;
                Parts {
                    source: &self.source,
                    destinations: $destinations,
                    payload: &self.payload,
                    signature: self.signature.as_deref(),
                }
            }
        }
    )+};
}

signable!(SenderRequest, SenderResponse, SenderRequestP2P => |sent| &sent.destinations);
signable!(ReceiverResponseItem => |received| slice::from_ref(&received.destination));
