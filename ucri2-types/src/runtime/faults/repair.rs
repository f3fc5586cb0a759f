//! The result of a successful read, and the repairs that lenient reading made.

use super::display::{Hidden, Printable};
use super::fault::{Fault, PlaceMut};
use std::fmt;
use std::ops::Range;

/// A message with all that was noticed while it was read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Reading<T> {
    /// What was read. It is strictly valid when written.
    pub message: T,
    /// Tolerated spellings, and breaches of the rules that the standard states only in prose.
    pub warnings: Vec<Fault>,
    /// What lenient reading respelled or left out, in the order of the text. Empty at the other levels.
    pub repairs: Vec<Repair>,
}

impl<T> Reading<T> {
    /// A message about which nothing was noticed.
    pub(crate) fn plain(message: T) -> Self {
        Self { message, warnings: Vec::new(), repairs: Vec::new() }
    }

    /// Converts the message and keeps the warnings and repairs.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Reading<U> {
        Reading { message: convert(self.message), warnings: self.warnings, repairs: self.repairs }
    }

    /// Every pointer in the warnings and repairs, with the span that goes with it.
    pub(crate) fn places_mut(&mut self) -> impl Iterator<Item = PlaceMut<'_>> {
        let of_repairs = self
            .repairs
            .iter_mut()
            .flat_map(|Repair { pointer, span, cause, .. }| [(pointer, span), cause.place_mut()]);
        self.warnings.iter_mut().map(Fault::place_mut).chain(of_repairs)
    }
}

/// A piece that was respelled or left out, to save the rest of a message.
///
/// If it [`is_lost`](Self::is_lost), show its [`value`](Self::value) to the dispatcher: it may be the
/// only hint at the right door. `Display` and `Debug` leave the value out, so they are safe to log.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Repair {
    pub(crate) pointer: String,
    pub(crate) value: Box<str>,
    pub(crate) span: Option<Range<usize>>,
    pub(crate) cause: Fault,
    pub(crate) remedy: Remedy,
}

/// What was done with a piece.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Remedy {
    Lost,
    /// Left out, but it said nothing, or nothing new.
    Redundant,
    /// The piece is a list in place of one value, and all but its first value are lost.
    KeptFirst,
    RespelledValue,
    RespelledName,
}

impl Remedy {
    /// `null` and an empty list say nothing, so to leave one out loses nothing.
    pub(crate) fn for_leaving_out(json: &str) -> Self {
        let items = json.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let is_empty = json == "null" || items.is_some_and(|items| items.trim_ascii().is_empty());
        if is_empty { Self::Redundant } else { Self::Lost }
    }
}

impl Repair {
    /// Returns the repair for a `value` that a conversion leaves out. It has no span, since no text
    /// was read.
    pub(crate) fn left_out(pointer: String, value: &str, cause: Fault) -> Self {
        Self {
            pointer,
            value: value.into(),
            span: None,
            cause,
            remedy: Remedy::for_leaving_out(value),
        }
    }

    /// Whether the sender said something that the message no longer says. That is not so for a
    /// respelling, for a `null` or an empty list, or for a member that was repeated with an equal value.
    pub fn is_lost(&self) -> bool {
        matches!(self.remedy, Remedy::Lost | Remedy::KeptFirst)
    }

    /// Whether the piece was left out. Otherwise it is still in its place: respelled, or, if it was
    /// a list where one value belongs, cut down to its first value.
    pub fn is_left_out(&self) -> bool {
        matches!(self.remedy, Remedy::Lost | Remedy::Redundant)
    }

    /// The JSON pointer of the piece in the message as it was received.
    pub fn pointer(&self) -> &str {
        &self.pointer
    }

    /// The piece as it was received, as JSON text. If a member's name was respelled, it is that name.
    /// Of a list that was cut down to its first value, it is the rest.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Where the piece stood in the text that was read, in bytes. `None` for an upgrade's repair.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// The first fault that it was repaired for. That may lie deeper inside the piece.
    pub fn cause(&self) -> &Fault {
        &self.cause
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let done = match self.remedy {
            Remedy::Lost | Remedy::Redundant => "left out",
            Remedy::KeptFirst => "kept only the first value of",
            Remedy::RespelledValue | Remedy::RespelledName => "respelled",
        };
        write!(f, "{done} {}: ", Printable(&self.pointer))?;
        if self.cause.pointer == self.pointer {
            f.write_str(self.cause.message())
        } else {
            self.cause.fmt(f)
        }
    }
}

impl fmt::Debug for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Repair")
            .field("pointer", &Printable(&self.pointer))
            .field("value", &Hidden)
            .field("lost", &self.is_lost())
            .field("cause", &self.cause)
            .finish()
    }
}
