//! Error responses.

use ucri2_types::transport::v2_0::{ErrorBody, ErrorCode};
use ucri2_types::{Error, Undeliverable};

pub(crate) struct Refusal {
    pub status: u16,
    pub body: ErrorBody,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        let mut body = ErrorBody::new(code, code.meaning());
        body.message = Some(message.into());
        body.into()
    }

    /// For the cases to which the standard ties no HTTP status, or another.
    pub fn with_status(self, status: u16) -> Self {
        Self { status, ..self }
    }
}

impl From<ErrorBody> for Refusal {
    fn from(body: ErrorBody) -> Self {
        Self { status: body.code.http_status(), body }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        ErrorBody::from(error).into()
    }
}

impl From<Undeliverable> for Refusal {
    fn from(error: Undeliverable) -> Self {
        ErrorBody::from(error).into()
    }
}
