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
//!
//! Add this crate to your dev-dependencies. A [`Sandbox`] runs on a thread of its own and on a free
//! port, so it serves blocking and async tests alike, and it stops when it is dropped.
//!
//! | To | Use |
//! |---|---|
//! | have other rooms and accounts than the default three | [`Sandbox::start_with`] and [`Setup`] |
//! | make one call fail, or a share of all | [`Sandbox::fail_next`], [`Sandbox::fail_at_random`] |
//! | let messages time out and tokens expire | [`Sandbox::advance`] |
//! | change what a room takes, or its key | [`Sandbox::register`], [`Sandbox::register_key`] |
//! | deliver an envelope that no broker should accept | [`Sandbox::enqueue`] |
//! | make the broker start, restart or lose its queues | [`Sandbox::set_status`], [`Sandbox::restart`], [`Sandbox::clear_queues`] |
//! | see what your code has done | [`Sandbox::waiting`], [`Sandbox::calls`], and `GET sandbox/messages` under [`Sandbox::root_url`] |
//!
//! The command `ucri2 sandbox` runs the same broker with a web page. `docs/sandbox.md` in the
//! repository describes that page, the control routes, and how the sandbox reads the standard.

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
