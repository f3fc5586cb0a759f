//! The tools behind `cargo xtask`: import a release of the UCRI2 schemas into a tree, keep
//! generated files up to date, compare two trees, and lint one.

mod api;
mod diff;
mod folder;
mod git;
mod import;
mod json_text;
mod known_advice;
mod lint;
mod naming_advice;
mod plural;
mod regen;
mod rewording;
mod staging;
mod upstream;

pub use diff::{Comparison, Grade, compare};
pub use import::{Import, OnConflict};
pub use lint::{Finding, lint};
pub use regen::Regeneration;
pub use rewording::mark_reviewed;
pub use ucri2_codegen::{Error, Problem};
