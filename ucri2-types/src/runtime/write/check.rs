//! The rules that public fields can break: those of lists, maps and objects.
//!
//! Text, numbers and times need no check here, since their types cannot hold a wrong value.

use super::text::meaning;
use crate::runtime::faults::{Error, ErrorKind, Fault, MAX_FAULTS};
use crate::runtime::interface::{List, Map, View, Wire};
use crate::runtime::json::{Cursor, MAX_DEPTH, push_segment, too_deep};
use crate::runtime::rules::limits::repeated_item;
use crate::runtime::rules::{Limits, Rule, Table};
use std::collections::HashSet;

pub(crate) fn check(value: &dyn Wire, kind: ErrorKind) -> Result<(), Error> {
    let mut checker = Checker::default();
    checker.value(&value.view(), &Limits::NONE);
    match checker.count {
        0 => Ok(()),
        count => Err(Error::listing(kind, checker.faults, count)),
    }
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
        let mut segment = String::new();
        push_segment(&mut segment, name);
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
            _ => return self.fault(Fault::new("limit", too_deep())),
        }
        self.depth += 1;
        match view {
            View::List(list) => self.list(list, limits),
            View::Map(map) => {
                self.entries(map, limits);
                self.rules(&limits.as_rules(), &|name| map.has(name), map.count());
            }
            View::Object(object) => {
                object.with_fields(&mut |table, fields| self.object(table, fields))
            }
            _ => {}
        }
        self.depth -= 1;
    }

    fn list(&mut self, list: &dyn List, limits: &Limits) {
        let mut distinct = limits.is_unique.then(HashSet::new);
        for index in 0..list.count() {
            let (item, first, count) = (list.item(index), self.faults.len(), self.count);
            self.value(&item, limits.of_entries());
            if self.count == count
                && distinct.as_mut().is_some_and(|seen| !seen.insert(meaning(item)))
            {
                self.fault(repeated_item());
            }
            if self.faults.len() > first {
                self.prefix(first, &index.to_string());
            }
        }
        if let Err(fault) = limits.check_items(list.count()) {
            self.fault(fault);
        }
    }

    fn entries(&mut self, map: &dyn Map, limits: &Limits) {
        for (name, value) in map.entries() {
            self.member(name, &value, limits.of_entries());
        }
    }

    #[inline]
    fn object(&mut self, table: &Table<'static>, fields: &[View<'_>]) {
        for (member, value) in table.present(fields) {
            self.member(member.name, value, &member.limits);
        }
        let others = table.others(fields);
        if let Some((others, member)) = others.zip(table.members.last()) {
            self.entries(others, &member.limits);
            self.clashes(table, others);
        }
        if !table.rules.is_empty() {
            let has = |name: &str| match table.position(name) {
                Some(index) => table.members[index].on_the_wire(&fields[index]).is_some(),
                None => others.is_some_and(|others| others.has(name)),
            };
            self.rules(
                table.rules,
                &has,
                table.present(fields).count() + others.map_or(0, Map::count),
            );
        }
    }

    /// A listed member among the others would be written twice, or unchecked.
    fn clashes(&mut self, table: &Table<'_>, others: &dyn Map) {
        for member in table.named().iter().filter(|member| others.has(member.name)) {
            let first = self.faults.len();
            self.fault(Fault::new("repeatedKey", "expected this member in its own field only"));
            self.prefix(first, member.name);
        }
    }

    fn rules(&mut self, rules: &[Rule], has: &dyn Fn(&str) -> bool, count: usize) {
        for rule in rules.iter().filter(|rule| !rule.holds(has, count)) {
            self.fault(rule.fault());
        }
    }
}
