//! `Error` and its kinds.

use super::display::{counted, join};
use super::fault::{Fault, Subject};
use super::kind::FaultKind;
use crate::runtime::json::{Problem, SyntaxError};
use std::fmt;

/// How many faults of one document are listed. The rest are counted.
pub(crate) const MAX_FAULTS: usize = 100;

/// A refusal to read or write a document, with every fault that was found.
///
/// Neither `Display` nor `Debug` quotes a value. To answer a sender, convert it to the standard's
/// [`ErrorBody`](crate::transport::v2_0::ErrorBody).
///
/// It wraps no other error, so it has no `source()`: `Display` lists the faults themselves.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Error(pub(crate) Box<ErrorData>);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct ErrorData {
    pub kind: ErrorKind,
    pub faults: Vec<Fault>,
    pub unlisted: usize,
    /// Line and column, for a fault that has no pointer.
    pub position: Option<(usize, usize)>,
}

/// What sort of refusal an [`Error`] is. Each has a UCRI error code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// 460: an envelope or another transport body breaks its schema.
    InvalidTransport,
    /// 461: the app is not known, or not the one asked for.
    UnknownApp,
    /// 462: the app's version is not known, or not the one asked for.
    UnknownVersion,
    /// 463: the app has no such message, or it is not the one asked for.
    UnknownMessage,
    /// 464: the message breaks its schema.
    InvalidMessage,
    /// 465: the text is not JSON.
    NotJson,
    /// 465: the text is too large, too deep or too damaged to be read.
    OverLimit,
    /// 465: the payload is encrypted, and must be decrypted before it can be read. Decrypt its
    /// `data` yourself, and pass the result to [`AnyMessage::read_as`](crate::AnyMessage::read_as).
    Encrypted,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, fault: Fault) -> Self {
        Self::listing(kind, vec![fault], 1)
    }

    /// `faults` are the first of `total`.
    pub(crate) fn listing(kind: ErrorKind, faults: Vec<Fault>, total: usize) -> Self {
        Self(Box::new(ErrorData { kind, unlisted: total - faults.len(), faults, position: None }))
    }

    /// The refusal of `text`, which cannot be read to its end.
    pub(crate) fn of_syntax(syntax: &SyntaxError, text: &str) -> Self {
        let (kind, rule) = match syntax.problem {
            Problem::TooDeep | Problem::TooManyEntries => (ErrorKind::OverLimit, FaultKind::Limit),
            _ => (ErrorKind::NotJson, FaultKind::Json),
        };
        let (before, rest) = text.split_at(syntax.at);
        let end = syntax.at + rest.chars().next().map_or(0, char::len_utf8);
        let fault = Fault::new(rule, syntax.problem.message()).spanning(syntax.at..end);
        Self::new(kind, fault).with_position(before)
    }

    pub(crate) fn with_position(mut self, text_before: &str) -> Self {
        let (mut line, mut column) = (1, 1);
        let mut previous = ' ';
        for character in text_before.chars() {
            // A line ends in LF, in CR and LF, or in CR alone.
            match (previous, character) {
                ('\r', '\n') => {}
                (_, '\r' | '\n') => (line, column) = (line + 1, 1),
                _ => column += 1,
            }
            previous = character;
        }
        self.0.position = Some((line, column));
        self
    }

    /// What sort of refusal this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The UCRI error code: 461 to 465 for a message, and 460 for the transport around it.
    pub fn code(&self) -> u16 {
        match self.0.kind {
            ErrorKind::InvalidTransport => 460,
            ErrorKind::UnknownApp => 461,
            ErrorKind::UnknownVersion => 462,
            ErrorKind::UnknownMessage => 463,
            ErrorKind::InvalidMessage => 464,
            ErrorKind::NotJson | ErrorKind::OverLimit | ErrorKind::Encrypted => 465,
        }
    }

    /// The faults in the order in which they were found: at least one, and at most 100.
    pub fn faults(&self) -> &[Fault] {
        &self.0.faults
    }

    /// How many more faults there are than [`faults`](Self::faults) lists.
    pub fn unlisted_faults(&self) -> usize {
        self.0.unlisted
    }

    /// The faults in one line.
    pub(crate) fn details(&self) -> String {
        let mut details = join(self.faults(), "; ", Fault::to_string);
        if self.0.unlisted > 0 {
            details += &format!("; and {}", counted(self.0.unlisted, "more fault"));
        }
        match self.0.position {
            Some((line, column)) => format!("line {line}, column {column}: {details}"),
            None => details,
        }
    }
}

/// Lets `?` pass on the fault of a constructor, or of `parse`.
impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let kind = match fault.rule {
            FaultKind::AppId => ErrorKind::UnknownApp,
            FaultKind::AppVersion => ErrorKind::UnknownVersion,
            FaultKind::SchemaId => ErrorKind::UnknownMessage,
            FaultKind::Json => ErrorKind::NotJson,
            _ => fault.subject.error_kind(),
        };
        Self::new(kind, fault)
    }
}

impl Subject {
    pub(crate) fn error_kind(self) -> ErrorKind {
        match self {
            Self::Message => ErrorKind::InvalidMessage,
            Self::Transport => ErrorKind::InvalidTransport,
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::InvalidTransport => "invalid transport body",
            Self::UnknownApp => "unknown app",
            Self::UnknownVersion => "unknown version",
            Self::UnknownMessage => "unknown message",
            Self::InvalidMessage => "invalid message",
            Self::NotJson => "not JSON",
            Self::OverLimit => "over a limit",
            Self::Encrypted => "encrypted payload",
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}): {}", self.kind(), self.code(), self.details())
    }
}

/// The same words as `Display`, because this is what `unwrap` and `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Error({self})")
    }
}

impl std::error::Error for Error {}
