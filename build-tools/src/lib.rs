//! The tools behind `cargo xtask`: keep generated files up to date, compare two trees of UCRI2
//! schemas, and lint one.

mod diff;
mod folder;
mod git;
mod lint;
mod regen;

pub use diff::{Comparison, Grade, compare};
pub use lint::{Finding, lint};
pub use regen::Regeneration;
pub use ucri2_codegen::{Error, Problem};
