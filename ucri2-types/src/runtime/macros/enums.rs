//! Enums: of fixed values, and of the cases of a `oneOf`.

/// What enums of fixed values share. The table is in the order of the variants.
#[doc(hidden)]
#[macro_export]
macro_rules! __choices {
    ($name:ident, $kind:ident, $($variant:ident: $value:expr),+) => {
        impl $name {
            /// Every value, in the order of the schema.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            const CHOICES: &[$crate::wire::Choice] = &[$($crate::wire::Choice {
                variant: stringify!($variant),
                literal: $crate::wire::Literal::$kind($value),
            }),+];
        }

        impl $crate::wire::Wire for $name {
            #[inline]
            fn blank() -> Self {
                Self::ALL[0]
            }

            fn read_value(&mut self, reader: &mut $crate::wire::Reader<'_>, _: &$crate::wire::Limits) -> $crate::wire::Step {
                *self = Self::ALL[$crate::wire::read_choice(reader, Self::CHOICES)?.unwrap_or(0)];
                Ok(())
            }

            fn view(&self) -> $crate::wire::View<'_> {
                $crate::wire::View::Choice(&Self::CHOICES[*self as usize])
            }
        }
    };
}

/// Connects an enum to the text of each variant.
#[doc(hidden)]
#[macro_export]
macro_rules! __text_enum {
    ($name:ident { $($variant:ident: $value:expr),+ $(,)? }) => {
        $crate::__choices!($name, Text, $($variant: $value),+);
        $crate::__generated_type!($name);
        $crate::__display!($name, |this| this.as_str());

        impl $name {
            /// The text on the wire.
            #[inline]
            pub const fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $value),+ }
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::Fault;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::Fault> {
                Ok(Self::ALL[$crate::wire::find_choice(Self::CHOICES, $crate::wire::Literal::Text(text))?])
            }
        }
    };
}

/// Connects an enum to the integer of each variant.
#[doc(hidden)]
#[macro_export]
macro_rules! __integer_enum {
    ($name:ident { $($variant:ident: $value:expr),+ $(,)? }) => {
        $crate::__choices!($name, Integer, $($variant: $value),+);
        $crate::__generated_type!($name);
        $crate::__display!($name, |this| &this.get());

        impl $name {
            /// The integer on the wire.
            #[inline]
            pub const fn get(self) -> i64 {
                match self { $(Self::$variant => $value),+ }
            }
        }

        impl ::core::convert::TryFrom<i64> for $name {
            type Error = $crate::Fault;

            #[inline]
            fn try_from(value: i64) -> ::core::result::Result<Self, $crate::Fault> {
                Ok(Self::ALL[$crate::wire::find_choice(Self::CHOICES, $crate::wire::Literal::Integer(value))?])
            }
        }
    };
}

/// Connects an enum to the JSON text of each variant.
#[doc(hidden)]
#[macro_export]
macro_rules! __json_enum {
    ($name:ident { $($variant:ident: $value:expr),+ $(,)? }) => {
        $crate::__choices!($name, Json, $($variant: $value),+);
        $crate::__generated_type!($name);
    };
}

/// Connects an enum to the JSON values that each variant takes. The first row serves as the blank.
#[doc(hidden)]
#[macro_export]
macro_rules! __one_of {
    ($name:ident { $($variant:ident: $case:expr),+ $(,)? }) => {
        const _: () = {
            use $crate::wire::case_words::*;

            static CASES: &[$crate::wire::Case] = &[$($case),+];
            static BLANKS: &[fn() -> $name] = &[$(|| $name::$variant($crate::wire::Wire::blank())),+];

            impl $crate::wire::Wire for $name {
                fn blank() -> Self {
                    BLANKS[0]()
                }

                fn read_value(&mut self, reader: &mut $crate::wire::Reader<'_>, _: &$crate::wire::Limits) -> $crate::wire::Step {
                    let Some(index) = $crate::wire::pick_case(reader, CASES)? else { return Ok(()) };
                    *self = BLANKS[index]();
                    let inner: &mut dyn $crate::wire::Wire = match self { $(Self::$variant(inner) => inner),+ };
                    inner.read_value(reader, &CASES[index].limits)
                }

                fn view(&self) -> $crate::wire::View<'_> {
                    match self {
                        $(Self::$variant(inner) => $crate::wire::View::Inner(inner, const { &$case.limits })),+
                    }
                }
            }
        };
        $crate::__generated_type!($name);
    };
}
