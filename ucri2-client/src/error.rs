//! Client errors, and what to do about each.

use std::error::Error as StdError;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;
use ucri2_types::signatures::SignatureError;
use ucri2_types::transport::v2_0::{ErrorCode, SenderRequest};
use ucri2_types::{AnyErrorBody, Undeliverable};

/// A client error. Neither it nor its `source()` shows a credential or patient data.
///
/// | If | Then |
/// |---|---|
/// | [`in_doubt`](Self::in_doubt) | the message may be queued; send it again under the same id |
/// | [`is_refusal`](Self::is_refusal) | the message is refused; others can still be sent |
/// | [`is_transient`](Self::is_transient) | try again later |
/// | none of these | check the settings, the account and the address |
///
/// `call` names the call that failed, such as `POST /messaging/send`.
///
/// The message is complete in itself, and never repeats that of its `source()`. Only a failed
/// connection has a source, which is the HTTP library's error. `{error:#}` adds its root cause.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the docs above and of each variant cover the fields")]
pub enum Error {
    /// A setting of the builder, or the proxy in the environment, cannot be used.
    Settings(String),
    /// The message would be invalid.
    Invalid(ucri2_types::Error),
    /// By the registry, the partner does not take the message.
    Undeliverable(Undeliverable),
    /// The message cannot be signed.
    Signing(SignatureError),
    /// The envelope that is to be answered does not say who sent it.
    NoSender,
    /// The broker refuses the user and password, or each token that it gave for them. Once it has
    /// accepted them, a refusal counts only when it lasts for the [`Retry`](crate::Retry) timeout.
    Credentials,
    /// The answer has an HTTP `status` of 400 or more, and perhaps an error `body`.
    #[non_exhaustive]
    Refused {
        call: &'static str,
        status: u16,
        body: Option<AnyErrorBody>,
        #[doc(hidden)]
        context: Context,
    },
    /// The answer is a redirect, which is never followed.
    #[non_exhaustive]
    Redirected {
        call: &'static str,
        status: u16,
        #[doc(hidden)]
        context: Context,
    },
    /// The connection failed or timed out.
    #[non_exhaustive]
    Unreachable {
        call: &'static str,
        cause: String,
        #[doc(hidden)]
        context: Context,
    },
    /// One side did not accept the other's certificate, or the broker does not speak TLS.
    #[non_exhaustive]
    Tls {
        call: &'static str,
        cause: String,
        #[doc(hidden)]
        context: Context,
    },
    /// The answer is not what the standard has there: a page of HTML, say.
    #[non_exhaustive]
    BadAnswer {
        call: &'static str,
        cause: String,
        #[doc(hidden)]
        context: Context,
    },
    /// The answer is longer than `limit` bytes.
    #[non_exhaustive]
    AnswerTooLong {
        call: &'static str,
        limit: usize,
        #[doc(hidden)]
        context: Context,
    },
    /// The broker says that it is still starting.
    Starting,
    /// The send request has not exactly one destination, or was submitted without a `messageId`.
    IncompleteRequest(String),
    /// The [blocking client](crate::blocking::Client) cannot start its Tokio runtime.
    Runtime(String),
}

/// The private fields of a failed call. They take no part in comparisons.
#[derive(Clone, Default)]
pub struct Context {
    /// Whether this client had been given a token before.
    pub(crate) was_reached: bool,
    /// Whether the call's own request may have left this machine.
    pub(crate) was_sent: bool,
    pub(crate) source: Option<Arc<AssertUnwindSafe<Box<dyn StdError + Send + Sync>>>>,
    pub(crate) in_doubt: Option<Box<SenderRequest>>,
    pub(crate) retry_after_seconds: Option<u8>,
    /// What went wrong with the connection, in our own words. It is shown in place of `cause`, which
    /// is the message of the innermost `source`.
    pub(crate) summary: Option<&'static str>,
}

impl Context {
    pub(crate) fn with_source(self, source: impl StdError + Send + Sync + 'static) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(Box::new(source)))), ..self }
    }
}

impl PartialEq for Context {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Context {}

/// The context of an error, by shared or by mutable reference.
macro_rules! context_of {
    ($error:expr) => {
        match $error {
            Error::Refused { context, .. }
            | Error::Redirected { context, .. }
            | Error::Unreachable { context, .. }
            | Error::Tls { context, .. }
            | Error::BadAnswer { context, .. }
            | Error::AnswerTooLong { context, .. } => Some(context),
            _ => None,
        }
    };
}

impl Error {
    /// The envelope, if its send failed but may have queued it all the same. Give it to
    /// [`submit`](crate::Client::submit): it has its `messageId`, so the receiver sees it once.
    pub fn in_doubt(&self) -> Option<&SenderRequest> {
        context_of!(self)?.in_doubt.as_deref()
    }

    /// Whether the message is refused, by its check, the registry or the broker. A refusal of the
    /// account or of your own address is not one of the message.
    pub fn is_refusal(&self) -> bool {
        match self {
            Self::Invalid(_) | Self::Undeliverable(_) | Self::Signing(_) | Self::NoSender => true,
            Self::Refused { call, status, .. } if *call == SEND => {
                let is_verdict = *status == 400 && self.is_from_broker();
                *status == 413 || is_verdict && !self.has_code(ErrorCode::ForbiddenOid)
            }
            _ => false,
        }
    }

    /// Whether the same call may succeed later. The client has already tried as often as its
    /// [`Retry`](crate::Retry) allows.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Refused { status: 408 | 429 | 500.., .. } => true,
            Self::Unreachable { .. } | Self::BadAnswer { .. } | Self::Starting => true,
            Self::AnswerTooLong { .. } => false,
            _ if self.has_code(ErrorCode::UnknownDestination) => self.is_outage(),
            _ => self.is_outage() && !self.is_from_broker(),
        }
    }

    /// Whether a service should wait, however long it takes: this client has reached the broker
    /// before, and the broker refuses neither the account, nor the address, nor the message.
    pub fn is_outage(&self) -> bool {
        // The reference broker answers a commit with 470 while it does not yet know the sender of
        // the envelope, to whom it owes a delivery report. That says nothing about our address.
        let is_unknown = self.has_code(ErrorCode::UnknownDestination) && !self.is_of_call(COMMIT);
        let refuses_address = is_unknown || self.has_code(ErrorCode::ForbiddenOid);
        match context_of!(self) {
            Some(context) => context.was_reached && !refuses_address && !self.is_refusal(),
            None => *self == Self::Starting,
        }
    }

    /// The UCRI error code that the broker gave, or would have given.
    pub fn code(&self) -> Option<i64> {
        match self {
            Self::Invalid(error) => Some(error.code().into()),
            Self::Undeliverable(refusal) => Some(refusal.code().get()),
            Self::Credentials => Some(ErrorCode::Unauthorized.get()),
            Self::Refused { body, .. } => body.as_ref().map(|body| body.code),
            _ => None,
        }
    }

    /// The HTTP status of the answer, if it was a refusal or a redirect.
    pub fn http_status(&self) -> Option<u16> {
        match self {
            Self::Refused { status, .. } | Self::Redirected { status, .. } => Some(*status),
            _ => None,
        }
    }

    /// How long the answer's `Retry-After` header asked to wait, but at most a minute. The client's
    /// own retries obey it.
    pub fn retry_after(&self) -> Option<Duration> {
        Some(Duration::from_secs(context_of!(self)?.retry_after_seconds?.into()))
    }

    /// Whether the request that posts a message left this machine, and failed.
    ///
    /// The cause may then lie with that message or its receiver, and others may still get through.
    /// A failure to connect, to log in or to read the registry affects all messages alike.
    pub fn is_send_failure(&self) -> bool {
        self.is_of_call(SEND) && self.was_sent()
    }

    pub(crate) fn is_of_call(&self, wanted: &str) -> bool {
        match self {
            Self::Refused { call, .. }
            | Self::Redirected { call, .. }
            | Self::Unreachable { call, .. }
            | Self::Tls { call, .. }
            | Self::BadAnswer { call, .. }
            | Self::AnswerTooLong { call, .. } => *call == wanted,
            _ => false,
        }
    }

    pub(crate) fn has_code(&self, code: ErrorCode) -> bool {
        self.code() == Some(code.get())
    }

    pub(crate) fn has_status(&self, wanted: u16) -> bool {
        self.http_status() == Some(wanted)
    }

    /// Tells the broker's answer from a proxy's, whose JSON may repeat the status as its `code`.
    pub(crate) fn is_from_broker(&self) -> bool {
        let Self::Refused { status, body: Some(body), .. } = self else { return false };
        body.known_code().is_some() || *status == 400 && body.code != 400
    }

    pub(crate) fn was_sent(&self) -> bool {
        context_of!(self).is_some_and(|context| context.was_sent)
    }

    pub(crate) fn context_mut(&mut self) -> Option<&mut Context> {
        context_of!(self)
    }
}

/// The `call` that sends a message.
pub(crate) const SEND: &str = "POST /messaging/send";
/// The `call` that removes envelopes from the queue.
pub(crate) const COMMIT: &str = "POST /messaging/commit";

fn write_cause(f: &mut fmt::Formatter<'_>, cause: &str, context: &Context) -> fmt::Result {
    match context.summary {
        Some(summary) if f.alternate() => write!(f, "{summary} ({cause})"),
        Some(summary) => f.write_str(summary),
        None => f.write_str(cause),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Settings(message) | Self::IncompleteRequest(message) => f.write_str(message),
            Self::Runtime(cause) => write!(f, "cannot start the async runtime: {cause}"),
            Self::Invalid(error) => write!(f, "{error}"),
            Self::Undeliverable(refusal) => refusal.fmt(f),
            Self::Signing(error) => write!(f, "cannot sign: {error}"),
            Self::NoSender => f.write_str("cannot reply: the envelope has no readable `source`"),
            Self::Credentials => f.write_str(
                "the broker does not accept the user and password, or their token (475)",
            ),
            Self::Refused { call, status, body, context } => {
                write!(f, "{call}: HTTP {status}")?;
                // The reference broker gives the code 475 with each of these statuses.
                match (status, body) {
                    (413, _) => f.write_str(": the message is too large for the broker"),
                    (404 | 405, _) if !context.was_reached || self.is_from_broker() => f.write_str(
                        ": the broker has no such call; its URL most often ends in /ucrm/client/v0",
                    ),
                    (_, Some(body)) => write!(f, ": {body}"),
                    (_, None) => f.write_str(", without a UCRI error body"),
                }
            }
            Self::Redirected { call, status, .. } => write!(
                f,
                "{call}: HTTP {status}: redirects are not followed; give the broker's final URL"
            ),
            Self::Unreachable { call, cause, context } => {
                write!(f, "{call}: no answer: ")?;
                write_cause(f, cause, context)
            }
            Self::Tls { call, cause, context } => {
                write!(f, "{call}: TLS failed: ")?;
                write_cause(f, cause, context)
            }
            Self::BadAnswer { call, cause, .. } => write!(f, "{call}: unusable answer: {cause}"),
            Self::AnswerTooLong { call, limit, .. } => write!(
                f,
                "{call}: the answer is longer than the limit of {limit} bytes; raise \
                 `max_answer_bytes`"
            ),
            Self::Starting => f.write_str("the broker is still starting"),
        }?;
        match self.in_doubt().and_then(|request| request.message_id) {
            Some(id) => write!(
                f,
                "; the message may have been queued, so send it again only under its messageId {id}"
            ),
            None => Ok(()),
        }
    }
}

/// The same words as `{error:#}`, because this is what `unwrap` and `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Error({self:#})")
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        Some(&*context_of!(self)?.source.as_ref()?.0)
    }
}

impl From<ucri2_types::Error> for Error {
    fn from(error: ucri2_types::Error) -> Self {
        Self::Invalid(error)
    }
}

impl From<ucri2_types::Fault> for Error {
    fn from(fault: ucri2_types::Fault) -> Self {
        Self::Invalid(fault.into())
    }
}

impl From<Undeliverable> for Error {
    fn from(refusal: Undeliverable) -> Self {
        Self::Undeliverable(refusal)
    }
}
