//! Follows requests and their replies.
//!
//! Give a [`Tracker`] every message that you send or receive, of either version:
//!
//! ```
//! use ucri2_types::exchange::{Effect, Party, Stage, Tracker};
//! use ucri2_types::incident_transfer::v1_0::Incident;
//! use ucri2_types::{Message, Timestamp};
//!
//! let incident = Incident::example();
//! let acceptance = incident.accept(Timestamp::now());
//!
//! let mut tracker = Tracker::new();
//! assert!(tracker.record(&acceptance).is_err(), "this answers nothing yet");
//! let key = tracker.record(&incident)?.remove(0).key;
//! tracker.record(&acceptance)?;
//! assert_eq!(tracker.record(&acceptance)?[0].effect, Effect::Repeated);
//!
//! let exchange = tracker.get(&key).unwrap();
//! assert_eq!(exchange.stage(), Stage::Accepted);
//! assert_eq!(exchange.responsible(), Some(Party::Answerer));
//! # Ok::<(), ucri2_types::exchange::OutOfOrder>(())
//! ```

mod moves;
mod outcome;
mod state;
mod stored;
mod tracker;

pub use outcome::{Effect, OutOfOrder, Reason, Step};
pub use state::{Exchange, ExchangeKey, Party, Stage};
pub use tracker::Tracker;
