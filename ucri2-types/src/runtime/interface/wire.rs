//! The one interface through which the runtime sees every type.
//!
//! It is object safe on purpose: the logic is compiled once, not once per struct.

use super::reader::{Reader, Step};
use crate::runtime::rules::table::Role;
use crate::runtime::rules::{Choice, Limits, Member, Table};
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

    /// The value as a map to read into, if it is one.
    fn as_map(&mut self) -> Option<&mut dyn Map> {
        None
    }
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

/// A `Vec` of any item type.
#[allow(missing_docs)]
pub trait List {
    fn count(&self) -> usize;
    fn item(&self, index: usize) -> View<'_>;
}

/// A `Vec` to read into.
#[allow(missing_docs)]
pub trait GrowingList {
    fn push_blank(&mut self) -> &mut dyn Wire;
    fn drop_last(&mut self);
}

/// A map of any value type.
#[allow(missing_docs)]
pub trait Map {
    fn count(&self) -> usize;
    fn has(&self, name: &str) -> bool;
    fn entries(&self) -> Box<dyn Iterator<Item = (&str, View<'_>)> + '_>;
    fn insert_blank(&mut self, name: &str) -> &mut dyn Wire;
    fn drop_entry(&mut self, name: &str);
}

/// A generated struct.
pub trait Object {
    /// Calls `visit` once, with a view of each field as a member, in the order of the table.
    /// One call for all fields lets their views be inlined, which is what makes writing fast.
    fn with_fields<'a>(&'a self, visit: &mut FieldVisitor<'_, 'a>);
}

/// Takes a struct's table and its fields.
pub type FieldVisitor<'v, 'a> = dyn FnMut(&'static Table<'static>, &[View<'a>]) + 'v;

impl<'a> dyn Object + 'a {
    /// [`with_fields`](Object::with_fields) for a closure that returns something.
    #[inline]
    pub(crate) fn fields<R>(
        &'a self,
        visit: impl FnOnce(&'static Table<'static>, &[View<'a>]) -> R,
    ) -> R {
        let (mut visit, mut result) = (Some(visit), None);
        self.with_fields(&mut |table, fields| result = visit.take().map(|f| f(table, fields)));
        result.expect("`with_fields` calls its visitor once")
    }
}

impl Table<'static> {
    /// The listed members that are on the wire, given the fields.
    #[inline]
    pub(crate) fn present<'f, 'a>(
        &self,
        fields: &'f [View<'a>],
    ) -> impl Iterator<Item = (&'static Member, &'f View<'a>)> {
        self.named()
            .iter()
            .zip(fields)
            .filter_map(|(member, field)| Some((member, member.on_the_wire(field)?)))
    }

    /// The members that are not listed, if there are any.
    #[inline]
    pub(crate) fn others<'a>(&self, fields: &[View<'a>]) -> Option<&'a dyn Map> {
        match fields.last() {
            Some(&View::Map(others)) if self.is_open && others.count() > 0 => Some(others),
            _ => None,
        }
    }
}

impl Member {
    /// What is written for the member, given its field.
    #[inline]
    pub(crate) fn on_the_wire<'f, 'a>(&self, field: &'f View<'a>) -> Option<&'f View<'a>> {
        // Only an empty `Vec` looks absent without being optional.
        const NO_ITEMS: &View<'_> = &View::List(&NoItems);
        match field {
            View::Absent => (self.role == Role::Required).then_some(NO_ITEMS),
            present => Some(present),
        }
    }
}

impl<'a> View<'a> {
    /// The items of a list. None for anything else.
    pub(crate) fn items(self) -> impl Iterator<Item = View<'a>> {
        let list = if let View::List(list) = self { Some(list) } else { None };
        list.into_iter().flat_map(|list| (0..list.count()).map(|index| list.item(index)))
    }

    /// The member of a struct with this name on the wire, if it is present.
    pub(crate) fn get(self, name: &str) -> Option<View<'a>> {
        let View::Object(object) = self else { return None };
        object.fields(|table, fields| {
            let index = table.position(name)?;
            table.members[index].on_the_wire(&fields[index]).copied()
        })
    }
}

struct NoItems;

impl List for NoItems {
    fn count(&self) -> usize {
        0
    }

    fn item(&self, _: usize) -> View<'_> {
        View::Absent
    }
}
