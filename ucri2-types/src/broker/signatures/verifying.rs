//! Checks a signature: with a public key, or by what the registry says of the sender.

use super::encoding::{Jwk, decode, encode, integer, pem_block};
use super::errors::{KeyError, SignatureError};
use super::hash::{Hashing, Signable};
use crate::generated::transport::v2_0::{CommParticipant, KeyType, PublicKey, Registry};
use aws_lc_rs::rsa::{self, PublicKeyComponents};
use aws_lc_rs::signature::RSA_PKCS1_2048_8192_SHA256;
use serde_json::Value;
use std::fmt;

/// A sender's public RSA key, of 2048 to 8192 bits.
#[derive(Clone)]
pub struct VerifyingKey(pub(super) PublicKeyComponents<Vec<u8>>);

impl VerifyingKey {
    /// Reads a JSON Web Key. For the `key` of a registry entry, use `try_from`.
    ///
    /// # Errors
    /// If it is not an RSA key of a size that is allowed.
    pub fn from_jwk(text: &str) -> Result<Self, KeyError> {
        let jwk = Jwk::parse(text)?;
        Self::new(PublicKeyComponents { n: jwk.integer("n")?, e: jwk.integer("e")? })
    }

    /// Reads a PEM block `PUBLIC KEY` or `RSA PUBLIC KEY`.
    ///
    /// # Errors
    /// If there is none, or it is not an RSA key of a size that is allowed.
    pub fn from_pem(text: &str) -> Result<Self, KeyError> {
        let block = pem_block(text, &["PUBLIC KEY", "RSA PUBLIC KEY"]);
        let key = rsa::PublicKey::from_der(block.ok_or(KeyError::NoPublicKey)?.contents());
        Self::new((&key.map_err(|_| KeyError::NotRsa)?).into())
    }

    pub(super) fn new(numbers: PublicKeyComponents<Vec<u8>>) -> Result<Self, KeyError> {
        let key = Self(numbers);
        if !(2048..=8192).contains(&key.bits()) {
            return Err(KeyError::Size);
        }
        key.0.to_parsed_public_key(&RSA_PKCS1_2048_8192_SHA256).map_err(|_| KeyError::NotRsa)?;
        Ok(key)
    }

    fn bits(&self) -> usize {
        let modulus = &self.0.n;
        modulus.first().map_or(0, |first| modulus.len() * 8 - first.leading_zeros() as usize)
    }

    /// The key as it stands in a registry entry.
    pub fn to_jwk(&self) -> PublicKey {
        PublicKey::new(KeyType::Rsa, encode(&self.0.n), encode(&self.0.e))
    }

    /// Checks that `envelope` was signed with this key, and says which hash its sender used.
    ///
    /// # Errors
    /// If the signature is missing, is not RS256, is not by this key, or is for something else.
    pub fn verify(&self, envelope: &impl Signable) -> Result<Hashing, SignatureError> {
        let parts = envelope.parts();
        let jws = parts.signature.ok_or(SignatureError::Missing)?;
        let (signed, signature) = jws.rsplit_once('.').ok_or(SignatureError::Malformed)?;
        let (header, hash) = signed.split_once('.').ok_or(SignatureError::Malformed)?;
        let [Some(header), Some(hash), Some(signature)] = [header, hash, signature].map(decode)
        else {
            return Err(SignatureError::Malformed);
        };
        check_header(&header)?;
        self.0
            .verify(&RSA_PKCS1_2048_8192_SHA256, signed.as_bytes(), &signature)
            .map_err(|_| SignatureError::WrongKey)?;
        Hashing::matching(&hash, &parts)
    }
}

fn check_header(json: &[u8]) -> Result<(), SignatureError> {
    let header: Value = serde_json::from_slice(json).map_err(|_| SignatureError::Malformed)?;
    if header["alg"] != "RS256" {
        return Err(SignatureError::Algorithm);
    }
    // `crit` names extensions that a reader must know, and we know none.
    if !header["typ"].as_str().is_some_and(is_ucri_type) || header.get("crit").is_some() {
        return Err(SignatureError::Malformed);
    }
    Ok(())
}

/// By RFC 7515, 4.1.9, `typ` is a media type: its letter case does not matter, and `application/`
/// may be left out.
fn is_ucri_type(typ: &str) -> bool {
    ["UCRI_PLAIN", "application/UCRI_PLAIN"].iter().any(|name| name.eq_ignore_ascii_case(typ))
}

impl TryFrom<&PublicKey> for VerifyingKey {
    type Error = KeyError;

    fn try_from(jwk: &PublicKey) -> Result<Self, KeyError> {
        Self::new(PublicKeyComponents { n: integer("n", &jwk.n)?, e: integer("e", &jwk.e)? })
    }
}

impl PartialEq for VerifyingKey {
    fn eq(&self, other: &Self) -> bool {
        self.0.n == other.0.n && self.0.e == other.0.e
    }
}

impl Eq for VerifyingKey {}

impl fmt::Debug for VerifyingKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VerifyingKey").field("bits", &self.bits()).finish_non_exhaustive()
    }
}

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
    /// If the signature is bad, or is required and missing, or this entry has no usable key for it.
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
