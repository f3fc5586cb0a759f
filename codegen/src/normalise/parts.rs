//! The schemas that all hold for one value: one, and whatever it takes in by `$ref` and `allOf`.

use super::Normaliser;
use crate::json::{JsonType, integer};
use crate::layout::Spot;
use crate::load::is_annotation;
use crate::model::{About, Count};
use serde_json::Value;
use std::collections::BTreeMap;

/// For each `oneOf` that is decided, the index of its branch.
pub(super) type Chosen = BTreeMap<Spot, usize>;

pub(super) struct Part<'t> {
    pub spot: Spot,
    pub json: &'t Value,
}

impl<'t> Part<'t> {
    /// Its keywords that are rules of its own.
    pub fn rule_keywords(&self) -> impl Iterator<Item = &'t str> + use<'t> {
        let keywords = self.json.as_object().into_iter().flat_map(|keywords| keywords.keys());
        keywords
            .map(String::as_str)
            .filter(|keyword| !is_annotation(keyword) && !matches!(*keyword, "$ref" | "allOf"))
    }

    pub fn constrains(&self) -> bool {
        self.json == false || self.rule_keywords().next().is_some()
    }
}

impl<'t> Normaliser<'t> {
    pub(super) fn part(&self, spot: &Spot) -> Part<'t> {
        Part { spot: spot.clone(), json: self.tree.json(spot) }
    }

    /// What the schema at `spot` takes in directly.
    pub(super) fn bases(&self, spot: &Spot, chosen: &Chosen) -> Vec<Spot> {
        let count = self.tree.json(spot)["allOf"].as_array().map_or(0, Vec::len);
        let branch = chosen.get(&spot.join("oneOf")).map(|index| spot.join("oneOf").join(index));
        let all_of = (0..count).map(|index| spot.join("allOf").join(index));
        self.tree.targets.get(spot).cloned().into_iter().chain(all_of).chain(branch).collect()
    }

    /// Each schema once, and after all that it takes in.
    pub(super) fn parts(&self, spots: &[Spot], chosen: &Chosen) -> Vec<Part<'t>> {
        let mut parts = Vec::new();
        spots.iter().for_each(|spot| self.collect(spot, chosen, &mut parts));
        parts
    }

    fn collect(&self, spot: &Spot, chosen: &Chosen, parts: &mut Vec<Part<'t>>) {
        if parts.iter().all(|part| part.spot != *spot) {
            self.bases(spot, chosen).iter().for_each(|base| self.collect(base, chosen, parts));
            parts.push(self.part(spot));
        }
    }

    /// The schema that `spot` comes down to, once those are passed over that only refer to another.
    /// `None` if it has no rules at all.
    pub(super) fn essence(&self, spot: &Spot) -> Option<Spot> {
        let (part, none) = (self.part(spot), Chosen::new());
        let mut bases = self.bases(spot, &none);
        bases.retain(|base| {
            self.parts(std::slice::from_ref(base), &none).iter().any(Part::constrains)
        });
        let only_repeats_type = || {
            part.rule_keywords().eq(["type"])
                && types(&self.parts(&bases, &none))
                    == types(&self.parts(std::slice::from_ref(spot), &none))
        };
        match &bases[..] {
            [] if !part.constrains() => None,
            [base] if !part.constrains() || only_repeats_type() => self.essence(base),
            _ => Some(spot.clone()),
        }
    }
}

/// The types that every part allows. `Number` stands alone where `Integer` is allowed too.
pub(super) fn types(parts: &[Part<'_>]) -> Vec<JsonType> {
    let lists: Vec<_> =
        parts.iter().filter_map(|part| JsonType::listed_in(&part.json["type"])).collect();
    let is_allowed =
        |of: JsonType| lists.iter().all(|list| list.iter().any(|listed| listed.includes(of)));
    let is_covered = |of| of == JsonType::Integer && is_allowed(JsonType::Number);
    JsonType::ALL.into_iter().filter(|&of| is_allowed(of) && !is_covered(of)).collect()
}

/// Where the parts have this keyword.
pub(super) fn spots_of(parts: &[Part<'_>], keyword: &str) -> Vec<Spot> {
    parts
        .iter()
        .filter(|part| part.json.get(keyword).is_some())
        .map(|part| part.spot.join(keyword))
        .collect()
}

/// The strictest of the limits with these two keywords.
pub(super) fn count(parts: &[Part<'_>], min: &str, max: &str) -> Count {
    let values = |keyword| {
        parts.iter().filter_map(move |part| usize::try_from(integer(part.json.get(keyword)?)?).ok())
    };
    Count { min: values(min).max().unwrap_or(0), max: values(max).min() }
}

/// The annotations. Those of a schema win over those of its bases.
pub(super) fn about(parts: &[Part<'_>]) -> About {
    let outermost = |keyword| parts.iter().rev().find_map(|part| part.json.get(keyword));
    let worded = parts
        .iter()
        .rev()
        .find(|part| part.json.get("title").or(part.json.get("description")).is_some());
    let text = |keyword| Some(worded?.json.get(keyword)?.as_str()?.to_owned());
    About {
        title: text("title"),
        description: text("description"),
        default: outermost("default").cloned(),
        is_deprecated: outermost("deprecated").is_some_and(|flag| flag == true),
    }
}
