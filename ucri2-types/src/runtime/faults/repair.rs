//! What lenient reading did to save a message.

use super::fault::Fault;
use super::words::{Hidden, Printable};
use std::fmt;
use std::ops::Range;

/// A piece that was left out to save the rest of a message.
///
/// Show [`value`](Self::value) to the dispatcher: it may be the only hint at the right door.
/// `Display` and `Debug` leave it out, so they are safe to log.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Repair {
    pub(crate) pointer: String,
    pub(crate) value: Box<str>,
    pub(crate) span: Option<Range<usize>>,
    pub(crate) cause: Fault,
}

impl Repair {
    /// The piece `value` at `pointer` is lost, and did not stand in a text.
    pub(crate) fn left_out(pointer: String, value: &str, cause: Fault) -> Self {
        Self { pointer, value: value.into(), span: None, cause }
    }

    /// The JSON pointer of the piece in the message as it was received.
    pub fn pointer(&self) -> &str {
        &self.pointer
    }

    /// The piece, as JSON text.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Where the piece stood in the text that was read, in bytes. `None` for an upgrade's repair.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// The first fault that it was left out for. That may lie deeper inside the piece.
    pub fn cause(&self) -> &Fault {
        &self.cause
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "left out {}: ", Printable(&self.pointer))?;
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
            .field("pointer", &self.pointer)
            .field("value", &Hidden)
            .field("cause", &self.cause)
            .finish()
    }
}
