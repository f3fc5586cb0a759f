//! Key and signature errors.

use std::fmt;

/// Why a key cannot be used. It shows no part of the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeyError {
    /// The text has no PEM block `PRIVATE KEY` or `RSA PRIVATE KEY`.
    NoPrivateKey,
    /// The text has no PEM block `PUBLIC KEY` or `RSA PUBLIC KEY`.
    NoPublicKey,
    /// The key is protected by a passphrase.
    Encrypted,
    /// The JSON Web Key lacks the member with this name, or it has a wrong value.
    Jwk(&'static str),
    /// The key has fewer than 2048 bits, or more than 8192.
    Size,
    /// The numbers are not those of an RSA key.
    NotRsa,
    /// The system failed to make a key.
    Generation,
}

impl fmt::Display for KeyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoPrivateKey => "expected a PEM block `PRIVATE KEY` or `RSA PRIVATE KEY`",
            Self::NoPublicKey => "expected a PEM block `PUBLIC KEY` or `RSA PUBLIC KEY`",
            Self::Encrypted => "expected a key without a passphrase; `openssl pkey` removes one",
            Self::Jwk("kty") => "expected a JSON Web Key whose `kty` is \"RSA\"",
            Self::Jwk("d") => {
                "expected a private key, with `d` in base64url; is this the public one?"
            }
            Self::Jwk(name) => return write!(f, "expected the key's `{name}`, in base64url"),
            Self::Size => "expected an RSA key of 2048 to 8192 bits",
            Self::NotRsa => "expected an RSA key; this one is of another kind, or damaged",
            Self::Generation => "the system failed to make a key",
        })
    }
}

impl std::error::Error for KeyError {}

/// Why an envelope cannot be taken as coming from its source, or cannot be signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SignatureError {
    /// The envelope has no signature, though its sender must sign.
    Missing,
    /// The signature is not a compact JWS with a UCRI header.
    Malformed,
    /// The signature's header names an algorithm other than RS256.
    Algorithm,
    /// The signature was not made with this key.
    WrongKey,
    /// The signature is the sender's, but for another source, receiver or payload.
    Changed,
    /// The registry does not list the sender, so nothing can be checked.
    UnknownSender,
    /// The sender must sign, but its registry entry has no key.
    NoKey,
    /// The key cannot be used.
    Key(KeyError),
    /// The signed members have no canonical form, as when a number in them exceeds a double.
    NotCanonical,
    /// The registry could not be read in time, so nothing was checked.
    RegistryUnavailable,
}

impl SignatureError {
    /// The UCRI error code for a wrong signature: 479.
    pub fn code(self) -> u16 {
        479
    }
}

impl fmt::Display for SignatureError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Missing => "missing signature: the sender is not registered as unsigned",
            Self::Malformed => "malformed signature: expected a compact JWS of the type UCRI_PLAIN",
            Self::Algorithm => "unsupported signature algorithm: expected RS256",
            Self::WrongKey => "the signature was not made with the sender's key",
            Self::Changed => "the source, the receiver or the payload is not what was signed",
            Self::UnknownSender => "the registry does not list the sender",
            Self::NoKey => "the sender is registered as signing, but without a key",
            Self::Key(error) => return write!(f, "the sender's key cannot be used: {error}"),
            Self::RegistryUnavailable => "the sender could not be looked up in the registry",
            Self::NotCanonical => "the source, receiver and payload have no canonical JSON form",
        })
    }
}

/// The message includes that of a [`KeyError`], so there is no `source()`.
impl std::error::Error for SignatureError {}

impl From<KeyError> for SignatureError {
    fn from(error: KeyError) -> Self {
        Self::Key(error)
    }
}
