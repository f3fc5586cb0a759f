//! All files of the outbox, from when they are found until they are archived.

mod discovery;
mod listing;
mod schedule;
mod steps;
mod table;

pub use discovery::Turn;
pub use schedule::RequestKey;
pub use steps::Claiming;
pub use table::{Entry, Files, TICK};
