//! One HTTP request and its response, limited in time and in size.

use crate::error::{Context, Error};
use crate::restarts::RestartDetector;
use crate::settings::Settings;
use crate::{proxy, tls};
use reqwest::header::{ACCEPT, AUTHORIZATION, CONTENT_TYPE, HeaderValue, RETRY_AFTER};
use reqwest::redirect::Policy;
use reqwest::{Certificate, Identity, Method, Request, Url};
use std::error::Error as StdError;
use std::fmt::Write;
use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};
use std::{io, iter};
use tokio::time::{Instant, timeout};
use tower::util::MapFutureLayer;
use ucri2_types::AnyErrorBody;

const DEFAULT_BASE: &str = "/ucrm/client/v0";
const JSON: HeaderValue = HeaderValue::from_static("application/json");
const MAX_ERROR_BYTES: usize = 1 << 20;
/// A call gets one more second for this many bytes, so that a slow link can carry a large message.
const MIN_BYTES_PER_SECOND: usize = 8 << 10;
/// A longer `Retry-After` is cut to this, since emergencies wait behind it.
const MAX_RETRY_AFTER_SECONDS: u8 = 60;

/// Where the broker is, and how to trust it.
#[derive(Clone, Default)]
pub(crate) struct Endpoint {
    pub url: String,
    pub ca: Option<Vec<u8>>,
    pub identity: Option<Vec<u8>>,
    pub allows_plain_http: bool,
}

pub(crate) struct Http {
    client: reqwest::Client,
    base: Url,
    max_answer_bytes: usize,
    pub call_timeout: Duration,
    pub restarts: Arc<RestartDetector>,
    /// Whether the broker has ever given this client a token.
    pub was_reached: AtomicBool,
}

/// A call of the client API.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    /// Its method and path, such as `GET /token`.
    pub name: &'static str,
    pub path: &'a str,
    /// What to post. Without it, the call is a GET.
    pub body: Option<&'a str>,
    /// How much longer than the usual timeout the broker may take to answer.
    pub delay: Duration,
    /// Whether it asks for several envelopes. If those are slow to come, it is better to ask for
    /// fewer than to wait.
    pub is_batch: bool,
}

struct Answer {
    status: u16,
    retry_after_seconds: Option<u8>,
    body: String,
}

impl<'a> Call<'a> {
    pub fn new(name: &'static str, body: Option<&'a str>) -> Self {
        let path = name.split_once(' ').map_or(name, |(_, path)| path);
        Self { name, path, body, delay: Duration::ZERO, is_batch: false }
    }
}

impl Http {
    pub fn new(endpoint: &Endpoint, settings: &Settings) -> Result<Self, Error> {
        let base = base_url(endpoint)?;
        let is_plain = base.scheme() == "http";
        let mut builder = reqwest::Client::builder().redirect(Policy::none()).user_agent(concat!(
            env!("CARGO_PKG_NAME"),
            "/",
            env!("CARGO_PKG_VERSION")
        ));
        // A proxy would see a plain call's credentials, and has a loopback of its own.
        if is_plain || is_loopback(&base) {
            builder = builder.no_proxy();
        } else {
            builder = proxy::apply_environment(builder, &base)?;
        }
        if let Some(pem) = &endpoint.ca {
            let roots = Certificate::from_pem_bundle(pem).ok().filter(|roots| !roots.is_empty());
            let roots = roots.ok_or_else(|| bad_setting("expected the CA as PEM certificates"))?;
            builder = builder.tls_certs_only(roots);
        } else if is_plain {
            // The system's roots are slow to load, and a small container has none.
            builder = builder.tls_certs_only([]);
        }
        if let Some(pem) = &endpoint.identity {
            builder = builder.identity(Identity::from_pem(pem).map_err(|_| {
                bad_setting("expected the identity as PEM, with a certificate and its private key")
            })?);
        }
        let restarts = Arc::new(RestartDetector::default());
        let detector = restarts.clone();
        let client = builder
            .connector_layer(MapFutureLayer::new(move |connect| detector.guard_connect(connect)))
            .build()
            .map_err(|error| bad_setting(&tls::explain_setup_failure(&root_cause(&error))))?;
        let Settings { max_answer_bytes, call_timeout, .. } = *settings;
        let was_reached = AtomicBool::new(false);
        Ok(Self { client, base, max_answer_bytes, call_timeout, restarts, was_reached })
    }

    /// The body of a successful answer.
    pub async fn call(&self, call: Call<'_>, authorization: HeaderValue) -> Result<String, Error> {
        let guard = self.restarts.guard_call();
        let Answer { status, retry_after_seconds, body } =
            self.exchange(call, authorization).await?;
        match status {
            200..300 if !body.trim_start().starts_with('<') => {
                guard.succeeded();
                Ok(body)
            }
            200..300 => Err(self.bad_answer(call, "expected JSON, found HTML")),
            300..400 => Err(Error::Redirected { call: call.name, status, context: self.context() }),
            _ => {
                let body = AnyErrorBody::from_json(&body);
                let context = Context { retry_after_seconds, ..self.context() };
                Err(Error::Refused { call: call.name, status, body, context })
            }
        }
    }

    fn request(&self, call: Call<'_>, authorization: HeaderValue) -> Request {
        let mut url = self.base.clone();
        url.set_path(&[self.base.path().trim_end_matches('/'), call.path].concat());
        let mut request = Request::new(call.body.map_or(Method::GET, |_| Method::POST), url);
        request.headers_mut().insert(AUTHORIZATION, authorization);
        request.headers_mut().insert(ACCEPT, JSON);
        if let Some(body) = call.body {
            request.headers_mut().insert(CONTENT_TYPE, JSON);
            *request.body_mut() = Some(body.to_owned().into());
        }
        request
    }

    async fn exchange(&self, call: Call<'_>, authorization: HeaderValue) -> Result<Answer, Error> {
        let started = Instant::now();
        let upload_time = transfer_time(call.body.map_or(0, str::len));
        let base_time = self.call_timeout.saturating_add(call.delay + upload_time);
        let mut response =
            timeout(base_time, self.client.execute(self.request(call, authorization)))
                .await
                .map_err(|_| self.timed_out(call, base_time))?
                .map_err(|error| self.transport_error(call, error))?;
        self.restarts.note_response(&response);

        let is_success = response.status().is_success();
        let limit = if is_success { self.max_answer_bytes } else { MAX_ERROR_BYTES };
        let mut is_too_long = response.content_length().is_some_and(|bytes| bytes > limit as u64);
        let (mut body, mut time) = (Vec::new(), base_time);
        while !is_too_long {
            let chunk =
                timeout(time.saturating_sub(started.elapsed()).min(base_time), response.chunk())
                    .await
                    .map_err(|_| self.timed_out(call, time))?
                    .map_err(|error| self.transport_error(call, error))?;
            let Some(chunk) = chunk else { break };
            body.extend_from_slice(&chunk);
            is_too_long = body.len() > limit;
            time = if call.is_batch {
                time.min(started.elapsed().saturating_add(self.call_timeout))
            } else {
                base_time.saturating_add(transfer_time(body.len()))
            };
        }
        // The body of a failure is simply cut off, since its status says enough.
        if is_too_long && is_success {
            return Err(Error::AnswerTooLong { call: call.name, limit, context: self.context() });
        }
        let retry_after = response.headers().get(RETRY_AFTER);
        let retry_after_seconds = retry_after
            .and_then(|value| parse_retry_after(value.to_str().ok()?, SystemTime::now()));
        Ok(Answer {
            status: response.status().as_u16(),
            retry_after_seconds,
            body: into_text(body),
        })
    }

    pub fn context(&self) -> Context {
        let was_reached = self.was_reached.load(Ordering::Relaxed);
        Context { was_reached, was_sent: true, ..Context::default() }
    }

    pub fn bad_answer(&self, call: Call<'_>, cause: &str) -> Error {
        Error::BadAnswer { call: call.name, cause: cause.to_owned(), context: self.context() }
    }

    pub fn timed_out(&self, call: Call<'_>, time: Duration) -> Error {
        let cause = format!("timed out after {time:.0?}");
        Error::Unreachable { call: call.name, cause, context: self.context() }
    }

    fn transport_error(&self, call: Call<'_>, error: reqwest::Error) -> Error {
        let (call, cause) = (call.name, root_cause(&error));
        // hyper reports a damaged body as invalid data too.
        let is_tls = !error.is_decode() && causes(&error).any(is_tls_failure);
        let summary = if is_tls { tls::explain_failure(&cause) } else { summarise(&error) };
        let context =
            Context { was_sent: !error.is_connect(), summary: Some(summary), ..self.context() };
        let context = context.with_source(error.without_url());
        if is_tls {
            Error::Tls { call, cause, context }
        } else {
            Error::Unreachable { call, cause, context }
        }
    }
}

/// Says what went wrong with a connection, apart from TLS.
fn summarise(error: &reqwest::Error) -> &'static str {
    let has_cause = |start: &str| causes(error).any(|cause| cause.to_string().starts_with(start));
    let is_refused = causes(error)
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::ConnectionRefused);
    if !error.is_connect() {
        "the connection broke"
    } else if has_cause("tunnel error: proxy authorization") {
        "the proxy wants a user and password, or refuses those given"
    } else if has_cause("tunnel error") {
        "cannot connect through the proxy"
    } else if has_cause("dns error") {
        "the broker's host name cannot be resolved"
    } else if is_refused {
        "nothing listens at the broker's address"
    } else {
        "cannot connect"
    }
}

/// Reads a `Retry-After` header, which holds a number of seconds or a date.
fn parse_retry_after(text: &str, now: SystemTime) -> Option<u8> {
    let seconds = match text.trim().parse() {
        Ok(seconds) => seconds,
        Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(now).ok()?.as_secs(),
    };
    Some(u8::try_from(seconds).unwrap_or(u8::MAX).min(MAX_RETRY_AFTER_SECONDS))
}

fn transfer_time(bytes: usize) -> Duration {
    Duration::from_secs((bytes / MIN_BYTES_PER_SECOND) as u64)
}

fn bad_setting(message: &str) -> Error {
    Error::Settings(message.to_owned())
}

/// No error quotes the URL, since it may hold a password.
fn base_url(endpoint: &Endpoint) -> Result<Url, Error> {
    let text = endpoint.url.trim();
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let mut url =
        url.ok_or_else(|| bad_setting("expected the broker's URL as https://HOST/PATH"))?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(bad_setting("expected the broker's URL without a user or password in it"));
    }
    if url.query().is_some() || url.fragment().is_some() {
        return Err(bad_setting("expected the broker's URL without `?` or `#`"));
    }
    if url.scheme() == "http" && !is_loopback(&url) && !endpoint.allows_plain_http {
        return Err(bad_setting(
            "plain HTTP would show the password and patient data to the network; use https, or \
             allow plain HTTP explicitly",
        ));
    }
    if url.scheme() == "http" && (endpoint.ca.is_some() || endpoint.identity.is_some()) {
        return Err(bad_setting("a CA or an identity is given, but the broker's URL is not https"));
    }
    if url.path() == "/" && !text.ends_with('/') {
        url.set_path(DEFAULT_BASE);
    }
    Ok(url)
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default();
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host == "localhost" || address.is_ok_and(|address| address.to_canonical().is_loopback())
}

/// Iterates over `error` and its sources. An `io::Error` is unwrapped by hand, because its `source`
/// skips the error that it wraps.
fn causes(error: &reqwest::Error) -> impl Iterator<Item = &(dyn StdError + 'static)> {
    iter::successors(Some(error as &(dyn StdError + 'static)), |&error| {
        match error.downcast_ref::<io::Error>() {
            Some(error) => error.get_ref().map(|inner| inner as _),
            None => error.source(),
        }
    })
}

fn root_cause(error: &reqwest::Error) -> String {
    causes(error).last().map(ToString::to_string).unwrap_or_default()
}

/// rustls reports each of its errors as invalid data.
fn is_tls_failure(error: &(dyn StdError + 'static)) -> bool {
    error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::InvalidData)
}

/// Spells each byte that is not UTF-8 as the JSON escape of an unpaired surrogate. The envelope that
/// holds it then cannot be read, yet the byte is kept and the other envelopes are unharmed.
fn into_text(body: Vec<u8>) -> String {
    let mut text = String::from_utf8(body).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            for byte in chunk.invalid() {
                let _ = write!(text, "\\udc{byte:02x}");
            }
        }
        text
    });
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn base(url: &str) -> Result<String, Error> {
        base_url(&Endpoint { url: url.to_owned(), ..Endpoint::default() }).map(String::from)
    }

    #[test]
    fn only_a_url_without_any_path_gets_the_default() {
        assert_eq!(base("https://b.invalid").unwrap(), "https://b.invalid/ucrm/client/v0");
        assert_eq!(base("https://b.invalid/").unwrap(), "https://b.invalid/");
        assert_eq!(base("https://b.invalid/api").unwrap(), "https://b.invalid/api");
    }

    #[test]
    fn plain_http_is_for_loopback_unless_allowed() {
        for host in ["localhost", "127.0.0.1:1", "127.8.8.8", "[::1]", "[::ffff:127.0.0.1]"] {
            assert!(base(&format!("http://{host}")).is_ok(), "{host}");
        }
        for host in ["b.invalid", "localhost.invalid", "127.0.0.1.invalid", "192.0.2.1"] {
            let url = format!("http://{host}");
            assert!(base(&url).unwrap_err().to_string().contains("plain HTTP"), "{host}");
            let allowed = Endpoint { url, allows_plain_http: true, ..Endpoint::default() };
            assert!(base_url(&allowed).is_ok());
        }
    }

    #[test]
    fn retry_after_is_a_number_or_a_date_and_has_a_bound() {
        let now = httpdate::parse_http_date("Sat, 14 Mar 2026 12:00:00 GMT").unwrap();
        for (text, expected) in [
            ("30", Some(30)),
            ("86400", Some(60)),
            ("Sat, 14 Mar 2026 12:00:20 GMT", Some(20)),
            ("Sat, 14 Mar 2026 11:00:00 GMT", None),
            ("-1", None),
            ("soon", None),
        ] {
            assert_eq!(parse_retry_after(text, now), expected, "{text}");
        }
    }

    #[test]
    fn a_bad_url_is_refused_and_not_quoted() {
        for url in ["https://a:hunter2@b.invalid", "a:hunter2", "https://b.invalid?hunter2", ""] {
            assert!(!base(url).unwrap_err().to_string().contains("hunter2"));
        }
    }
}
