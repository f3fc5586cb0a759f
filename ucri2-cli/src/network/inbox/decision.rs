//! Decides what becomes of an envelope, without any I/O.
//!
//! ```text
//!             verified by the cached registry
//! arrived -------------------------------------------> the inbox, or refused/ if it is unreadable
//!    |                                            ^
//!    | not verified                               | verified
//!    v                                            |
//! waiting on disk --> its sender is looked up ----+--> refused/ as `signature`, if the sender is
//!    ^                     |                           listed and the signature is still wrong
//!    |                     | not listed, or no answer
//!    +---------------------+-------------------------> refused/ as `unverified`, after --patience
//! ```

use crate::network::decode::Signature;
use ucri2_types::signatures::SignatureError;

/// What the broker has said about an envelope's sender since the envelope arrived.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lookup {
    NotMade,
    Listed,
    /// The broker does not know the sender. It may be starting, or the sender may be new to it.
    NotListed,
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decision {
    Wait,
    /// The envelope is filed with this verdict.
    File(Signature),
}

/// `cached` is the verdict by the client's copy of the registry. `is_overdue` says that the look-up
/// started after the envelope's time to wait had run out.
pub fn decide(cached: Signature, lookup: Lookup, is_overdue: bool) -> Decision {
    match (cached, lookup) {
        (Ok(_), _) | (Err(_), Lookup::Listed) => Decision::File(cached),
        (Err(_), Lookup::NotListed) if is_overdue => {
            Decision::File(Err(SignatureError::UnknownSender))
        }
        // The cached key may be out of date, so a mismatch proves nothing.
        (Err(_), Lookup::Failed) if is_overdue => {
            Decision::File(Err(SignatureError::RegistryUnavailable))
        }
        (Err(_), Lookup::NotMade | Lookup::NotListed | Lookup::Failed) => Decision::Wait,
    }
}
