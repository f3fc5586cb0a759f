//! The traits of whole documents: messages, and the bodies of the transport layer.

use super::Declaration;
use crate::runtime::{self, Described, Error, ReadOptions, Reading, Subject, Wire};
use serde_core::Serialize;
use serde_core::de::DeserializeOwned;
use std::fmt::{self, Debug};

/// The three names that identify a kind of message. Shown as `APP/VERSION/MESSAGE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageType {
    /// The app, such as `incident_transfer`.
    pub app_id: &'static str,
    /// The version of the app, such as `1.0`.
    pub app_version: &'static str,
    /// The message within the app, such as `incident`.
    pub schema_id: &'static str,
}

impl fmt::Display for MessageType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}/{}", self.app_id, self.app_version, self.schema_id))
    }
}

/// A message of a fixed type, or an [`AnyMessage`](crate::AnyMessage).
///
/// Only generated code implements this.
pub trait AsMessage: Wire {
    /// Which kind of message this is.
    fn message_type(&self) -> MessageType;

    /// What is declared about it beyond its schema.
    #[doc(hidden)]
    fn declaration(&self) -> Declaration {
        let of = self.message_type();
        Declaration::of(of.app_id, of.schema_id)
    }
}

impl<T: AsMessage> AsMessage for Box<T> {
    fn message_type(&self) -> MessageType {
        T::message_type(self)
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

        /// Reads JSON text at a [`Level`](crate::Level), and returns warnings and repairs too.
        ///
        /// # Errors
        /// If the text is not JSON, is over a limit or has a fault that the level does not forgive.
        fn read(text: &str, options: impl Into<ReadOptions>) -> Result<Reading<Self>, Error> {
            runtime::read(Self::blank, text, options.into(), $subject)
        }

        /// Writes compact JSON that is strictly valid.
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
        fn example() -> Self {
            Self::from_json(&Self::DEFINITION.example()).expect("the generator checked the example")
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

    document_methods!(Subject::Message);
}

/// An HTTP body of the transport layer, or an envelope or payload within one.
///
/// Reading a body leaves the message inside it as text. Only generated code implements this.
pub trait Body: Wire + Described + Clone + Debug + Eq + Serialize + DeserializeOwned {
    document_methods!(Subject::Transport);
}
