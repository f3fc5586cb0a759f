//! Reads and checks a request, and fills in what a sender may leave out.

use crate::queue::Origin;
use crate::refusal::Refusal;
use serde::de::IgnoredAny;
use ucri2_types::transport::v2_0::{
    Ack, CommParticipant, Envelope, ErrorCode, Payload, SenderRequest, Timeout,
};
use ucri2_types::{AnyMessage, Body, ErrorKind, Level, Timestamp, Uuid};

pub(crate) const DEFAULT_TIMEOUT_SECONDS: u64 = 3600;

/// Reads a request's body at the strict level.
pub(crate) fn read<B: Body>(body: &[u8]) -> Result<B, Refusal> {
    let text = str::from_utf8(body)
        .map_err(|_| Refusal::new(ErrorCode::InvalidJson, "expected a body in UTF-8"))?;
    Ok(B::read(text, Level::Strict)?.message)
}

/// Sets what a sender may leave out, and gives the envelope as it waits in a queue.
pub(crate) fn fill_in(request: &mut SenderRequest) -> (Envelope, Origin) {
    let hour = Timeout::new(DEFAULT_TIMEOUT_SECONDS).expect("within the standard's range");
    let origin = Origin {
        source: request.source.clone(),
        destination: request.destinations[0].clone(),
        message_id: *request.message_id.get_or_insert_with(Uuid::new_v4),
        ack: *request.ack.get_or_insert(Ack::None),
    };
    let mut envelope = Envelope::new(origin.source.clone(), request.payload.clone());
    envelope.message_id = request.message_id;
    envelope.sent_date = Some(*request.sent_date.get_or_insert_with(Timestamp::now));
    envelope.timeout = Some(*request.timeout.get_or_insert(hour));
    envelope.ack = request.ack;
    envelope.description.clone_from(&request.description);
    envelope.tags.clone_from(&request.tags);
    envelope.signature.clone_from(&request.signature);
    envelope.other_members.clone_from(&request.other_members);
    // These two are the broker's to set.
    envelope.other_members.retain(|name, _| name != "destination" && name != "sequenceId");
    (envelope, origin)
}

/// Checks a payload, and gives its message unless that is encrypted or of a private app.
pub(crate) fn check_payload(
    payload: &Payload,
    receiver: &CommParticipant,
) -> Result<Option<AnyMessage>, Refusal> {
    let support = receiver.check(payload);
    if payload.is_reserved_for_brokers() {
        support.clone()?;
    }
    let lacks_app = support.as_ref().is_err_and(|no| no.code() == ErrorCode::UnsupportedApp);
    let message = match payload.read_message(Level::Strict) {
        Ok(reading) => Some(reading.message),
        Err(error) => match error.kind() {
            ErrorKind::Encrypted => None,
            // The receiver lists this app, so it passes although the sandbox has no schema for it.
            ErrorKind::UnknownApp | ErrorKind::UnknownVersion if support.is_ok() => {
                serde_json::from_str::<IgnoredAny>(&payload.data)
                    .map_err(|_| Refusal::new(ErrorCode::InvalidJson, "`data` is not JSON"))?;
                None
            }
            // The standard's own tests expect 466 before 464.
            _ if lacks_app && i64::from(error.code()) == ErrorCode::InvalidMessage.get() => None,
            _ => return Err(error.into()),
        },
    };
    support?;
    Ok(message)
}
