//! Reads each document as what it is, and gathers all that there is to say about each message in it.

mod checker;
mod envelope;
mod finding;
mod form;
mod hints;
mod members;
mod message;
mod verdict;

pub use checker::{Checker, Task};
pub use envelope::{EnvelopeState, Header};
pub use finding::{Finding, Severity};
pub use message::Conversion;
pub use verdict::{Content, Verdict};
