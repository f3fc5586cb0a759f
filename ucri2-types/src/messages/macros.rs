//! The macros that make a generated type a message, a body, or the enum over all messages.

/// Makes a type a message.
#[doc(hidden)]
#[macro_export]
macro_rules! __message {
    ($name:ident, $app:literal, $version:literal, $id:literal) => {
        impl $crate::Message for $name {
            const TYPE: $crate::MessageType =
                $crate::MessageType { app_id: $app, app_version: $version, schema_id: $id };
        }

        impl $crate::AsMessage for $name {
            #[inline]
            fn message_type(&self) -> $crate::MessageType {
                <Self as $crate::Message>::TYPE
            }
        }
    };
}

/// Makes a type a body of the transport layer.
#[doc(hidden)]
#[macro_export]
macro_rules! __body {
    ($name:ident) => {
        impl $crate::Body for $name {}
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
            pub fn from_json(app_id: &str, app_version: &str, schema_id: &str, text: &str) -> Result<Self, $crate::Error> {
                $crate::wire::any_from_json([app_id, app_version, schema_id], text)
            }

            /// Reads the message with these three names at a level, with its warnings and repairs.
            ///
            /// # Errors
            /// If a name is unknown (461 to 463), the message is invalid (464) or not JSON (465).
            pub fn read(
                app_id: &str,
                app_version: &str,
                schema_id: &str,
                text: &str,
                options: impl Into<$crate::ReadOptions>,
            ) -> Result<$crate::Reading<Self>, $crate::Error> {
                $crate::wire::any_read([app_id, app_version, schema_id], text, options.into())
            }

            /// Writes the bare message as compact JSON that is strictly valid.
            ///
            /// # Errors
            /// If its fields break a rule that their types cannot enforce.
            pub fn to_json(&self) -> Result<String, $crate::Error> {
                $crate::wire::to_json(self, $crate::wire::Subject::Message)
            }

            /// Which kind of message this is.
            pub fn message_type(&self) -> $crate::MessageType {
                match self { $(Self::$variant(_) => <$type as $crate::Message>::TYPE),+ }
            }

            /// The self-contained JSON Schema of the message with these three names, as JSON text.
            ///
            /// # Errors
            /// If a name is unknown.
            pub fn schema(app_id: &str, app_version: &str, schema_id: &str) -> Result<String, $crate::Error> {
                $crate::wire::any_schema::<Self>([app_id, app_version, schema_id])
            }

            /// A valid, fictional message with these three names.
            ///
            /// # Errors
            /// If a name is unknown.
            pub fn example(app_id: &str, app_version: &str, schema_id: &str) -> Result<Self, $crate::Error> {
                $crate::wire::any_example([app_id, app_version, schema_id])
            }
        }

        impl $crate::wire::Catalogue for $name {
            const MESSAGE_TYPES: &[$crate::MessageType] = Self::TYPES;
            const BLANKS: &[fn() -> Self] = &[$(|| Self::$variant($crate::wire::Wire::blank())),+];
            const DEFINITIONS: &[$crate::wire::Definition] = &[$(<$type as $crate::wire::Described>::DEFINITION),+];
        }

        impl $crate::wire::Wire for $name {
            fn blank() -> Self {
                <Self as $crate::wire::Catalogue>::BLANKS[0]()
            }

            fn read_value(&mut self, reader: &mut $crate::wire::Reader<'_>, limits: &$crate::wire::Limits) -> $crate::wire::Step {
                match self { $(Self::$variant(message) => <$type as $crate::wire::Wire>::read_value(message, reader, limits)),+ }
            }

            fn view(&self) -> $crate::wire::View<'_> {
                match self { $(Self::$variant(message) => <$type as $crate::wire::Wire>::view(message)),+ }
            }
        }

        impl $crate::AsMessage for $name {
            fn message_type(&self) -> $crate::MessageType {
                self.message_type()
            }
        }

        $crate::wire::serde!(@serialize $name);

        $crate::__json_schema!($name, stringify!($name), |generator| {
            $crate::wire::schemars::json_schema!({ "anyOf": [$(generator.subschema_for::<$type>()),+] })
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
