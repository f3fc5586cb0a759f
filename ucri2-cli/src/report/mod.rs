//! Tells people what was found: with the source on a terminal, and without any value elsewhere.

mod json;
mod locate;
mod snippet;
mod summary;
mod text;
mod words;

pub use json::json_line;
pub use locate::Locator;
pub use summary::Summary;
pub use text::findings;
