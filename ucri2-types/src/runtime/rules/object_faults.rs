//! The faults of an object, and the sentences that state its rules.

use super::choice::Literal;
use super::object::{Members, Rule};
use crate::runtime::faults::{Fault, counted};
use crate::runtime::json::child_pointer;

impl Rule {
    /// The faults of an object under this rule, with pointers relative to that object. A condition
    /// gives one for each of its demands that is not met.
    pub(crate) fn faults(&self, members: &dyn Members) -> Vec<Fault> {
        self.faults_within(members, false)
    }

    fn faults_within(&self, members: &dyn Members, is_consequence: bool) -> Vec<Fault> {
        let under = |condition: &Rule, rule: &Rule, keyword, conjunction| {
            let clause = format!("{conjunction} {}", condition.as_clause());
            let faults = rule.faults_within(members, true).into_iter();
            faults.map(|fault| fault.reworded(keyword, &clause)).collect()
        };
        let is_condition = |rule: &Rule| matches!(rule, Self::When(..) | Self::Unless(..));
        match *self {
            _ if !self.is_broken(members) => Vec::new(),
            Self::When(condition, rule) => under(condition, rule, "then", "when"),
            Self::Unless(condition, rule) => under(condition, rule, "else", "unless"),
            Self::AllOf(rules) if is_consequence || rules.iter().any(is_condition) => {
                rules.iter().flat_map(|rule| rule.faults_within(members, is_consequence)).collect()
            }
            Self::Needs(..) => vec![self.fault()],
            _ if is_consequence => vec![self.fault_at(self.only_member())],
            _ => vec![self.fault()],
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
            Self::Has(_) => "required",
            Self::Is(..) => "enum",
            Self::AllOf(_) => "allOf",
            Self::AnyOf(_) => "anyOf",
            Self::OneOf(_) => "oneOf",
            Self::Not(_) => "not",
            Self::When(..) => "then",
            Self::Unless(..) => "else",
            Self::Needs(..) => "dependentRequired",
            Self::MinProperties(_) => "minProperties",
            Self::MaxProperties(_) => "maxProperties",
        };
        let fault = Fault::new(keyword, format!("expected {}", self.as_demand()));
        fault.at(member.map(|name| child_pointer("", name)).unwrap_or_default())
    }

    /// The member that the rule is about, if it names no other.
    fn only_member(&self) -> Option<&'static str> {
        let mut first = None;
        let names_another = self.any_name(&mut |name| *first.get_or_insert(name) != name);
        first.filter(|_| !names_another)
    }

    /// What follows "expected".
    fn as_demand(&self) -> String {
        let part = |rule: &Rule| match rule {
            Self::Has(_) => rule.as_demand(),
            _ => format!("({})", rule.as_demand()),
        };
        let list = |rules: &[Rule], joint| rules.iter().map(part).collect::<Vec<_>>().join(joint);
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

    /// What follows "when".
    pub(crate) fn as_clause(&self) -> String {
        let part = |rule: &Rule| match rule {
            Self::AllOf(_) | Self::AnyOf(_) => format!("({})", rule.as_clause()),
            _ => rule.as_clause(),
        };
        let list = |rules: &[Rule], joint| rules.iter().map(part).collect::<Vec<_>>().join(joint);
        match *self {
            Self::Has(name) => format!("`{name}` is present"),
            Self::Is(name, values) => format!("`{name}` is {}", either(values)),
            Self::AllOf(rules) => list(rules, " and "),
            Self::AnyOf(rules) => list(rules, " or "),
            Self::Not(&Self::Has(name)) => format!("`{name}` is absent"),
            Self::Not(&Self::Is(name, values)) => format!("`{name}` is not {}", either(values)),
            Self::Not(rule) => format!("it is not so that {}", part(rule)),
            _ => format!("the object has {}", self.as_demand()),
        }
    }
}

fn either(values: &[Literal<'_>]) -> String {
    values.iter().map(|value| value.to_json()).collect::<Vec<_>>().join(" or ")
}

pub(crate) fn missing_member(name: &str) -> Fault {
    Fault::new("required", format!("expected the required member `{name}`"))
        .at(child_pointer("", name))
}

pub(crate) fn repeated_key() -> Fault {
    Fault::new("repeatedKey", "expected each member name only once")
}
