//! Text and numbers that can only hold a value within their limits.

#[doc(hidden)]
#[macro_export]
macro_rules! __display {
    ($name:ident, |$this:ident| $shown:expr) => {
        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let $this = self;
                ::core::fmt::Display::fmt($shown, f)
            }
        }
    };
}

/// What all checked types share. `$read` reads into the inner value.
#[doc(hidden)]
#[macro_export]
macro_rules! __checked {
    ($name:ident($inner:ty), |$target:ident, $reader:ident| $read:expr, |$value:ident| $view:expr) => {
        $crate::__wire!($name {
            blank: Self(::core::default::Default::default()),
            read(self, $reader, _): {
                let $target = &mut self.0;
                $read
            },
            view: {
                let $value = &self.0;
                $view
            },
        });

        impl ::core::convert::TryFrom<$inner> for $name {
            type Error = $crate::Fault;

            #[inline]
            fn try_from(value: $inner) -> ::core::result::Result<Self, $crate::Fault> {
                Self::new(value)
            }
        }

        impl ::core::convert::From<$name> for $inner {
            #[inline]
            fn from(value: $name) -> Self {
                value.0
            }
        }

        $crate::__display!($name, |this| &this.0);
        $crate::__generated_type!($name);
    };
}

/// Connects a wrapper around `String` to its rules.
#[doc(hidden)]
#[macro_export]
macro_rules! __text {
    ($name:ident where $($rule:expr),+ $(,)?) => {
        impl $name {
            const RULES: &[$crate::wire::TextRule] = {
                use $crate::wire::rules::*;
                &[$($rule),+]
            };

            /// Checks the text.
            ///
            /// # Errors
            /// If the schema does not allow it.
            pub fn new(text: impl Into<String>) -> ::core::result::Result<Self, $crate::Fault> {
                let text = text.into();
                $crate::__for_type!($name, $crate::wire::check_text(&text, Self::RULES))?;
                Ok(Self(text))
            }

            /// The text.
            #[inline]
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        $crate::__checked!(
            $name(String),
            |target, reader| $crate::wire::read_text(reader, target, Self::RULES),
            |text| $crate::wire::View::Text(text)
        );

        impl ::core::str::FromStr for $name {
            type Err = $crate::Fault;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::Fault> {
                Self::new(text)
            }
        }

        impl ::core::convert::TryFrom<&str> for $name {
            type Error = $crate::Fault;

            #[inline]
            fn try_from(text: &str) -> ::core::result::Result<Self, $crate::Fault> {
                Self::new(text)
            }
        }

        impl ::core::convert::AsRef<str> for $name {
            #[inline]
            fn as_ref(&self) -> &str {
                &self.0
            }
        }
    };
}

/// What checked integers and floats share. `$check` tests a value against `RULES`.
#[doc(hidden)]
#[macro_export]
macro_rules! __numeric {
    ($name:ident($inner:ty), $bound:ty, [$($rule:expr),*], |$value:ident| $check:expr) => {
        impl $name {
            const RULES: &[$crate::wire::NumberRule<$bound>] = {
                #[allow(unused_imports)]
                use $crate::wire::rules::*;
                &[$($rule),*]
            };

            /// Checks the number.
            ///
            /// # Errors
            /// If the schema does not allow it.
            #[inline]
            pub fn new($value: $inner) -> ::core::result::Result<Self, $crate::Fault> {
                $crate::__for_type!($name, $check)?;
                Ok(Self($value))
            }

            /// The number.
            #[inline]
            pub const fn get(self) -> $inner {
                self.0
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::Fault;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::Fault> {
                Self::new($crate::__for_type!($name, $crate::wire::parse_number(text))?)
            }
        }
    };
}

/// Connects a wrapper around an integer to its rules.
#[doc(hidden)]
#[macro_export]
macro_rules! __integer {
    ($name:ident($inner:ty) where $($rule:expr),+ $(,)?) => {
        $crate::__numeric!($name($inner), i128, [$($rule),+], |value| {
            $crate::wire::check_number(value.into(), Self::RULES)
        });
        $crate::__checked!(
            $name($inner),
            |target, reader| $crate::wire::read_integer(reader, target, Self::RULES),
            |integer| $crate::wire::Wire::view(integer)
        );
    };
}

/// Connects a wrapper around `f64` to its rules. It is never NaN, so it has `Eq`, `Ord` and `Hash`.
#[doc(hidden)]
#[macro_export]
macro_rules! __number {
    (@from $name:ident: $($integer:ident)+) => {$(
        impl ::core::convert::TryFrom<$integer> for $name {
            type Error = $crate::Fault;

            #[inline]
            fn try_from(value: $integer) -> ::core::result::Result<Self, $crate::Fault> {
                Self::new($crate::__for_type!($name, $crate::wire::exact_float(value.into()))?)
            }
        }
    )+};
    ($name:ident $(where $($rule:expr),+ $(,)?)?) => {
        $crate::__numeric!($name(f64), f64, [$($($rule),+)?], |value| {
            $crate::wire::check_float(value, Self::RULES)
        });
        $crate::__checked!(
            $name(f64),
            |target, reader| $crate::wire::read_float(reader, target, Self::RULES),
            |number| $crate::wire::View::Number(*number)
        );

        $crate::__number!(@from $name: i8 i16 i32 i64 u8 u16 u32 u64);

        impl Eq for $name {}

        impl PartialOrd for $name {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<::core::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        // Adding zero turns -0.0 into 0.0, which it equals.
        impl Ord for $name {
            #[inline]
            fn cmp(&self, other: &Self) -> ::core::cmp::Ordering {
                (self.0 + 0.0).total_cmp(&(other.0 + 0.0))
            }
        }

        impl ::core::hash::Hash for $name {
            fn hash<__H: ::core::hash::Hasher>(&self, state: &mut __H) {
                state.write_u64((self.0 + 0.0).to_bits());
            }
        }
    };
}
