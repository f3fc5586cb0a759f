//! Preferred identifiers for enum variants and tuple fields.

use super::names::{NameRequest, Rank, Spelling, Style, type_part};
use crate::json::JsonType;
use crate::model::{Kind, Model, NodeId, Rule, Text, Union};
use serde_json::Value;

/// An item's key in `overrides.json`, and its preferred identifiers.
pub(super) type Keyed = (String, NameRequest);

const LOW_RANK: Rank = Rank::Plain(Spelling::Unusual);

/// A title that is short enough for a name.
fn short_title(title: Option<&String>) -> Option<&str> {
    title.map(String::as_str).filter(|title| (1..=4).contains(&title.split_whitespace().count()))
}

/// Requests the variant for one value of an enum. A string is named after itself. A number or other
/// value says little, so it is named after its title if it has one.
pub(super) fn value(model: &Model, id: NodeId, value: &Value) -> Keyed {
    if let Value::String(text) = value {
        return (text.clone(), NameRequest::spelled(Style::Variant, text));
    }
    let (plain, identity) =
        (Style::Variant.plain(&value.to_string().replace('-', " minus ")), format!("json {value}"));
    let request = match short_title(
        model[id].about.of_value(value).and_then(|wording| wording.title.as_ref()),
    ) {
        Some(title) => {
            NameRequest::named(Style::Variant.plain(title), identity, LOW_RANK).or(plain)
        }
        None => NameRequest::named(plain, identity, LOW_RANK),
    };
    (value.to_string(), request)
}

/// The variant of an open enum for any other text. A known text wins a name conflict.
pub(super) fn other_text() -> NameRequest {
    NameRequest::named("Other".to_owned(), "", LOW_RANK).or("Unlisted".to_owned())
}

/// Requests the variant for each case of a union. A case is named after its tag, or else its JSON
/// type. If several have the same type, each is named after what distinguishes it.
pub(super) fn cases(model: &Model, id: NodeId, union: &Union) -> Vec<Keyed> {
    let word = |case: NodeId| match model[case].kind.json_type() {
        Some(JsonType::String) => ("string", "text"),
        Some(JsonType::Array) => ("array", "list"),
        Some(of) => (of.name(), of.name()),
        None => ("enum", "listed"),
    };
    let discriminators = model.discriminators(&union.cases).unwrap_or_default();
    let request = |(index, &case): (usize, &NodeId)| {
        if let Some(tag) = union.tag.as_ref().and_then(|tag| model.tag(case, tag)) {
            return value(model, case, tag);
        }
        let (key, noun) = word(case);
        let alike = |cases: &[NodeId]| cases.iter().filter(|&&other| word(other).0 == key).count();
        if alike(&union.cases) == 1 {
            return (
                key.to_owned(),
                NameRequest::named(type_part(noun), format!("type {noun}"), LOW_RANK),
            );
        }
        let numbered = format!("{}{}", type_part(noun), alike(&union.cases[..=index]));
        let discriminator = discriminators
            .iter()
            .find(|(own, _)| *own == case)
            .map(|(_, discriminator)| discriminator);
        let name = case_name(model, id, case, discriminator)
            .map_or(numbered.clone(), |text| Style::Variant.plain(&text));
        (name.clone(), NameRequest::named(name, &numbered, LOW_RANK).or(numbered))
    };
    union.cases.iter().enumerate().map(request).collect()
}

/// Finds a name for a case: that of its definition, or else its title, or else its format or the
/// member that distinguishes it.
fn case_name(
    model: &Model,
    id: NodeId,
    case: NodeId,
    discriminator: Option<&Rule>,
) -> Option<String> {
    let (node, whole) = (&model[case], &model[id]);
    let defined_as = match node.place.steps().pop() {
        Some((_, "$defs" | "definitions", key)) => {
            Some(key.trim_end_matches(".schema.json").to_owned())
        }
        None => Some(node.place.file.name.clone()),
        _ => None,
    };
    // A case may share its definition or its wording with the whole union.
    let defined_as = if node.place == whole.place { None } else { defined_as };
    let has_own_wording = node.about.wording != whole.about.wording;
    let title = if has_own_wording { short_title(node.about.wording.title.as_ref()) } else { None };
    let own = match (&node.kind, discriminator) {
        (Kind::Text(Text { format: Some(format), .. }), _) => Some(format.name().to_owned()),
        (Kind::Values(_), _) => Some("known".to_owned()),
        (_, Some(Rule::AllOf(discriminators))) => discriminators.iter().find_map(name_from_rule),
        (_, discriminator) => discriminator.and_then(name_from_rule),
    };
    defined_as.or(title.map(str::to_owned)).or(own)
}

fn name_from_rule(discriminator: &Rule) -> Option<String> {
    match discriminator {
        Rule::Has(name) => Some(name.clone()),
        Rule::Is(_, values) if values.len() <= 3 => {
            Some(values.iter().map(Value::as_str).collect::<Option<Vec<_>>>()?.join(" or "))
        }
        _ => None,
    }
}

/// The word for a position in an array: the title of its schema, or else its ordinal.
pub(super) fn position(title: Option<&String>, index: usize) -> String {
    const ORDINALS: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];
    let word = short_title(title).or(ORDINALS.get(index).copied());
    word.map_or_else(|| format!("item {}", index + 1), str::to_owned)
}
