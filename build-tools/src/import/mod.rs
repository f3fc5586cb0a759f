//! Brings the publisher's schemas into our tree: their rules, with our descriptions and layout.

mod blocks;
mod broker_api;
mod counterparts;
mod descriptions;
mod draft;
mod examples;
mod keywords;
mod merge;
mod new_apps;
mod origins;
mod report;
mod rewrite;
mod run;
mod schema;
mod source;

pub use run::{Import, OnConflict};
