//! The traits of whole documents: messages, and the bodies of the transport layer.

use super::convert::convert;
use super::declared::{App, Declaration, review};
use super::message_type::MessageType;
use crate::runtime::{
    self, Described, Error, ErrorKind, Fault, Level, ReadOptions, Reading, Subject, Wire,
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

        /// Writes compact JSON that meets the schema, formats included.
        ///
        /// # Errors
        /// If the fields break a rule that their types cannot enforce, such as a required list
        /// that is empty.
        fn to_json(&self) -> Result<String, Error> {
            runtime::to_json(self, $subject)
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

    /// Converts another version of this message, older or newer, with every value kept.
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

pub(super) fn read_message<T: Wire>(
    blank: fn() -> T,
    declaration: Declaration,
    text: &str,
    options: ReadOptions,
) -> Result<Reading<T>, Error> {
    review(declaration, text, options.level, runtime::read(blank, text, options, Subject::Message)?)
}

/// `other` as a `T`, which must be another version of it.
pub fn convert_into<T: Message>(other: &dyn AsMessage, level: Level) -> Result<Reading<T>, Error> {
    let from = other.declaration();
    if !from.is_version_of(&Declaration::new(T::TYPE, T::APP)) {
        let (kind, rule) = match from.app_id() == T::APP.id {
            true => (ErrorKind::UnknownMessage, "schemaId"),
            false => (ErrorKind::UnknownApp, "appId"),
        };
        let message = format!("expected a version of {}, found {}", T::TYPE, from.of);
        return Err(Error::new(kind, Fault::new(rule, message)));
    }
    convert(other, from, T::TYPE.app_version, T::blank, level)
}
