//! Error responses.

use serde::Serialize;
use ucri2_types::signatures::SignatureError;
use ucri2_types::transport::v2_0::{ErrorBody, ErrorCode};
use ucri2_types::{Error, Fault, Undeliverable};

pub(crate) struct Refusal {
    pub status: u16,
    pub body: Box<ErrorBody>,
    /// Whether the answer is a page of HTML in place of `body`.
    pub is_html: bool,
    /// The causes one by one, for the record of a send.
    pub faults: Vec<RecordedFault>,
}

/// One reason for which a send was refused.
#[derive(Clone, Serialize)]
pub struct RecordedFault {
    /// The JSON pointer of the place: within the message for the code 464, and otherwise within
    /// the envelope. It is empty if the fault has no one place.
    pub pointer: String,
    /// The schema keyword or member that was violated, or `broker` for a rule of the broker's.
    pub rule: String,
    /// What is wrong.
    pub message: String,
}

impl RecordedFault {
    pub(crate) fn of_broker(pointer: &str, message: impl Into<String>) -> Self {
        Self { pointer: pointer.to_owned(), rule: "broker".to_owned(), message: message.into() }
    }

    fn of_schema(fault: &Fault) -> Self {
        Self {
            pointer: fault.pointer().to_owned(),
            rule: fault.rule().to_owned(),
            message: fault.message().to_owned(),
        }
    }
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        let mut body = ErrorBody::new(code, code.meaning());
        body.message = Some(message.into());
        body.into()
    }

    /// Refuses a request that is no call of the API, or has the wrong form.
    pub fn bad_request(status: u16, message: impl Into<String>) -> Self {
        Self::new(ErrorCode::InvalidRequest, message).with_status(status)
    }

    /// For the cases to which the standard ties no HTTP status, or another.
    pub fn with_status(self, status: u16) -> Self {
        Self { status, ..self }
    }
}

impl From<ErrorBody> for Refusal {
    fn from(body: ErrorBody) -> Self {
        let pointer = match body.code {
            ErrorCode::ForbiddenOid => "/source",
            ErrorCode::UnknownDestination => "/destinations/0",
            ErrorCode::UnsupportedApp => "/payload/appVersion",
            ErrorCode::ForbiddenApp => "/payload/appId",
            ErrorCode::UnsupportedMessage => "/payload/schemaId",
            _ => "",
        };
        let message = body.message.as_deref().unwrap_or(&body.reason);
        let faults = vec![RecordedFault::of_broker(pointer, message)];
        Self { status: body.code.http_status(), body: Box::new(body), is_html: false, faults }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let faults = error.faults().iter().map(RecordedFault::of_schema).collect();
        Self { faults, ..ErrorBody::from(error).into() }
    }
}

impl From<SignatureError> for Refusal {
    fn from(error: SignatureError) -> Self {
        Self::new(ErrorCode::Internal, error.to_string())
    }
}

impl From<Undeliverable> for Refusal {
    fn from(error: Undeliverable) -> Self {
        ErrorBody::from(error).into()
    }
}
