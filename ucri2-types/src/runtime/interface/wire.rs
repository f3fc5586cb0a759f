//! The one interface through which the runtime sees every type.
//!
//! It is object safe on purpose: the logic is compiled once, not once per struct.

use super::reader::{Reader, Step};
use crate::runtime::rules::{ArrayTable, Choice, Limits, Table};
use crate::runtime::values::{Date, Timestamp};
use uuid::Uuid;

/// A value that has a place in a message.
pub trait Wire {
    /// A placeholder to read into. It need not be valid, and never reaches a user.
    fn blank() -> Self
    where
        Self: Sized;

    /// Consumes the next JSON value into a blank `self`.
    fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> Step;

    /// What the value holds.
    fn view(&self) -> View<'_>;

    /// [`view`](Self::view), or `Absent` if an optional member with this value is left out.
    #[inline]
    fn view_as_member(&self) -> View<'_> {
        self.view()
    }

    /// Makes an optional member absent.
    fn make_absent(&mut self) {}

    /// The value as a list or map to read into, if it is one.
    fn as_collection(&mut self) -> Option<Collection<'_>> {
        None
    }
}

/// A value that takes its entries one by one.
#[allow(missing_docs)]
pub enum Collection<'a> {
    List(&'a mut dyn GrowingList),
    Map(&'a mut dyn Map),
}

/// What a [`Wire`] holds.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum View<'a> {
    Absent,
    Null,
    Boolean(bool),
    Signed(i64),
    Unsigned(u64),
    Number(f64),
    Text(&'a str),
    Time(&'a Timestamp),
    Date(&'a Date),
    Uuid(&'a Uuid),
    Choice(&'static Choice),
    /// Checked JSON text.
    Raw(&'a str),
    List(&'a dyn List),
    Map(&'a dyn Map),
    Object(&'a dyn Object),
    /// Another value, with the limits that its wrapper sets.
    Inner(&'a dyn Wire, &'static Limits),
}

/// A `Vec` of any item type, or a tuple.
#[allow(missing_docs)]
pub trait List {
    fn count(&self) -> usize;
    fn item(&self, index: usize) -> View<'_>;
    fn array_table(&self) -> Option<&'static ArrayTable> {
        None
    }
}

/// A `Vec` to read into.
#[allow(missing_docs)]
pub trait GrowingList {
    fn push_blank(&mut self) -> &mut dyn Wire;
    fn drop_last(&mut self);
    fn set_capacity(&mut self, capacity: usize);
}

/// A map of any value type.
#[allow(missing_docs)]
pub trait Map {
    fn count(&self) -> usize;
    fn get(&self, name: &str) -> Option<View<'_>>;
    fn entries(&self) -> Box<dyn Iterator<Item = (&str, View<'_>)> + '_>;
    fn insert_blank(&mut self, name: &str) -> &mut dyn Wire;
    fn drop_entry(&mut self, name: &str);
}

/// A generated enum of the cases of a `oneOf`.
pub trait Union {
    /// Becomes a blank of the case with this index, and gives the value in it.
    fn select(&mut self, index: usize) -> &mut dyn Wire;
}

/// A generated struct.
pub trait Object {
    /// Calls `visit` once, with a view of each field as a member, in the order of the table.
    /// One call for all fields lets their views be inlined, which is what makes writing fast.
    fn visit_fields<'a>(&'a self, visit: &mut FieldVisitor<'_, 'a>);
}

/// Takes a struct's table and its fields.
pub type FieldVisitor<'v, 'a> = dyn FnMut(&'static Table<'static>, &[View<'a>]) + 'v;
