//! The one interface through which the runtime sees every type.
//!
//! It is object safe on purpose: the logic is compiled once, not once per struct.

use super::json::Syntax;
use super::read::Reader;
use super::table::{Limits, Role, Table};
use super::values::{Choice, Date, Timestamp};
use uuid::Uuid;

/// Success unless the text cannot be read on. Faults are noted in the reader instead.
pub type Step = Result<(), Box<Syntax>>;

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

    /// Whether, as an optional member, it is left out of its object.
    fn is_absent(&self) -> bool {
        false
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
    fn item(&self, index: usize) -> &dyn Wire;
    fn push_blank(&mut self) -> &mut dyn Wire;
    fn drop_last(&mut self);
}

/// A map of any value type.
#[allow(missing_docs)]
pub trait Map {
    fn count(&self) -> usize;
    fn has(&self, name: &str) -> bool;
    fn entries(&self) -> Box<dyn Iterator<Item = (&str, &dyn Wire)> + '_>;
    fn insert_blank(&mut self, name: &str) -> &mut dyn Wire;
    fn drop_entry(&mut self, name: &str);
}

/// A generated struct.
pub trait Object {
    /// Calls `visit` once, with the fields in the order of the table.
    fn with_fields<'a>(&'a self, visit: &mut FieldVisitor<'_, 'a>);
}

/// Takes a struct's table and its fields.
pub type FieldVisitor<'v, 'a> = dyn FnMut(&'static Table<'static>, &[&'a dyn Wire]) + 'v;

impl<'a> dyn Object + 'a {
    /// [`with_fields`](Object::with_fields) for a closure that returns something.
    pub(crate) fn fields<R>(
        &'a self,
        visit: impl FnOnce(&'static Table<'static>, &[&'a dyn Wire]) -> R,
    ) -> R {
        let (mut visit, mut result) = (Some(visit), None);
        self.with_fields(&mut |table, fields| result = visit.take().map(|f| f(table, fields)));
        result.expect("`with_fields` calls its visitor once")
    }
}

/// Calls `visit` for each member that an object has on the wire, until it fails.
#[inline]
pub(crate) fn try_each_member<'a, E>(
    table: &Table<'static>,
    fields: &[&'a dyn Wire],
    mut visit: impl FnMut(&'a str, &'a dyn Wire) -> Result<(), E>,
) -> Result<(), E> {
    for (member, &field) in table.members.iter().zip(fields) {
        match member.role {
            Role::Optional if field.is_absent() => {}
            Role::Required | Role::Optional => visit(member.name, field)?,
            Role::Others => match field.view() {
                View::Map(others) if others.count() > 0 => {
                    others.entries().try_for_each(|(name, value)| visit(name, value))?;
                }
                _ => {}
            },
        }
    }
    Ok(())
}

impl<'a> View<'a> {
    /// The items of a list. None for anything else.
    pub(crate) fn items(self) -> impl Iterator<Item = View<'a>> {
        let list = if let View::List(list) = self { Some(list) } else { None };
        list.into_iter().flat_map(|list| (0..list.count()).map(|index| list.item(index).view()))
    }

    /// The member of a struct with this name on the wire, if it is present.
    pub(crate) fn get(self, name: &str) -> Option<View<'a>> {
        let View::Object(object) = self else { return None };
        object.fields(|table, fields| {
            let index = table.position(name)?;
            table.members[index].is_present(fields[index]).then(|| fields[index].view())
        })
    }
}
