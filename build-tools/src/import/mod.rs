//! Brings the publisher's schemas into our tree: their rules, with our descriptions and layout.
//!
//! `merge` leads each message through these stages, all in memory:
//!
//! 1. `origins` finds what corresponds to each of its schemas in our nearest version.
//! 2. `translate` rewrites it in our words, as a list of definitions.
//! 3. `errata` decides which of our definitions are edited, if the version exists already.
//! 4. `placement` turns each definition into a reference to one that `reuse` finds, or gives it a
//!    file.
//! 5. `duplicates` merges what several apps have brought.
//!
//! `draft` then proves the result against the source.

mod bases;
mod blocks;
mod broker_api;
mod definition;
mod descriptions;
mod draft;
mod duplicates;
mod errata;
mod examples;
mod keywords;
mod merge;
mod new_apps;
mod origins;
mod placement;
mod report;
mod reuse;
mod run;
mod schema;
mod source;
mod translate;

pub use run::{Import, OnConflict};
