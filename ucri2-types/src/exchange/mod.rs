//! Follows requests and their replies.
//!
//! Give a [`Tracker`] every envelope that you send or receive, of any version:
//!
//! ```
//! use ucri2_types::exchange::{Effect, Party, Route, Stage, Tracker};
//! use ucri2_types::incident_transfer::v1_0::Incident;
//! use ucri2_types::transport::v2_0::{Oid, SenderRequest};
//! use ucri2_types::{Message, Timestamp};
//!
//! let (us, them): (Oid, Oid) = ("1.2.3.1".parse()?, "1.2.3.2".parse()?);
//! let incident = Incident::example();
//! let mut tracker = Tracker::new();
//! let request = SenderRequest::wrap(&incident, us.clone(), them.clone())?;
//! let key = tracker.record_sent(&request)?.remove(0).key;
//!
//! // `record_received` takes an envelope, and this a message that is read already.
//! let acceptance = incident.accept(Timestamp::now());
//! assert!(tracker.record_routed(&acceptance, Route::new(&us, &them)).is_err(), "we asked");
//! tracker.record_routed(&acceptance, Route::new(&them, &us))?;
//! let again = tracker.record_routed(&acceptance, Route::new(&them, &us))?;
//! assert_eq!(again[0].effect, Effect::Repeated);
//!
//! let exchange = tracker.get(&key).unwrap();
//! assert_eq!(exchange.stage(), Stage::Accepted);
//! assert_eq!(exchange.responsible(), Some(Party::Answerer));
//! assert_eq!(exchange.address(Party::Answerer), Some(&them));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// What touches a `BTreeMap` or `BTreeSet` here is `#[inline]`, and so are its callers. That is much
// code, which is then compiled only into programs that use the tracker.

mod deliveries;
mod event;
mod fingerprint;
mod key;
mod recording;
mod result;
mod route;
mod serialization;
mod stage;
mod state;
mod store;
mod texts;
mod tracker;
mod unsupported;

pub use key::ExchangeKey;
pub use result::{Effect, OutOfOrder, Reason, RecordError, Step};
pub use route::Route;
pub use stage::{Party, Stage};
pub use state::Exchange;
pub use tracker::Tracker;
