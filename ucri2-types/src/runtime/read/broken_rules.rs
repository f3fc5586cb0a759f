//! Chooses which optional members lenient reading leaves out, so that an object meets its rules.

use crate::runtime::json::Entry;
use crate::runtime::rules::{Literal, MemberLookup, Rule};

/// Returns the members to leave out, as pairs of an index into `optional` and the index of the rule
/// that requires it. The result is empty if the rules cannot all be met without changing what the
/// object says.
pub(super) fn members_to_leave_out(
    object: &dyn MemberLookup,
    rules: &[Rule],
    optional: &[Entry<'_>],
) -> Vec<(usize, usize)> {
    let name = |at: usize| &*optional[at].name;
    let (mut named, mut unnamed) = (Vec::new(), Vec::new());
    for at in 0..optional.len() {
        let is_named = rules.iter().any(|rule| rule.mentions(name(at)));
        if is_named { named.push(at) } else { unnamed.push(at) }
    }
    let mut rest = Without { object, names: Vec::new(), unnamed_count: 0 };
    let mut plan = Vec::new();
    while let Some(rule) = next_broken(rules, &rest) {
        let helps = |at: usize| rules[rule].is_helped_by_removing(name(at), true, &rest);
        if let Some(at) = unnamed.pop_if(|at| helps(*at)) {
            rest.unnamed_count += 1;
            plan.push((at, rule));
            continue;
        }
        let cost = |&index: &usize| {
            let name = name(named[index]);
            let then = Without { object: &rest, names: vec![name], unnamed_count: 0 };
            (rules.iter().any(|rule| rule.has_condition_on(name)), then.count_broken(rules))
        };
        let candidates = (0..named.len()).rev().filter(|&index| helps(named[index]));
        let Some(cheapest) = candidates.min_by_key(cost) else { return Vec::new() };
        let at = named.remove(cheapest);
        rest.names.push(name(at));
        plan.push((at, rule));
    }
    // A later removal may have made an earlier one needless.
    plan.retain(|&(at, _)| {
        let Some(index) = rest.names.iter().position(|gone| *gone == name(at)) else { return true };
        rest.names.remove(index);
        let has_to_go = rest.count_broken(rules) > 0;
        if has_to_go {
            rest.names.push(name(at));
        }
        has_to_go
    });
    plan
}

/// `maxProperties` comes last, since the repair of another rule may meet it too.
fn next_broken(rules: &[Rule], object: &dyn MemberLookup) -> Option<usize> {
    let is_count = |rule: &Rule| matches!(rule, Rule::MaxProperties(_));
    let other = rules.iter().position(|rule| !is_count(rule) && rule.is_broken(object));
    other.or_else(|| rules.iter().position(|rule| rule.is_broken(object)))
}

/// An object as it would be without some of its members.
struct Without<'w> {
    object: &'w dyn MemberLookup,
    names: Vec<&'w str>,
    /// How many further members are gone, which no rule names.
    unnamed_count: usize,
}

impl Without<'_> {
    fn count_broken(&self, rules: &[Rule]) -> usize {
        rules.iter().filter(|rule| rule.is_broken(self)).count()
    }
}

impl MemberLookup for Without<'_> {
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
