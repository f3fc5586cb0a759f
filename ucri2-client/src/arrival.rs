//! Judges an envelope that has just been fetched, and logs what must not pass unnoticed.

use crate::connection::Connection;
use crate::error::Error;
use crate::received::Received;
use ucri2_types::FetchedEnvelope;
use ucri2_types::signatures::{Signable, SignatureError, Verified};
use ucri2_types::transport::v2_0::{CommParticipant, Oid, SenderRequest};
use ucri2_types::transport_layer_messages::v1_0::DeliveryOutcome;

type Verdict = Result<Verified, SignatureError>;

/// Fails if the registry cannot be had, since a verdict without it would be a guess.
pub(crate) async fn check_signature(
    connection: &Connection,
    envelope: &FetchedEnvelope<'_>,
) -> Result<Verdict, Error> {
    let own = &connection.api.settings.oid;
    if let Ok(reading) = envelope.reading()
        && reading.message.destination == *own
    {
        return verify(connection, &reading.message.source, &reading.message).await;
    }
    let Some(source) = envelope.source() else { return Ok(Err(SignatureError::UnknownSender)) };
    let Some(payload) = envelope.payload() else { return Ok(Err(SignatureError::NotCanonical)) };
    // With our own address, so that what was signed for someone else does not pass here.
    let mut sent = SenderRequest::new(source, payload.into_owned(), vec![own.clone()]);
    sent.signature = envelope.signature();
    Box::pin(verify(connection, &sent.source, &sent)).await
}

async fn verify(
    connection: &Connection,
    source: &Oid,
    envelope: &impl Signable,
) -> Result<Verdict, Error> {
    let Connection { api, directory, .. } = connection;
    let judge = |entry: Option<&CommParticipant>| {
        entry.ok_or(SignatureError::UnknownSender)?.verify(envelope)
    };
    let verdict = directory.judge(api, source, &judge).await?;
    if verdict != Err(SignatureError::UnknownSender) {
        return Ok(verdict);
    }
    // A broker that is starting may not know the sender yet, and may finish as we ask.
    Box::pin(async {
        if api.is_starting().await {
            return Err(Error::Starting);
        }
        directory.judge(api, source, &judge).await
    })
    .await
}

pub(crate) fn log(received: &Received) {
    let name = || match received.envelope().message_id() {
        Some(id) => format!("message {id}"),
        None => "an envelope without an id".to_owned(),
    };
    if let Err(unusable) = received.message() {
        tracing::warn!("{} cannot be used: {unusable}", name());
    }
    let repairs = received.reading().map_or(&[][..], |reading| &reading.repairs);
    if let Some(first) = repairs.first() {
        tracing::warn!(
            "{} was repaired in {} of its places, first: {first}",
            name(),
            repairs.len()
        );
    }
    if let Some(report) = received.report()
        && report.status_code != DeliveryOutcome::Delivered
    {
        let (id, status) = (report.ref_message_id, report.status_code);
        tracing::warn!("message {id} was not delivered to {} ({status})", report.destination);
    }
}
