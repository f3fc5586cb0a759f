//! Looking into views: the members that are present, and the items of an array.

use super::wire::{List, Map, Object, View, Wire};
use crate::runtime::rules::{ArrayTable, Member, Role, Table};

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
            .filter_map(|(member, field)| Some((member, member.on_the_wire(field)?)))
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
