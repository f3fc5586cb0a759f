//! The command line. Its names are a contract with scripts.

use crate::check::nearest;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use ucri2_types::{AnyMessage, Level, MessageType, ReadOptions};

/// Checks, rewrites and follows UCRI2 messages.
#[derive(Parser)]
#[command(
    name = "ucri2",
    version,
    after_help = "\
Examples:
  ucri2 validate refused.json
  ucri2 example incident_transfer/1.0/incident --envelope | ucri2 validate -
  ucri2 flow traffic.jsonl

Exit status:
  0  all is well
  1  a message was refused or out of order, or a file held none
  2  wrong usage, or a file that cannot be read"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Reports every fault of every message
    #[command(after_help = "\
Examples:
  ucri2 validate envelope.json
  ucri2 validate --strict --type incident_transfer/1.0/incident outbox/
  ucri2 validate --format json traffic.jsonl")]
    Validate {
        #[command(flatten)]
        input: Input,
        /// How to print the report; json gives one line for each message
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Reads each message and writes it again, strictly valid, one on each line
    #[command(after_help = "\
A bare message comes out bare, and any other as a payload. Faults and repairs go to standard error.

Example:
  ucri2 normalize --lenient received.jsonl > clean.jsonl")]
    Normalize(Input),
    /// As normalize, and converts messages of 0.1 to 1.0
    #[command(after_help = "\
What 1.0 has no place for is a fault, or with --lenient a reported repair.

Example:
  ucri2 upgrade --type incident_transfer_police/0.1/incident old.json")]
    Upgrade(Input),
    /// Prints a timeline for each exchange in a log
    #[command(after_help = "\
The order is that of the input. A is the control room that asks, B the one that answers.

Example:
  ucri2 flow monday.jsonl tuesday.jsonl")]
    Flow(Input),
    #[command(flatten)]
    Network(crate::network::Command),
    /// Lists the known message types
    List,
    /// Prints the self-contained JSON Schema of a type
    #[command(after_help = "Example:\n  ucri2 schema resource_request/1.0/resource_request")]
    Schema {
        /// APP/VERSION/MESSAGE
        #[arg(value_name = "TYPE", value_parser = message_type)]
        of: MessageType,
    },
    /// Prints a valid, fictional message of a type
    #[command(
        after_help = "Example:\n  ucri2 example patient_transport/1.0/incident --minimal --envelope"
    )]
    Example {
        /// APP/VERSION/MESSAGE
        #[arg(value_name = "TYPE", value_parser = message_type)]
        of: MessageType,
        /// Leaves out all that may be left out
        #[arg(long)]
        minimal: bool,
        /// Wraps it in a send request
        #[arg(long)]
        envelope: bool,
    },
    /// Prints a completion script for a shell
    #[command(after_help = "Example:\n  source <(ucri2 completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Args)]
pub struct Input {
    /// Files of messages, payloads, envelopes or receive responses; a folder of them; or - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The type of bare messages, as APP/VERSION/MESSAGE
    #[arg(long = "type", value_name = "TYPE", value_parser = message_type)]
    pub bare_type: Option<MessageType>,
    /// Accepts exactly what the schema does
    #[arg(long, conflicts_with = "lenient")]
    strict: bool,
    /// Leaves out faulty pieces where that saves a message, and reports them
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

fn message_type(text: &str) -> Result<MessageType, String> {
    let names: Vec<_> = AnyMessage::TYPES.iter().map(ToString::to_string).collect();
    if let Some(index) = names.iter().position(|name| name == text) {
        return Ok(AnyMessage::TYPES[index]);
    }
    let guess = nearest(text, names.iter().map(String::as_str))
        .map(|name| format!("; did you mean {name}?"));
    Err(format!("expected APP/VERSION/MESSAGE, one of `ucri2 list`{}", guess.unwrap_or_default()))
}
