//! Lenient repairs that need the whole object: repeated names, and rules across members.

use super::object_state::OpenObject;
use crate::runtime::interface::Level::Lenient;
use crate::runtime::interface::{Reader, Step};
use crate::runtime::json::{Cursor, Node, Parsed};
use crate::runtime::rules::Rule;
use crate::runtime::rules::object::repeated_key;
use crate::runtime::rules::table::Role;
use std::borrow::Cow;
use std::ops::Range;

/// A member as it stands in the text.
struct Entry<'a> {
    name: Cow<'a, str>,
    key: Range<usize>,
    value: Range<usize>,
}

impl OpenObject<'_, '_> {
    fn entries<'a>(&self, text: &'a str) -> Parsed<Vec<Entry<'a>>> {
        let mut entries = Vec::new();
        Cursor::starting_at(text, self.start).each_member(&mut |cursor, key, key_at| {
            let value = cursor.at..cursor.at + cursor.skip()?.len();
            entries.extend(key.decode().map(|name| Entry { name, key: key.span(key_at), value }));
            Ok(())
        })?;
        Ok(entries)
    }

    fn is_required(&self, name: &str) -> bool {
        self.table
            .position(name)
            .is_some_and(|index| self.table.members[index].role == Role::Required)
    }

    fn remove(&mut self, name: &str) {
        if let Some(index) = self.table.position(name) {
            self.fields[index].make_absent();
        } else if let Some(others) = self.others_mut() {
            others.drop_entry(name);
        }
    }

    /// Keeps one of several equal values. Where they differ, any choice would be a guess, so none
    /// is kept.
    pub(super) fn mend_repeats(&mut self, reader: &mut Reader<'_>) -> Step {
        let text = reader.cursor.text;
        let mut entries = self.entries(text)?;
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        for group in entries.chunk_by(|a, b| a.name == b.name) {
            let [first, repeats @ ..] = group else { continue };
            let Some(second) = repeats.first() else { continue };
            let meaning = |entry: &Entry<'_>| Node::meaning(&text[entry.value.clone()]);
            let kept = meaning(first);
            let left_out = if repeats.iter().all(|repeat| meaning(repeat) == kept) {
                repeats
            } else if self.is_required(&first.name) {
                reader.fault(second.key.clone(), repeated_key);
                continue;
            } else {
                self.remove(&first.name);
                group
            };
            for entry in left_out {
                reader.leave_out(entry.value.clone(), repeated_key().spanning(entry.key.clone()));
            }
        }
        Ok(())
    }

    /// Leaves out optional members, last first, for as long as that can help a broken rule.
    pub(super) fn mend_rules(&mut self, reader: &mut Reader<'_>) -> Step {
        let mut entries = self.entries(reader.cursor.text)?;
        entries.retain(|entry| !self.is_required(&entry.name));
        let rules = self.table.rules;
        let (mut mentioned, mut unmentioned): (Vec<_>, Vec<_>) = entries
            .into_iter()
            .partition(|entry| rules.iter().any(|rule| rule.mentions(&entry.name)));
        let is_about_count = |rule: &&Rule| matches!(rule, Rule::MaxProperties(_));
        // A surplus comes last, since mending another rule may remove it.
        let by_priority = rules
            .iter()
            .filter(|rule| !is_about_count(rule))
            .chain(rules.iter().filter(is_about_count));
        while let Some(rule) = by_priority.clone().find(|rule| !self.meets(rule, Lenient)) {
            let is_surplus = is_about_count(&rule);
            let entry = unmentioned.pop_if(|_| is_surplus).or_else(|| {
                mentioned.retain(|entry| self.has(&entry.name, Lenient));
                let helps = |&index: &usize| is_surplus || rule.mentions(&mentioned[index].name);
                let candidates = (0..mentioned.len()).rev().filter(helps);
                let best =
                    candidates.min_by_key(|&index| self.broken_without(&mentioned[index].name));
                best.map(|index| mentioned.remove(index))
            });
            let Some(entry) = entry else { break };
            if self.has(&entry.name, Lenient) {
                self.remove(&entry.name);
                reader.leave_out(entry.value, rule.fault().spanning(self.brace()));
            }
        }
        Ok(())
    }

    /// How many rules would be broken if the member `absent` were left out.
    fn broken_without(&self, absent: &str) -> usize {
        let has = |name: &str| name != absent && self.has(name, Lenient);
        let count = self.count(Lenient) - 1;
        self.table.rules.iter().filter(|rule| !rule.holds(&has, count)).count()
    }
}
