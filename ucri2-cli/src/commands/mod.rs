//! One function for each command.

mod catalogue;
mod flow;
mod reading;

pub use catalogue::{completions, example, list, schema};
pub use flow::flow;
pub use reading::{rewrite, validate};
