//! `Wire` for tuples, which are arrays of exactly their length.

use crate::runtime::interface::{Array, Reader, Step, View, Wire};
use crate::runtime::read::read_array;
use crate::runtime::rules::array::item;
use crate::runtime::rules::{ArrayTable, Limits};

macro_rules! tuples {
    ($($length:literal: ($($index:tt $type:ident),+),)*) => {$(
        impl<$($type: Wire),+> Wire for ($($type,)+) {
            fn blank() -> Self {
                ($($type::blank(),)+)
            }

            fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> Step {
                read_array(reader, self.table(), limits, &mut [$(&mut self.$index),+])
            }

            fn view(&self) -> View<'_> {
                View::List(self)
            }
        }

        impl<$($type: Wire),+> Array for ($($type,)+) {
            fn table(&self) -> &'static ArrayTable {
                static TABLE: ArrayTable = ArrayTable::new(&[const { item() }; $length], Limits::NONE);
                &TABLE
            }

            fn field(&self, index: usize) -> Option<&dyn Wire> {
                match index {
                    $($index => Some(&self.$index),)+
                    _ => None,
                }
            }
        }
    )*};
}

tuples! {
    1: (0 A),
    2: (0 A, 1 B),
    3: (0 A, 1 B, 2 C),
    4: (0 A, 1 B, 2 C, 3 D),
    5: (0 A, 1 B, 2 C, 3 D, 4 E),
    6: (0 A, 1 B, 2 C, 3 D, 4 E, 5 F),
}
