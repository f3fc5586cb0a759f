//! Collects the *parts* of a value's schema: that schema itself, and all that it includes by `$ref`
//! and `allOf`. The value must meet every part.

use crate::json::{JsonType, same_value};
use crate::layout::SchemaLocation;
use crate::load::{Tree, is_rule, is_validation_keyword};
use crate::model::{About, Format, Wording};
use serde_json::Value;
use std::collections::{BTreeMap, HashSet};

/// For each `oneOf` or `anyOf` of which one branch is being built, the index of that branch.
pub(super) type Chosen = BTreeMap<SchemaLocation, usize>;

pub(super) struct Part<'t> {
    pub location: SchemaLocation,
    /// The schema without its waived keywords.
    pub json: &'t Value,
    /// The schema including its waived keywords.
    pub whole: &'t Value,
    waived: &'t [String],
}

impl<'t> Part<'t> {
    pub fn has(&self, keyword: &str) -> bool {
        self.json.get(keyword).is_some()
    }

    /// The keywords that are rules of this part itself, and so not `$ref` or `allOf`. A `then` or
    /// `else` is represented by its `if`.
    pub fn rule_keywords(&self) -> impl Iterator<Item = &'t str> + use<'t> {
        let keywords = self.json.as_object().into_iter().flat_map(|keywords| keywords.keys());
        let has_consequence = self.has("then") || self.has("else");
        keywords.map(String::as_str).filter(move |&keyword| match keyword {
            "$ref" | "allOf" | "then" | "else" => false,
            "if" => has_consequence,
            _ => is_validation_keyword(keyword),
        })
    }

    /// Its waived keywords that are rules, and not just malformed annotations.
    pub fn waived_rules(&self) -> impl Iterator<Item = &'t str> + use<'t> {
        let whole = self.whole;
        self.waived.iter().map(String::as_str).filter(|&keyword| is_rule(keyword, &whole[keyword]))
    }

    pub fn with_waived_keywords(&self) -> Self {
        Self { location: self.location.clone(), json: self.whole, whole: self.whole, waived: &[] }
    }

    pub fn has_waived_rule(&self) -> bool {
        self.waived_rules().next().is_some()
    }

    pub fn constrains(&self) -> bool {
        self.json == false || self.has_waived_rule() || self.rule_keywords().next().is_some()
    }

    /// The keys of an object of schemas, such as `properties`.
    pub fn keys(&self, keyword: &str) -> impl Iterator<Item = &'t str> + use<'t> {
        let schemas = self.json[keyword].as_object().into_iter();
        schemas.flat_map(|schemas| schemas.keys()).map(String::as_str)
    }

    /// The schemas in a list of them, such as `allOf`.
    pub fn branches(&self, keyword: &str) -> Vec<SchemaLocation> {
        let count = self.json[keyword].as_array().map_or(0, Vec::len);
        (0..count).map(|index| self.location.join(keyword).join(index)).collect()
    }
}

pub(super) fn part<'t>(tree: &'t Tree, location: &SchemaLocation) -> Part<'t> {
    let (json, waived) = tree.enforced(location);
    let whole = if waived.is_empty() { json } else { tree.json(location) };
    Part { location: location.clone(), json, whole, waived }
}

/// The schemas that the one at `location` includes directly: by `$ref`, by `allOf`, or as a chosen
/// branch.
fn bases(tree: &Tree, location: &SchemaLocation, chosen: &Chosen) -> Vec<SchemaLocation> {
    // Most schemas have no chosen branch, and building the pointers for the look-up is slow.
    let keywords: &[&str] = if chosen.is_empty() { &[] } else { &["oneOf", "anyOf"] };
    let lists = keywords.iter().map(|keyword| location.join(keyword));
    let branches = lists.filter_map(|list| Some(list.join(chosen.get(&list)?)));
    let own = part(tree, location);
    let target = own.has("$ref").then(|| tree.target(location).cloned()).flatten();
    target.into_iter().chain(own.branches("allOf")).chain(branches).collect()
}

/// The parts of the schemas at `locations`. Each is listed once, after those that it includes.
pub(super) fn merged<'t>(
    tree: &'t Tree,
    locations: &[SchemaLocation],
    chosen: &Chosen,
) -> Vec<Part<'t>> {
    fn collect<'t>(
        tree: &'t Tree,
        location: &SchemaLocation,
        chosen: &Chosen,
        parts: &mut Vec<Part<'t>>,
    ) {
        if parts.iter().all(|part| part.location != *location) {
            bases(tree, location, chosen)
                .iter()
                .for_each(|base| collect(tree, base, chosen, parts));
            parts.push(part(tree, location));
        }
    }
    let mut parts = Vec::new();
    locations.iter().for_each(|location| collect(tree, location, chosen, &mut parts));
    parts
}

/// The parts of one schema.
pub(super) fn of<'t>(tree: &'t Tree, location: &SchemaLocation) -> Vec<Part<'t>> {
    merged(tree, std::slice::from_ref(location), &Chosen::new())
}

/// Starts at `location`, skips each schema that only refers to another, and returns the one that
/// has the rules. `None` if there are no rules at all. A waived schema is never skipped.
pub(super) fn defining_schema(tree: &Tree, location: &SchemaLocation) -> Option<SchemaLocation> {
    let (own, none) = (part(tree, location), Chosen::new());
    let mut bases = bases(tree, location, &none);
    bases.retain(|base| {
        of(tree, base).iter().any(|part| part.constrains() || tree.is_waived_value(&part.location))
    });
    let only_repeats_type = || {
        own.rule_keywords().eq(["type"])
            && !own.has_waived_rule()
            && types(&merged(tree, &bases, &none)) == types(&of(tree, location))
    };
    match &bases[..] {
        _ if tree.is_waived_value(location) => Some(location.clone()),
        [] if !own.constrains() => None,
        [base] if !own.constrains() || only_repeats_type() => defining_schema(tree, base),
        _ => Some(location.clone()),
    }
}

/// The texts in a list such as `required`.
pub(super) fn names(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

/// The types that every part allows. `Integer` is left out if `Number`, which includes it, is
/// there.
pub(super) fn types(parts: &[Part<'_>]) -> Vec<JsonType> {
    let lists: Vec<_> =
        parts.iter().filter_map(|part| JsonType::listed_in(&part.json["type"])).collect();
    let is_allowed =
        |of: JsonType| lists.iter().all(|list| list.iter().any(|listed| listed.includes(of)));
    let is_covered = |of| of == JsonType::Integer && is_allowed(JsonType::Number);
    JsonType::ALL.into_iter().filter(|&of| is_allowed(of) && !is_covered(of)).collect()
}

/// The location of `keyword` in each part that has it.
pub(super) fn locations_of(parts: &[Part<'_>], keyword: &str) -> Vec<SchemaLocation> {
    parts
        .iter()
        .filter(|part| part.json.get(keyword).is_some())
        .map(|part| part.location.join(keyword))
        .collect()
}

/// The locations of `keywords` in the parts. For each keyword, a schema comes before those that it
/// includes.
pub(super) fn outermost_first(parts: &[Part<'_>], keywords: &[&str]) -> Vec<SchemaLocation> {
    keywords.iter().flat_map(|keyword| locations_of(parts, keyword).into_iter().rev()).collect()
}

pub(super) fn schemas<'p, 't>(
    parts: &'p [Part<'t>],
) -> impl Iterator<Item = &'t Value> + Clone + use<'p, 't> {
    parts.iter().map(|part| part.json)
}

/// The values that every `enum` and `const` allows, if there is such a keyword.
pub(super) fn fixed_values(parts: &[Part<'_>]) -> Option<Vec<Value>> {
    let enums = parts.iter().filter_map(|part| part.json["enum"].as_array().map(Vec::as_slice));
    let constants =
        parts.iter().filter_map(|part| part.json.get("const").map(std::slice::from_ref));
    let lists: Vec<_> = enums.chain(constants).collect();
    let (first, rest) = lists.split_first()?;
    let (mut values, mut texts) = (Vec::<Value>::new(), HashSet::new());
    for value in *first {
        let is_in = |list: &[Value]| list.iter().any(|other| same_value(other, value));
        // Strings go through a set, since a list of codes can have thousands.
        let is_new = value.as_str().map_or_else(|| !is_in(&values), |text| texts.insert(text));
        if is_new && rest.iter().all(|list| is_in(list)) {
            values.push(value.clone());
        }
    }
    Some(values)
}

/// Merges the annotations of the parts. A schema's own win over those of the schemas that it
/// includes.
pub(super) fn about(parts: &[Part<'_>]) -> About {
    let outermost = |keyword| parts.iter().rev().find_map(|part| part.json.get(keyword));
    let worded = parts.iter().rev().find(|part| part.has("title") || part.has("description"));
    let text = |value: Option<&Value>| Some(value?.as_str()?.to_owned());
    let words = |keyword| text(worded?.json.get(keyword));
    let anywhere = |keyword| parts.iter().any(|part| part.json[keyword] == true);
    About {
        wording: Wording { title: words("title"), description: words("description") },
        default: outermost("default").cloned(),
        is_deprecated: outermost("deprecated").is_some_and(|flag| flag == true),
        is_read_only: anywhere("readOnly"),
        is_write_only: anywhere("writeOnly"),
        content_encoding: text(outermost("contentEncoding")),
        content_media_type: text(outermost("contentMediaType")),
        unchecked_formats: (parts.iter())
            .flat_map(|part| [&part.json["format"], &part.json["propertyNames"]["format"]])
            .filter_map(|format| text(Some(format)).filter(|name| Format::named(name).is_none()))
            .collect(),
        ..About::default()
    }
}
