//! A UCRI2 broker for tests. A broker is the server through which control rooms reach each other.
//!
//! It serves the client API as the standard's prose has it, in memory and on loopback only. A test
//! can script its failures and move its clock. It is no product for live traffic, and talks to no
//! other broker.
//!
//! ```
//! use ucri2_sandbox::{Call, Failure, Sandbox};
//!
//! let sandbox = Sandbox::start()?;
//! let room = &sandbox.rooms()[0];
//! println!("log in at {} as {}, to act for {}", sandbox.url(), room.user, room.oid);
//!
//! // The next message is queued, but its sender never hears so.
//! sandbox.fail_next(Call::Send, Failure::LostAnswer);
//! # Ok::<(), ucri2_sandbox::StartError>(())
//! ```

mod answering;
mod broker;
mod calls;
mod control;
mod guard;
mod http;
mod keys;
mod page;
mod queue;
mod refusal;
mod request;
mod sandbox;
mod script;
mod server;
mod setup;
mod shared;
mod tokens;
mod traffic;

pub use sandbox::Sandbox;
pub use script::{Call, Failure};
pub use setup::{Room, Setup, StartError, registry_entry};

/// What the `ucri2` command needs to serve its page. It is no part of this crate's promise of
/// compatibility.
#[doc(hidden)]
pub mod internal {
    pub use crate::page::{Controls, Overview, Page};
    pub use crate::refusal::RecordedFault;
    pub use crate::script::{CALLS, PLAIN_FAILURES};
    pub use crate::traffic::{DeliveryState, Record, RecordedSend};
    pub use axum::http;
}
