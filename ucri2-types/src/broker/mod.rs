//! What a control room exchanges with its broker, beyond the generated bodies.
//!
//! Functions are `#[inline]` so that only the programs which call them compile the types they use.

mod durations;
mod envelopes;
mod error_bodies;
mod fetched;
mod registry;
mod response;
#[cfg(feature = "signatures")]
pub mod signatures;

pub use error_bodies::AnyErrorBody;
pub use fetched::FetchedEnvelope;
pub use registry::Undeliverable;
pub use response::Envelopes;
