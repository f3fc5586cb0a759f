//! Rules in words, for docs and reports.

use super::rule::Rule;
use serde_json::Value;

impl Rule {
    /// The rule in words.
    pub fn describe(&self) -> String {
        let part = |rule: &Self| match rule {
            Self::Has(_) => rule.describe(),
            Self::Is(_, values) if values.len() == 1 => rule.describe(),
            _ => format!("({})", rule.describe()),
        };
        let list = |rules: &[Self], joint| rules.iter().map(part).collect::<Vec<_>>().join(joint);
        match self {
            Self::Has(name) => format!("`{name}`"),
            Self::Is(name, values) => {
                let values: Vec<_> = values.iter().map(|value| format!("`{value}`")).collect();
                format!("`{name}` set to {}", values.join(" or "))
            }
            Self::AllOf(rules) => list(rules, " and "),
            Self::AnyOf(rules) => list(rules, " or "),
            Self::OneOf(rules) => format!("exactly one of {}", list(rules, ", ")),
            Self::Not(rule) => format!("the absence of {}", part(rule)),
            Self::Needs(name, needed) => format!("`{needed}` if there is `{name}`"),
            Self::When(_) | Self::Unless(_) => format!("that {}", self.clause(false)),
        }
    }

    /// The rule as a sentence for the docs of its struct.
    pub(crate) fn sentence(&self) -> String {
        match self {
            Self::When(pair) => format!("If {}, {}.", pair[0].clause(false), pair[1].clause(true)),
            Self::Unless(pair) => {
                format!("Unless {}, {}.", pair[0].clause(false), pair[1].clause(true))
            }
            _ => format!("Needs {}.", self.describe()),
        }
    }

    /// What is so where the rule holds, or with `is_demand` what must be.
    fn clause(&self, is_demand: bool) -> String {
        let (is, is_not) = if is_demand { ("must be", "must not be") } else { ("is", "is not") };
        let listed = |values: &[Value]| {
            values.iter().map(|value| format!("`{value}`")).collect::<Vec<_>>().join(" or ")
        };
        let joined = |rules: &[Self], joint| {
            let part = |rule: &Self| match rule {
                Self::AllOf(_) | Self::AnyOf(_) => format!("({})", rule.clause(is_demand)),
                _ => rule.clause(is_demand),
            };
            rules.iter().map(part).collect::<Vec<_>>().join(joint)
        };
        match (self, self.parts()) {
            (Self::Has(name), _) => format!("`{name}` {is} present"),
            (Self::Is(name, values), _) => format!("`{name}` {is} {}", listed(values)),
            (Self::Not(_), [Self::Has(name)]) => format!("`{name}` {is} absent"),
            (Self::Not(_), [Self::Is(name, values)]) => {
                format!("`{name}` {is_not} {}", listed(values))
            }
            (Self::AllOf(_), rules @ [_, ..]) => joined(rules, " and "),
            (Self::AnyOf(_), rules @ [_, ..]) => joined(rules, " or "),
            (Self::When(_), [test, then]) => {
                format!("{} if {}", then.clause(is_demand), test.clause(false))
            }
            (Self::Unless(_), [test, then]) => {
                format!("{} unless {}", then.clause(is_demand), test.clause(false))
            }
            (Self::AllOf(_), []) => "anything goes".to_owned(),
            (Self::AnyOf(_), []) => "nothing is allowed".to_owned(),
            _ => format!("there {is} {}", self.describe()),
        }
    }
}
