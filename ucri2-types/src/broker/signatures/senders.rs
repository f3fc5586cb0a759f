//! Checks an envelope against what the registry says of its sender.

use super::errors::SignatureError;
use super::hash::{Hashing, Signable};
use super::verifying::VerifyingKey;
use crate::generated::transport::v2_0::{CommParticipant, Registry};

/// How an envelope met what the registry demands of its sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verified {
    /// Its signature is good, and has this hash.
    Signed(Hashing),
    /// Its sender is registered as sending unsigned, and there was no signature, or no key to check
    /// one with. Only the brokers vouch for its source.
    Unsigned,
}

impl Registry {
    /// Checks the signature of `envelope` with the key of its source.
    ///
    /// # Errors
    /// If the source is not listed, or as [`CommParticipant::verify`].
    pub fn verify(&self, envelope: &impl Signable) -> Result<Verified, SignatureError> {
        let sender = self.participant(envelope.parts().source);
        sender.ok_or(SignatureError::UnknownSender)?.verify(envelope)
    }
}

impl CommParticipant {
    /// Checks that `envelope` comes from this participant, and is signed if it has to be.
    ///
    /// # Errors
    /// If the signature is bad, or is owed and missing, or this entry has no usable key for it.
    pub fn verify(&self, envelope: &impl Signable) -> Result<Verified, SignatureError> {
        let parts = envelope.parts();
        if *parts.source != self.id {
            return Err(SignatureError::UnknownSender);
        }
        match (parts.signature, &self.key) {
            (Some(_), Some(key)) => {
                let key = VerifyingKey::try_from(key).map_err(SignatureError::Key)?;
                key.verify(envelope).map(Verified::Signed)
            }
            _ if !self.signs() => Ok(Verified::Unsigned),
            (None, _) => Err(SignatureError::Missing),
            (Some(_), None) => Err(SignatureError::NoKey),
        }
    }
}
