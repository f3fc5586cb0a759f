//! The command line of the network commands. Its names are a contract with scripts.

use crate::input_arguments::Input;
use crate::types::newest_first;
use clap::{Args, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;
use ucri2_client::{Conversion, Retry};
use ucri2_types::signatures::Hashing;
use ucri2_types::transport::v2_0::{Ack, MaxDelay, Oid, SenderRequest, Timeout};
use ucri2_types::{Level, Uuid};

macro_rules! with_broker_help {
    ($text:literal) => {
        concat!(
            $text,
            "

The password comes from the file that UCRI2_PASSWORD_FILE names, from UCRI2_PASSWORD, or else from
a prompt.

Exit status:
  0  all is well
  1  a message was refused
  2  wrong usage, the broker or a file cannot be used, a send is in doubt, or work is left"
        )
    };
}

#[derive(Subcommand)]
pub enum Command {
    /// Writes a new private key for signing, and prints the public key for the registry
    #[command(after_help = "Example:\n  ucri2 keygen room.pem > room.jwk")]
    Keygen {
        /// Where to write the private key; it must not exist yet
        file: PathBuf,
    },
    /// Prints the public key of a private key's file, as keygen did
    #[command(after_help = "Example:\n  ucri2 pubkey room.pem > room.jwk")]
    Pubkey {
        /// The private key, as PEM or JWK
        #[arg(env = "UCRI2_KEY")]
        file: PathBuf,
    },
    /// Writes each send request again, signed, one on each line
    #[command(
        after_help = "Example:\n  ucri2 sign --key room.pem request.json",
        mut_arg("files", |files| files.help("Files of send requests; a folder of them; or - for standard input")),
        mut_arg("given_type", |given_type| given_type.hide(true))
    )]
    Sign {
        /// The private key, as PEM or JWK
        #[arg(long, value_name = "FILE", env = "UCRI2_KEY")]
        key: PathBuf,
        /// Hashes as the standard's reference broker does, or as its prose says
        #[arg(long, value_enum, default_value = "reference")]
        hash: Hash,
        #[command(flatten)]
        input: Input,
    },
    /// Lists a broker's participants, with their status and apps
    #[command(after_help = with_broker_help!("\
Example:
  ucri2 registry --broker https://broker.example/ucrm/client/v0 --user north"))]
    Registry(Listing),
    /// Checks, signs and sends each message, and prints the broker's answer, one on each line
    #[command(after_help = with_broker_help!("\
A message goes in its own version if the registry lists that for both you and the partner. Otherwise
it goes in the newest version that you both list and that has a place for every value. If there is
none, the partner's entry alone decides. With --lenient, values that still do not fit are left out,
each with a warning.

A send request from --oid to this receiver keeps all its members. Any other envelope is forwarded
with its payload, description, tags, ack and timeout. If the broker's answer is lost, the error gives
the --message-id with which to send that message again.

With --from, each .json file holds send requests, one or several. It moves to sending/, and then to
sent/ or refused/. Outages are waited out, and a failing receiver holds up only its own files.

Examples:
  ucri2 send --to 1.2.3.3 --type incident_transfer/1.0/incident incident.json
  ucri2 send --to 1.2.3.3 --ack all payloads.jsonl
  ucri2 reply accept incident.json | ucri2 send -
  ucri2 send --from outbox/ --timeout 60 --quiet --status outbox.status.json"),
        mut_arg("files", |files| files.required(false).required_unless_present("from")),
        mut_arg("status", |status| status.conflicts_with("files"))
    )]
    Send(Box<Sending>),
    /// Prints each envelope that arrives on a line, or saves it in a file, and then commits it
    #[command(after_help = with_broker_help!("\
Examples:
  ucri2 receive --idle 5
  ucri2 receive --into inbox/
  ucri2 receive --into inbox/ --decode 1.0 --quiet --status inbox.status.json"),
        mut_arg("quiet", |quiet| quiet.requires("into"))
    )]
    Receive(Box<Receiving>),
    /// Runs a broker for tests, in memory and on loopback, until it is stopped
    #[command(after_help = "\
When it is ready, it prints one line of JSON with its URL, the URL of its web page, and the
accounts of its rooms. The page shows all traffic, and lets you play the partner. Tests script
failures through the routes under /sandbox/; see docs/sandbox.md.

Example:
  ucri2 sandbox --port 0 --setup rooms.json")]
    Sandbox {
        /// The port to listen on; 0 picks a free one
        #[arg(long, value_name = "N", default_value_t = 8720)]
        port: u16,
        /// The broker's address, accounts and participants [default: three rooms, of which the
        /// third answers each request by itself]
        #[arg(long, value_name = "FILE")]
        setup: Option<PathBuf>,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Hash {
    Reference,
    Prose,
}

impl From<Hash> for Hashing {
    fn from(hash: Hash) -> Self {
        match hash {
            Hash::Reference => Self::Reference,
            Hash::Prose => Self::Prose,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Broker")]
pub struct Broker {
    /// The base of the broker's client API; one without a path gets /ucrm/client/v0
    #[arg(long = "broker", value_name = "URL", env = "UCRI2_BROKER", hide_env_values = true)]
    pub url: String,
    /// The account at the broker
    #[arg(long, env = "UCRI2_USER")]
    pub user: String,
    /// Your control room's address, which send and receive need
    #[arg(long, env = "UCRI2_OID")]
    pub oid: Option<Oid>,
    /// The private key to sign with, as PEM or JWK
    #[arg(long, value_name = "FILE", env = "UCRI2_KEY")]
    pub key: Option<PathBuf>,
    /// The certificate authorities to trust in place of the system's, as PEM
    #[arg(long, value_name = "FILE", env = "UCRI2_CA")]
    pub ca: Option<PathBuf>,
    /// For mutual TLS: your certificate and its private key, in one PEM file
    #[arg(long, value_name = "FILE", env = "UCRI2_IDENTITY")]
    pub identity: Option<PathBuf>,
    /// Allows an http:// URL beyond loopback, where nothing is encrypted
    #[arg(long, env = "UCRI2_ALLOW_PLAIN_HTTP", value_parser = clap::builder::BoolishValueParser::new())]
    pub allow_plain_http: bool,
    /// How long to repeat a call that fails; for a folder, how long a refused account, an unknown
    /// sender or a file's 4xx may last [default: 15]
    #[arg(long, value_name = "SECONDS", env = "UCRI2_PATIENCE", value_parser = seconds)]
    pub patience: Option<Duration>,
    /// The longest answer to read; an envelope that is longer stays at the broker [default: 129 MiB]
    #[arg(long, value_name = "BYTES", env = "UCRI2_MAX_ANSWER_BYTES")]
    pub max_answer_bytes: Option<usize>,
}

impl Broker {
    pub fn retry(&self) -> Retry {
        self.patience.map_or_else(Retry::default, Retry::within)
    }
}

#[derive(Args)]
pub struct Listing {
    /// How to print it; json gives the body that `validate --registry` takes
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub broker: Broker,
}

#[derive(Args)]
pub struct Sending {
    /// The partner's address [default: the one in each send request]
    #[arg(long, value_name = "OID")]
    pub to: Option<Oid>,
    /// Watches this folder, and sends each .json file in it, in the order of their names
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["files", "given_type", "to", "message_id"])]
    pub from: Option<PathBuf>,
    /// With --from: ends after this long with nothing to send; with status 2 if files are left that
    /// have failed for --patience
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "files")]
    pub idle: Option<Duration>,
    /// Sends each message in the version that it names, and never converts it
    #[arg(long)]
    pub keep_version: bool,
    /// Sends one message under this id, to repeat a send whose answer was lost
    #[arg(long, value_name = "UUID")]
    pub message_id: Option<Uuid>,
    /// Which delivery reports to ask for: none, nack (failures) or all [default: nack]
    #[arg(long, value_name = "WHICH", value_parser = ack)]
    pub ack: Option<Ack>,
    /// How long brokers try to deliver each message, from 10 to 86400; with --from it counts from
    /// when the file was written [default: 3600, from when the broker takes it]
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<Timeout>,
    /// Hashes for a signature as the standard's reference broker does, or as its prose says
    #[arg(long, value_enum, default_value = "reference")]
    pub hash: Hash,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub service: ServiceFlags,
    #[command(flatten)]
    pub broker: Broker,
}

impl Sending {
    pub fn conversion(&self) -> Conversion {
        if self.keep_version {
            Conversion::Never
        } else if self.input.options().level == Level::Lenient {
            Conversion::Lenient
        } else {
            Conversion::Lossless
        }
    }

    /// The flags take precedence over what a request says.
    pub fn apply_to(&self, request: &mut SenderRequest) {
        request.ack = self.ack.or(request.ack);
        request.timeout = self.timeout.or(request.timeout);
    }
}

#[derive(Args)]
pub struct Receiving {
    /// Saves each envelope in a file of its own here, or in refused/ below, and prints its path
    #[arg(long, value_name = "FOLDER")]
    pub into: Option<PathBuf>,
    /// Ends, with status 0, after this long without a message; or with 2 if a failure lasts for --patience
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub idle: Option<Duration>,
    /// Adds the member `decoded` to each envelope: its message as a JSON object, repaired, and
    /// converted to this version where it has such a version
    #[arg(long, value_name = "VERSION", value_parser = app_version)]
    pub decode: Option<String>,
    /// Shortens a poll, for a gateway that cuts long ones; from 0 to 30 [default: 30]
    #[arg(long, value_name = "SECONDS")]
    pub max_delay: Option<MaxDelay>,
    #[command(flatten)]
    pub service: ServiceFlags,
    #[command(flatten)]
    pub broker: Broker,
}

#[derive(Args)]
pub struct ServiceFlags {
    /// Keeps a small JSON file there, which says whether the broker is connected and what is wrong
    #[arg(long, value_name = "FILE")]
    pub status: Option<PathBuf>,
    /// Prints nothing on standard output, so that a service's log holds no patient data
    #[arg(long)]
    pub quiet: bool,
}

fn app_version(text: &str) -> Result<String, String> {
    let mut versions: Vec<_> = newest_first().iter().map(|of| of.app_version).collect();
    if versions.contains(&text) {
        return Ok(text.to_owned());
    }
    versions.sort_unstable();
    versions.dedup();
    Err(format!("expected one of the versions {}", versions.join(", ")))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds, 0 or more")
}

fn ack(text: &str) -> Result<Ack, &'static str> {
    text.to_ascii_uppercase().parse().map_err(|_| "expected none, nack or all")
}
