//! Lenient repairs that need the whole object: repeated names, and rules across members.

use super::object_state::OpenObject;
use crate::runtime::faults::Remedy;
use crate::runtime::interface::{Reader, Step};
use crate::runtime::json::{Cursor, Entry, Parsed, canonical_json, sort};
use crate::runtime::rules::object_faults::repeated_key;
use crate::runtime::rules::{Literal, Members, Role, Rule};
use std::collections::BTreeSet;

impl OpenObject<'_, '_> {
    /// The members in the text, under the names that they were read as.
    fn entries<'a>(&self, text: &'a str) -> Parsed<Vec<Entry<'a>>> {
        let mut entries = Cursor::starting_at(text, self.start).entries()?;
        for &(key_at, index) in self.oddities.iter().flat_map(|odd| odd.respelled.iter().flatten())
        {
            let at = entries.partition_point(|entry| entry.key.start < key_at);
            entries[at].name = self.table.members[index].name.into();
        }
        Ok(entries)
    }

    fn is_required(&self, name: &str) -> bool {
        self.table
            .position(name)
            .is_some_and(|index| self.table.members[index].role == Role::Required)
    }

    /// Keeps one of several equal values. Where they differ, any choice would be a guess, so none
    /// is kept.
    pub(super) fn mend_repeats(&mut self, reader: &mut Reader<'_>) -> Step {
        if !self.oddities().has_repeats {
            return Ok(());
        }
        let text = reader.cursor.text;
        let mut entries = self.entries(text)?;
        sort(&mut entries, |a, b| a.name.cmp(&b.name));
        for group in entries.chunk_by(|a, b| a.name == b.name) {
            let [first, repeats @ ..] = group else { continue };
            let Some(second) = repeats.first() else { continue };
            let meaning = |entry: &Entry<'_>| canonical_json(&text[entry.value.clone()]);
            let cause = |entry: &Entry<'_>| repeated_key().spanning(entry.key.clone());
            let kept = meaning(first);
            if repeats.iter().all(|repeat| meaning(repeat) == kept) {
                for entry in repeats {
                    reader.findings.repair(entry.value.clone(), cause(entry), Remedy::Spared);
                }
            } else if self.is_required(&first.name) {
                reader.fault(second.key.clone(), repeated_key);
            } else {
                self.remove(&first.name);
                group.iter().for_each(|entry| reader.leave_out(entry.value.clone(), cause(entry)));
            }
        }
        Ok(())
    }

    /// Leaves out optional members, last first, if that makes every rule hold.
    pub(super) fn mend_rules(&mut self, reader: &mut Reader<'_>) -> Step {
        let entries = self.entries(reader.cursor.text)?;
        let mut names = BTreeSet::new();
        let optional = entries.iter().filter(|entry| {
            !self.is_required(&entry.name)
                && self.has(&entry.name)
                && names.insert(entry.name.to_string())
        });
        let plan = plan_mending(self, self.table.rules, optional.collect());
        for (entry, rule) in plan.unwrap_or_default() {
            let cause = rule.faults(self).into_iter().next().unwrap_or_else(|| rule.fault());
            self.remove(&entry.name);
            reader.leave_out(entry.value.clone(), cause.spanning(self.brace()));
        }
        Ok(())
    }
}

/// Members to leave out, each with the rule that it goes for.
type Plan<'e, 'r> = Vec<(&'e Entry<'e>, &'r Rule)>;

/// Which of the `optional` members have to go, or `None` if no honest choice makes all rules hold.
fn plan_mending<'e, 'r>(
    object: &dyn Members,
    rules: &'r [Rule],
    optional: Vec<&'e Entry<'e>>,
) -> Option<Plan<'e, 'r>> {
    let (mut named, mut unnamed): (Vec<_>, Vec<_>) =
        optional.into_iter().partition(|entry| rules.iter().any(|rule| rule.mentions(&entry.name)));
    let is_about_count = |rule: &&Rule| matches!(rule, Rule::MaxProperties(_));
    // A surplus comes last, since mending another rule may remove it.
    let by_priority = rules
        .iter()
        .filter(|rule| !is_about_count(rule))
        .chain(rules.iter().filter(is_about_count));
    let mut rest = Without { object, names: Vec::new(), unnamed_count: 0 };
    let mut plan = Plan::new();
    while let Some(rule) = by_priority.clone().find(|rule| rule.is_broken(&rest)) {
        let helps = |entry: &Entry<'_>| rule.gains_without(&entry.name, true, &rest);
        if let Some(entry) = unnamed.pop_if(|entry| helps(entry)) {
            rest.unnamed_count += 1;
            plan.push((entry, rule));
            continue;
        }
        let cost = |name: &'e str| {
            let then = Without { object: &rest, names: vec![name], unnamed_count: 0 };
            (rules.iter().any(|rule| rule.is_decided_by(name)), then.broken(rules))
        };
        let candidates = (0..named.len()).rev().filter(|&index| helps(named[index]));
        let entry = named.remove(candidates.min_by_key(|&index| cost(&named[index].name))?);
        rest.names.push(&entry.name);
        plan.push((entry, rule));
    }
    // A later step may have made an earlier one needless.
    plan.retain(|(entry, _)| {
        let Some(index) = rest.names.iter().position(|name| *name == entry.name) else {
            return true;
        };
        let name = rest.names.remove(index);
        let has_to_go = rest.broken(rules) > 0;
        rest.names.extend(has_to_go.then_some(name));
        has_to_go
    });
    Some(plan)
}

/// An object as it would be without some of its members.
struct Without<'w> {
    object: &'w dyn Members,
    names: Vec<&'w str>,
    /// How many further members are gone, which no rule names.
    unnamed_count: usize,
}

impl Without<'_> {
    fn broken(&self, rules: &[Rule]) -> usize {
        rules.iter().filter(|rule| rule.is_broken(self)).count()
    }
}

impl Members for Without<'_> {
    fn has(&self, name: &str) -> bool {
        !self.names.contains(&name) && self.object.has(name)
    }

    fn count(&self) -> usize {
        self.object.count() - self.names.len() - self.unnamed_count
    }

    fn is(&self, name: &str, values: &[Literal<'_>]) -> Option<bool> {
        if self.names.contains(&name) { Some(false) } else { self.object.is(name, values) }
    }
}
