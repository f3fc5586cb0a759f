//! The macros that make a generated type a message, a body, or the enum over all messages.
//!
//! Their functions are inline, so that a program compiles only those that it calls.

/// Makes types the messages of one version. It is called in that version's module.
#[doc(hidden)]
#[macro_export]
macro_rules! __messages {
    ($app:literal, $version:literal, $($name:ident: $id:literal),+ $(,)?) => {$(
        impl $crate::Message for $name {
            const TYPE: $crate::MessageType =
                $crate::MessageType { app_id: $app, app_version: $version, schema_id: $id };
            const APP: &$crate::wire::App = &super::APP;
        }

        impl $crate::AsMessage for $name {
            #[inline]
            fn message_type(&self) -> $crate::MessageType {
                <Self as $crate::Message>::TYPE
            }

            #[inline]
            fn declaration(&self) -> $crate::wire::Declaration {
                $crate::wire::Declaration::new(<Self as $crate::Message>::TYPE, &super::APP)
            }

            #[inline]
            fn json_in_version(
                &self,
                app_id: &str,
                version: &str,
            ) -> ::core::result::Result<Option<$crate::wire::Written>, $crate::Error> {
                $crate::wire::json_in_version::<super::super::AnyMessage>(self, app_id, version)
            }
        }
    )+};
}

/// Gives an app its table. Its modules under a former id refer to that.
#[doc(hidden)]
#[macro_export]
macro_rules! __app {
    ($id:literal $(, $fact:expr)* $(,)?) => {
        // An app may have no message that is used, or be known only under a former id.
        #[allow(dead_code, unused_imports)]
        pub(crate) static APP: $crate::wire::App = {
            use $crate::wire::app_words::*;
            $crate::wire::App::new($id, &[$($fact),*])
        };
    };
}

/// Connects messages to those that `Upgrade` makes of them.
#[doc(hidden)]
#[macro_export]
macro_rules! __upgrades {
    ($($old:ty => $new:ty),+ $(,)?) => {$(
        impl $crate::Upgrade for $old {
            type Upgraded = $new;

            #[inline]
            fn upgrade_at(&self, level: $crate::Level) -> Result<$crate::Reading<$new>, $crate::Error> {
                $crate::wire::convert_into(self, level)
            }
        }
    )+};
}

/// Makes types the bodies of the transport layer.
#[doc(hidden)]
#[macro_export]
macro_rules! __body {
    ($($name:ident),+ $(,)?) => {
        $(impl $crate::Body for $name {})+
    };
}

/// Connects the enum to the message type of each variant.
#[doc(hidden)]
#[macro_export]
macro_rules! __any_message {
    ($name:ident { $($variant:ident: $type:ty),+ $(,)? }) => {
        impl $name {
            /// Every known type, ordered by app, version and message.
            pub const TYPES: &[$crate::MessageType] = &[$(<$type as $crate::Message>::TYPE),+];

            /// Reads the message with these three names at the default level.
            ///
            /// # Errors
            /// If a name is unknown (461 to 463), the message is invalid (464) or not JSON (465).
            #[inline]
            pub fn from_json(app_id: &str, app_version: &str, schema_id: &str, text: &str) -> Result<Self, $crate::Error> {
                $crate::wire::any_from_json([app_id, app_version, schema_id], text)
            }

            /// Reads the message with these three names at a level, with its warnings and repairs.
            ///
            /// # Errors
            /// If a name is unknown (461 to 463), the message is invalid (464) or not JSON (465).
            #[inline]
            pub fn read(
                app_id: &str,
                app_version: &str,
                schema_id: &str,
                text: &str,
                options: impl Into<$crate::ReadOptions>,
            ) -> Result<$crate::Reading<Self>, $crate::Error> {
                $crate::wire::any_read([app_id, app_version, schema_id], text, options.into())
            }

            /// As [`from_json`](Self::from_json), with the three names as one value.
            ///
            /// # Errors
            /// As [`from_json`](Self::from_json).
            #[inline]
            pub fn from_json_as(of: $crate::MessageType, text: &str) -> Result<Self, $crate::Error> {
                Self::from_json(of.app_id, of.app_version, of.schema_id, text)
            }

            /// As [`read`](Self::read), with the three names as one value.
            ///
            /// # Errors
            /// As [`read`](Self::read).
            #[inline]
            pub fn read_as(
                of: $crate::MessageType,
                text: &str,
                options: impl Into<$crate::ReadOptions>,
            ) -> Result<$crate::Reading<Self>, $crate::Error> {
                Self::read(of.app_id, of.app_version, of.schema_id, text, options)
            }

            /// Writes the bare message as compact JSON that meets its schema, formats included.
            ///
            /// # Errors
            /// If its fields break a rule that their types cannot enforce.
            #[inline]
            pub fn to_json(&self) -> Result<String, $crate::Error> {
                $crate::wire::to_json(self, $crate::wire::Subject::Message)
            }

            /// As [`to_json`](Self::to_json), with a line for each value, indented by two spaces.
            ///
            /// # Errors
            /// As [`to_json`](Self::to_json).
            #[inline]
            pub fn to_json_pretty(&self) -> Result<String, $crate::Error> {
                self.to_json().map(|json| $crate::wire::indented(&json))
            }

            /// Which kind of message this is.
            #[inline]
            pub fn message_type(&self) -> $crate::MessageType {
                match self { $(Self::$variant(_) => <$type as $crate::Message>::TYPE),+ }
            }

            /// The types of this message in all its versions, newest first.
            #[inline]
            pub fn versions(&self) -> Vec<$crate::MessageType> {
                $crate::wire::any_versions(self)
            }

            /// Converts the message to another of its versions, older or newer, with every value kept.
            ///
            /// # Errors
            /// If it has no such version (462), or that version has no place for one of its values
            /// or needs more than it has (464). The pointers are those of this message.
            #[inline]
            pub fn convert(&self, version: &str) -> Result<Self, $crate::Error> {
                $crate::wire::any_convert(self, version, $crate::Level::Default).map(|reading| reading.message)
            }

            /// As [`convert`](Self::convert), but returns as repairs what has no place.
            ///
            /// # Errors
            /// If it has no such version (462), or that version needs more than is left (464).
            #[inline]
            pub fn convert_leniently(&self, version: &str) -> Result<$crate::Reading<Self>, $crate::Error> {
                $crate::wire::any_convert(self, version, $crate::Level::Lenient)
            }

            /// The message as an incident that is handed over or asks for a transport, whatever
            /// its app and version. `None` for any other message.
            #[inline]
            pub fn as_incident(&self) -> Option<$crate::IncidentView<'_, Self>> {
                $crate::wire::as_incident(self)
            }

            /// The message as the answer to an incident or to a request for a transport, whatever
            /// its app and version. `None` for any other message.
            #[inline]
            pub fn as_acknowledgement(&self) -> Option<$crate::AcknowledgementView<'_, Self>> {
                $crate::wire::as_acknowledgement(self)
            }

            /// The rejection of an incident that cannot be read, in its own app and version. `None`
            /// unless the three names are those of an incident and its id can be found in `text`.
            ///
            /// For an incident in a payload, call the payload's `rejection`. For one that was read,
            /// call `reject` on [`as_incident`](Self::as_incident).
            #[inline]
            pub fn rejection_of(
                app_id: &str,
                app_version: &str,
                schema_id: &str,
                text: &str,
                at: $crate::Timestamp,
                cause: &str,
            ) -> Option<Self> {
                $crate::wire::rejection_of([app_id, app_version, schema_id], text, at, cause)
            }

            /// The self-contained JSON Schema of the message with these three names, as JSON text.
            ///
            /// # Errors
            /// If a name is unknown.
            #[inline]
            pub fn schema(app_id: &str, app_version: &str, schema_id: &str) -> Result<String, $crate::Error> {
                $crate::wire::any_schema::<Self>([app_id, app_version, schema_id])
            }

            /// A valid, fictional message with these three names.
            ///
            /// # Errors
            /// If a name is unknown.
            #[inline]
            pub fn example(app_id: &str, app_version: &str, schema_id: &str) -> Result<Self, $crate::Error> {
                $crate::wire::any_example([app_id, app_version, schema_id])
            }

            /// As [`schema`](Self::schema), with the three names as one value.
            ///
            /// # Errors
            /// If the type is not among [`TYPES`](Self::TYPES).
            #[inline]
            pub fn schema_of(of: $crate::MessageType) -> Result<String, $crate::Error> {
                Self::schema(of.app_id, of.app_version, of.schema_id)
            }

            /// As [`example`](Self::example), with the three names as one value.
            ///
            /// # Errors
            /// If the type is not among [`TYPES`](Self::TYPES).
            #[inline]
            pub fn example_of(of: $crate::MessageType) -> Result<Self, $crate::Error> {
                Self::example(of.app_id, of.app_version, of.schema_id)
            }
        }

        impl $crate::wire::AllMessages for $name {
            const MESSAGE_TYPES: &[$crate::MessageType] = Self::TYPES;
            const APPS: &[&$crate::wire::App] = &[$(<$type as $crate::Message>::APP),+];
            const BLANKS: &[fn() -> Self] = &[$(|| Self::$variant($crate::wire::Wire::blank())),+];
            const DEFINITIONS: &[$crate::wire::Definition] = &[$(<$type as $crate::wire::Described>::DEFINITION),+];
        }

        impl $crate::wire::Wire for $name {
            #[inline]
            fn blank() -> Self {
                <Self as $crate::wire::AllMessages>::BLANKS[0]()
            }

            #[inline]
            fn read_value(&mut self, reader: &mut $crate::wire::Reader<'_>, limits: &$crate::wire::Limits) -> $crate::wire::ParseResult {
                match self { $(Self::$variant(message) => <$type as $crate::wire::Wire>::read_value(message, reader, limits)),+ }
            }

            #[inline]
            fn view(&self) -> $crate::wire::View<'_> {
                match self { $(Self::$variant(message) => <$type as $crate::wire::Wire>::view(message)),+ }
            }
        }

        impl $crate::AsMessage for $name {
            #[inline]
            fn message_type(&self) -> $crate::MessageType {
                self.message_type()
            }

            #[inline]
            fn declaration(&self) -> $crate::wire::Declaration {
                let app = match self { $(Self::$variant(_) => <$type as $crate::Message>::APP),+ };
                $crate::wire::Declaration::new(self.message_type(), app)
            }

            #[inline]
            fn json_in_version(&self, app_id: &str, version: &str) -> Result<Option<$crate::wire::Written>, $crate::Error> {
                $crate::wire::json_in_version::<Self>(self, app_id, version)
            }
        }

        impl $crate::Upgrade for $name {
            type Upgraded = Self;

            #[inline]
            fn upgrade_at(&self, level: $crate::Level) -> Result<$crate::Reading<Self>, $crate::Error> {
                $crate::wire::any_upgrade(self, level)
            }
        }

        $crate::wire::serde!(@serialize $name);

        $crate::__json_schema!($name, stringify!($name), |generator| {
            // Not inside `json_schema!`, which recurses once for each item of a list.
            let messages = vec![$(generator.subschema_for::<$type>()),+];
            $crate::wire::schemars::json_schema!({ "anyOf": messages })
        });

        $(
            impl From<$type> for $name {
                #[inline]
                fn from(message: $type) -> Self {
                    Self::$variant(Box::new(message))
                }
            }

            /// Gives the message back if it is of another type.
            impl TryFrom<$name> for $type {
                type Error = $name;

                #[inline]
                fn try_from(any: $name) -> Result<Self, $name> {
                    #[allow(unreachable_patterns)]
                    match any {
                        $name::$variant(message) => Ok(*message),
                        other => Err(other),
                    }
                }
            }
        )+
    };
}
