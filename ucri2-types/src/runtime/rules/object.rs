//! Rules about which members an object has.

use crate::runtime::faults::{Fault, counted};
use crate::runtime::json::push_segment;

/// A condition on the members that are present in an object.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Rule {
    Has(&'static str),
    AllOf(&'static [Rule]),
    AnyOf(&'static [Rule]),
    OneOf(&'static [Rule]),
    Not(&'static Rule),
    /// The first member may only stand together with the second.
    Needs(&'static str, &'static str),
    MinProperties(usize),
    MaxProperties(usize),
}

/// The rules under the names that a table uses.
pub mod words {
    pub use super::Rule::{
        AllOf as all_of, AnyOf as any_of, Has as has, MaxProperties as max_properties,
        MinProperties as min_properties, Needs as needs, Not as not, OneOf as one_of,
    };
}

impl Rule {
    pub(crate) fn holds(&self, has: &dyn Fn(&str) -> bool, count: usize) -> bool {
        let holds = |rule: &Rule| rule.holds(has, count);
        match *self {
            Self::Has(name) => has(name),
            Self::AllOf(rules) => rules.iter().all(holds),
            Self::AnyOf(rules) => rules.iter().any(holds),
            Self::OneOf(rules) => rules.iter().filter(|rule| holds(rule)).count() == 1,
            Self::Not(rule) => !holds(rule),
            Self::Needs(name, needed) => !has(name) || has(needed),
            Self::MinProperties(min) => count >= min,
            Self::MaxProperties(max) => count <= max,
        }
    }

    pub(crate) fn mentions(&self, member: &str) -> bool {
        match *self {
            Self::Has(name) => name == member,
            Self::AllOf(rules) | Self::AnyOf(rules) | Self::OneOf(rules) => {
                rules.iter().any(|rule| rule.mentions(member))
            }
            Self::Not(rule) => rule.mentions(member),
            Self::Needs(name, needed) => name == member || needed == member,
            Self::MinProperties(_) | Self::MaxProperties(_) => false,
        }
    }

    /// The fault of an object that breaks the rule, with a pointer relative to that object.
    pub(crate) fn fault(&self) -> Fault {
        let (keyword, member) = match *self {
            Self::Has(name) => ("required", Some(name)),
            Self::AllOf(_) => ("allOf", None),
            Self::AnyOf(_) => ("anyOf", None),
            Self::OneOf(_) => ("oneOf", None),
            Self::Not(_) => ("not", None),
            Self::Needs(_, needed) => ("dependentRequired", Some(needed)),
            Self::MinProperties(_) => ("minProperties", None),
            Self::MaxProperties(_) => ("maxProperties", None),
        };
        let mut pointer = String::new();
        if let Some(name) = member {
            push_segment(&mut pointer, name);
        }
        let message = match self {
            Self::Has(name) => format!("expected the required member `{name}`"),
            _ => format!("expected {}", self.describe()),
        };
        Fault::new(keyword, message).at(pointer)
    }

    fn describe(&self) -> String {
        let part = |rule: &Rule| match rule {
            Self::Has(_) => rule.describe(),
            _ => format!("({})", rule.describe()),
        };
        let list = |rules: &[Rule], joint| rules.iter().map(part).collect::<Vec<_>>().join(joint);
        match *self {
            Self::Has(name) => format!("`{name}`"),
            Self::AllOf(rules) => list(rules, " and "),
            Self::AnyOf(rules) => format!("at least one of {}", list(rules, ", ")),
            Self::OneOf(rules) => format!("exactly one of {}", list(rules, ", ")),
            Self::Not(rule) => format!("an object without {}", part(rule)),
            Self::Needs(name, needed) => format!("`{needed}` together with `{name}`"),
            Self::MinProperties(min) => format!("at least {}", counted(min, "member")),
            Self::MaxProperties(max) => format!("at most {}", counted(max, "member")),
        }
    }
}

pub(crate) fn repeated_key() -> Fault {
    Fault::new("repeatedKey", "expected each member name only once")
}
