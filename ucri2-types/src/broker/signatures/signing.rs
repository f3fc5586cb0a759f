//! A private key, and the making of a signature.

use super::encoding::{Jwk, encode, pem_block};
use super::errors::{KeyError, SignatureError};
use super::hash::{Hashing, Signable};
use super::verifying::VerifyingKey;
use crate::generated::transport::v2_0::SenderRequest;
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::error::KeyRejected;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeyPair, KeyPairComponents, KeySize, PublicKeyComponents};
use aws_lc_rs::signature::{KeyPair as _, RSA_PKCS1_SHA256};
use pem::{EncodeConfig, LineEnding, Pem};
use std::fmt;
use std::sync::Arc;

const HEADER: &str = r#"{"typ":"UCRI_PLAIN","alg":"RS256"}"#;

/// A private RSA key of 2048 to 8192 bits. A clone is cheap, and `Debug` shows no part of it.
#[derive(Clone)]
pub struct SigningKey {
    pair: Arc<KeyPair>,
    public: Arc<VerifyingKey>,
    hashing: Hashing,
}

impl SigningKey {
    /// Makes a new key of 3072 bits.
    ///
    /// # Errors
    /// If the system has no randomness to give.
    pub fn generate() -> Result<Self, KeyError> {
        Self::generate_with_bits(3072)
    }

    /// Makes a new key of 2048, 3072, 4096 or 8192 bits. The smallest is the quickest, for tests.
    ///
    /// # Errors
    /// For any other size, or if the system has no randomness to give.
    pub fn generate_with_bits(bits: usize) -> Result<Self, KeyError> {
        let sizes = [KeySize::Rsa2048, KeySize::Rsa3072, KeySize::Rsa4096, KeySize::Rsa8192];
        let size = sizes.into_iter().find(|size| size.len() * 8 == bits).ok_or(KeyError::Size)?;
        Self::new(Ok(KeyPair::generate(size).map_err(|_| KeyError::Generation)?))
    }

    /// Reads a PEM block `PRIVATE KEY` (PKCS#8) or `RSA PRIVATE KEY` (PKCS#1).
    ///
    /// # Errors
    /// If there is none, it has a passphrase, or it is not an RSA key of a size that is allowed.
    pub fn from_pem(text: &str) -> Result<Self, KeyError> {
        let block = pem_block(text, &["PRIVATE KEY", "RSA PRIVATE KEY", "ENCRYPTED PRIVATE KEY"]);
        let block = block.ok_or(KeyError::NoPrivateKey)?;
        match (block.tag(), block.headers().get("DEK-Info")) {
            ("PRIVATE KEY", None) => Self::new(KeyPair::from_pkcs8(block.contents())),
            ("RSA PRIVATE KEY", None) => Self::new(KeyPair::from_der(block.contents())),
            _ => Err(KeyError::Encrypted),
        }
    }

    /// Reads a private JSON Web Key, with `n`, `e`, `d`, `p`, `q`, `dp`, `dq` and `qi`.
    ///
    /// # Errors
    /// If one is missing, or they are not an RSA key of a size that is allowed.
    pub fn from_jwk(text: &str) -> Result<Self, KeyError> {
        let jwk = Jwk::parse(text)?;
        Self::new(KeyPair::from_components(&KeyPairComponents {
            public_key: VerifyingKey::from_jwk(text)?.0,
            d: jwk.integer("d")?,
            p: jwk.integer("p")?,
            q: jwk.integer("q")?,
            dP: jwk.integer("dp")?,
            dQ: jwk.integer("dq")?,
            qInv: jwk.integer("qi")?,
        }))
    }

    fn new(pair: Result<KeyPair, KeyRejected>) -> Result<Self, KeyError> {
        let pair = pair.map_err(|rejected| match rejected.description_() {
            "TooSmall" | "TooLarge" => KeyError::Size,
            _ => KeyError::NotRsa,
        })?;
        let public = VerifyingKey::new(PublicKeyComponents::from(pair.public_key()))?;
        Ok(Self { pair: pair.into(), public: public.into(), hashing: Hashing::default() })
    }

    /// The private key as PKCS#8 PEM. Keep it from everyone but its owner.
    ///
    /// # Errors
    /// If the system fails to encode it.
    pub fn to_pem(&self) -> Result<String, KeyError> {
        let der = self.pair.as_der().map_err(|_| KeyError::NotRsa)?;
        let lines = EncodeConfig::new().set_line_ending(LineEnding::LF);
        Ok(pem::encode_config(&Pem::new("PRIVATE KEY", der.as_ref()), lines))
    }

    /// The public half. Its [`to_jwk`](VerifyingKey::to_jwk) belongs in your registry entry.
    pub fn verifying_key(&self) -> &VerifyingKey {
        &self.public
    }

    /// The same key, signing with another hash than the reference broker's.
    #[must_use]
    pub fn with_hashing(self, hashing: Hashing) -> Self {
        Self { hashing, ..self }
    }

    /// Gives `request` its signature, in place of any that it has. Change neither its addresses nor
    /// its payload afterwards.
    ///
    /// # Errors
    /// If the signed members have no canonical form.
    pub fn sign(&self, request: &mut SenderRequest) -> Result<(), SignatureError> {
        request.signature = Some(self.signature(request)?);
        Ok(())
    }

    /// The value for the member `signature` of any kind of envelope.
    ///
    /// # Errors
    /// If the signed members have no canonical form.
    pub fn signature(&self, envelope: &impl Signable) -> Result<String, SignatureError> {
        let signed = format!("{}.{}", encode(HEADER), encode(self.hashing.hash(envelope)?));
        let mut signature = vec![0; self.pair.public_modulus_len()];
        self.pair
            .sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), signed.as_bytes(), &mut signature)
            .map_err(|_| SignatureError::Key(KeyError::NotRsa))?;
        Ok(format!("{signed}.{}", encode(signature)))
    }
}

impl fmt::Debug for SigningKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SigningKey")
            .field("public", &self.public)
            .field("hashing", &self.hashing)
            .finish_non_exhaustive()
    }
}
