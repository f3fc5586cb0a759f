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

        $crate::__wire!($name {
            blank: Self::ALL[0],
            read(self, reader, _): {
                *self = Self::ALL[$crate::wire::read_choice(reader, Self::CHOICES)?.unwrap_or(0)];
                Ok(())
            },
            view: $crate::wire::View::Choice(&Self::CHOICES[*self as usize]),
        });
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
                let index = $crate::wire::find_choice(Self::CHOICES, $crate::wire::Literal::Text(text));
                Ok(Self::ALL[$crate::__for_type!($name, index)?])
            }
        }
    };
}

/// Connects an enum to the text of each known variant, and to the variant for any other text.
#[doc(hidden)]
#[macro_export]
macro_rules! __open_enum {
    ($name:ident { $($variant:ident: $value:expr),+ $(,)? } else $other:ident($inner:ty)) => {
        impl $name {
            /// Every value that the schema names, in its order.
            pub const KNOWN: &[Self] = &[$(Self::$variant),+];

            /// The text on the wire.
            #[inline]
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $value,)+
                    Self::$other(text) => text.as_str(),
                }
            }
        }

        $crate::__wire!($name {
            blank: ::core::clone::Clone::clone(&Self::KNOWN[0]),
            read(self, reader, limits): {
                if let ::core::option::Option::Some(index) = $crate::wire::read_known_text(reader, &[$($value),+])? {
                    *self = ::core::clone::Clone::clone(&Self::KNOWN[index]);
                    return Ok(());
                }
                let mut text = <$inner as $crate::wire::Wire>::blank();
                $crate::wire::Wire::read_value(&mut text, reader, limits)?;
                *self = Self::$other(text);
                Ok(())
            },
            view: {
                match self {
                    $(Self::$variant => $crate::wire::View::Choice(&$crate::wire::Choice {
                        variant: stringify!($variant),
                        literal: $crate::wire::Literal::Text($value),
                    }),)+
                    Self::$other(text) => $crate::wire::Wire::view(text),
                }
            },
        });

        /// A known text gives its own variant.
        impl ::core::str::FromStr for $name {
            type Err = <$inner as ::core::str::FromStr>::Err;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, <$inner as ::core::str::FromStr>::Err> {
                match text {
                    $(_ if text == $value => Ok(Self::$variant),)+
                    _ => text.parse().map(Self::$other),
                }
            }
        }

        $crate::__generated_type!($name);
        $crate::__display!($name, |this| this.as_str());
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
                let index = $crate::wire::find_choice(Self::CHOICES, $crate::wire::Literal::Integer(value));
                Ok(Self::ALL[$crate::__for_type!($name, index)?])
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

/// Connects an enum to the JSON values that each variant takes. The first variant is the
/// placeholder that reading starts from.
#[doc(hidden)]
#[macro_export]
macro_rules! __one_of {
    ($name:ident { $($variant:ident: $case:expr),+ $(,)? }) => {
        const _: () = {
            static CASES: &[$crate::wire::Case] = {
                use $crate::wire::rules::*;
                &[$($case),+]
            };
            static BLANKS: &[fn() -> $name] = &[$(|| $name::$variant($crate::wire::Wire::blank())),+];

            /// Numbers the rows.
            #[allow(non_camel_case_types, clippy::all)]
            enum __Row { $($variant),+ }

            $crate::__wire!($name {
                blank: BLANKS[0](),
                read(self, reader, _): $crate::wire::read_union(reader, self, &CASES),
                view: {
                    match self {
                        $(Self::$variant(inner) => $crate::wire::View::Inner(inner, &CASES[__Row::$variant as usize].limits)),+
                    }
                },
            });

            impl $crate::wire::Union for $name {
                #[cfg_attr(debug_assertions, inline)]
                fn select(&mut self, index: usize) -> &mut dyn $crate::wire::Wire {
                    *self = BLANKS[index]();
                    match self { $(Self::$variant(inner) => inner),+ }
                }
            }
        };
        $crate::__generated_type!($name);
    };
}
