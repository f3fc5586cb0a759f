//! Signing envelopes, and checking their signatures. Needs the feature `signatures`.
//!
//! A signature covers an envelope's source, receiver and payload. Brokers pass it on unchecked, so
//! it is the receiver who checks it, with the sender's public key from the registry.
//!
//! ```
//! use ucri2_types::incident_transfer::v1_0::Incident;
//! use ucri2_types::signatures::{Hashing, SignatureError, SigningKey};
//! use ucri2_types::transport::v2_0::SenderRequest;
//! use ucri2_types::Message;
//!
//! let key = SigningKey::generate()?;
//! let mut request = SenderRequest::wrap(&Incident::example(), "1.2.1".parse()?, "1.2.2".parse()?)?;
//! key.sign(&mut request)?;
//! assert_eq!(key.verifying_key().verify(&request), Ok(Hashing::Reference));
//!
//! request.payload.data.push(' ');
//! assert_eq!(key.verifying_key().verify(&request), Err(SignatureError::Changed));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To check what arrives, use [`Registry::verify`](crate::transport::v2_0::Registry::verify).

mod encoding;
mod errors;
mod hash;
mod signing;
mod verifying;

pub use errors::{KeyError, SignatureError};
pub use hash::{Hashing, Signable};
pub use signing::SigningKey;
pub use verifying::{Verified, VerifyingKey};
