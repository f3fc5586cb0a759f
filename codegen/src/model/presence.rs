//! Which members an object may have together.

use super::Object;
use std::collections::BTreeSet;

/// Past this many optional members in rules, not every combination is tried.
const MAX_COMBINED: usize = 14;

/// A condition on the members that are present.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Rule {
    Has(String),
    AllOf(Vec<Rule>),
    AnyOf(Vec<Rule>),
    OneOf(Vec<Rule>),
    Not(Box<Rule>),
    /// The first member may only stand together with the second.
    Needs(String, String),
}

impl Rule {
    /// Whether it holds for an object that `has` these members.
    pub fn holds(&self, has: &dyn Fn(&str) -> bool) -> bool {
        match self {
            Self::Has(name) => has(name),
            Self::AllOf(rules) => rules.iter().all(|rule| rule.holds(has)),
            Self::AnyOf(rules) => rules.iter().any(|rule| rule.holds(has)),
            Self::OneOf(rules) => rules.iter().filter(|rule| rule.holds(has)).count() == 1,
            Self::Not(rule) => !rule.holds(has),
            Self::Needs(name, needed) => !has(name) || has(needed),
        }
    }

    /// The members that it speaks of.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Has(name) => vec![name],
            Self::AllOf(rules) | Self::AnyOf(rules) | Self::OneOf(rules) => {
                rules.iter().flat_map(Self::names).collect()
            }
            Self::Not(rule) => rule.names(),
            Self::Needs(name, needed) => vec![name, needed],
        }
    }

    /// The keyword that it comes from.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Has(_) => "required",
            Self::AllOf(_) => "allOf",
            Self::AnyOf(_) => "anyOf",
            Self::OneOf(_) => "oneOf",
            Self::Not(_) => "not",
            Self::Needs(..) => "dependentRequired",
        }
    }

    /// The rule in words.
    pub fn describe(&self) -> String {
        let part = |rule: &Self| match rule {
            Self::Has(_) => rule.describe(),
            _ => format!("({})", rule.describe()),
        };
        let list = |rules: &[Self], joint| rules.iter().map(part).collect::<Vec<_>>().join(joint);
        match self {
            Self::Has(name) => format!("`{name}`"),
            Self::AllOf(rules) => list(rules, " and "),
            Self::AnyOf(rules) => list(rules, " or "),
            Self::OneOf(rules) => format!("exactly one of {}", list(rules, ", ")),
            Self::Not(rule) => format!("the absence of {}", part(rule)),
            Self::Needs(name, needed) => format!("`{needed}` if there is `{name}`"),
        }
    }
}

impl Object {
    /// The optional members that its rules speak of, and that it allows.
    pub fn names_in_rules(&self) -> Vec<&str> {
        let mut seen = BTreeSet::new();
        let is_free = |name: &&str| {
            self.member(name).map_or(self.others.is_some(), |member| !member.is_required)
        };
        self.rules
            .iter()
            .flat_map(Rule::names)
            .filter(is_free)
            .filter(|name| seen.insert(*name))
            .collect()
    }

    /// Whether the rules hold if, of the optional members, just `present` are there.
    pub fn rules_hold_with(&self, present: &[&str]) -> bool {
        let has = |name: &str| {
            present.contains(&name) || self.member(name).is_some_and(|member| member.is_required)
        };
        self.rules.iter().all(|rule| rule.holds(&has))
    }

    /// Subsets of `names`, smallest first, and whether those are all of them.
    pub fn combinations<'n>(names: &[&'n str]) -> (Vec<Vec<&'n str>>, bool) {
        let is_complete = names.len() <= MAX_COMBINED;
        let mut subsets = vec![Vec::new()];
        for &name in names {
            let growing = subsets.iter().filter(|subset| is_complete || subset.len() < 2);
            subsets
                .extend(growing.map(|subset| [subset, &[name][..]].concat()).collect::<Vec<_>>());
        }
        subsets.extend((!is_complete).then(|| names.to_vec()));
        subsets.sort_by_key(Vec::len);
        (subsets, is_complete)
    }
}
