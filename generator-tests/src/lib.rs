//! The generator's output for each case in `cases/`, compiled. So clippy and rustdoc see it too.

pub mod random;
pub mod waivers;

use ucri2_types::{Error, Level, Reading};

/// A generated module, and what it was generated from.
pub struct Case {
    /// `own`, `shared`, `official`, `published`, `random`, or a draft of the test suite.
    pub origin: &'static str,
    /// Its name there.
    pub name: &'static str,
    /// The case's file: a `schema`, and `tests` with `data` and `valid`.
    pub json: &'static str,
    /// The generated Rust.
    pub source: &'static str,
    /// Reads a message and writes it again.
    pub rewrite: Rewrite,
    /// The schema that the generated code gives for a message.
    pub schema: fn([&str; 3]) -> Result<String, Error>,
    /// The example that it gives, as JSON.
    pub example: fn([&str; 3]) -> Result<String, Error>,
}

/// Takes an app, version and message name, the text, and a level.
pub type Rewrite = fn([&str; 3], &str, Level) -> Result<Reading<String>, Error>;

macro_rules! case {
    ($module:ident, $origin:literal, $name:literal, $json:literal, $source:expr) => {
        Case {
            origin: $origin,
            name: $name,
            json: $json,
            source: $source,
            rewrite: |[app, version, id], text, level| {
                let reading = $module::AnyMessage::read(app, version, id, text, level)?;
                Ok(reading.map(|message| message.to_json().expect("what was read can be written")))
            },
            schema: |[app, version, id]| $module::AnyMessage::schema(app, version, id),
            example: |[app, version, id]| $module::AnyMessage::example(app, version, id)?.to_json(),
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/cases.rs"));
