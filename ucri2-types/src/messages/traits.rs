//! The traits of whole documents: `Message`, `Body`, `AsMessage` and `Upgrade`.

use super::convert::convert;
use super::declared::{App, Declaration, check_declared_rules};
use super::message_type::MessageType;
use super::pretty::indented;
use crate::runtime::{
    self, Described, Error, ErrorKind, Fault, FaultKind, Level, ReadOptions, Reading, Subject, Wire,
};
use serde_core::Serialize;
use serde_core::de::DeserializeOwned;
use std::fmt::Debug;

/// A message of a fixed type, or an [`AnyMessage`](crate::AnyMessage).
///
/// Only generated code implements this.
pub trait AsMessage: Wire {
    /// Which kind of message this is.
    fn message_type(&self) -> MessageType;

    /// What is declared about it beyond its schema.
    #[doc(hidden)]
    fn declaration(&self) -> Declaration;

    /// Its type and JSON in another version of its app. `None` if it is in that version already,
    /// or the names are not those of a known version of it.
    #[doc(hidden)]
    fn json_in_version(&self, app_id: &str, version: &str) -> Result<Option<Written>, Error>
    where
        Self: Sized;
}

/// A message's type and its JSON.
pub type Written = (MessageType, String);

impl<T: AsMessage> AsMessage for Box<T> {
    fn message_type(&self) -> MessageType {
        T::message_type(self)
    }

    fn declaration(&self) -> Declaration {
        T::declaration(self)
    }

    fn json_in_version(&self, app_id: &str, version: &str) -> Result<Option<Written>, Error> {
        T::json_in_version(self, app_id, version)
    }
}

/// The methods that both kinds of whole document have.
macro_rules! document_methods {
    ($subject:expr) => {
        /// Reads JSON text at the default level.
        ///
        /// # Errors
        /// If the text is not JSON, is over a limit or breaks the schema, with every fault.
        fn from_json(text: &str) -> Result<Self, Error> {
            runtime::from_json(Self::blank, text, $subject)
        }

        /// Reads JSON bytes at the default level.
        ///
        /// # Errors
        /// As [`from_json`](Self::from_json), or if the bytes are not UTF-8.
        fn from_slice(bytes: &[u8]) -> Result<Self, Error> {
            Self::from_json(utf8(bytes)?)
        }

        /// Writes compact JSON that meets the schema, formats included.
        ///
        /// # Errors
        /// If the fields break a rule that their types cannot enforce, such as a required list
        /// that is empty.
        fn to_json(&self) -> Result<String, Error> {
            runtime::to_json(self, $subject)
        }

        /// As [`to_json`](Self::to_json), with a line for each value, indented by two spaces.
        ///
        /// # Errors
        /// As [`to_json`](Self::to_json).
        fn to_json_pretty(&self) -> Result<String, Error> {
            self.to_json().map(|json| indented(&json))
        }

        /// The JSON Schema (2020-12) of this type, as JSON text that refers to nothing outside it.
        fn schema() -> String {
            Self::DEFINITION.bundle()
        }

        /// A valid, fictional value.
        ///
        /// # Panics
        /// For a private app's message whose schema has no `examples`, if the generator has warned
        /// that it cannot make one up.
        fn example() -> Self {
            Self::from_json(&Self::DEFINITION.example())
                .expect("this message has no example; add one to the `examples` of its schema")
        }
    };
}

/// A message of one app in one version.
///
/// Only generated code implements this.
pub trait Message:
    AsMessage + Described + Clone + Debug + Eq + Serialize + DeserializeOwned
{
    /// The app, version and name of this message.
    const TYPE: MessageType;

    /// The table of its app.
    #[doc(hidden)]
    const APP: &App;

    document_methods!(Subject::Message);

    /// Reads JSON text at a [`Level`], and returns warnings and repairs too.
    ///
    /// # Errors
    /// If the text is not JSON, is over a limit or has a fault that the level does not forgive.
    fn read(text: &str, options: impl Into<ReadOptions>) -> Result<Reading<Self>, Error> {
        read_message(Self::blank, Declaration::new(Self::TYPE, Self::APP), text, options.into())
    }

    /// Converts another version of this message, older or newer, with every value kept. This is
    /// [`AnyMessage::convert`](crate::AnyMessage::convert) into one type.
    ///
    /// ```
    /// use ucri2_types::Message;
    /// use ucri2_types::incident_transfer::{v0_1, v1_0};
    ///
    /// let new = v1_0::Incident::example();
    /// let old = v0_1::Incident::converted_from(&new)?;
    /// assert_eq!(old.additional_info, new.additional_information);
    /// # Ok::<(), ucri2_types::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `other` is another message, or this version has no place for one of its values or needs
    /// more than it has. The pointers are those of `other`.
    fn converted_from(other: &impl AsMessage) -> Result<Self, Error> {
        convert_into(other, Level::Default).map(|reading| reading.message)
    }

    /// As [`converted_from`](Self::converted_from), but returns as repairs what has no place.
    ///
    /// # Errors
    /// If `other` is another message, or this version needs more than is left of it.
    fn converted_leniently_from(other: &impl AsMessage) -> Result<Reading<Self>, Error> {
        convert_into(other, Level::Lenient)
    }
}

/// An HTTP body of the transport layer, or an envelope or payload within one.
///
/// Reading a body leaves the message inside it as text. Only generated code implements this.
pub trait Body: Wire + Described + Clone + Debug + Eq + Serialize + DeserializeOwned {
    document_methods!(Subject::Transport);

    /// Reads JSON text at a [`Level`], and returns warnings and repairs too.
    ///
    /// # Errors
    /// If the text is not JSON, is over a limit or has a fault that the level does not forgive.
    fn read(text: &str, options: impl Into<ReadOptions>) -> Result<Reading<Self>, Error> {
        runtime::read(Self::blank, text, options.into(), Subject::Transport)
    }
}

fn utf8(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).map_err(|error| {
        let start = error.valid_up_to();
        let end = error.error_len().map_or(bytes.len(), |length| start + length);
        let fault = Fault::new(FaultKind::Json, "invalid UTF-8").spanning(start..end);
        Error::new(ErrorKind::NotJson, fault)
            .with_position(&String::from_utf8_lossy(&bytes[..start]))
    })
}

pub(super) fn read_message<T: Wire>(
    blank: fn() -> T,
    declaration: Declaration,
    text: &str,
    options: ReadOptions,
) -> Result<Reading<T>, Error> {
    check_declared_rules(
        declaration,
        text,
        options.level,
        runtime::read(blank, text, options, Subject::Message)?,
    )
}

/// `other` as a `T`, which must be another version of it.
pub fn convert_into<T: Message>(other: &dyn AsMessage, level: Level) -> Result<Reading<T>, Error> {
    let from = other.declaration();
    if !from.is_version_of(&Declaration::new(T::TYPE, T::APP)) {
        let (kind, rule) = if from.app_id() == T::APP.id {
            (ErrorKind::UnknownMessage, FaultKind::SchemaId)
        } else {
            (ErrorKind::UnknownApp, FaultKind::AppId)
        };
        let message = format!("expected a version of {}, found {}", T::TYPE, from.of);
        return Err(Error::new(kind, Fault::new(rule, message)));
    }
    convert(other, from, T::TYPE.app_version, T::blank, level)
}

/// A message of version 0.1, of either edition, that converts to 1.0.
///
/// ```
/// use ucri2_types::incident_transfer::{v0_1, v1_0};
/// use ucri2_types::{Message, Upgrade};
///
/// let old = v0_1::Incident::example();
/// let new: v1_0::Incident = old.upgrade()?;
/// assert_eq!(new.additional_information, old.additional_info);
/// # Ok::<(), ucri2_types::Error>(())
/// ```
///
/// This is [`AnyMessage::convert`](crate::AnyMessage::convert) for one pair of versions, with the
/// result's type known. An `AnyMessage` of any other version, or of an app that has no 1.0, comes
/// back as it is. Only generated code implements this.
pub trait Upgrade: AsMessage {
    /// The same message in 1.0.
    type Upgraded;

    #[doc(hidden)]
    fn upgrade_at(&self, level: Level) -> Result<Reading<Self::Upgraded>, Error>;

    /// Converts the message, with every value kept.
    ///
    /// # Errors
    /// If 1.0 has no place for a value. The pointers are those of the 0.1 message.
    fn upgrade(&self) -> Result<Self::Upgraded, Error> {
        self.upgrade_at(Level::Default).map(|reading| reading.message)
    }

    /// Converts the message, and returns as repairs whatever 1.0 has no place for.
    ///
    /// # Errors
    /// If the 0.1 message itself is invalid, which one that was just read never is.
    fn upgrade_leniently(&self) -> Result<Reading<Self::Upgraded>, Error> {
        self.upgrade_at(Level::Lenient)
    }
}

impl<T: Upgrade> Reading<T> {
    /// Upgrades the message at `level`, and adds to the warnings and repairs. All pointers stay
    /// those of the message as it was received, even where list items were left out of it.
    ///
    /// # Errors
    /// If 1.0 has no place for a value, unless the level is lenient.
    pub fn upgrade(self, level: Level) -> Result<Reading<T::Upgraded>, Error> {
        self.followed_by(|message| message.upgrade_at(level))
    }
}
