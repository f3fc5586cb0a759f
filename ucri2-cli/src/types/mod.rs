//! The types that the command knows: messages, and the bodies of the broker's API.

mod bodies;
mod names;

pub use bodies::BodyType;
pub use names::{Type, newest_first};
