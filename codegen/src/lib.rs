//! Generates checked Rust types from the JSON Schemas of UCRI2 apps.
//!
//! This is the generator behind `ucri2-types`. Call it from a build script to give a private app
//! types of the same kind, on the same runtime. Put the schemas in
//! `schemas/APP/VERSION/MESSAGE.schema.json`, and write in `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), ucri2_codegen::Error> {
//!     ucri2_codegen::build("schemas")
//! }
//! ```
//!
//! Then, in a crate that depends on the same version of `ucri2-types`,
//! `include!(concat!(env!("OUT_DIR"), "/ucri2.rs"));` gives a module for each app, and an
//! `AnyMessage` over their messages.
//!
//! It reads the drafts 4, 6, 7, 2019-09 and 2020-12. Every rule is enforced, refused, or waived by
//! name. A refusal names the file, the place and the cause.

// The pipeline: load -> normalise -> plan (names, and shapes from typify) -> emit.
mod api;
mod apps;
mod emit;
mod json;
mod layout;
mod library;
mod load;
mod matcher;
mod model;
mod normalise;
mod pattern;
mod plan;
mod problem;
mod spelling;

pub use problem::{Error, Problem};

use emit::Target;
use internal::Analysis;
use load::Sources;
use std::path::Path;

/// Generates the types for the tree of schemas at `schemas` into `$OUT_DIR/ucri2.rs`, and tells
/// Cargo to run the build script again when the tree changes.
///
/// # Errors
/// With every problem in the tree, or if the file cannot be written. Nothing is written then.
pub fn build(schemas: impl AsRef<Path>) -> Result<(), Error> {
    let schemas = schemas.as_ref();
    println!("cargo::rerun-if-changed={}", schemas.display());
    let unset = || Problem::new("OUT_DIR", "", "not set; outside a build script, call `generate`");
    let path = Path::new(&std::env::var_os("OUT_DIR").ok_or_else(unset)?).join("ucri2.rs");
    let (source, notes) = generate_with_notes(schemas)?;
    notes.iter().for_each(|note| println!("cargo::warning={note}"));
    std::fs::write(&path, source)
        .map_err(|error| Problem::new(path.display(), "", error.to_string()).into())
}

/// The Rust source for the tree of schemas at `schemas`, as one text to `include!`.
///
/// # Errors
/// With every problem in the tree.
pub fn generate(schemas: impl AsRef<Path>) -> Result<String, Error> {
    generate_with_notes(schemas.as_ref()).map(|(source, _)| source)
}

fn generate_with_notes(schemas: &Path) -> Result<(String, Vec<Problem>), Error> {
    let analysis = Analysis::of(Sources::read(schemas)?)?;
    let plan = analysis.plan()?;
    Ok((emit::emit(&plan, Target::OtherCrate).into_one_file(), plan.notes))
}

/// What `ucri2-build-tools` needs. It is no part of this crate's promise of compatibility.
#[doc(hidden)]
pub mod internal;
