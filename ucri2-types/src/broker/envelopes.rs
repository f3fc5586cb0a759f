//! Putting messages into envelopes, and taking them out.

use crate::generated::AnyMessage;
use crate::generated::transport::v2_0::{
    Ack, ContentType, MessageRef, Oid, Payload, ReceiverResponseItem, SenderRequest, Timeout,
};
use crate::messages::{AsMessage, Message, MessageType, find_type};
use crate::runtime::{
    Error, ErrorKind, Fault, FaultKind, ReadOptions, Reading, Subject, Timestamp, Uuid, to_json,
};

impl Payload {
    /// Writes a message into a payload.
    ///
    /// # Errors
    /// If the message would be invalid.
    pub fn wrap(message: &impl AsMessage) -> Result<Self, Error> {
        Ok(Self::of_type(message.message_type(), to_json(message, Subject::Message)?))
    }

    /// The payload for a message that is JSON text already. The text is not checked.
    #[inline]
    pub fn of_type(of: MessageType, json: impl Into<String>) -> Self {
        Self::new(of.app_id, of.app_version, of.schema_id, ContentType::Json, json)
    }

    /// The type that the payload names. The message is not read.
    ///
    /// # Errors
    /// If it is none of the standard's (461 to 463).
    #[inline]
    pub fn message_type(&self) -> Result<MessageType, Error> {
        MessageType::find([&self.app_id, &self.app_version, &self.schema_id])
    }

    /// Wraps an answer to this payload: in the same version, if it is of the same app.
    pub(super) fn wrap_reply(&self, message: &impl AsMessage) -> Result<Self, Error> {
        match message.json_in_version(&self.app_id, &self.app_version)? {
            Some((of, json)) => Ok(Self::of_type(of, json)),
            None => Self::wrap(message),
        }
    }

    /// The rejection of the incident in this payload, in its own app and version, even if it cannot
    /// be read. `None` if the payload holds no incident, or its id cannot be found.
    ///
    /// For an incident that was read, call [`IncidentView::reject`](crate::IncidentView::reject).
    #[inline]
    pub fn rejection(&self, at: Timestamp, cause: &str) -> Option<AnyMessage> {
        let Self { app_id, app_version, schema_id, .. } = self;
        AnyMessage::rejection_of(app_id, app_version, schema_id, self.json().ok()?, at, cause)
    }

    /// The message's JSON text, for a reader of your own, such as that of a private app.
    ///
    /// # Errors
    /// If the payload is encrypted.
    #[inline]
    pub fn json(&self) -> Result<&str, Error> {
        if self.content_type == ContentType::Json {
            return Ok(&self.data);
        }
        let fault = Fault::new(
            FaultKind::ContentType,
            "expected `application/json`; this payload is encrypted, so decrypt it first",
        );
        Err(Error::new(ErrorKind::Encrypted, fault))
    }

    /// Reads the message, whichever it is, at the default level.
    ///
    /// # Errors
    /// If the payload is encrypted, its type is unknown, or the message is refused.
    #[inline]
    pub fn message(&self) -> Result<AnyMessage, Error> {
        AnyMessage::from_json(&self.app_id, &self.app_version, &self.schema_id, self.json()?)
    }

    /// Reads the message, whichever it is, at a [`Level`](crate::Level).
    ///
    /// # Errors
    /// If the payload is encrypted, its type is unknown, or the message is refused.
    #[inline]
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

    #[inline]
    fn json_of(&self, expected: MessageType) -> Result<&str, Error> {
        let json = self.json()?;
        find_type(&[expected], [&self.app_id, &self.app_version, &self.schema_id]).map(|_| json)
    }
}

impl SenderRequest {
    /// Wraps a message for sending, with nothing but its two addresses.
    ///
    /// Unless you go on with [`tracked`](Self::tracked), the broker makes up the `messageId`. If its
    /// answer is then lost, a second attempt arrives as a second message. It also takes `ack` as
    /// `NONE` and `timeout` as an hour, so nobody tells you if the message never arrives.
    ///
    /// # Errors
    /// If the message would be invalid.
    pub fn wrap(message: &impl AsMessage, source: Oid, destination: Oid) -> Result<Self, Error> {
        Ok(Self::new(source, Payload::wrap(message)?, vec![destination]))
    }

    /// Sets the members that make a request safe to repeat, and that ask for delivery reports.
    ///
    /// Make a new `message_id` for each message, and keep it for every attempt to send that one.
    /// `ack` says which delivery reports you want, and `timeout` when the broker is to give up. A
    /// signature covers none of the three.
    ///
    /// ```
    /// use ucri2_types::incident_transfer::v1_0::Incident;
    /// use ucri2_types::transport::v2_0::{Ack, SenderRequest, Timeout};
    /// use ucri2_types::{Message, Uuid};
    ///
    /// # let fresh_id = Uuid::from_u128(1);
    /// let request = SenderRequest::wrap(&Incident::example(), "1.2.1".parse()?, "1.2.2".parse()?)?
    ///     .tracked(fresh_id, Ack::Nack, Timeout::new(60)?);
    /// assert_eq!(request.message_id, Some(fresh_id));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    #[inline]
    pub fn tracked(self, message_id: Uuid, ack: Ack, timeout: Timeout) -> Self {
        Self { message_id: Some(message_id), ack: Some(ack), timeout: Some(timeout), ..self }
    }
}

impl ReceiverResponseItem {
    /// Wraps a message for sending back to where this envelope came from. A message of the same app
    /// as this envelope's is converted to its version, which is the one that its sender speaks.
    ///
    /// # Errors
    /// If the message would be invalid, or that version has no place for one of its values.
    pub fn reply(&self, message: &impl AsMessage) -> Result<SenderRequest, Error> {
        let payload = self.payload.wrap_reply(message)?;
        Ok(SenderRequest::new(self.destination.clone(), payload, vec![self.source.clone()]))
    }

    /// What to commit once this envelope, and every one before it, is dealt with.
    #[inline]
    pub fn message_ref(&self) -> MessageRef {
        MessageRef::new(self.destination.clone(), self.sequence_id)
    }
}
