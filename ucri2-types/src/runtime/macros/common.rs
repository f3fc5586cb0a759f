//! The impls that all generated types have.

/// Implements `Wire`, given the bodies of its three methods. `self` is passed in for macro hygiene.
#[doc(hidden)]
#[macro_export]
macro_rules! __wire {
    ($name:ident {
        blank: $blank:expr,
        read($this:ident, $reader:ident, $limits:pat): $read:expr,
        view: $view:expr,
    }) => {
        impl $crate::wire::Wire for $name {
            #[inline]
            fn blank() -> Self {
                $blank
            }

            #[cfg_attr(debug_assertions, inline)]
            fn read_value(
                &mut $this,
                $reader: &mut $crate::wire::Reader<'_>,
                $limits: &$crate::wire::Limits,
            ) -> $crate::wire::ParseResult {
                $read
            }

            #[inline]
            fn view(&$this) -> $crate::wire::View<'_> {
                $view
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($name:ident) => {
        $crate::__serde!($name, $crate::wire::Subject::Message);
    };
    ($name:ident, $subject:expr) => {
        $crate::__serde!(@serialize $name, $subject);

        impl<'de> $crate::wire::Deserialize<'de> for $name {
            fn deserialize<__D>(deserializer: __D) -> ::core::result::Result<Self, __D::Error>
            where
                __D: $crate::wire::Deserializer<'de>,
            {
                $crate::wire::deserialize($subject, deserializer)
            }
        }
    };
    (@serialize $name:ident) => {
        $crate::__serde!(@serialize $name, $crate::wire::Subject::Message);
    };
    (@serialize $name:ident, $subject:expr) => {
        impl $crate::wire::Serialize for $name {
            fn serialize<__S>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error>
            where
                __S: $crate::wire::Serializer,
            {
                $crate::wire::serialize(self, $subject, serializer)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __serde_and_debug {
    ($name:ident $(, $subject:expr)?) => {
        $crate::wire::serde!($name $(, $subject)?);

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::wire::redacted(self, f)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __generated_type {
    ($name:ident) => {
        $crate::wire::serde_and_debug!($name, super::SUBJECT);

        impl $crate::wire::Described for $name {
            const DEFINITION: $crate::wire::Definition =
                $crate::wire::Definition { schemas: &super::SCHEMAS, name: stringify!($name) };
        }

        $crate::__json_schema!(
            $name,
            <Self as $crate::wire::Described>::DEFINITION.key(),
            |generator| $crate::wire::json_schema(
                <Self as $crate::wire::Described>::DEFINITION,
                generator
            )
        );
    };
}

/// Makes the fault of a constructor name its type, since it has no pointer.
#[doc(hidden)]
#[macro_export]
macro_rules! __for_type {
    ($name:ident, $result:expr) => {
        $crate::wire::for_type($result, stringify!($name), super::SUBJECT)
    };
}

// Defined twice, because a `cfg` inside a macro would test the features of the calling crate.
#[cfg(feature = "schemars")]
#[doc(hidden)]
#[macro_export]
macro_rules! __json_schema {
    ($name:ident, $key:expr, |$generator:ident| $schema:expr) => {
        impl $crate::wire::schemars::JsonSchema for $name {
            fn schema_name() -> ::std::borrow::Cow<'static, str> {
                $key.into()
            }

            fn json_schema(
                $generator: &mut $crate::wire::schemars::SchemaGenerator,
            ) -> $crate::wire::schemars::Schema {
                $schema
            }
        }
    };
}

#[cfg(not(feature = "schemars"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __json_schema {
    ($($unused:tt)*) => {};
}

/// Gives a module its schemas: its key, their text, and the modules that they refer to.
#[doc(hidden)]
#[macro_export]
macro_rules! __schemas {
    ($module:literal, $json:expr $(, $app:ident::$version:ident)*) => {
        pub(crate) static SCHEMAS: $crate::wire::Schemas = $crate::wire::Schemas {
            module: $module,
            json: $json,
            uses: &[$(&super::super::$app::$version::SCHEMAS),*],
        };

        #[allow(dead_code)]
        pub(crate) const SUBJECT: $crate::wire::Subject = $crate::wire::subject_of($module);
    };
}
