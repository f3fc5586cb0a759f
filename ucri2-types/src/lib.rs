//! Checked types for UCRI2, the standard by which German emergency control rooms hand each other
//! incidents and ask for vehicles.
//!
//! Reading checks every rule of the schema, and drops no member in silence. Writing never yields a
//! message that breaks its schema. Errors and `Debug` keep patient data out of logs.
//!
//! ```
//! use ucri2_types::incident_transfer::v1_0::Incident;
//! use ucri2_types::{Message, Timestamp};
//!
//! let incident = Incident::from_json(
//!     r#"{
//!         "sharedIncidentId": "7c1d5e52-90b3-4f6a-a1c8-2e64d0b9f317",
//!         "sentByDispatcherAt": "2026-03-14T18:22:40Z",
//!         "missionLocation": {"address": {"street": "Deichstraße", "houseNumber": "7c"}}
//!     }"#,
//! )?;
//! let reply = incident.accept(Timestamp::now()).to_json()?;
//! assert!(reply.contains(r#""status":"accepted""#));
//! # Ok::<(), ucri2_types::Error>(())
//! ```
//!
//! # Where things are
//!
//! | To | Use |
//! |---|---|
//! | read or write one kind of message | its type in `APP::VERSION`, such as [`incident_transfer::v1_0::Incident`], with [`Message`] |
//! | read whatever arrives | [`AnyMessage`], or [`Payload::message`](transport::v2_0::Payload::message) |
//! | talk to a broker | [`transport::v2_0`] with [`Body`], and [`SenderRequest::wrap`](transport::v2_0::SenderRequest::wrap) |
//! | save a message from an imperfect sender | [`Level::Lenient`], and each [`Repair`] |
//! | handle any incident, or any answer to one, in one way | [`AnyMessage::as_incident`], [`AnyMessage::as_acknowledgement`] |
//! | go from one version to another | [`AnyMessage::convert`], [`Message::converted_from`], [`Upgrade`] |
//! | know where a handover stands | [`exchange::Tracker`] |
//! | see what `Debug` hides | [`reveal`] |
//!
//! # Building a message
//!
//! `new` takes the required members, and each member has a public field and a setter `with_MEMBER`.
//! Text and numbers with limits are small types that cannot hold a wrong value: `parse` and
//! `try_into` make them.
//!
//! ```
//! use ucri2_types::incident_transfer::v1_0::{Address, Incident, Person};
//! use ucri2_types::{Message, Timestamp, Uuid};
//!
//! // For a fresh id, depend on `uuid` with its feature `v4`, and call `Uuid::new_v4`.
//! let id = Uuid::from_u128(0x7c1d5e52_90b3_4f6a_a1c8_2e64d0b9f317);
//! let address = Address::new("Deichstraße").with_postal_code("04999".parse()?);
//! let incident = Incident::new(id, Timestamp::now(), address.into())
//!     .with_flashing_lights(true)
//!     .with_classifications(["B2"])
//!     .with_informers([Person::new("Wendland")]);
//! assert!(incident.to_json()?.contains(r#""classifications":["B2"]"#));
//! # Ok::<(), ucri2_types::Error>(())
//! ```
//!
//! | For | A setter takes |
//! |---|---|
//! | plain text | `impl Into<String>` |
//! | a list | an iterator of its items, which replace those before |
//! | text or a number with limits, an enum, a time | that type, from `parse`, `try_into` or `new` |
//! | anything else | its own type, without the `Option` |
//!
//! A value outside its limits gives a [`Fault`], which `?` turns into an [`Error`]. An object that
//! needs one of several members, as a location needs a coordinate or an address, has a
//! `from_MEMBER` for each. That is also a `From`, if it takes one value of a type that no other
//! member has.
//!
//! # serde
//!
//! Every type has `Serialize` and `Deserialize`, with the checks of the default level.
//! [`Message::from_json`] and [`Message::to_json`] are faster, and their errors have pointers and
//! codes that a program can use.
//!
//! | Format | Works |
//! |---|---|
//! | serde_json: text, readers and writers | exactly |
//! | serde_json: `Value`, and within `flatten` or a tagged or untagged enum | yes, but a number in an unknown member is rounded to 64 bits, unless serde_json has its feature `arbitrary_precision` |
//! | CBOR, and other formats that describe themselves | yes, but writing fails if a number in an unknown member has more digits than 64 bits hold |
//! | bincode, postcard, and others that need a fixed layout | no; store the JSON text instead |
//!
//! A `Value` keeps only the last of a repeated key, so that fault cannot be seen through it.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `jiff`, `time` | Conversions of [`Timestamp`] and [`Date`]. Those for chrono are always there. |
//! | `schemars` | `JsonSchema` (schemars 1) for every type, with its constraints. |
//! | `signatures` | The module `signatures`, to sign and verify envelopes. It builds aws-lc-rs. |
//!
//! This crate is independent of the standard's publisher.

mod broker;
pub mod exchange;
#[rustfmt::skip]
mod generated;
mod messages;
mod runtime;
mod standard;
#[doc(hidden)]
pub mod wire;

#[cfg(feature = "signatures")]
pub use broker::signatures;
pub use broker::{AnyErrorBody, Envelopes, FetchedEnvelope, Undeliverable};
pub use generated::*;
pub use messages::{
    AcknowledgementView, AsMessage, Body, IncidentView, Message, MessageType, Order, Outcome,
    Place, Upgrade,
};
pub use runtime::{
    Date, Error, ErrorKind, Fault, Level, Nullable, RawJson, ReadOptions, Reading, Repair,
    Timestamp, Uuid, reveal,
};
pub use standard::{AnyAcknowledgement, AnyIncident};
