//! Structs: objects, arrays, and wrappers around one value.

/// Connects a struct to the table of its members, and to the rules across them.
///
/// A row is `field: rules => setter(Type)`. With `@wire`, a struct is only read and written.
#[doc(hidden)]
#[macro_export]
macro_rules! __object {
    ($name:ident {
        $($field:ident: $member:expr $(=> $(#[$mark:meta])? $setter:ident $type:tt)?),* $(,)?
    } $($rules:tt)*) => {
        impl $name {
            $($($crate::__setter!($(#[$mark])? $field $setter $type);)?)*
        }
        $crate::__object!(@wire $name { $($field: $member),* } $($rules)*);
        $crate::__generated_type!($name);
    };
    (@wire $name:ident { $($field:ident: $member:expr),* $(,)? } $(where $($rule:expr),+ $(,)?)?) => {
        const _: () = {
            static TABLE: $crate::wire::Table<'static> = {
                #[allow(unused_imports)]
                use $crate::wire::rules::*;
                $crate::wire::Table::new(stringify!($name), &[$($member),*], &[$($($rule),+)?])
            };

            $crate::__wire!($name {
                blank: Self { $($field: $crate::wire::Wire::blank()),* },
                read(self, reader, _): $crate::wire::read_object(reader, &TABLE, &mut [$(&mut self.$field),*]),
                view: $crate::wire::View::Object(self),
            });

            impl $crate::wire::Object for $name {
                #[cfg_attr(debug_assertions, inline)]
                fn visit_fields<'a>(&'a self, visit: &mut $crate::wire::FieldVisitor<'_, 'a>) {
                    visit(&TABLE, &[$($crate::wire::Wire::view_as_member(&self.$field)),*]);
                }
            }
        };
    };
}

/// The chained setter of a field. The last `into` adds the `Some` of an optional one.
#[doc(hidden)]
#[macro_export]
macro_rules! __setter {
    ($(#[$mark:meta])? $field:ident $setter:ident (String)) => {
        $crate::__setter!($(#[$mark])? $field $setter |text: impl Into<String>| Into::<String>::into(text));
    };
    ($(#[$mark:meta])? $field:ident $setter:ident (Vec<String>)) => {
        $crate::__setter!($(#[$mark])? $field $setter
            |texts: impl ::core::iter::IntoIterator<Item = impl Into<String>>| $crate::wire::texts(texts));
    };
    ($(#[$mark:meta])? $field:ident $setter:ident (Vec<$item:ty>)) => {
        $crate::__setter!($(#[$mark])? $field $setter
            |items: impl ::core::iter::IntoIterator<Item = $item>| $crate::wire::list(items));
    };
    ($(#[$mark:meta])? $field:ident $setter:ident ($type:ty)) => {
        $crate::__setter!($(#[$mark])? $field $setter |value: $type| value);
    };
    ($(#[$mark:meta])? $field:ident $setter:ident |$parameter:ident: $type:ty| $value:expr) => {
        #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        $(#[$mark])?
        #[inline]
        #[must_use]
        pub fn $setter(mut self, $parameter: $type) -> Self {
            self.$field = $value.into();
            self
        }
    };
}

/// Makes each of these constructors a `From` as well.
#[doc(hidden)]
#[macro_export]
macro_rules! __from {
    ($name:ident: $($constructor:ident($type:ty)),+) => {$(
        impl ::core::convert::From<$type> for $name {
            #[inline]
            fn from(value: $type) -> Self {
                Self::$constructor(value)
            }
        }
    )+};
}

/// Connects a struct to the table of the items that it is on the wire.
#[doc(hidden)]
#[macro_export]
macro_rules! __array {
    ($name:ident $rows:tt) => {
        $crate::__array!($name $rows where $crate::wire::Limits::NONE);
    };
    ($name:ident {
        $($field:ident: $item:expr $(=> $setter:ident $type:tt)?),+ $(,)?
    } where $limits:expr $(,)?) => {
        impl $name {
            $($($crate::__setter!($field $setter $type);)?)+
        }

        $crate::__wire!($name {
            blank: Self { $($field: $crate::wire::Wire::blank()),+ },
            read(self, reader, limits): {
                let table = $crate::wire::Array::table(self);
                $crate::wire::read_array(reader, table, limits, &mut [$(&mut self.$field),+])
            },
            view: $crate::wire::View::List(self),
        });

        impl $crate::wire::Array for $name {
            #[inline]
            fn table(&self) -> &'static $crate::wire::ArrayTable {
                static TABLE: $crate::wire::ArrayTable = {
                    use $crate::wire::rules::*;
                    $crate::wire::ArrayTable::new(&[$($item),+], $limits)
                };
                &TABLE
            }

            #[inline]
            fn field(&self, index: usize) -> ::core::option::Option<&dyn $crate::wire::Wire> {
                [$(&self.$field as &dyn $crate::wire::Wire),+].get(index).copied()
            }
        }

        $crate::__generated_type!($name);
    };
}

/// Connects a struct that is, on the wire, just the value inside it.
#[doc(hidden)]
#[macro_export]
macro_rules! __wrapper {
    ($name:ident where $limits:expr) => {
        const _: () = {
            static LIMITS: $crate::wire::Limits = {
                use $crate::wire::rules::*;
                $limits
            };

            $crate::__wire!($name {
                blank: Self($crate::wire::Wire::blank()),
                read(self, reader, _): $crate::wire::Wire::read_value(&mut self.0, reader, &LIMITS),
                view: $crate::wire::View::Inner(&self.0, &LIMITS),
            });
        };
        $crate::__generated_type!($name);
    };
}
