//! Sorts checked messages into exchanges, for `flow` and for the sandbox's page.

mod merge;
mod recorder;
mod signature;
mod timelines;

pub use merge::record_merged;
pub use recorder::{LoggedMessage, Recorder};
pub use signature::Signature;
pub use timelines::{Entry, History, Outcome, Source, Timeline};
