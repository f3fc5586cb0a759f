//! Decides what in a new version of a schema corresponds to what in the old one.
//!
//! Conversions, `diff` and `import` all ask here, so they cannot disagree about a renaming. Each
//! holds schemas in a form of its own, so the matcher takes plain summaries and returns indices.

mod alternatives;
mod members;

pub use alternatives::{Alternative, match_alternatives};
pub use members::{Evidence, MemberMatch, MemberSummary, match_members, match_values};
