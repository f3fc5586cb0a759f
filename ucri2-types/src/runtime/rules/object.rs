//! Rules across the members of an object, and whether they hold.

use super::choice::Literal;

/// A condition on the members of an object.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Rule {
    Has(&'static str),
    /// The member is present, and has one of these values.
    Is(&'static str, &'static [Literal<'static>]),
    AllOf(&'static [Rule]),
    AnyOf(&'static [Rule]),
    OneOf(&'static [Rule]),
    Not(&'static Rule),
    /// If the first holds, so must the second.
    When(&'static Rule, &'static Rule),
    /// If the first does not hold, the second must.
    Unless(&'static Rule, &'static Rule),
    /// The first member may only stand together with the second.
    Needs(&'static str, &'static str),
    MinProperties(usize),
    MaxProperties(usize),
}

/// The rules under the names that a table uses.
pub mod words {
    pub use super::Literal::{Integer, Json, Text};
    pub use super::Rule::{
        AllOf as all_of, AnyOf as any_of, Has as has, Is as is, MaxProperties as max_properties,
        MinProperties as min_properties, Needs as needs, Not as not, OneOf as one_of,
        Unless as unless, When as when,
    };
}

/// What rules ask about an object.
pub(crate) trait Members {
    fn has(&self, name: &str) -> bool;
    fn count(&self) -> usize;
    /// Whether the member is present with one of these values. `None` if its value is faulty.
    fn is(&self, name: &str, values: &[Literal<'_>]) -> Option<bool>;
}

impl Rule {
    pub(crate) fn is_broken(&self, members: &dyn Members) -> bool {
        self.holds(members) == Some(false)
    }

    /// `None` if that depends on a faulty value, which must not be blamed twice.
    pub(crate) fn holds(&self, members: &dyn Members) -> Option<bool> {
        let holds = |rule: &Rule| rule.holds(members);
        let opposite = |verdict: Option<bool>| verdict.map(|holds| !holds);
        match *self {
            Self::Has(name) => Some(members.has(name)),
            Self::Is(name, values) => members.is(name, values),
            Self::AllOf(rules) => opposite(any(rules.iter().map(holds).map(opposite))),
            Self::AnyOf(rules) => any(rules.iter().map(holds)),
            Self::OneOf(rules) => {
                let count = |verdict| rules.iter().filter(|rule| holds(rule) == verdict).count();
                let met = count(Some(true));
                (met > 1 || count(None) == 0).then_some(met == 1)
            }
            Self::Not(rule) => opposite(holds(rule)),
            Self::When(condition, rule) => any([opposite(holds(condition)), holds(rule)]),
            Self::Unless(condition, rule) => any([holds(condition), holds(rule)]),
            Self::Needs(name, needed) => Some(!members.has(name) || members.has(needed)),
            Self::MinProperties(min) => Some(members.count() >= min),
            Self::MaxProperties(max) => Some(members.count() <= max),
        }
    }

    pub(crate) fn mentions(&self, member: &str) -> bool {
        self.any_name(&mut |name| name == member)
    }

    /// Whether `test` is true of a member that the rule names.
    pub(super) fn any_name(&self, test: &mut dyn FnMut(&'static str) -> bool) -> bool {
        match *self {
            Self::Has(name) | Self::Is(name, _) => test(name),
            Self::AllOf(rules) | Self::AnyOf(rules) | Self::OneOf(rules) => {
                rules.iter().any(|rule| rule.any_name(test))
            }
            Self::Not(rule) => rule.any_name(test),
            Self::When(condition, rule) | Self::Unless(condition, rule) => {
                condition.any_name(test) || rule.any_name(test)
            }
            Self::Needs(name, needed) => test(name) || test(needed),
            Self::MinProperties(_) | Self::MaxProperties(_) => false,
        }
    }

    /// Whether leaving out `member` is an honest step towards the `wanted` verdict. To take away
    /// what a condition asks about is not: a rejection would pass by no longer being one.
    pub(crate) fn gains_without(&self, member: &str, wanted: bool, members: &dyn Members) -> bool {
        if self.holds(members) == Some(wanted) {
            return false;
        }
        let gains = |rule: &Rule, wanted| rule.gains_without(member, wanted, members);
        match *self {
            Self::Has(name) | Self::Is(name, _) => !wanted && name == member,
            Self::AllOf(rules) | Self::AnyOf(rules) => rules.iter().any(|rule| gains(rule, wanted)),
            Self::OneOf(rules) => {
                let none_holds = rules.iter().all(|rule| rule.is_broken(members));
                rules.iter().any(|rule| gains(rule, none_holds))
            }
            Self::Not(rule) => gains(rule, !wanted),
            Self::When(condition, rule) | Self::Unless(condition, rule) => {
                !condition.mentions(member) && gains(rule, wanted)
            }
            Self::Needs(name, needed) => member == if wanted { name } else { needed },
            Self::MinProperties(_) => !wanted,
            Self::MaxProperties(_) => wanted,
        }
    }

    /// Whether a condition within the rule asks about `member`.
    pub(crate) fn is_decided_by(&self, member: &str) -> bool {
        match *self {
            Self::AllOf(rules) | Self::AnyOf(rules) | Self::OneOf(rules) => {
                rules.iter().any(|rule| rule.is_decided_by(member))
            }
            Self::Not(rule) => rule.is_decided_by(member),
            Self::When(condition, rule) | Self::Unless(condition, rule) => {
                condition.mentions(member) || rule.is_decided_by(member)
            }
            _ => false,
        }
    }
}

/// True if one is true, and else unknown if one is unknown.
fn any(verdicts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for verdict in verdicts {
        match verdict {
            Some(true) => return verdict,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}
