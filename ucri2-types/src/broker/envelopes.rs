//! Putting messages into envelopes, and taking them out.

use crate::messages::find_type;
use crate::runtime::{Cursor, PlaceMut, Subject, check_size, to_json};
use crate::transport::v2_0::{
    ContentType, ErrorBody, ErrorCode, MessageRef, Oid, Payload, ReceiverResponse,
    ReceiverResponseItem, SenderRequest,
};
use crate::{
    AnyMessage, AsMessage, Body, Error, ErrorKind, Fault, Message, MessageType, ReadOptions,
    Reading,
};
use std::ops::Range;

impl Payload {
    /// Writes a message into a payload.
    ///
    /// # Errors
    /// If the message would be invalid.
    pub fn wrap(message: &impl AsMessage) -> Result<Self, Error> {
        let MessageType { app_id, app_version, schema_id } = message.message_type();
        Ok(Self::new(
            app_id,
            app_version,
            schema_id,
            ContentType::Json,
            to_json(message, Subject::Message)?,
        ))
    }

    /// The message's JSON text, for a reader of your own, such as that of a private app.
    ///
    /// # Errors
    /// If the payload is encrypted.
    pub fn json(&self) -> Result<&str, Error> {
        if self.content_type == ContentType::Json {
            return Ok(&self.data);
        }
        let fault = Fault::new(
            "contentType",
            "expected `application/json`; this payload is encrypted, so decrypt it first",
        );
        Err(Error::new(ErrorKind::Encrypted, fault))
    }

    /// Reads the message, whichever it is, at the default level.
    ///
    /// # Errors
    /// If the payload is encrypted, its type is unknown, or the message is refused.
    pub fn message(&self) -> Result<AnyMessage, Error> {
        AnyMessage::from_json(&self.app_id, &self.app_version, &self.schema_id, self.json()?)
    }

    /// Reads the message, whichever it is, at a [`Level`](crate::Level).
    ///
    /// # Errors
    /// If the payload is encrypted, its type is unknown, or the message is refused.
    pub fn read_message(
        &self,
        options: impl Into<ReadOptions>,
    ) -> Result<Reading<AnyMessage>, Error> {
        AnyMessage::read(&self.app_id, &self.app_version, &self.schema_id, self.json()?, options)
    }

    /// Reads the message as a `T`, at the default level.
    ///
    /// # Errors
    /// If the payload is encrypted, names another type, or the message is refused.
    pub fn message_as<T: Message>(&self) -> Result<T, Error> {
        T::from_json(self.json_of(T::TYPE)?)
    }

    /// Reads the message as a `T`, at a [`Level`](crate::Level).
    ///
    /// # Errors
    /// If the payload is encrypted, names another type, or the message is refused.
    pub fn read_message_as<T: Message>(
        &self,
        options: impl Into<ReadOptions>,
    ) -> Result<Reading<T>, Error> {
        T::read(self.json_of(T::TYPE)?, options)
    }

    fn json_of(&self, expected: MessageType) -> Result<&str, Error> {
        let json = self.json()?;
        find_type(&[expected], [&self.app_id, &self.app_version, &self.schema_id]).map(|_| json)
    }
}

impl SenderRequest {
    /// Wraps a message for sending. Sign it afterwards, if your broker asks for that.
    ///
    /// # Errors
    /// If the message would be invalid.
    pub fn wrap(message: &impl AsMessage, source: Oid, destination: Oid) -> Result<Self, Error> {
        Ok(Self::new(source, Payload::wrap(message)?, vec![destination]))
    }
}

impl ReceiverResponseItem {
    /// Wraps a message for sending back to where this envelope came from.
    ///
    /// # Errors
    /// If the message would be invalid.
    pub fn reply(&self, message: &impl AsMessage) -> Result<SenderRequest, Error> {
        SenderRequest::wrap(message, self.destination.clone(), self.source.clone())
    }

    /// What to commit once this envelope, and every one before it, is dealt with.
    pub fn message_ref(&self) -> MessageRef {
        MessageRef::new(self.destination.clone(), self.sequence_id)
    }
}

impl ReceiverResponse {
    /// Reads each envelope of a receive response on its own, so that a faulty one does not cost the
    /// others. Pointers and spans are those within `text`. Members other than `messages` are not
    /// judged.
    ///
    /// # Errors
    /// If `text` is not JSON, is over a limit, or has not exactly one list `messages`.
    pub fn read_each(
        text: &str,
        options: impl Into<ReadOptions>,
    ) -> Result<Vec<Result<Reading<ReceiverResponseItem>, Error>>, Error> {
        let options = options.into();
        check_size(text, options)?;
        let read_item = |(index, item): (usize, Range<usize>)| {
            let relocate = |(pointer, span): PlaceMut<'_>| {
                pointer.insert_str(0, &format!("/messages/{index}"));
                *span = span.take().map(|span| span.start + item.start..span.end + item.start);
            };
            let mut result = ReceiverResponseItem::read(&text[item.clone()], options);
            match &mut result {
                Ok(reading) => reading.places_mut().for_each(relocate),
                Err(error) => error.0.faults.iter_mut().map(Fault::place_mut).for_each(relocate),
            }
            result
        };
        match item_spans(text) {
            Some(spans) => Ok(spans.into_iter().enumerate().map(read_item).collect()),
            // The whole reader has the words for what is wrong.
            None => Self::read(text, ReadOptions { level: crate::Level::Default, ..options })
                .map(|_| Vec::new()),
        }
    }
}

/// Where each item of `messages` stands, if `text` is a JSON object with just one such list.
fn item_spans(text: &str) -> Option<Vec<Range<usize>>> {
    let mut cursor = Some(Cursor::new(text)).filter(|cursor| cursor.peek() == b'{')?;
    let mut lists = Vec::new();
    let walked = cursor.each_member(&mut |cursor, key, _| {
        if key.decode_or_raw() != "messages" {
            return cursor.skip().map(drop);
        }
        let mut spans = Vec::new();
        let is_list = cursor.peek() == b'[';
        match is_list {
            true => cursor.each_item(&mut |item| {
                item.skip().map(|json| spans.push(item.at - json.len()..item.at))
            })?,
            false => drop(cursor.skip()?),
        }
        lists.push(is_list.then_some(spans));
        Ok(())
    });
    walked.and_then(|()| cursor.finish()).ok()?;
    <[_; 1]>::try_from(lists).ok().and_then(|[spans]| spans)
}

/// The body with which a broker would refuse the same message. It quotes no value.
impl From<&Error> for ErrorBody {
    fn from(error: &Error) -> Self {
        let code = ErrorCode::try_from(i64::from(error.code())).unwrap_or(ErrorCode::Internal);
        let mut body = Self::new(code, error.kind().to_string());
        body.message = Some(error.details());
        body
    }
}

impl From<Error> for ErrorBody {
    fn from(error: Error) -> Self {
        Self::from(&error)
    }
}
