//! Reads any kind of envelope into one form, and checks its signature.

use crate::types::BodyType;
use ucri2_types::exchange::Route;
use ucri2_types::signatures::SignatureError;
use ucri2_types::transport::v2_0::{
    Envelope, Oid, Payload, ReceiverResponseItem, Registry, SenderRequest, SenderRequestP2P,
    SenderResponse,
};
use ucri2_types::{Body, Error, ReadOptions, Reading, Timestamp, Uuid};

/// How far an envelope had come when it was written down.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum EnvelopeState {
    Sent,
    /// It has the members that a broker fills in.
    Queued,
    Received,
}

/// What an envelope says about its message.
pub struct Header {
    pub state: EnvelopeState,
    pub source: Oid,
    pub destination: Option<Oid>,
    pub message_id: Option<Uuid>,
    pub sent: Option<Timestamp>,
}

impl Header {
    pub fn route(&self) -> Option<Route<'_>> {
        let route =
            Route::new(&self.source, self.destination.as_ref()?).with_message_id(self.message_id);
        Some(if self.state == EnvelopeState::Received { route.arrived() } else { route })
    }
}

pub struct AnyEnvelope {
    pub header: Header,
    pub payload: Payload,
    /// What is wrong with its signature, if there is a registry to check it against.
    pub signature_fault: Option<String>,
}

impl AnyEnvelope {
    /// Reads an envelope of the type `body`.
    pub fn read(
        body: BodyType,
        text: &str,
        options: ReadOptions,
        registry: Option<&Registry>,
    ) -> Result<Reading<Self>, Error> {
        // These three have the same fields, and differ in which are optional.
        macro_rules! outgoing {
            ($type:ident) => {
                $type::read(text, options)?.map(|envelope| {
                    let signature_fault = registry.and_then(|all| fault(all.verify(&envelope)));
                    let (message_id, sent): (Option<_>, Option<_>) =
                        (envelope.message_id.into(), envelope.sent_date.into());
                    let header = Header {
                        state: if message_id.is_some() && sent.is_some() {
                            EnvelopeState::Queued
                        } else {
                            EnvelopeState::Sent
                        },
                        source: envelope.source,
                        destination: envelope.destinations.into_iter().next(),
                        message_id,
                        sent,
                    };
                    Self { header, payload: envelope.payload, signature_fault }
                })
            };
        }
        Ok(match body {
            BodyType::SenderRequest => outgoing!(SenderRequest),
            BodyType::SenderResponse => outgoing!(SenderResponse),
            BodyType::SenderRequestP2P => outgoing!(SenderRequestP2P),
            BodyType::ReceiverResponseItem => ReceiverResponseItem::read(text, options)?
                .map(|item| Self::received(item, registry)),
            _ => {
                Envelope::read(text, options)?.map(|envelope| Self::unaddressed(envelope, registry))
            }
        })
    }

    pub fn received(item: ReceiverResponseItem, registry: Option<&Registry>) -> Self {
        let signature_fault = registry.and_then(|registry| fault(registry.verify(&item)));
        let header = Header {
            state: EnvelopeState::Received,
            source: item.source,
            destination: Some(item.destination),
            message_id: Some(item.message_id),
            sent: Some(item.sent_date),
        };
        Self { header, payload: item.payload, signature_fault }
    }

    fn unaddressed(envelope: Envelope, registry: Option<&Registry>) -> Self {
        let signature_fault = registry.and_then(|registry| {
            match (registry.participant(&envelope.source), &envelope.signature) {
                (None, _) => Some(SignatureError::UnknownSender.to_string()),
                (Some(sender), _) if !sender.signs() => None,
                (Some(_), None) => Some(SignatureError::Missing.to_string()),
                (Some(_), Some(_)) => Some(
                    "the signature cannot be checked, since the envelope names no receiver".into(),
                ),
            }
        });
        let header = Header {
            state: EnvelopeState::Sent,
            source: envelope.source,
            destination: None,
            message_id: envelope.message_id,
            sent: envelope.sent_date,
        };
        Self { header, payload: envelope.payload, signature_fault }
    }
}

fn fault<T>(verified: Result<T, SignatureError>) -> Option<String> {
    verified.err().map(|error| error.to_string())
}
