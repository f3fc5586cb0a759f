//! Checks, before writing, the rules that public fields can break: those of lists, maps and objects.
//!
//! Text, numbers and times need no check here, since their types cannot hold a wrong value.

use super::unchecked::{canonical_text, unchecked_json};
use crate::runtime::faults::{Error, ErrorKind, Fault, FaultKind, MAX_FAULTS};
use crate::runtime::interface::{List, Map, View, Wire};
use crate::runtime::json::{Cursor, MAX_DEPTH, child_pointer, too_deep};
use crate::runtime::rules::limits::duplicate_item;
use crate::runtime::rules::text::check_name;
use crate::runtime::rules::{Limits, Literal, Member, MemberLookup, Table};
use std::collections::BTreeSet;

pub(super) fn check(value: &dyn Wire, kind: ErrorKind) -> Result<(), Error> {
    let mut checker = Checker::default();
    checker.value(&value.view(), &Limits::NONE);
    match checker.count {
        0 => Ok(()),
        count => Err(Error::listing(kind, checker.faults, count)),
    }
}

/// Whether a value that stands `depth` levels deep has no fault.
pub(super) fn is_valid(value: &View<'_>, limits: &Limits, depth: usize) -> bool {
    let mut checker = Checker { depth, ..Checker::default() };
    checker.value(value, limits);
    checker.count == 0
}

#[derive(Default)]
struct Checker {
    faults: Vec<Fault>,
    count: usize,
    depth: usize,
}

impl Checker {
    #[cold]
    fn fault(&mut self, fault: Fault) {
        self.count += 1;
        if self.count <= MAX_FAULTS {
            self.faults.push(fault);
        }
    }

    /// Puts `name` before the pointers of the faults from index `first` on.
    #[cold]
    fn prefix(&mut self, first: usize, name: &str) {
        let segment = child_pointer("", name);
        self.faults[first..].iter_mut().for_each(|fault| fault.pointer.insert_str(0, &segment));
    }

    #[inline]
    fn member(&mut self, name: &str, value: &View<'_>, limits: &Limits) {
        let first = self.faults.len();
        self.value(value, limits);
        if self.faults.len() > first {
            self.prefix(first, name);
        }
    }

    #[inline]
    fn value(&mut self, value: &View<'_>, limits: &Limits) {
        if let View::Raw(_) | View::List(_) | View::Map(_) | View::Object(_) | View::Inner(..) =
            value
        {
            self.composite(*value, limits);
        }
    }

    fn composite(&mut self, view: View<'_>, limits: &Limits) {
        match view {
            View::Inner(inner, limits) => return self.value(&inner.view(), limits),
            View::Raw(json) if Cursor::nested(json, self.depth).skip().is_ok() => return,
            View::List(_) | View::Map(_) | View::Object(_) if self.depth < MAX_DEPTH => {}
            _ => return self.fault(Fault::new(FaultKind::Limit, too_deep())),
        }
        self.depth += 1;
        match view {
            View::List(list) => self.list(list, limits),
            View::Map(map) => {
                self.entries(map, limits, &|name| {
                    check_name(name, limits.keys, FaultKind::PropertyNames)
                });
                if !limits.allows_count(map.count()) {
                    self.fault(limits.as_rules()[usize::from(map.count() >= limits.min)].fault());
                }
            }
            View::Object(object) => {
                object.visit_fields(&mut |table, fields| self.object(table, fields))
            }
            _ => {}
        }
        self.depth -= 1;
    }

    fn list(&mut self, list: &dyn List, outer: &Limits) {
        let (table, length) = (list.array_table(), list.count());
        let limits = table.map_or(*outer, |table| table.limits_within(outer));
        let mut distinct = BTreeSet::new();
        for index in 0..length {
            let (item, first, count) = (list.item(index), self.faults.len(), self.count);
            match table {
                None => self.value(&item, limits.of_entries()),
                Some(_) if matches!(item, View::Absent) => self.fault(Fault::new(
                    FaultKind::PrefixItems,
                    "missing item before one that is present",
                )),
                Some(table) => self.value(&item, table.limits_at(index, outer)),
            }
            if limits.is_unique && self.count == count && !distinct.insert(canonical_text(item)) {
                self.fault(duplicate_item());
            }
            if self.faults.len() > first {
                self.prefix(first, &index.to_string());
            }
        }
        if let Err(fault) = limits.check_items(length) {
            self.fault(fault);
        }
    }

    fn entries(
        &mut self,
        map: &dyn Map,
        limits: &Limits,
        check_name: &dyn Fn(&str) -> Result<(), Fault>,
    ) {
        for (name, value) in map.entries() {
            let first = self.faults.len();
            if let Err(fault) = check_name(name) {
                self.fault(fault);
                self.prefix(first, name);
            }
            self.member(name, &value, limits.of_entries());
        }
    }

    #[inline]
    fn object(&mut self, table: &'static Table<'static>, views: &[View<'_>]) {
        for (member, value) in table.present(views) {
            self.member(member.name, value, &member.limits);
        }
        for (row, map) in table.unlisted(views) {
            self.entries(map, &row.limits, &|name| check_unlisted_name(table, row, name));
        }
        for rule in table.rules {
            rule.faults(&Fields { table, views }).into_iter().for_each(|fault| self.fault(fault));
        }
    }
}

/// Whether `value` is written as one of `literals`.
pub(crate) fn is_one_of(value: View<'_>, literals: &[Literal<'_>]) -> bool {
    Literal::any_equals(literals, &unchecked_json(value))
}

/// The fields of a struct.
pub(super) struct Fields<'f, 'a> {
    pub table: &'static Table<'static>,
    pub views: &'f [View<'a>],
}

impl<'a> Fields<'_, 'a> {
    fn get(&self, name: &str) -> Option<View<'a>> {
        match self.table.position(name) {
            Some(index) => self.table.members[index].written_value(&self.views[index]).copied(),
            None => self.table.unlisted(self.views).find_map(|(_, map)| map.get(name)),
        }
    }
}

impl MemberLookup for Fields<'_, '_> {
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
        return Err(Fault::new(
            FaultKind::RepeatedKey,
            "duplicate member name: it has a field of its own",
        ));
    }
    check_name(name, row.takes, FaultKind::PatternProperties)?;
    if table.map_for(name).is_some_and(|index| !std::ptr::eq(&table.members[index], row)) {
        let message = "member in the wrong map: its name matches the pattern of another";
        return Err(Fault::new(FaultKind::PatternProperties, message));
    }
    check_name(name, row.limits.keys, FaultKind::PropertyNames)
}
