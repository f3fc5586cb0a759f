//! One function for each command.

mod example;
mod flow;
mod reply;
mod rewrite;
mod type_info;
mod validate;

pub use example::{Wrapping, example};
pub use flow::flow;
pub use reply::reply;
pub use rewrite::rewrite;
pub use type_info::{completions, list, schema, schema_of_all};
pub use validate::validate;
