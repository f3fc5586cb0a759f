//! The results and errors of recording a message.

use super::key::ExchangeKey;
use super::stage::{Party, Stage};
use crate::messages::MessageType;
use crate::runtime::Error;
use std::fmt;

/// What a message did to one exchange.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Step {
    /// The exchange.
    pub key: ExchangeKey,
    /// What the message did.
    pub effect: Effect,
    /// Where the exchange stands now.
    pub stage: Stage,
    /// Who sent the message. `None` for a broker's report, and for a text without addresses.
    pub sender: Option<Party>,
}

/// What a message that is in order can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// It began the exchange, or began it anew after a rejection.
    Opened,
    /// It was the next reply, or withdrew the provisional yes to a resource.
    Advanced,
    /// It agrees with an earlier message, but its content differs. It may hold news.
    Restated,
    /// The same message was recorded before, perhaps with its members in another order, or in
    /// another version. There is nothing to do.
    Repeated,
    /// It is a text about the exchange's incident.
    Noted,
    /// It is a broker's report that a message of the exchange has arrived.
    Delivered,
    /// It is a broker's report that a message of the exchange has not arrived.
    NotDelivered,
    /// It is a broker's report of a failure, but the message is known to have arrived after all.
    Outdated,
    /// It is an acknowledgement with a status other than accepted or rejected, which a later version
    /// or a private app may have. The stage stays as it was.
    Undecided,
}

/// A message that does not fit its exchange. The tracker is as it was before.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct OutOfOrder {
    /// The type of the message.
    pub message_type: MessageType,
    /// The exchange that it refers to, which may not exist.
    pub key: ExchangeKey,
    /// Where that exchange stands, if it exists.
    pub stage: Option<Stage>,
    /// What is wrong.
    pub reason: Reason,
    /// Who sent the message, as in [`Step::sender`].
    pub sender: Option<Party>,
}

/// Why a message is out of order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// No request, incident or vehicle of this id is known.
    AnswersNothing,
    /// A reply that has to come first is missing.
    SkipsAStep,
    /// An earlier reply said otherwise.
    Contradicts,
    /// A resource is requested under an id that another in the same request has, or one that is
    /// still open for another incident.
    IdInUse,
    /// It is a reply, but comes from the control room that asked.
    WrongSender,
    /// It has no addresses, and exchanges with several partners have its id.
    Ambiguous,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AnswersNothing => "answers nothing that is known",
            Self::SkipsAStep => "skips a step",
            Self::Contradicts => "contradicts an earlier reply",
            Self::IdInUse => "reuses the id of another requested resource",
            Self::WrongSender => "comes from the control room that asked",
            Self::Ambiguous => "has no addresses, and fits exchanges with several partners",
        })
    }
}

impl fmt::Display for OutOfOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}: exchange {}", self.message_type, self.reason, self.key)?;
        self.stage.map_or(Ok(()), |stage| write!(f, " is {stage}"))
    }
}

impl std::error::Error for OutOfOrder {}

/// Why an envelope was not recorded. The tracker is as it was before.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RecordError {
    /// Its message cannot be read, not even at the lenient level.
    Unreadable(Error),
    /// Its message does not fit its exchange.
    OutOfOrder(OutOfOrder),
}

impl From<Error> for RecordError {
    fn from(error: Error) -> Self {
        Self::Unreadable(error)
    }
}

impl From<OutOfOrder> for RecordError {
    fn from(error: OutOfOrder) -> Self {
        Self::OutOfOrder(error)
    }
}

impl fmt::Display for RecordError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(error) => error.fmt(f),
            Self::OutOfOrder(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for RecordError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Unreadable(error) => Some(error),
            Self::OutOfOrder(error) => Some(error),
        }
    }
}
