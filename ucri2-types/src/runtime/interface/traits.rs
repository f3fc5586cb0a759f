//! The traits through which the runtime sees every type: [`Wire`], and the [`View`] that it gives.
//!
//! They are object safe on purpose: the logic is compiled once, not once per struct.

use super::reader::Reader;
use crate::runtime::json::ParseResult;
use crate::runtime::rules::{ArrayTable, Choice, Limits, Member, Role, Table};
use crate::runtime::values::{Date, Timestamp};
use uuid::Uuid;

/// A value that has a place in a message.
pub trait Wire {
    /// A placeholder to read into. It need not be valid, and never reaches a user.
    fn blank() -> Self
    where
        Self: Sized;

    /// Consumes the next JSON value into a blank `self`.
    fn read_value(&mut self, reader: &mut Reader<'_>, limits: &Limits) -> ParseResult;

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

impl<'a> dyn Object + 'a {
    /// [`visit_fields`](Object::visit_fields) for a closure that returns something.
    #[inline]
    pub(crate) fn fields<R>(
        &'a self,
        visit: impl FnOnce(&'static Table<'static>, &[View<'a>]) -> R,
    ) -> R {
        let (mut visit, mut result) = (Some(visit), None);
        self.visit_fields(&mut |table, fields| result = visit.take().map(|f| f(table, fields)));
        result.expect("`visit_fields` calls its visitor once")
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
            .filter_map(|(member, field)| Some((member, member.written_value(field)?)))
    }

    /// The maps of unlisted members that are not empty, each with its row.
    #[inline]
    pub(crate) fn unlisted<'a>(
        &self,
        fields: &[View<'a>],
    ) -> impl Iterator<Item = (&'static Member, &'a dyn Map)> {
        self.members[self.named().len()..].iter().zip(&fields[self.named().len()..]).filter_map(
            |(row, field)| match *field {
                View::Map(map) if map.count() > 0 => Some((row, map)),
                _ => None,
            },
        )
    }
}

impl Member {
    /// What is written for the member, given its field.
    #[inline]
    pub(crate) fn written_value<'f, 'a>(&self, field: &'f View<'a>) -> Option<&'f View<'a>> {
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
        let list = if let View::List(list) = self { list } else { &NoItems };
        (0..list.count()).map(|index| list.item(index))
    }

    /// The member of a struct with this name on the wire, if it is present.
    pub(crate) fn get(self, name: &str) -> Option<View<'a>> {
        let View::Object(object) = self else { return None };
        object.fields(|table, fields| {
            let index = table.position(name)?;
            table.members[index].written_value(&fields[index]).copied()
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

/// A tuple or a generated struct that is an array on the wire.
pub trait Array {
    /// Its rows.
    fn table(&self) -> &'static ArrayTable;

    /// The field of the row with this index, if there is one.
    fn field(&self, index: usize) -> Option<&dyn Wire>;
}

/// An item that is absent before one that is present is viewed as `Absent`.
impl<T: Array> List for T {
    fn count(&self) -> usize {
        let positions = self.table().positions.len();
        let further = self.field(positions).map_or(0, |list| list.view().items().count());
        let is_present = |index: &usize| !matches!(self.item(*index), View::Absent);
        match further {
            0 => (0..positions).rfind(is_present).map_or(0, |last| last + 1),
            _ => positions + further,
        }
    }

    fn item(&self, index: usize) -> View<'_> {
        let positions = self.table().positions.len();
        match self.field(index.min(positions)).map(Wire::view) {
            Some(View::List(further)) if index >= positions => further.item(index - positions),
            view => view.unwrap_or(View::Absent),
        }
    }

    fn array_table(&self) -> Option<&'static ArrayTable> {
        Some(self.table())
    }
}
