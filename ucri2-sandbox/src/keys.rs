//! The keys with which the sandbox signs.

use std::sync::LazyLock;
use ucri2_types::signatures::{KeyError, SigningKey};

type LazyKey = LazyLock<Result<SigningKey, KeyError>>;

// Making a key is slow, so all sandboxes of a process share these.
static BROKER: LazyKey = LazyLock::new(|| SigningKey::generate_with_bits(2048));
static ANSWERING: LazyKey = LazyLock::new(|| SigningKey::generate_with_bits(2048));

#[derive(Clone)]
pub(crate) struct Keys {
    /// Signs delivery reports.
    pub broker: SigningKey,
    /// Signs for the answering rooms, if there are any. It differs from the broker's, so that a
    /// client which verifies with the wrong entry's key fails its test.
    pub answering: Option<SigningKey>,
}

impl Keys {
    pub fn new(has_answering_room: bool) -> Result<Self, KeyError> {
        let answering = has_answering_room.then(|| ANSWERING.clone()).transpose()?;
        Ok(Self { broker: BROKER.clone()?, answering })
    }
}
