//! What a broker checks before it takes a message.

use crate::refusal::Refusal;
use serde::de::IgnoredAny;
use ucri2_types::transport::v2_0::{CommParticipant, ErrorCode, Payload};
use ucri2_types::{AnyMessage, ErrorKind, Level};

/// The message in `payload`, unless it is encrypted or of a private app.
pub(crate) fn check_payload(
    payload: &Payload,
    receiver: &CommParticipant,
) -> Result<Option<AnyMessage>, Refusal> {
    let support = receiver.check(payload);
    if payload.is_reserved_for_brokers() {
        support.clone()?;
    }
    let message = match payload.read_message(Level::Strict) {
        Ok(reading) => Some(reading.message),
        Err(error) => match error.kind() {
            ErrorKind::Encrypted => None,
            // The registry vouches for an app whose schemas the sandbox lacks.
            ErrorKind::UnknownApp | ErrorKind::UnknownVersion if support.is_ok() => {
                serde_json::from_str::<IgnoredAny>(&payload.data)
                    .map_err(|_| Refusal::new(ErrorCode::InvalidJson, "`data` is not JSON"))?;
                None
            }
            _ => return Err(error.into()),
        },
    };
    support?;
    Ok(message)
}
