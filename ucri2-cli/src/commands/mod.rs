//! One function for each command.

mod catalogue;
mod example;
mod flow;
mod reply;
mod rewrite;
mod validate;

pub use catalogue::{completions, list, schema};
pub use example::{Wrapping, example};
pub use flow::flow;
pub use reply::reply;
pub use rewrite::rewrite;
pub use validate::validate;
