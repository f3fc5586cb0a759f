//! Checks and writes a whole value in one pass.

use super::check::Fields;
use super::check::{check, is_valid};
use super::unchecked::{write, write_name};
use crate::runtime::faults::{Error, Subject};
use crate::runtime::interface::{List, View, Wire};
use crate::runtime::json::{MAX_DEPTH, close, write_string};
use crate::runtime::rules::{Limits, Table};

/// Compact JSON that is strictly valid, or all the reasons why it would not be.
pub fn to_json(value: &dyn Wire, subject: Subject) -> Result<String, Error> {
    // Most messages fit without growing.
    let mut writer = Writer { out: String::with_capacity(512), depth: 0, is_valid: true };
    writer.value(&value.view(), &Limits::NONE);
    if !writer.is_valid {
        check(value, subject.error_kind())?;
    }
    Ok(writer.out)
}

/// Writes a value and notes whether it has any fault. If it has, [`check`] runs afterwards to
/// describe it. Plain lists and structs are checked while they are written, and any other value
/// just before.
struct Writer {
    out: String,
    depth: usize,
    is_valid: bool,
}

impl Writer {
    #[inline(always)]
    fn value(&mut self, value: &View<'_>, limits: &Limits) {
        match value {
            // By far the most common kind, so it skips the call.
            View::Text(text) => write_string(&mut self.out, text),
            _ => self.other_value(value, limits),
        }
    }

    fn other_value(&mut self, value: &View<'_>, limits: &Limits) {
        let has_room = self.depth < MAX_DEPTH;
        match *value {
            View::Inner(inner, limits) => self.other_value(&inner.view(), limits),
            View::List(list) if has_room && !limits.is_unique && list.array_table().is_none() => {
                self.list(list, limits);
            }
            View::Object(object) if has_room => {
                object.visit_fields(&mut |table, views| match table.unlisted(views).next() {
                    None => self.object(table, views),
                    Some(_) => self.check_then_write(value, limits),
                })
            }
            View::List(_) | View::Object(_) | View::Map(_) | View::Raw(_) => {
                self.check_then_write(value, limits)
            }
            _ => write(&mut self.out, value),
        }
    }

    fn check_then_write(&mut self, value: &View<'_>, limits: &Limits) {
        self.is_valid &= is_valid(value, limits, self.depth);
        if self.is_valid {
            write(&mut self.out, value);
        }
    }

    fn list(&mut self, list: &dyn List, limits: &Limits) {
        self.is_valid &= limits.allows_count(list.count());
        self.depth += 1;
        self.out.push('[');
        for index in 0..list.count() {
            self.value(&list.item(index), limits.of_entries());
            self.out.push(',');
        }
        close(&mut self.out, ']');
        self.depth -= 1;
    }

    #[inline(always)]
    fn object(&mut self, table: &'static Table<'static>, views: &[View<'_>]) {
        self.is_valid &= !table.rules.iter().any(|rule| rule.is_broken(&Fields { table, views }));
        self.depth += 1;
        self.out.push('{');
        for (member, value) in table.present(views) {
            write_name(&mut self.out, member);
            self.value(value, &member.limits);
            self.out.push(',');
        }
        close(&mut self.out, '}');
        self.depth -= 1;
    }
}
