//! The bodies with which a broker refuses a call.

use crate::generated::transport::v2_0::{ErrorBody, ErrorCode};
use crate::runtime::json::{member, text_member};
use crate::runtime::{Error, Printable};
use std::fmt;

impl ErrorCode {
    /// The HTTP status that the standard ties to this code: 401, 500, or for most codes 400.
    ///
    /// The one exception is `GET /registry/OID`, which answers 470 with 404.
    pub const fn http_status(self) -> u16 {
        match self {
            Self::Unauthorized => 401,
            Self::Internal => 500,
            _ => 400,
        }
    }

    /// What the code means, in a few words.
    pub const fn meaning(self) -> &'static str {
        match self {
            Self::InvalidRequest => "the request breaks the transport schema",
            Self::UnknownApp => "the broker does not know the app",
            Self::UnknownVersion => "the broker does not know this version of the app",
            Self::UnknownMessage => "the app has no such message",
            Self::InvalidMessage => "the message breaks its schema",
            Self::InvalidJson => "the text is not JSON",
            Self::UnsupportedApp => "the receiver does not take this version of the app",
            Self::ForbiddenApp => "only brokers may send this app",
            Self::UnsupportedMessage => "the receiver does not take this message of the app",
            Self::UnknownDestination => "the broker does not know the address",
            Self::Unauthorized => "the credentials or the token were not accepted",
            Self::ForbiddenOid => "the account may not use this address",
            Self::WrongSignature => "the signature is wrong",
            Self::InvalidPeerRequest => "a request between brokers breaks its schema",
            Self::Internal => "the broker failed",
            #[allow(unreachable_patterns, reason = "a later schema may have more codes")]
            _ => "the broker refused the request",
        }
    }
}

/// The body with which a broker would refuse the same message. It quotes no value.
impl From<&Error> for ErrorBody {
    #[inline]
    fn from(error: &Error) -> Self {
        let code = ErrorCode::try_from(i64::from(error.code())).unwrap_or(ErrorCode::Internal);
        let mut body = Self::new(code, error.kind().to_string());
        body.message = Some(error.details());
        body
    }
}

impl From<Error> for ErrorBody {
    #[inline]
    fn from(error: Error) -> Self {
        Self::from(&error)
    }
}

/// An error body with any code, also one that the standard does not list and [`ErrorBody`] refuses.
///
/// A broker's own words may quote the message, so `Display` and `Debug` leave them out.
///
/// ```
/// use ucri2_types::AnyErrorBody;
///
/// let body = AnyErrorBody::from_json(r#"{"code": 499, "reason": "quota used up"}"#).unwrap();
/// assert_eq!((body.code, body.known_code()), (499, None));
/// assert_eq!(body.reason, "quota used up");
/// assert!(AnyErrorBody::from_json("<html>Internal Server Error</html>").is_none());
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct AnyErrorBody {
    /// The UCRI error code.
    pub code: i64,
    /// The cause in the broker's words. Empty if it gave none.
    pub reason: String,
    /// More detail, in the broker's words.
    pub message: Option<String>,
}

impl AnyErrorBody {
    /// Reads a JSON object with an integer `code`. `None` for anything else, such as HTML.
    #[inline]
    pub fn from_json(text: &str) -> Option<Self> {
        Some(Self {
            code: member(text, "code")?.parse().ok()?,
            reason: text_member(text, "reason").unwrap_or_default(),
            message: text_member(text, "message"),
        })
    }

    /// The code, if the standard lists it.
    #[inline]
    pub fn known_code(&self) -> Option<ErrorCode> {
        ErrorCode::try_from(self.code).ok()
    }

    /// The broker's own words as one short line, with control characters escaped.
    #[inline]
    pub fn words(&self) -> String {
        match self.message.as_deref().filter(|message| !self.reason.contains(message)) {
            Some(message) => format!("{}: {}", Printable(&self.reason), Printable(message)),
            None => Printable(&self.reason).to_string(),
        }
    }
}

impl From<ErrorBody> for AnyErrorBody {
    #[inline]
    fn from(body: ErrorBody) -> Self {
        Self { code: body.code.get(), reason: body.reason, message: body.message }
    }
}

impl fmt::Display for AnyErrorBody {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let meaning = self.known_code().map(ErrorCode::meaning);
        write!(f, "{} ({})", meaning.unwrap_or("a code that the standard does not list"), self.code)
    }
}

impl fmt::Debug for AnyErrorBody {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyErrorBody").field("code", &self.code).finish_non_exhaustive()
    }
}
