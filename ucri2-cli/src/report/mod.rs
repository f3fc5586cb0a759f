//! Prints faults, warnings and repairs, as text or as JSON.

mod json;
mod locate;
mod summary;
mod text;

pub use json::{Entry as JsonEntry, json_line};
pub use locate::Locator;
pub use summary::Summary;
pub use text::findings;
