//! Which members and values an object may have together.

use crate::json::same_value;
use serde_json::Value;

/// A condition on the members of an object.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Rule {
    Has(String),
    /// The member is there, with one of these values.
    Is(String, Vec<Value>),
    AllOf(Vec<Rule>),
    AnyOf(Vec<Rule>),
    OneOf(Vec<Rule>),
    Not(Box<Rule>),
    /// The first member may only stand together with the second.
    Needs(String, String),
    /// The second holds if the first does.
    When(Box<[Rule; 2]>),
    /// The second holds if the first does not.
    Unless(Box<[Rule; 2]>),
}

/// All that a rule can tell about a member.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State<'v> {
    /// It is not there.
    Absent,
    /// It has a value that no rule names.
    Other,
    /// It has this value.
    Is(&'v Value),
}

impl Rule {
    /// The rule that holds where this one does not.
    pub(crate) fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// All of `rules`, without a list around a single one.
    pub(crate) fn all(mut rules: Vec<Self>) -> Self {
        if rules.len() == 1 { rules.remove(0) } else { Self::AllOf(rules) }
    }

    /// Whether it holds for an object whose members are in these states.
    pub fn holds<'v>(&self, state: &dyn Fn(&str) -> State<'v>) -> bool {
        let has = |name: &str| state(name) != State::Absent;
        match self {
            Self::Has(name) => has(name),
            Self::Is(name, values) => {
                matches!(state(name), State::Is(given) if values.iter().any(|one| same_value(one, given)))
            }
            Self::AllOf(rules) => rules.iter().all(|rule| rule.holds(state)),
            Self::AnyOf(rules) => rules.iter().any(|rule| rule.holds(state)),
            Self::OneOf(rules) => rules.iter().filter(|rule| rule.holds(state)).count() == 1,
            Self::Not(rule) => !rule.holds(state),
            Self::Needs(name, needed) => !has(name) || has(needed),
            Self::When(pair) => !pair[0].holds(state) || pair[1].holds(state),
            Self::Unless(pair) => pair[0].holds(state) || pair[1].holds(state),
        }
    }

    /// Whether it holds for an object without members.
    pub(crate) fn holds_if_empty(&self) -> bool {
        self.holds(&|_| State::Absent)
    }

    pub(super) fn parts(&self) -> &[Self] {
        match self {
            Self::Has(_) | Self::Is(..) | Self::Needs(..) => &[],
            Self::AllOf(rules) | Self::AnyOf(rules) | Self::OneOf(rules) => rules,
            Self::Not(rule) => std::slice::from_ref(rule),
            Self::When(pair) | Self::Unless(pair) => &pair[..],
        }
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Has(_) | Self::Is(..) | Self::Needs(..) => &mut [],
            Self::AllOf(rules) | Self::AnyOf(rules) | Self::OneOf(rules) => rules,
            Self::Not(rule) => std::slice::from_mut(rule),
            Self::When(pair) | Self::Unless(pair) => &mut pair[..],
        }
    }

    /// The members that it names.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Has(name) | Self::Is(name, _) => vec![name],
            Self::Needs(name, needed) => vec![name, needed],
            _ => self.parts().iter().flat_map(Self::names).collect(),
        }
    }

    /// The values that it names for a member.
    pub fn values_of(&self, member: &str) -> Vec<&Value> {
        match self {
            Self::Is(name, values) if name == member => values.iter().collect(),
            _ => self.parts().iter().flat_map(|part| part.values_of(member)).collect(),
        }
    }

    /// The keyword that it comes from.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Has(_) => "required",
            Self::Is(..) => "enum",
            Self::AllOf(_) => "allOf",
            Self::AnyOf(_) => "anyOf",
            Self::OneOf(_) => "oneOf",
            Self::Not(_) => "not",
            Self::Needs(..) => "dependentRequired",
            Self::When(_) => "then",
            Self::Unless(_) => "else",
        }
    }
}
