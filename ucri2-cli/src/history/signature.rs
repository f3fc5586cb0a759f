//! The verdict on an envelope's signature.

use crate::check::{EnvelopeState, Verdict};
use ucri2_types::signatures::{SignatureError, Verified};
use ucri2_types::transport::v2_0::{ReceiverResponseItem, Registry, SenderRequest};
use ucri2_types::{Body, Level};

#[derive(Clone, Copy, PartialEq)]
pub enum Signature {
    Valid,
    /// There is none, and the sender is registered as sending unsigned.
    Unsigned,
    /// There is one, but the sender is registered as sending unsigned, and without a key.
    Unchecked,
    /// It is wrong, or missing where it is required.
    Invalid(SignatureError),
}

impl Signature {
    /// `None` if the message has no readable envelope that names its receiver.
    pub fn of(verdict: &Verdict<'_>, registry: &Registry) -> Option<Self> {
        let (text, header) = (verdict.envelope?, verdict.header.as_ref()?);
        let is_present = verdict.envelope_member("signature").is_some();
        // This is the usual case in a sandbox, and it needs no second reading of the envelope.
        if !is_present && registry.participant(&header.source).is_some_and(|room| !room.signs()) {
            return Some(Self::Unsigned);
        }
        let verified = if header.state == EnvelopeState::Received {
            registry.verify(&ReceiverResponseItem::read(text, Level::Lenient).ok()?.message)
        } else {
            registry.verify(&SenderRequest::read(text, Level::Lenient).ok()?.message)
        };
        let signature = Self::from(verified);
        Some(if signature == Self::Unsigned { Self::Unchecked } else { signature })
    }

    /// Why it is invalid, if it is.
    pub fn problem(self) -> Option<SignatureError> {
        if let Self::Invalid(error) = self { Some(error) } else { None }
    }

    /// The verdict's name in JSON output. These names are a contract with scripts.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valid => "signed",
            Self::Unsigned | Self::Unchecked => "unsigned",
            Self::Invalid(SignatureError::Missing) => "missing",
            Self::Invalid(SignatureError::Algorithm) => "algorithm",
            Self::Invalid(SignatureError::WrongKey) => "wrongKey",
            Self::Invalid(SignatureError::Changed) => "changed",
            Self::Invalid(SignatureError::UnknownSender) => "unknownSender",
            Self::Invalid(SignatureError::NoKey) => "noKey",
            Self::Invalid(SignatureError::Key(_)) => "unusableKey",
            Self::Invalid(SignatureError::NotCanonical) => "notCanonical",
            Self::Invalid(SignatureError::RegistryUnavailable) => "registryUnavailable",
            Self::Invalid(_) => "malformed",
        }
    }
}

impl From<Result<Verified, SignatureError>> for Signature {
    fn from(verified: Result<Verified, SignatureError>) -> Self {
        match verified {
            Ok(Verified::Signed(_)) => Self::Valid,
            Ok(_) => Self::Unsigned,
            Err(error) => Self::Invalid(error),
        }
    }
}
