//! The arguments of every command that reads messages.

use crate::types::Type;
use clap::Args;
use std::path::PathBuf;
use ucri2_types::{Level, ReadOptions};

#[derive(Args)]
pub struct Input {
    /// Files of messages, payloads, envelopes or receive responses; a folder of them; or - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The type of messages that come without a payload, as APP/VERSION/MESSAGE; or of every document, as transport/VERSION/BODY
    #[arg(long = "type", value_name = "TYPE", value_parser = Type::parse)]
    pub given_type: Option<Type>,
    /// Accepts exactly what the schema does; without this, a time without a zone and the like get a warning
    #[arg(long, conflicts_with = "lenient")]
    strict: bool,
    /// Corrects or leaves out invalid values where that saves a message, and reports each repair
    #[arg(long)]
    lenient: bool,
    /// Refuses a document that is larger than this
    #[arg(long, value_name = "BYTES", default_value_t = ReadOptions::DEFAULT_MAX_BYTES)]
    max_bytes: usize,
}

impl Input {
    pub fn options(&self) -> ReadOptions {
        let level = match (self.strict, self.lenient) {
            (true, _) => Level::Strict,
            (_, true) => Level::Lenient,
            _ => Level::Default,
        };
        ReadOptions::from(level).with_max_bytes(self.max_bytes)
    }
}

/// The input of `reply`. It is read leniently, as `receive` reads it.
#[derive(Args)]
pub struct Envelopes {
    /// Files of received envelopes or receive responses; a folder of them; or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Repairs nothing, and accepts exactly what the schema does
    #[arg(long, conflicts_with = "lenient")]
    strict: bool,
    /// The default here. It is taken so that one set of flags serves every command.
    #[arg(long, hide = true)]
    lenient: bool,
    /// Refuses a document that is larger than this
    #[arg(long, value_name = "BYTES", default_value_t = ReadOptions::DEFAULT_MAX_BYTES)]
    max_bytes: usize,
}

impl Envelopes {
    pub fn input(&self) -> Input {
        let Self { strict, max_bytes, .. } = *self;
        Input { files: self.files.clone(), given_type: None, strict, lenient: !strict, max_bytes }
    }
}
