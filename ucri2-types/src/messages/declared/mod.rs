//! What `schemas/apps.json` declares about an app, as the generator has written it down.

mod app;
mod declaration;
mod paths;
mod prose;
mod rewrite;
mod step;

pub use app::{App, Order, words};
pub use declaration::Declaration;
pub(super) use prose::review;
pub(super) use rewrite::Rewritten;
