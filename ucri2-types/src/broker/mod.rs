//! What a control room exchanges with its broker, beyond the generated bodies.

mod envelopes;
mod error_bodies;
mod fetched;
mod outline;
mod registry;
mod response;
#[cfg(feature = "signatures")]
pub mod signatures;

pub use error_bodies::AnyErrorBody;
pub use fetched::FetchedEnvelope;
pub use registry::Undeliverable;
pub use response::Envelopes;
