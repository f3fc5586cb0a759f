//! Whether a document is a message or a body of the transport layer.

use super::error::ErrorKind;

/// What is being read or written. It decides the error code and which warnings apply.
#[derive(Clone, Copy)]
pub enum Subject {
    /// A message, or a piece of one.
    Message,
    /// An envelope or another body of the transport layer.
    Transport,
}

impl Subject {
    pub(crate) fn error_kind(self) -> ErrorKind {
        match self {
            Self::Message => ErrorKind::InvalidMessage,
            Self::Transport => ErrorKind::InvalidTransport,
        }
    }
}
