//! Calls that carry a token, which is fetched and renewed as needed.

use crate::error::Error;
use crate::http::{Call, Http, timed_out};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use reqwest::header::HeaderValue;
use serde_json::Value;
use std::time::{Duration, SystemTime};
use tokio::sync::Mutex;
use tokio::time::{Instant, timeout};

/// A fresh token can be refused too, if the broker restarts or is one of several.
const MAX_RENEWALS: usize = 3;

pub(crate) struct Session {
    http: Http,
    basic: HeaderValue,
    timeout: Duration,
    /// Held while a token is fetched, so that calls side by side share one.
    token: Mutex<Option<Token>>,
}

struct Token {
    header: HeaderValue,
    renew_at: Option<Instant>,
}

impl Session {
    pub fn new(http: Http, user: &str, password: &str, timeout: Duration) -> Result<Self, Error> {
        let basic = header("Basic", &BASE64_STANDARD.encode(format!("{user}:{password}")));
        let basic = basic.filter(|_| !user.contains(':'));
        let basic =
            basic.ok_or_else(|| Error::Settings("expected a user without a colon".into()))?;
        Ok(Self { http, basic, timeout, token: Mutex::new(None) })
    }

    /// One attempt, apart from renewing the token.
    pub async fn call(&self, call: Call<'_>) -> Result<String, Error> {
        let mut refused = None;
        for _ in 0..=MAX_RENEWALS {
            let token = self.token(refused.as_ref()).await?;
            match self.http.call(call, token.clone()).await {
                // Not the code 475, which the reference broker gives for other faults too.
                Err(error) if error.has_status(401) => refused = Some(token),
                result => return result,
            }
        }
        Err(Error::Credentials)
    }

    /// A token that is not about to expire, and is not the one that was just `refused`.
    async fn token(&self, refused: Option<&HeaderValue>) -> Result<HeaderValue, Error> {
        let call = Call { name: "GET /token", path: "/token", body: None, timeout: self.timeout };
        let mut current = match self.token.try_lock() {
            Ok(current) => current,
            Err(_) => {
                timeout(call.timeout, self.token.lock()).await.map_err(|_| timed_out(call))?
            }
        };
        current.take_if(|token| {
            Some(&token.header) == refused || token.renew_at.is_some_and(|at| at <= Instant::now())
        });
        let token = match &*current {
            Some(token) => token,
            // Boxed, so that this rare step does not double the size of every call's future.
            None => current.insert(Box::pin(self.fetch(call)).await?),
        };
        Ok(token.header.clone())
    }

    async fn fetch(&self, call: Call<'_>) -> Result<Token, Error> {
        let body = match self.http.call(call, self.basic.clone()).await {
            Err(error) if error.has_status(401) => return Err(Error::Credentials),
            result => result?,
        };
        let body: Value = serde_json::from_str(&body).unwrap_or_default();
        let jwt = body["token"].as_str().unwrap_or_default();
        let header = header("Bearer", jwt).ok_or_else(|| Error::BadAnswer {
            call: call.name,
            cause: "expected a JSON object with a `token`".to_owned(),
        })?;
        tracing::debug!("got a new token");
        let renew_at = lifetime(jwt).and_then(|life| Instant::now().checked_add(life - life / 10));
        Ok(Token { header, renew_at })
    }
}

fn header(scheme: &str, secret: &str) -> Option<HeaderValue> {
    let mut header = HeaderValue::from_str(&format!("{scheme} {secret}")).ok()?;
    header.set_sensitive(true);
    (!secret.is_empty()).then_some(header)
}

/// How long a JWT lasts. Its own time of issue is preferred, since the two clocks may differ.
fn lifetime(jwt: &str) -> Option<Duration> {
    let claims = BASE64_URL_SAFE_NO_PAD.decode(jwt.split('.').nth(1)?.trim_end_matches('='));
    let claims: Value = serde_json::from_slice(&claims.ok()?).ok()?;
    let now = || SystemTime::UNIX_EPOCH.elapsed().ok().map(|now| now.as_secs_f64());
    // The standard's OpenAPI spells it `ait`.
    let issued = claims["iat"].as_f64().or(claims["ait"].as_f64()).or_else(now)?;
    Duration::try_from_secs_f64(claims["exp"].as_f64()? - issued)
        .ok()
        .filter(|life| !life.is_zero())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lifetime_comes_from_the_claims_if_they_make_sense() {
        let seconds = |claims: &str| {
            let jwt = format!("h.{}.s", BASE64_URL_SAFE_NO_PAD.encode(claims));
            lifetime(&jwt).map(|life| life.as_secs())
        };
        assert_eq!(seconds(r#"{"iat": 100, "exp": 160}"#), Some(60));
        assert_eq!(seconds(r#"{"ait": 100, "exp": 160}"#), Some(60));
        for senseless in [r#"{"exp": 160}"#, r#"{"iat": 1, "exp": 1e300}"#, "{}", "[]", "x"] {
            assert_eq!(seconds(senseless), None, "{senseless}");
        }
    }
}
