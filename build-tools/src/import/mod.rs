//! Brings the publisher's schemas into our tree: their rules, with our descriptions and layout.

mod broker_api;
mod descriptions;
mod draft;
mod examples;
mod merge;
mod orders;
mod origins;
mod report;
mod rewrite;
mod run;
mod schema;
mod source;

pub use run::{Import, OnConflict};
