//! What the rules of an object ask about a value that is to be written.

use super::text::unchecked_json;
use crate::runtime::faults::Fault;
use crate::runtime::interface::{Map, View};
use crate::runtime::rules::text::check_name;
use crate::runtime::rules::{Literal, Member, Members, Table};

/// Whether `value` is written as one of `literals`.
pub(crate) fn is_one_of(value: View<'_>, literals: &[Literal<'_>]) -> bool {
    Literal::any_means(literals, &unchecked_json(value))
}

/// The fields of a struct.
pub(super) struct Fields<'f, 'a> {
    pub table: &'static Table<'static>,
    pub views: &'f [View<'a>],
}

impl<'a> Fields<'_, 'a> {
    fn get(&self, name: &str) -> Option<View<'a>> {
        match self.table.position(name) {
            Some(index) => self.table.members[index].on_the_wire(&self.views[index]).copied(),
            None => self.table.unlisted(self.views).find_map(|(_, map)| map.get(name)),
        }
    }
}

impl Members for Fields<'_, '_> {
    fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn count(&self) -> usize {
        let unlisted = self.table.unlisted(self.views).map(|(_, map)| Map::count(map));
        self.table.present(self.views).count() + unlisted.sum::<usize>()
    }

    fn is(&self, name: &str, values: &[Literal<'_>]) -> Option<bool> {
        Some(self.get(name).is_some_and(|value| is_one_of(value, values)))
    }
}

/// Checks the name of an entry in the map of `row`. In the wrong map, it would be written twice,
/// or with a value of the wrong type.
pub(super) fn check_unlisted_name(
    table: &Table<'_>,
    row: &Member,
    name: &str,
) -> Result<(), Fault> {
    if table.position(name).is_some() {
        return Err(Fault::new("repeatedKey", "expected this member in its own field only"));
    }
    check_name(name, row.takes, "patternProperties")?;
    if table.map_for(name).is_some_and(|index| !std::ptr::eq(&table.members[index], row)) {
        let message = "expected this member in the map for names of its pattern";
        return Err(Fault::new("patternProperties", message));
    }
    check_name(name, row.limits.keys, "propertyNames")
}
