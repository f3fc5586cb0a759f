//! A received envelope, with its message, the verdict on its signature, and its fingerprint.

use aws_lc_rs::digest::{Context, SHA256};
use std::borrow::Cow;
use std::fmt;
use ucri2_types::exchange::Route;
use ucri2_types::signatures::{SignatureError, Verified};
use ucri2_types::transport::v2_0::Payload;
use ucri2_types::transport_layer_messages::v1_0::{DeliveryOutcome, MessageDeliveryStatus};
use ucri2_types::{AnyMessage, FetchedEnvelope, Level, Reading};

/// An envelope that has arrived, whether or not it can be used. `Debug` hides patient data.
#[derive(Clone, Debug)]
pub struct Received {
    envelope: FetchedEnvelope<'static>,
    signature: Result<Verified, SignatureError>,
    reading: Result<Reading<AnyMessage>, ucri2_types::Error>,
    fingerprint: Fingerprint,
    canonical_fingerprint: Fingerprint,
}

/// Why a received message cannot be used. It shows no patient data.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unusable {
    /// The envelope, or the message in it, cannot be read.
    Unreadable(ucri2_types::Error),
    /// The message can be read, but may not come from its source.
    Signature(SignatureError),
}

/// A hash of an envelope's source, `messageId` and payload, which duplicates share.
///
/// It is shown as 32 hex digits, and stays the same from one release to the next. To spot
/// duplicates across restarts, store it for each message that you could use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint([u8; 16]);

impl Received {
    pub(crate) fn new(
        envelope: FetchedEnvelope<'static>,
        signature: Result<Verified, SignatureError>,
        level: Level,
    ) -> Self {
        let item = envelope.reading().map_err(Clone::clone);
        let reading = item.and_then(|item| item.message.payload.read_message(level));
        let fingerprint = Fingerprint::of(&envelope);
        let canonical_fingerprint = Fingerprint::canonical(&envelope);
        Self { envelope, signature, reading, fingerprint, canonical_fingerprint }
    }

    /// The message, if it can be read and its signature is in order.
    ///
    /// # Errors
    /// If not. Tell a dispatcher, or reject it, and then go on to the next.
    pub fn message(&self) -> Result<&AnyMessage, Unusable> {
        let reading = self.reading().map_err(|error| Unusable::Unreadable(error.clone()))?;
        self.signature.map_err(Unusable::Signature)?;
        Ok(&reading.message)
    }

    /// The message with its warnings and repairs, whatever its signature.
    ///
    /// # Errors
    /// If the envelope or the message cannot be read. That is so for a private app too, whose
    /// message you get from the [`envelope`](Self::envelope).
    pub fn reading(&self) -> Result<&Reading<AnyMessage>, &ucri2_types::Error> {
        self.reading.as_ref()
    }

    /// The verdict on its signature, by the sender's entry in the registry.
    ///
    /// # Errors
    /// If the signature is bad, is required and missing, or cannot be checked.
    pub fn signature(&self) -> Result<Verified, SignatureError> {
        self.signature
    }

    /// The envelope: its text as it came, its source, its id and its payload.
    pub fn envelope(&self) -> &FetchedEnvelope<'static> {
        &self.envelope
    }

    /// Who sent it to whom, for a tracker. `None` if the envelope cannot be read.
    pub fn route(&self) -> Option<Route<'_>> {
        self.envelope.reading().ok().map(|reading| Route::from(&reading.message))
    }

    /// The message, if it is a broker's report on one that you sent.
    pub fn report(&self) -> Option<MessageDeliveryStatus> {
        if !self.envelope.payload()?.is_reserved_for_brokers() {
            return None;
        }
        let version = <MessageDeliveryStatus as ucri2_types::Message>::TYPE.app_version;
        self.message().ok()?.convert_leniently(version).ok()?.message.try_into().ok()
    }

    /// A hash that it shares with each copy whose `data` is the same byte for byte.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// A hash that it shares with each of its duplicates, also with one whose `data` is the same JSON
    /// in another spelling: with other white space, escapes or order of members.
    pub fn canonical_fingerprint(&self) -> Fingerprint {
        self.canonical_fingerprint
    }

    /// Warns if it cannot be used, was repaired, or reports a failed delivery.
    pub(crate) fn log_problems(&self) {
        let name = || match self.envelope.message_id() {
            Some(id) => format!("message {id}"),
            None => "an envelope without an id".to_owned(),
        };
        if let Err(unusable) = self.message() {
            tracing::warn!("{} cannot be used: {unusable}", name());
        }
        if let Ok(Reading { repairs, .. }) = self.reading()
            && let [first, ..] = &repairs[..]
        {
            let count = repairs.len();
            tracing::warn!("{} was repaired in {count} of its places, first: {first}", name());
        }
        if let Some(report) = self.report()
            && report.status_code != DeliveryOutcome::Delivered
        {
            let (id, status) = (report.ref_message_id, report.status_code);
            tracing::warn!("message {id} was not delivered to {} ({status})", report.destination);
        }
    }
}

impl Fingerprint {
    /// Computes [`Received::canonical_fingerprint`] for an envelope that you have stored.
    pub fn canonical(envelope: &FetchedEnvelope<'_>) -> Self {
        Self::with_data(envelope, Payload::canonical_data)
    }

    pub(crate) fn of(envelope: &FetchedEnvelope<'_>) -> Self {
        Self::with_data(envelope, |payload| Cow::Borrowed(&payload.data))
    }

    /// Hashes the envelope, taking the text of its message from `data`.
    fn with_data(envelope: &FetchedEnvelope<'_>, data: fn(&Payload) -> Cow<'_, str>) -> Self {
        let mut hash = Context::new(&SHA256);
        let mut add = |part: &[u8]| {
            hash.update(&(part.len() as u64).to_be_bytes());
            hash.update(part);
        };
        match (envelope.source(), envelope.message_id(), envelope.payload()) {
            (Some(source), Some(id), Some(payload)) => {
                add(source.as_str().as_bytes());
                add(id.as_bytes());
                let names = [&payload.app_id, &payload.app_version, &payload.schema_id];
                names.into_iter().for_each(|name| add(name.as_bytes()));
                add(payload.content_type.as_str().as_bytes());
                add(data(&payload).as_bytes());
                for (name, value) in &payload.other_members {
                    add(name.as_bytes());
                    add(value.as_str().as_bytes());
                }
            }
            _ => add(envelope.text().as_bytes()),
        }
        let hash = hash.finish();
        Self(std::array::from_fn(|index| hash.as_ref()[index]))
    }
}

impl From<Fingerprint> for [u8; 16] {
    fn from(fingerprint: Fingerprint) -> Self {
        fingerprint.0
    }
}

impl From<[u8; 16]> for Fingerprint {
    fn from(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fingerprint({self})")
    }
}

impl fmt::Display for Unusable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(error) => error.fmt(f),
            Self::Signature(
                error @ (SignatureError::RegistryUnavailable | SignatureError::UnknownSender),
            ) => {
                write!(f, "unverified signature: {error}")
            }
            Self::Signature(error) => write!(f, "wrong signature ({}): {error}", error.code()),
        }
    }
}

/// The message includes that of the inner error, so there is no `source()`.
impl std::error::Error for Unusable {}
