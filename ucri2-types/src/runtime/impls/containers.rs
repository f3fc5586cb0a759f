//! `Wire` for `Option`, `Box`, `Vec`, maps and tuples.

use crate::runtime::interface::{Array, Collection, GrowingList, List, Map, Reader, View, Wire};
use crate::runtime::json::ParseResult;
use crate::runtime::read::{read_array, read_list, read_object};
use crate::runtime::rules::array::item;
use crate::runtime::rules::table::others;
use crate::runtime::rules::{ArrayTable, Limits, Table};
use std::collections::BTreeMap;

/// `None` is always an absent member, never `null`.
impl<T: Wire> Wire for Option<T> {
    fn blank() -> Self {
        None
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> ParseResult {
        self.get_or_insert_with(T::blank).read_value(reader, limits)
    }

    #[inline]
    fn view(&self) -> View<'_> {
        match self {
            Some(value) => value.view(),
            None => View::Absent,
        }
    }

    fn make_absent(&mut self) {
        *self = None;
    }
}

impl<T: Wire> Wire for Box<T> {
    fn blank() -> Self {
        Self::new(T::blank())
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> ParseResult {
        T::read_value(self, reader, limits)
    }

    #[inline]
    fn view(&self) -> View<'_> {
        T::view(self)
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn blank() -> Self {
        Self::new()
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> ParseResult {
        read_list(reader, self, limits)
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::List(self)
    }

    #[inline]
    fn view_as_member(&self) -> View<'_> {
        if self.is_empty() { View::Absent } else { self.view() }
    }

    fn make_absent(&mut self) {
        *self = Self::new();
    }

    fn as_collection(&mut self) -> Option<Collection<'_>> {
        Some(Collection::List(self))
    }
}

impl<T: Wire> List for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn item(&self, index: usize) -> View<'_> {
        self[index].view()
    }
}

impl<T: Wire> GrowingList for Vec<T> {
    fn push_blank(&mut self) -> &mut dyn Wire {
        // Most lists hold one item, and items are large: `push` alone would reserve four.
        let count = self.len();
        if count == 0 {
            self.reserve_exact(1);
        }
        // Unlike `push`, this builds the item in its place.
        self.resize_with(count + 1, T::blank);
        &mut self[count]
    }

    fn drop_last(&mut self) {
        self.pop();
    }

    fn set_capacity(&mut self, capacity: usize) {
        self.shrink_to(capacity);
        self.reserve_exact(capacity - self.len());
    }
}

impl<T: Wire> Wire for BTreeMap<String, T> {
    fn blank() -> Self {
        Self::new()
    }

    fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> ParseResult {
        let (members, rules) =
            ([others().each(limits.of_entries()).keys(limits.keys)], limits.as_rules());
        read_object(reader, &Table::new("", &members, &rules), &mut [self])
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::Map(self)
    }

    fn as_collection(&mut self) -> Option<Collection<'_>> {
        Some(Collection::Map(self))
    }
}

impl<T: Wire> Map for BTreeMap<String, T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn get(&self, name: &str) -> Option<View<'_>> {
        BTreeMap::get(self, name).map(T::view)
    }

    fn entries(&self) -> Box<dyn Iterator<Item = (&str, View<'_>)> + '_> {
        Box::new(self.iter().map(|(name, value)| (name.as_str(), value.view())))
    }

    fn insert_blank(&mut self, name: &str) -> &mut dyn Wire {
        self.entry(name.to_owned()).or_insert_with(T::blank)
    }

    fn drop_entry(&mut self, name: &str) {
        self.remove(name);
    }
}

macro_rules! tuples {
    ($($length:literal: ($($index:tt $type:ident),+),)*) => {$(
        impl<$($type: Wire),+> Wire for ($($type,)+) {
            fn blank() -> Self {
                ($($type::blank(),)+)
            }

            fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> ParseResult {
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
