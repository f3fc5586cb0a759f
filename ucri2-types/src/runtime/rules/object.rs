//! Rules across the members of an object: whether they hold, and the faults that they give.

use super::choice::Literal;
use crate::runtime::faults::{Fault, FaultKind, counted, join};
use crate::runtime::json::child_pointer;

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

/// What rules ask about an object.
pub(crate) trait MemberLookup {
    fn has(&self, name: &str) -> bool;
    fn count(&self) -> usize;
    /// Whether the member is present with one of these values. `None` if its value is faulty.
    fn is(&self, name: &str, values: &[Literal<'_>]) -> Option<bool>;
}

impl Rule {
    pub(crate) fn is_broken(&self, members: &dyn MemberLookup) -> bool {
        self.holds(members) == Some(false)
    }

    /// Whether the rule holds. It is `None` if that depends on a faulty value, which has been
    /// reported already.
    pub(crate) fn holds(&self, members: &dyn MemberLookup) -> Option<bool> {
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

    /// Whether leaving out `member` brings the rule closer to the `wanted` result. A member that a
    /// condition tests never counts. Otherwise a rejection that lacks its cause could be repaired
    /// by removing its status.
    pub(crate) fn is_helped_by_removing(
        &self,
        member: &str,
        wanted: bool,
        members: &dyn MemberLookup,
    ) -> bool {
        if self.holds(members) == Some(wanted) {
            return false;
        }
        let gains = |rule: &Rule, wanted| rule.is_helped_by_removing(member, wanted, members);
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
    pub(crate) fn has_condition_on(&self, member: &str) -> bool {
        match *self {
            Self::AllOf(rules) | Self::AnyOf(rules) | Self::OneOf(rules) => {
                rules.iter().any(|rule| rule.has_condition_on(member))
            }
            Self::Not(rule) => rule.has_condition_on(member),
            Self::When(condition, rule) | Self::Unless(condition, rule) => {
                condition.mentions(member) || rule.has_condition_on(member)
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

impl Rule {
    /// The faults of an object under this rule, with pointers relative to that object. A condition
    /// gives one for each of its demands that is not met.
    pub(crate) fn faults(&self, members: &dyn MemberLookup) -> Vec<Fault> {
        let mut faults = Vec::new();
        self.push_faults(members, false, &mut faults);
        faults
    }

    fn push_faults(&self, members: &dyn MemberLookup, is_consequence: bool, out: &mut Vec<Fault>) {
        let mut under = |condition: &Rule, rule: &Rule, keyword, conjunction| {
            let (clause, mut inner) =
                (format!("{conjunction} {}", condition.as_clause()), Vec::new());
            rule.push_faults(members, true, &mut inner);
            for fault in inner {
                out.push(fault.reworded(keyword, &clause));
            }
        };
        let is_condition = |rule: &Rule| matches!(rule, Self::When(..) | Self::Unless(..));
        match *self {
            _ if !self.is_broken(members) => {}
            Self::When(condition, rule) => under(condition, rule, FaultKind::Then, "when"),
            Self::Unless(condition, rule) => under(condition, rule, FaultKind::Else, "unless"),
            Self::AllOf(rules) if is_consequence || rules.iter().any(is_condition) => {
                for rule in rules {
                    rule.push_faults(members, is_consequence, out);
                }
            }
            Self::Needs(..) => out.push(self.fault()),
            _ if is_consequence => out.push(self.fault_at(self.only_member())),
            _ => out.push(self.fault()),
        }
    }

    /// The one fault that stands for the whole rule.
    pub(crate) fn fault(&self) -> Fault {
        match *self {
            Self::Has(name) => missing_member(name),
            Self::Is(name, _) | Self::Needs(_, name) => self.fault_at(Some(name)),
            _ => self.fault_at(None),
        }
    }

    fn fault_at(&self, member: Option<&str>) -> Fault {
        let keyword = match self {
            Self::Has(_) => FaultKind::Required,
            Self::Is(..) => FaultKind::Enum,
            Self::AllOf(_) => FaultKind::AllOf,
            Self::AnyOf(_) => FaultKind::AnyOf,
            Self::OneOf(_) => FaultKind::OneOf,
            Self::Not(_) => FaultKind::Not,
            Self::When(..) => FaultKind::Then,
            Self::Unless(..) => FaultKind::Else,
            Self::Needs(..) => FaultKind::DependentRequired,
            Self::MinProperties(_) => FaultKind::MinProperties,
            Self::MaxProperties(_) => FaultKind::MaxProperties,
        };
        let fault = Fault::new(keyword, format!("expected {}", self.as_expectation()));
        fault.at(member.map(|name| child_pointer("", name)).unwrap_or_default())
    }

    /// The member that the rule is about, if it names no other.
    fn only_member(&self) -> Option<&'static str> {
        let mut first = None;
        let names_another = self.any_name(&mut |name| *first.get_or_insert(name) != name);
        if names_another { None } else { first }
    }

    /// Words the rule so that it can follow "expected" in a message.
    fn as_expectation(&self) -> String {
        let part = |rule: &Rule| match rule {
            Self::Has(_) => rule.as_expectation(),
            _ => format!("({})", rule.as_expectation()),
        };
        let list = |rules: &[Rule], joint| join(rules, joint, part);
        match *self {
            Self::Has(name) => format!("`{name}`"),
            Self::Is(name, values) => format!("`{name}` to be {}", either(values)),
            Self::AnyOf(&[Self::Not(&Self::Has(name)), Self::Is(same, values)]) if name == same => {
                format!("`{name}` to be absent or {}", either(values))
            }
            Self::AllOf(rules) => list(rules, " and "),
            Self::AnyOf(rules) => format!("at least one of {}", list(rules, ", ")),
            Self::OneOf(rules) => format!("exactly one of {}", list(rules, ", ")),
            Self::Not(&Self::Is(name, values)) => format!("`{name}` not to be {}", either(values)),
            Self::Not(rule) => format!("an object without {}", part(rule)),
            Self::When(condition, rule) => format!("{} when {}", part(rule), condition.as_clause()),
            Self::Unless(condition, rule) => {
                format!("{} unless {}", part(rule), condition.as_clause())
            }
            Self::Needs(name, needed) => format!("`{needed}` together with `{name}`"),
            Self::MinProperties(min) => format!("at least {}", counted(min, "member")),
            Self::MaxProperties(max) => format!("at most {}", counted(max, "member")),
        }
    }

    /// Words the rule so that it can follow "when" in a message.
    pub(crate) fn as_clause(&self) -> String {
        let part = |rule: &Rule| match rule {
            Self::AllOf(_) | Self::AnyOf(_) => format!("({})", rule.as_clause()),
            _ => rule.as_clause(),
        };
        let list = |rules: &[Rule], joint| join(rules, joint, part);
        match *self {
            Self::Has(name) => format!("`{name}` is present"),
            Self::Is(name, values) => format!("`{name}` is {}", either(values)),
            Self::AllOf(rules) => list(rules, " and "),
            Self::AnyOf(rules) => list(rules, " or "),
            Self::Not(&Self::Has(name)) => format!("`{name}` is absent"),
            Self::Not(&Self::Is(name, values)) => format!("`{name}` is not {}", either(values)),
            Self::Not(rule) => format!("it is not so that {}", part(rule)),
            _ => format!("the object has {}", self.as_expectation()),
        }
    }
}

fn either(values: &[Literal<'_>]) -> String {
    join(values, " or ", |value| value.to_json())
}

pub(crate) fn missing_member(name: &str) -> Fault {
    Fault::new(FaultKind::Required, format!("missing required member `{name}`"))
        .at(child_pointer("", name))
}

pub(crate) fn duplicate_member() -> Fault {
    Fault::new(FaultKind::RepeatedKey, "duplicate member name")
}
