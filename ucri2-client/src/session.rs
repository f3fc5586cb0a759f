//! Authentication: fetches the bearer token, and renews it as needed.

use crate::error::Error;
use crate::http::{Call, Http};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use reqwest::header::HeaderValue;
use serde_json::Value;
use std::sync::atomic::Ordering;
use std::time::{Duration, SystemTime};
use tokio::sync::Mutex;
use tokio::time::{Instant, timeout};

/// A fresh token can be refused too, if the broker restarts or is one of several.
const MAX_RENEWALS: usize = 3;

pub(crate) struct Session {
    pub http: Http,
    basic: HeaderValue,
    /// Held while a token is fetched, so that calls side by side share one.
    token: Mutex<Option<Token>>,
}

struct Token {
    header: HeaderValue,
    renew_at: Option<Instant>,
}

impl Session {
    pub fn new(http: Http, user: &str, password: &str) -> Result<Self, Error> {
        if user.contains(':') {
            return Err(Error::Settings("expected a user without a colon".into()));
        }
        let basic = header("Basic", &BASE64_STANDARD.encode(format!("{user}:{password}")))
            .expect("base64 is valid in a header, and holds at least the colon");
        Ok(Self { http, basic, token: Mutex::new(None) })
    }

    /// Makes a call once, and again only if the broker refuses the token.
    pub async fn call(&self, call: Call<'_>) -> Result<String, Error> {
        let (mut refused, mut renewals) = (None, 0);
        loop {
            let token = self.token(refused.as_ref()).await?;
            match self.http.call(call, token.clone()).await {
                // The status decides. The reference broker gives the code 475 for other faults too.
                Err(error) if error.has_status(401) && renewals < MAX_RENEWALS => {
                    (refused, renewals) = (Some(token), renewals + 1);
                }
                result => return result,
            }
        }
    }

    /// Returns a token that is not about to expire, and is not the one that was just `refused`.
    pub async fn token(&self, refused: Option<&HeaderValue>) -> Result<HeaderValue, Error> {
        let (call, time) = (Call::new("GET /token", None), self.http.call_timeout);
        let mut current = match self.token.try_lock() {
            Ok(current) => current,
            Err(_) => timeout(time, self.token.lock())
                .await
                .map_err(|_| not_sent(self.http.timed_out(call, time)))?,
        };
        current.take_if(|token| {
            Some(&token.header) == refused || token.renew_at.is_some_and(|at| at <= Instant::now())
        });
        let token = match &*current {
            Some(token) => token,
            // Boxed, so that this rare step does not double the size of every call's future.
            None => current.insert(Box::pin(self.fetch(call)).await.map_err(not_sent)?),
        };
        Ok(token.header.clone())
    }

    async fn fetch(&self, call: Call<'_>) -> Result<Token, Error> {
        let body = self.http.call(call, self.basic.clone()).await;
        let body: Value =
            serde_json::from_str(&body.map_err(recognise_bad_credentials)?).unwrap_or_default();
        let jwt = body["token"].as_str().unwrap_or_default();
        let header = header("Bearer", jwt)
            .ok_or_else(|| self.http.bad_answer(call, "expected a JSON object with a `token`"))?;
        tracing::debug!("got a new token");
        self.http.was_reached.store(true, Ordering::Relaxed);
        self.http.restarts.note_sign();
        let renew_at = lifetime(jwt).and_then(|life| Instant::now().checked_add(life - life / 10));
        Ok(Token { header, renew_at })
    }
}

/// A 401 for credentials that have never worked is final. If they have worked before, the broker's
/// account database may only be down, so the retry loop decides by how long the 401 lasts.
fn recognise_bad_credentials(error: Error) -> Error {
    if error.has_status(401) && !error.is_outage() { Error::Credentials } else { error }
}

/// Marks a failure to get a token. The call that needed the token was never made.
fn not_sent(mut error: Error) -> Error {
    if let Some(context) = error.context_mut() {
        context.was_sent = false;
    }
    error
}

fn header(scheme: &str, secret: &str) -> Option<HeaderValue> {
    if secret.is_empty() {
        return None;
    }
    let mut header = HeaderValue::from_str(&format!("{scheme} {secret}")).ok()?;
    header.set_sensitive(true);
    Some(header)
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
