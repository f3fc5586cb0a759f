//! Brings the publisher's schemas into our tree: their rules, in our words and layout.

mod account;
mod apps;
mod descriptions;
mod draft;
mod examples;
mod flat;
mod in_place;
mod merge;
mod outline;
mod renamings;
mod rewrite;
mod run;
mod schema;
mod source;

pub use run::{Import, OnConflict};
