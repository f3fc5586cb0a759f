//! Says what a schema accepts, for a reader who does not know JSON Schema.

use serde_json::Value;
use std::fmt::Display;
use ucri2_codegen::internal::{
    Count, Format, Kind, Member, Model, Names, NodeId, Object, Text, are_similar,
};

pub(super) fn kind(model: &Model, id: NodeId) -> String {
    describe(model, id, true)
}

/// With `is_outermost`, also what is inside a list or object.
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
            format!("one of {}, or other {}", values(known), describe(model, *rest, false))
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
        Kind::Values(listed) => format!("one of {}", values(listed)),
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
    format!("{} {limit}", ucri2_codegen::internal::relation(keyword))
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

/// What the members that an object does not list may be called.
pub(super) fn names(object: &Object) -> String {
    match &object.names {
        None => "any text".to_owned(),
        Some(Names::Text(rules)) => text(rules),
        Some(Names::Listed(names)) => format!("one of `{}`", names.join("`, `")),
    }
}

pub(super) fn values(values: &[Value]) -> String {
    values.iter().map(|value| format!("`{value}`")).collect::<Vec<_>>().join(", ")
}

pub(super) fn rules(object: &Object) -> String {
    match object.rules.iter().map(|rule| rule.describe()).collect::<Vec<_>>().join("; ") {
        rules if rules.is_empty() => "no particular members together".to_owned(),
        rules => rules,
    }
}

/// The keyword and the words for a changed limit on a count.
pub(super) fn limit(
    counts: [Count; 2],
    is_min: bool,
    keywords: [&'static str; 2],
    noun: &str,
) -> (&'static str, String) {
    let [was, now] = counts.map(|count| match is_min {
        true => count.min.to_string(),
        false => count.max.map_or("unlimited".to_owned(), |max| max.to_string()),
    });
    (
        keywords[usize::from(!is_min)],
        format!(
            "the {} number of {noun} was {was}, now {now}",
            if is_min { "least" } else { "greatest" }
        ),
    )
}

/// A member that only the other side has, of the same kind and with a similar name.
pub(super) fn namesake<'o>(
    models: [&Model; 2],
    objects: [&'o Object; 2],
    side: usize,
    member: &Member,
) -> Option<&'o str> {
    let other = 1 - side;
    let found = objects[other].members.iter().find(|rival| {
        objects[side].member(&rival.name).is_none()
            && rival.is_required == member.is_required
            && are_similar(&rival.name, &member.name)
            && kind(models[other], rival.node) == kind(models[side], member.node)
    });
    found.map(|rival| rival.name.as_str())
}
