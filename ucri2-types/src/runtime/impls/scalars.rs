//! `Wire` for the standard types that hold one plain value.

use crate::runtime::interface::{Reader, View, Wire};
use crate::runtime::json::ParseResult;
use crate::runtime::read::{read_bool, read_integer, read_plain_text};
use crate::runtime::rules::{Limits, NumberRule};

impl Wire for String {
    fn blank() -> Self {
        Self::new()
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> ParseResult {
        read_plain_text(reader, self)
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Text(self)
    }
}

/// A plain integer stands for a schema whose limits are those of the type.
macro_rules! plain_integers {
    ($($type:ident: $view:ident, $rules:expr;)*) => {$(
        impl Wire for $type {
            fn blank() -> Self {
                0
            }

            fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> ParseResult {
                read_integer(reader, self, &$rules)
            }

            #[inline]
            fn view(&self) -> View<'_> {
                View::$view((*self).into())
            }
        }
    )*};
}

fn within(min: impl Into<i128>, max: impl Into<i128>) -> [NumberRule<i128>; 2] {
    [NumberRule::Minimum(min.into()), NumberRule::Maximum(max.into())]
}

plain_integers! {
    i8: Signed, within(i8::MIN, i8::MAX);
    i16: Signed, within(i16::MIN, i16::MAX);
    i32: Signed, within(i32::MIN, i32::MAX);
    i64: Signed, [];
    u8: Unsigned, within(0, u8::MAX);
    u16: Unsigned, within(0, u16::MAX);
    u32: Unsigned, within(0, u32::MAX);
    u64: Unsigned, [NumberRule::Minimum(0)];
}

impl Wire for bool {
    fn blank() -> Self {
        false
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> ParseResult {
        read_bool(reader, self)
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Boolean(*self)
    }
}

/// A value that can only be `null`.
impl Wire for () {
    fn blank() -> Self {}

    fn read_value(&mut self, reader: &mut Reader<'_>, _: &Limits) -> ParseResult {
        match reader.cursor.peek() {
            b'n' => reader.cursor.word("null"),
            _ => reader.wrong_type("null"),
        }
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Null
    }
}
