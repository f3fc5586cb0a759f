//! Issues and verifies tokens.

use crate::refusal::Refusal;
use aws_lc_rs::hmac;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64, Engine};
use serde::{Deserialize, Serialize};
use ucri2_types::transport::v2_0::ErrorCode;
use uuid::Uuid;

const HEADER: &str = r#"{"alg":"HS256","typ":"JWT"}"#;
const LIFETIME_SECONDS: u64 = 3600;

pub(crate) struct Tokens {
    key: hmac::Key,
    issued: u64,
    /// Tokens up to this number have expired early.
    revoked: u64,
}

#[derive(Serialize, Deserialize)]
struct Claims {
    usr: String,
    iat: u64,
    exp: u64,
    number: u64,
}

impl Tokens {
    pub fn new() -> Self {
        let key = hmac::Key::new(hmac::HMAC_SHA256, Uuid::new_v4().as_bytes());
        Self { key, issued: 0, revoked: 0 }
    }

    /// A JWT for `user`. `now` is in Unix seconds.
    pub fn issue(&mut self, user: &str, now: u64) -> String {
        self.issued += 1;
        let (exp, number) = (now.saturating_add(LIFETIME_SECONDS), self.issued);
        let claims = serde_json::json!(Claims { usr: user.to_owned(), iat: now, exp, number });
        let signed = format!("{}.{}", BASE64.encode(HEADER), BASE64.encode(claims.to_string()));
        format!("{signed}.{}", BASE64.encode(hmac::sign(&self.key, signed.as_bytes())))
    }

    pub fn expire_all(&mut self) {
        self.revoked = self.issued;
    }

    /// The user to whom `token` was given.
    pub fn user(&self, token: &str, now: u64) -> Result<String, Refusal> {
        match self.claims(token) {
            Some(claims) if now < claims.exp && claims.number > self.revoked => Ok(claims.usr),
            Some(_) => Err(Refusal::new(ErrorCode::Unauthorized, "the token has expired")),
            None => Err(Refusal::new(ErrorCode::Unauthorized, "the token is not from this broker")),
        }
    }

    fn claims(&self, token: &str) -> Option<Claims> {
        let (signed, tag) = token.rsplit_once('.')?;
        hmac::verify(&self.key, signed.as_bytes(), &BASE64.decode(tag).ok()?).ok()?;
        serde_json::from_slice(&BASE64.decode(signed.split_once('.')?.1).ok()?).ok()
    }
}
