//! The table that the generator makes of `schemas/apps.json` for each app, and what reads it.

mod app;
mod declaration;
mod migration;
mod paths;
mod prose;
mod rewrite;

pub use app::{App, Order, words};
pub use declaration::Declaration;
pub(super) use prose::check_declared_rules;
pub(super) use rewrite::Rewritten;
