//! Structs: objects, and wrappers around one value.

/// Connects a struct to the table of its members, and to the rules across them.
#[doc(hidden)]
#[macro_export]
macro_rules! __object {
    ($name:ident $($table:tt)*) => {
        $crate::__object!(@wire $name $($table)*);
        $crate::__generated_type!($name);
    };
    (@wire $name:ident { $($field:ident: $member:expr),* $(,)? } $(where $($rule:expr),+ $(,)?)?) => {
        const _: () = {
            #[allow(unused_imports)]
            use $crate::wire::object_words::*;

            static TABLE: $crate::wire::Table<'static> =
                $crate::wire::Table::new(stringify!($name), &[$($member),*], &[$($($rule),+)?]);

            impl $crate::wire::Wire for $name {
                #[inline]
                fn blank() -> Self {
                    Self { $($field: $crate::wire::Wire::blank()),* }
                }

                fn read_value(&mut self, reader: &mut $crate::wire::Reader<'_>, _: &$crate::wire::Limits) -> $crate::wire::Step {
                    $crate::wire::read_object(reader, &TABLE, &mut [$(&mut self.$field),*])
                }

                fn view(&self) -> $crate::wire::View<'_> {
                    $crate::wire::View::Object(self)
                }
            }

            impl $crate::wire::Object for $name {
                fn with_fields<'a>(&'a self, visit: &mut $crate::wire::FieldVisitor<'_, 'a>) {
                    visit(&TABLE, &[$($crate::wire::Wire::view_as_member(&self.$field)),*]);
                }
            }
        };
    };
}

/// Connects a struct that is, on the wire, just the value inside it.
#[doc(hidden)]
#[macro_export]
macro_rules! __wrapper {
    ($name:ident where $limits:expr) => {
        const _: () = {
            use $crate::wire::case_words::*;

            static LIMITS: $crate::wire::Limits = $limits;

            impl $crate::wire::Wire for $name {
                fn blank() -> Self {
                    Self($crate::wire::Wire::blank())
                }

                fn read_value(
                    &mut self,
                    reader: &mut $crate::wire::Reader<'_>,
                    _: &$crate::wire::Limits,
                ) -> $crate::wire::Step {
                    $crate::wire::Wire::read_value(&mut self.0, reader, &LIMITS)
                }

                fn view(&self) -> $crate::wire::View<'_> {
                    $crate::wire::View::Inner(&self.0, &LIMITS)
                }
            }
        };
        $crate::__generated_type!($name);
    };
}
