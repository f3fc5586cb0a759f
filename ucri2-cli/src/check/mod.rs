//! Validates documents, and gives a verdict for each message in them.

mod checker;
mod detect;
mod envelope;
mod finding;
mod hints;
mod message;
mod verdict;

pub use checker::Checker;
pub use envelope::{EnvelopeState, Header};
pub use finding::{Finding, Severity};
pub use message::{Conversion, Task};
pub use verdict::{Content, Layer, Verdict};
