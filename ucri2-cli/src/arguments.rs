//! The command line. Its names are a contract with scripts.

use crate::html::Language;
use crate::input_arguments::{Envelopes, Input};
use crate::types::Type;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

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
  0  success
  1  a message was refused or out of order, or a file held none
  2  wrong usage, a file that cannot be read, or a broker that cannot be used"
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
  ucri2 validate --format json traffic.jsonl
  ucri2 validate --registry registry.json received.json")]
    Validate {
        #[command(flatten)]
        input: Input,
        /// How to print the report; json gives one line for each message
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
        /// Also checks signatures, against the broker's answer to /registry
        #[arg(long, value_name = "FILE")]
        registry: Option<PathBuf>,
    },
    /// Writes each message again in the standard's spelling, one on each line
    #[command(after_help = "\
A message without an envelope or payload stays so; any other is written as a payload. Faults and
repairs go to standard error. What has no right spelling, such as a mixture of the two editions of
0.1, is written as it came, with a warning.

Example:
  ucri2 normalize --lenient received.jsonl > clean.jsonl")]
    Normalize(Input),
    /// As normalize, and converts messages of 0.1 to 1.0
    #[command(after_help = "\
A value that 1.0 cannot hold is an error. With --lenient it is left out and reported.

Example:
  ucri2 upgrade --type incident_transfer_police/0.1/incident old.json")]
    Upgrade(Input),
    /// As normalize, and converts messages to another version, up or down
    #[command(after_help = "\
A value that the version cannot hold is an error. With --lenient it is left out and reported.

Example:
  ucri2 convert --to 0.1 reply.json")]
    Convert {
        /// The version of the app, such as 1.0
        #[arg(long, value_name = "VERSION")]
        to: String,
        #[command(flatten)]
        input: Input,
    },
    /// Prints a timeline for each exchange, which is a request and its replies
    #[command(after_help = "\
A is the control room that asks, B the one that answers. The order within a log is kept. Files of
sent envelopes are merged with those of received ones, whichever are named first.

With --format json, each line is an exchange: app, key, state (null without a request), responsible
(A, B or null), awaitsReply, undelivered, rooms and events. An event has file, line, sentDate, type,
sender, effect and text; with --registry also signature, in the words of `receive --decode`. A message
with a bad signature still counts for its exchange, but is marked, and makes the exit status 1.

The HTML report needs no other file. It holds the messages whole, with any patient data in them.

Examples:
  ucri2 flow monday.jsonl tuesday.jsonl
  ucri2 flow sent.jsonl inbox/
  ucri2 flow --format mermaid traffic.jsonl > traffic.mmd
  ucri2 flow --format html --registry registry.json sent/ inbox/ > report.html")]
    Flow {
        #[command(flatten)]
        input: Input,
        /// How to print the exchanges; mermaid gives a sequence diagram, and html a report
        #[arg(long, value_enum, default_value = "text")]
        format: FlowFormat,
        /// The language of the HTML report
        #[arg(long, value_enum, default_value = "de")]
        lang: Language,
        /// The broker's answer to /registry: checks each signature, and tells which messages a room does not take
        #[arg(long, value_name = "FILE")]
        registry: Option<PathBuf>,
    },
    /// Prints the send request that answers each received envelope, one on each line
    #[command(
        subcommand,
        after_help = "\
Each reply is in the version of the envelope that it answers, and has a new messageId. No broker is needed.
Envelopes are read leniently. A message that takes no reply, such as a delivery report, is skipped
with a note. The exit status is 1 if a request could not be answered, or there was none.

Examples:
  ucri2 reply accept inbox/incident.json > outbox/reply.json
  ucri2 reply reject --cause 'Nicht unser Gebiet' inbox/incident.json
  ucri2 reply accept --resource rtw-1 inbox/two-vehicles.json
  ucri2 reply complete --aborted inbox/incident.json"
    )]
    Reply(Reply),
    #[command(flatten)]
    Network(crate::network::Command),
    /// Lists the known message types, and the request and response bodies of the broker's API
    List {
        /// Lists only the messages
        #[arg(long)]
        messages: bool,
    },
    /// Prints the JSON Schema of a type, or of all types to generate classes from
    #[command(after_help = "\
The schema of one TYPE has every rule. That of --all has only the rules from which generators such as
quicktype make good classes. An app that lacks VERSION comes in its newest earlier version.

Examples:
  ucri2 schema resource_request/1.0/resource_request
  ucri2 schema --all 1.0 > ucri2.schema.json")]
    Schema {
        /// APP/VERSION/MESSAGE, or transport/VERSION/BODY
        #[arg(value_name = "TYPE", value_parser = Type::parse, required_unless_present = "all")]
        of: Option<Type>,
        /// Prints one schema with every message of this version, such as 1.0, and the envelopes
        #[arg(long, value_name = "VERSION", conflicts_with = "of")]
        all: Option<String>,
    },
    /// Prints a valid, fictional message or body of a type
    #[command(
        after_help = "Example:\n  ucri2 example patient_transport/1.0/incident --minimal --envelope"
    )]
    Example {
        /// APP/VERSION/MESSAGE, or transport/VERSION/BODY
        #[arg(value_name = "TYPE", value_parser = Type::parse)]
        of: Type,
        /// Leaves out everything that is optional
        #[arg(long)]
        minimal: bool,
        /// Wraps a message in a send request
        #[arg(long)]
        envelope: bool,
        /// Wraps a message in the envelope that its receiver fetches
        #[arg(long)]
        received: bool,
    },
    /// Prints a completion script for a shell
    #[command(after_help = "Example:\n  source <(ucri2 completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
pub enum Reply {
    /// Accepts an incident, or says a provisional yes to each requested resource
    Accept {
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        envelopes: Envelopes,
    },
    /// Rejects an incident or each requested resource, even in an invalid message
    Reject {
        /// Why, in words for the other control room's dispatcher
        #[arg(long, value_name = "TEXT")]
        cause: String,
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        envelopes: Envelopes,
    },
    /// Reports that an accepted incident is over
    Complete {
        /// Reports it as aborted, not as completed
        #[arg(long)]
        aborted: bool,
        #[command(flatten)]
        envelopes: Envelopes,
    },
}

#[derive(Args)]
pub struct Selection {
    /// Answers only the requested resource with this resourceRequestId; it may be repeated
    #[arg(long = "resource", value_name = "ID")]
    resources: Vec<String>,
}

impl Reply {
    /// The ids of the resources to answer. If there are none, every request is answered.
    pub fn resources(&self) -> &[String] {
        match self {
            Self::Accept { selection, .. } | Self::Reject { selection, .. } => &selection.resources,
            Self::Complete { .. } => &[],
        }
    }

    pub fn input(&self) -> Input {
        let (Self::Accept { envelopes, .. }
        | Self::Reject { envelopes, .. }
        | Self::Complete { envelopes, .. }) = self;
        envelopes.input()
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum FlowFormat {
    Text,
    Mermaid,
    Json,
    Html,
}
