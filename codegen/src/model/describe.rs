//! Rules in English, for generated docs and for reports. It assumes no knowledge of JSON Schema.

use super::count::Count;
use super::format::Format;
use super::graph::Model;
use super::kind::{Kind, Member, NodeId};
use super::rule::Rule;
use super::text::{Names, Text};
use serde_json::Value;
use std::fmt::Display;

impl Model {
    /// What a node accepts, such as "text (at most 5 characters)".
    pub fn describe(&self, id: NodeId) -> String {
        describe(self, id, true)
    }
}

impl Names {
    /// What the names may be.
    pub fn describe(&self) -> String {
        match self {
            Self::Text(rules) => text(rules),
            Self::Listed(names) => format!("one of `{}`", names.join("`, `")),
        }
    }
}

/// Each value as code, with `separator` between them.
pub fn join_values(values: &[Value], separator: &str) -> String {
    values.iter().map(|value| format!("`{value}`")).collect::<Vec<_>>().join(separator)
}

/// Describes a node. The items of a list are only described if it `is_outermost`.
fn describe(model: &Model, id: NodeId, is_outermost: bool) -> String {
    match &model[id].kind {
        Kind::Any if model.unchecked(id).is_some() => "any value (waived)".to_owned(),
        Kind::Any => "any value".to_owned(),
        Kind::Never => "nothing".to_owned(),
        Kind::Null => "null".to_owned(),
        Kind::Boolean => "true or false".to_owned(),
        Kind::Integer(rules) => qualified("an integer", rules.keywords().into_iter().map(bound)),
        Kind::Number(rules) => {
            let step = rules.step.map(|step| bound(("multipleOf", step)));
            qualified("a number", rules.range.keywords().into_iter().map(bound).chain(step))
        }
        Kind::OpenValues { known, rest } => {
            format!(
                "one of {}, or other {}",
                join_values(known, ", "),
                describe(model, *rest, false)
            )
        }
        Kind::List(list) if is_outermost && !list.prefix.is_empty() => {
            let first = list.prefix.iter().map(|&item| describe(model, item, false));
            let further = list
                .has_further_items()
                .then(|| format!("then each {}", describe(model, list.items, false)));
            let items: Vec<_> = first.chain(further).collect();
            format!("{} of {}", qualified("a list", count(list.count, "items")), items.join("; "))
        }
        Kind::Text(rules) => text(rules),
        Kind::Values(listed) => format!("one of {}", join_values(listed, ", ")),
        Kind::List(list) if is_outermost => {
            format!(
                "{} of which each is {}",
                qualified("a list", count(list.count, "items")),
                describe(model, list.items, false)
            )
        }
        Kind::List(_) => "a list".to_owned(),
        Kind::Object(object) => {
            let member = |member: &Member| {
                format!("`{}`{}", member.name, if member.is_required { "" } else { "?" })
            };
            qualified("an object", object.members.iter().map(member))
        }
        Kind::Union(_) | Kind::Nullable { .. } => model
            .cases(id)
            .into_iter()
            .map(|case| describe(model, case, false))
            .collect::<Vec<_>>()
            .join(" or "),
    }
}

fn qualified(noun: &str, details: impl IntoIterator<Item = String>) -> String {
    match details.into_iter().collect::<Vec<_>>().join(", ") {
        details if details.is_empty() => noun.to_owned(),
        details => format!("{noun} ({details})"),
    }
}

fn bound((keyword, limit): (&str, impl Display)) -> String {
    let relation = match keyword {
        "minimum" => "at least",
        "maximum" => "at most",
        "exclusiveMinimum" => "more than",
        "exclusiveMaximum" => "less than",
        _ => "a multiple of",
    };
    format!("{relation} {limit}")
}

fn count(count: Count, noun: &str) -> Option<String> {
    Some(match (count.min, count.max) {
        (0, None) => return None,
        (1, None) => "not empty".to_owned(),
        (min, None) => format!("at least {min} {noun}"),
        (0, Some(max)) => format!("at most {max} {noun}"),
        (min, Some(max)) if min == max => format!("{min} {noun}"),
        (min, Some(max)) => format!("{min} to {max} {noun}"),
    })
}

fn text(rules: &Text) -> String {
    let noun = match rules.format {
        None => "text",
        Some(Format::DateTime) => "a date-time",
        Some(Format::Date) => "a date",
        Some(Format::Uuid) => "a UUID",
    };
    let patterns = rules.patterns.iter().map(|pattern| format!("matching `{}`", pattern.source()));
    qualified(noun, count(rules.length, "characters").into_iter().chain(patterns))
}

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
                format!("`{name}` set to {}", join_values(values, " or "))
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

    /// The rule as a statement, or with `is_demand` as a requirement.
    fn clause(&self, is_demand: bool) -> String {
        let (is, is_not) = if is_demand { ("must be", "must not be") } else { ("is", "is not") };
        let joined = |rules: &[Self], joint| {
            let part = |rule: &Self| match rule {
                Self::AllOf(_) | Self::AnyOf(_) => format!("({})", rule.clause(is_demand)),
                _ => rule.clause(is_demand),
            };
            rules.iter().map(part).collect::<Vec<_>>().join(joint)
        };
        match (self, self.parts()) {
            (Self::Has(name), _) => format!("`{name}` {is} present"),
            (Self::Is(name, values), _) => format!("`{name}` {is} {}", join_values(values, " or ")),
            (Self::Not(_), [Self::Has(name)]) => format!("`{name}` {is} absent"),
            (Self::Not(_), [Self::Is(name, values)]) => {
                format!("`{name}` {is_not} {}", join_values(values, " or "))
            }
            (Self::AllOf(_), rules @ [_, ..]) => joined(rules, " and "),
            (Self::AnyOf(_), rules @ [_, ..]) => joined(rules, " or "),
            (Self::When(_), [test, then]) => {
                format!("{} if {}", then.clause(is_demand), test.clause(false))
            }
            (Self::Unless(_), [test, then]) => {
                format!("{} unless {}", then.clause(is_demand), test.clause(false))
            }
            (Self::AllOf(_), []) => "anything is allowed".to_owned(),
            (Self::AnyOf(_), []) => "nothing is allowed".to_owned(),
            _ => format!("there {is} {}", self.describe()),
        }
    }
}
