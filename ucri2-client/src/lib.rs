//! Connects a control room to its UCRI2 broker, the server through which it reaches its partners.
//!
//! The client handles tokens, long polls, commits, retries, duplicates, the registry and signatures.
//! You write only what your control room does with a message.
//!
//! ```
//! use ucri2_client::Client;
//! use ucri2_types::Message;
//! use ucri2_types::incident_transfer::v1_0::Incident;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let sandbox = ucri2_sandbox::Sandbox::start()?;
//! let client = Client::builder(sandbox.url(), "1.2.3.1".parse()?, "a", "sandbox").build()?;
//! client.send(&"1.2.3.3".parse()?, &Incident::example()).await?;
//!
//! let mut inbox = client.inbox();
//! let delivery = inbox.next().await?;
//! assert_eq!(delivery.message()?.message_type().schema_id, "acknowledgement");
//! delivery.commit().await?;
//! # Ok(())
//! # }
//! ```
//!
//! | To | Use |
//! |---|---|
//! | set TLS, a signing key, time-outs or [`Retry`] | [`ClientBuilder`] |
//! | send, reply, or read the registry | [`Client`] |
//! | receive | [`Inbox`], which hands over one [`Delivery`] at a time |
//! | tell a refusal from an outage, or from a send in doubt | [`Error`] |
//! | do without async | [`blocking::Client`] |
//!
//! It logs through `tracing`. No log line, error or `Debug` shows a credential or patient data.

/// Opens an example. In it, `client` has one incident waiting, which came from `partner`.
macro_rules! example_start {
    () => {
        r#"```
# use ucri2_client::Client;
# use ucri2_types::incident_transfer::v1_0::Incident;
# use ucri2_types::{Message, Timestamp, transport::v2_0::Oid};
# #[tokio::main(flavor = "current_thread")]
# async fn main() -> Result<(), Box<dyn std::error::Error>> {
# let (sandbox, partner) = (ucri2_sandbox::Sandbox::start()?, Oid::new("1.2.3.2")?);
# let client = Client::builder(sandbox.url(), "1.2.3.1".parse()?, "a", "sandbox").build()?;
# let other = Client::builder(sandbox.url(), partner.clone(), "b", "sandbox").build()?;
# other.send(client.oid(), &Incident::example()).await?;"#
    };
}

macro_rules! example_end {
    () => {
        "# Ok(())\n# }\n```"
    };
}

mod api;
pub mod blocking;
mod builder;
mod client;
mod connection;
mod duplicates;
mod error;
mod http;
mod inbox;
mod proxy;
mod queue;
mod received;
mod registry;
mod restarts;
mod retry;
mod session;
mod settings;
mod tls;
mod verify;

pub use builder::ClientBuilder;
pub use client::Client;
pub use connection::{Conversion, Sent};
pub use error::Error;
pub use inbox::{Delivery, Inbox};
pub use received::{Fingerprint, Received, Unusable};
pub use retry::Retry;
