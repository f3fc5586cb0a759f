//! Why a call came to nothing.

use std::fmt;
use ucri2_types::signatures::SignatureError;
use ucri2_types::transport::v2_0::ErrorCode;
use ucri2_types::{AnyErrorBody, Undeliverable};

/// Why the client gave up. It shows no credential and no patient data.
///
/// `call` names the call that failed, such as `POST /messaging/send`.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the docs above and of each variant cover the fields")]
pub enum Error {
    /// A setting cannot be used.
    Settings(String),
    /// The message would be invalid.
    Invalid(ucri2_types::Error),
    /// By the registry, the partner does not take the message.
    Undeliverable(Undeliverable),
    /// The message cannot be signed.
    Signing(SignatureError),
    /// The envelope that is to be answered does not say who sent it.
    NoSender,
    /// The broker refuses the user and password, or each token that it gave for them.
    Credentials,
    /// The broker answered with an HTTP `status` of 400 or more, and perhaps with an error `body`.
    #[non_exhaustive]
    Refused { call: &'static str, status: u16, body: Option<AnyErrorBody> },
    /// The broker answered with a redirect, which is never followed.
    #[non_exhaustive]
    Redirected { call: &'static str, status: u16 },
    /// No whole answer came, in time or at all.
    #[non_exhaustive]
    Unreachable { call: &'static str, cause: String },
    /// One side did not accept the other's certificate, or the broker does not speak TLS.
    #[non_exhaustive]
    Tls { call: &'static str, cause: String },
    /// The answer is not what the standard has there: a page of HTML, say.
    #[non_exhaustive]
    BadAnswer { call: &'static str, cause: String },
    /// The answer is longer than `limit` bytes.
    #[non_exhaustive]
    AnswerTooLong { call: &'static str, limit: usize },
    /// The broker says that it is still starting.
    Starting,
}

impl Error {
    /// Whether the same call may succeed later. The client has already tried as often as its
    /// [`Retry`](crate::Retry) allows. A message whose sending failed so may have been queued.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Refused { status, .. } => matches!(status, 408 | 429 | 500..),
            Self::Unreachable { .. } | Self::BadAnswer { .. } | Self::Starting => true,
            _ => false,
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

    pub(crate) fn has_code(&self, code: ErrorCode) -> bool {
        self.code() == Some(code.get())
    }

    pub(crate) fn has_status(&self, wanted: u16) -> bool {
        matches!(self, Self::Refused { status, .. } if *status == wanted)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Settings(message) => f.write_str(message),
            Self::Invalid(error) => error.fmt(f),
            Self::Undeliverable(refusal) => refusal.fmt(f),
            Self::Signing(error) => write!(f, "cannot sign: {error}"),
            Self::NoSender => f.write_str("the envelope does not say whom to answer"),
            Self::Credentials => f.write_str(
                "the broker does not accept the user and password, or their token (475)",
            ),
            Self::Refused { call, status, body } => {
                write!(f, "{call}: HTTP {status}")?;
                // The reference broker gives the code 475 with each of these statuses.
                match (status, body) {
                    (413, _) => f.write_str(": the message is too large for the broker"),
                    (404 | 405, _) => f.write_str(
                        ": the broker has no such call; its URL most often ends in /ucrm/client/v0",
                    ),
                    (_, Some(body)) => write!(f, ": {body}"),
                    (_, None) => f.write_str(", without a UCRI error body"),
                }
            }
            Self::Redirected { call, status } => write!(
                f,
                "{call}: HTTP {status}: credentials follow no redirect; give the broker's final URL"
            ),
            Self::Unreachable { call, cause } => write!(f, "{call}: no answer: {cause}"),
            Self::Tls { call, cause } => write!(f, "{call}: TLS failed: {cause}"),
            Self::BadAnswer { call, cause } => write!(f, "{call}: unusable answer: {cause}"),
            Self::AnswerTooLong { call, limit } => {
                write!(f, "{call}: the answer is longer than the limit of {limit} bytes")
            }
            Self::Starting => f.write_str("the broker is still starting"),
        }
    }
}

/// The same words as `Display`, because this is what `unwrap` and `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Error({self})")
    }
}

impl std::error::Error for Error {}

impl From<ucri2_types::Error> for Error {
    fn from(error: ucri2_types::Error) -> Self {
        Self::Invalid(error)
    }
}

impl From<Undeliverable> for Error {
    fn from(refusal: Undeliverable) -> Self {
        Self::Undeliverable(refusal)
    }
}
