//! One envelope of a receive response, whether or not it can be read.

use crate::generated::transport::v2_0::{
    ContentType, MessageRef, Oid, Payload, ReceiverResponseItem, SenderRequest,
};
use crate::messages::{AsMessage, Body};
use crate::runtime::json::{Cursor, canonical_json, member, text_member};
use crate::runtime::{Error, Reading, Subject, Timestamp, Uuid, Wire, from_json};
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

/// One envelope of a receive response, whether or not it can be read.
///
/// A broker hands out the same envelope until it is committed, so one that cannot be read must be
/// committed too. Each method gives its member even then, if that member can be found.
#[derive(Clone)]
pub struct FetchedEnvelope<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) start: usize,
    pub(super) reading: Result<Reading<ReceiverResponseItem>, Error>,
}

impl FetchedEnvelope<'_> {
    /// The envelope's JSON text, exactly as it came.
    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where [`text`](Self::text) stands in the response, in bytes.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// The envelope with its warnings and repairs. Pointers and spans are those in the response.
    ///
    /// # Errors
    /// If the envelope was refused.
    #[inline]
    pub fn reading(&self) -> Result<&Reading<ReceiverResponseItem>, &Error> {
        self.reading.as_ref()
    }

    /// The same as [`reading`](Self::reading), to keep.
    ///
    /// # Errors
    /// If the envelope was refused.
    #[inline]
    pub fn into_reading(self) -> Result<Reading<ReceiverResponseItem>, Error> {
        self.reading
    }

    /// The same envelope with a copy of its text, to keep after the response is gone.
    #[inline]
    pub fn into_owned(self) -> FetchedEnvelope<'static> {
        let Self { text, start, reading } = self;
        FetchedEnvelope { text: text.into_owned().into(), start, reading }
    }

    /// What to commit once this envelope, and every one before it, is dealt with.
    #[inline]
    pub fn message_ref(&self) -> Option<MessageRef> {
        Some(MessageRef::new(self.destination()?, self.sequence_id()?))
    }

    /// Its place in the queue.
    #[inline]
    pub fn sequence_id(&self) -> Option<i64> {
        self.get("sequenceId", |item| item.sequence_id)
    }

    /// The id that its sender, or the sender's broker, gave it.
    #[inline]
    pub fn message_id(&self) -> Option<Uuid> {
        self.get("messageId", |item| item.message_id)
    }

    /// Who sent it.
    #[inline]
    pub fn source(&self) -> Option<Oid> {
        self.get("source", |item| item.source.clone())
    }

    /// Whom it was sent to.
    #[inline]
    pub fn destination(&self) -> Option<Oid> {
        self.get("destination", |item| item.destination.clone())
    }

    /// Its signature, unchecked.
    #[inline]
    pub fn signature(&self) -> Option<String> {
        match &self.reading {
            Ok(reading) => reading.message.signature.clone(),
            Err(_) => text_member(&self.text, "signature"),
        }
    }

    /// Its payload, if the three names and `data` can be found.
    ///
    /// If the envelope was refused, this may differ from what was sent: an unpaired surrogate becomes
    /// U+FFFD, and `data` that is not a string becomes its JSON text. Use it then to answer the
    /// sender or to show a dispatcher, not as if it had been read.
    #[inline]
    pub fn payload(&self) -> Option<Cow<'_, Payload>> {
        match &self.reading {
            Ok(reading) => Some(Cow::Borrowed(&reading.message.payload)),
            Err(_) => salvage_payload(member(&self.text, "payload")?).map(Cow::Owned),
        }
    }

    /// As [`ReceiverResponseItem::reply`]. `None` if the two addresses cannot be found.
    pub fn reply(&self, message: &impl AsMessage) -> Option<Result<SenderRequest, Error>> {
        let (from, to) = (self.destination()?, self.source()?);
        let payload = match self.payload() {
            Some(received) => received.wrap_reply(message),
            None => Payload::wrap(message),
        };
        Some(payload.map(|payload| SenderRequest::new(from, payload, vec![to])))
    }

    /// The request that rejects the incident in this envelope, so that its sender does not wait in
    /// vain. `None` if it holds no incident, or its id or the two addresses cannot be found.
    ///
    /// This is [`Payload::rejection`], wrapped by [`reply`](Self::reply).
    #[inline]
    pub fn rejection(&self, at: Timestamp, cause: &str) -> Option<SenderRequest> {
        self.reply(&self.payload()?.rejection(at, cause)?)?.ok()
    }

    /// Returns a member of the envelope: the `field` if the envelope was read, and otherwise what the
    /// member `name` gives when it is read on its own.
    fn get<T: Wire>(&self, name: &str, field: impl Fn(&ReceiverResponseItem) -> T) -> Option<T> {
        let json = match &self.reading {
            Ok(reading) => return Some(field(&reading.message)),
            Err(_) => member(&self.text, name)?,
        };
        let read = |json| from_json(T::blank, json, Subject::Transport).ok();
        // A number in quotes is accepted too, since it can mean nothing else.
        read(json).or_else(|| read(json.strip_prefix('"')?.strip_suffix('"')?))
    }
}

impl Payload {
    /// Returns `data` in one fixed spelling, so that texts which are equal as JSON give the same
    /// result. Text that is not JSON is returned unchanged. The client finds duplicates with this.
    #[doc(hidden)]
    #[inline]
    pub fn canonical_data(&self) -> Cow<'_, str> {
        let mut cursor = Cursor::new(&self.data);
        if cursor.skip().is_ok() && cursor.finish().is_ok() {
            Cow::Owned(canonical_json(&self.data))
        } else {
            Cow::Borrowed(&self.data)
        }
    }
}

/// Collects what can be found of the payload of an envelope that was refused.
#[inline]
fn salvage_payload(text: &str) -> Option<Payload> {
    if let Ok(payload) = Payload::from_json(text) {
        return Some(payload);
    }
    let name = |name| text_member(text, name);
    let data = name("data").or_else(|| member(text, "data").map(str::to_owned))?;
    let content_type = name("contentType").and_then(|text| text.parse().ok());
    Some(Payload::new(
        name("appId")?,
        name("appVersion")?,
        name("schemaId")?,
        content_type.unwrap_or(ContentType::Json),
        data,
    ))
}

/// Leaves out the text, which may hold patient data.
impl fmt::Debug for FetchedEnvelope<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FetchedEnvelope")
            .field("span", &self.span())
            .field("reading", &self.reading)
            .finish_non_exhaustive()
    }
}
