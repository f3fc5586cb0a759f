//! The spellings of keys and signatures: base64url, PEM and JWK.

use super::errors::KeyError;
use base64::Engine;
use base64::engine::general_purpose::{
    STANDARD_NO_PAD_INDIFFERENT, URL_SAFE_NO_PAD, URL_SAFE_NO_PAD_INDIFFERENT,
};
use serde_json::Value;

pub(super) fn encode(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// Decodes base64url. Plain base64 and padding are accepted too, since the standard says only "BASE64".
pub(super) fn decode(text: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    let url_safe = URL_SAFE_NO_PAD_INDIFFERENT.decode(&text);
    url_safe.or_else(|_| STANDARD_NO_PAD_INDIFFERENT.decode(&text)).ok()
}

/// The first PEM block with one of these labels.
pub(super) fn pem_block(text: &str, labels: &[&str]) -> Option<pem::Pem> {
    pem::parse_many(text).ok()?.into_iter().find(|block| labels.contains(&block.tag()))
}

/// Decodes the big-endian integer in the JWK member `name`, and drops the leading zeros that some
/// writers add.
pub(super) fn integer(name: &'static str, text: &str) -> Result<Vec<u8>, KeyError> {
    let bytes = decode(text).ok_or(KeyError::Jwk(name))?;
    Ok(bytes.into_iter().skip_while(|&byte| byte == 0).collect())
}

/// An RSA key as a JSON Web Key.
pub(super) struct Jwk(Value);

impl Jwk {
    pub fn parse(text: &str) -> Result<Self, KeyError> {
        let jwk = serde_json::from_str::<Value>(text).ok().filter(|jwk| jwk["kty"] == "RSA");
        jwk.map(Self).ok_or(KeyError::Jwk("kty"))
    }

    pub fn integer(&self, name: &'static str) -> Result<Vec<u8>, KeyError> {
        integer(name, self.0[name].as_str().ok_or(KeyError::Jwk(name))?)
    }
}
