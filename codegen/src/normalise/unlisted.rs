//! Which members an object allows beyond those that it lists, and what they must meet.

use super::conditions;
use super::normaliser::{Key, Normaliser};
use super::parts::{self, Part};
use crate::json::JsonType;
use crate::layout::SchemaLocation;
use crate::load::Refusal;
use crate::model::{Kind, Matching, Names, NodeId, Text};
use crate::pattern::Pattern;

/// The member names that one `unevaluatedProperties: false` allows.
pub(super) struct EvaluatedNames<'t> {
    names: Vec<&'t str>,
    patterns: Vec<Pattern>,
}

impl EvaluatedNames<'_> {
    pub fn allows(&self, name: &str) -> bool {
        self.names.contains(&name) || self.patterns.iter().any(|pattern| pattern.matches(name))
    }
}

/// The rules of an object for the members that it does not list under `properties`.
pub(super) struct Unlisted {
    pub matching: Option<Matching>,
    pub others: Option<NodeId>,
    pub names: Option<Names>,
}

/// Each entry of a part's `patternProperties`.
pub(super) fn patterns(part: &Part<'_>) -> Vec<(Pattern, SchemaLocation)> {
    let entry = |source| {
        Some((Pattern::new(source).ok()?, part.location.join("patternProperties").join(source)))
    };
    part.keys("patternProperties").filter_map(entry).collect()
}

fn refusal<T>(at: SchemaLocation, message: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal::of_keyword(at, message))
}

impl<'t> Normaliser<'t> {
    /// Returns the allowed names for each `unevaluatedProperties: false` that has an effect.
    pub fn evaluated(
        &self,
        key: &Key,
        parts: &[Part<'t>],
    ) -> Result<Vec<EvaluatedNames<'t>>, Refusal> {
        let is_closing = |part: &&Part<'_>| {
            part.has("unevaluatedProperties")
                && !key.left_open.contains(&part.location.join("unevaluatedProperties"))
        };
        let checks_all_members = |part: &Part<'_>| {
            part.whole.get("additionalProperties").is_some()
                || part.whole.get("unevaluatedProperties").is_some_and(|rest| rest != false)
        };
        let mut evaluated = Vec::new();
        for part in parts.iter().filter(is_closing) {
            let in_scope =
                parts::merged(self.tree, std::slice::from_ref(&part.location), &key.chosen);
            if in_scope.iter().any(checks_all_members) {
                continue;
            }
            let evaluated_here = EvaluatedNames {
                names: in_scope.iter().flat_map(|part| part.keys("properties")).collect(),
                patterns: in_scope.iter().flat_map(patterns).map(|(pattern, _)| pattern).collect(),
            };
            let mut listed = in_scope
                .iter()
                .flat_map(|part| conditions::listed_in(self.tree, part, &key.chosen));
            if let Some((_, at)) =
                listed.find(|(name, _)| !name.is_some_and(|name| evaluated_here.allows(name)))
            {
                let keyword = part.location.join("unevaluatedProperties");
                let why = "`unevaluatedProperties` cannot be enforced with a member that only a \
                           condition or a waived keyword lists, since a struct has its fields always \
                           or never; list it under the object's own `properties` too";
                let at = if at.is_within(&part.location) { at } else { keyword.clone() };
                return Err(Refusal { at, ..Refusal::of_keyword(keyword, why) });
            }
            evaluated.push(evaluated_here);
        }
        Ok(evaluated)
    }

    /// What `propertyNames` allows. `None` for any name.
    pub fn property_names(&self, parts: &[Part<'t>]) -> Result<Option<Names>, Refusal> {
        let locations = parts::locations_of(parts, "propertyNames");
        let parts = parts::merged(self.tree, &locations, &Default::default());
        let is_combination = |keyword: &&str| matches!(*keyword, "anyOf" | "oneOf" | "not" | "if");
        let combinations = parts.iter().flat_map(Part::rule_keywords).filter(is_combination);
        if let Some(keyword) = combinations.chain(parts.iter().flat_map(Part::waived_rules)).next()
        {
            let message = format!(
                "`propertyNames` cannot be enforced with `{keyword}` in it: names are checked by \
                 length, `pattern`, `format` or `enum` alone; say it in one `pattern`"
            );
            return Err(Refusal {
                keywords: locations.clone(),
                ..Refusal::of_value(locations[0].clone(), message)
            });
        }
        let takes_text = parts::types(&parts).contains(&JsonType::String)
            && parts.iter().all(|part| part.json != false);
        let (true, Some(rules)) = (takes_text, Text::of(parts::schemas(&parts))) else {
            return Ok(Some(Names::Listed(Vec::new())));
        };
        let Some(values) = parts::fixed_values(&parts) else {
            return Ok((rules != Text::default()).then_some(Names::Text(rules)));
        };
        let names = values.iter().filter_map(|value| value.as_str());
        Ok(Some(Names::Listed(
            names.filter(|name| rules.broken_by(name).is_none()).map(str::to_owned).collect(),
        )))
    }

    pub fn unlisted(
        &mut self,
        parts: &[Part<'t>],
        evaluated: &[EvaluatedNames<'_>],
        names: Option<Names>,
        at: &SchemaLocation,
    ) -> Result<Unlisted, Refusal> {
        let rest = self.node(
            &parts::locations_of(parts, "additionalProperties"),
            &at.join("additionalProperties"),
        );
        let is_open = evaluated.is_empty() && self.model[rest].kind != Kind::Never;
        let mut unlisted = Unlisted { matching: None, others: is_open.then_some(rest), names };
        match self.matching(parts, evaluated, at)? {
            // Only names that match are allowed, so one map with a rule for its keys is enough.
            Some(Matching { pattern, node }) if !is_open => {
                let names = unlisted.names.unwrap_or(Names::Text(Text::default()));
                unlisted.names = Some(names.matching(&pattern));
                unlisted.others = (self.model[node].kind != Kind::Never).then_some(node);
            }
            Some(matching) if !self.have_same_rules(matching.node, rest) => {
                unlisted.matching = Some(matching)
            }
            _ => {}
        }
        if unlisted.others.is_none() || unlisted.names == Some(Names::Listed(Vec::new())) {
            unlisted = Unlisted { matching: None, others: None, names: None };
        }
        Ok(unlisted)
    }

    /// Merges all `patternProperties` into one pattern with one type of value, or refuses them.
    fn matching(
        &mut self,
        parts: &[Part<'t>],
        evaluated: &[EvaluatedNames<'_>],
        at: &SchemaLocation,
    ) -> Result<Option<Matching>, Refusal> {
        let (with, without): (Vec<_>, Vec<_>) =
            parts.iter().partition(|part| !patterns(part).is_empty());
        let entries: Vec<_> = with.iter().flat_map(|part| patterns(part)).collect();
        let Some((_, first)) = entries.first() else { return Ok(None) };
        if evaluated.iter().any(|evaluated_here| evaluated_here.patterns.is_empty()) {
            return Ok(None);
        }
        let keyword = with[0].location.join("patternProperties");
        let is_partly_closed = (with.len() > 1
            && with.iter().any(|part| part.has("additionalProperties")))
            || evaluated.iter().any(|evaluated_here| evaluated_here.patterns.len() < entries.len());
        if is_partly_closed {
            return refusal(
                keyword,
                "`patternProperties` cannot be enforced where merged schemas each allow other \
                 names; put all patterns into one schema",
            );
        }
        let nodes: Vec<_> = entries.iter().map(|(_, location)| self.node_at(location)).collect();
        if !nodes.iter().all(|&node| self.have_same_rules(node, nodes[0])) {
            return refusal(
                keyword,
                "`patternProperties` cannot be enforced with values of several types, since they go \
                 into one map; give every pattern the same schema",
            );
        }
        let Some(pattern) = Pattern::any_of(entries.iter().map(|(pattern, _)| pattern)) else {
            return refusal(
                keyword,
                "`patternProperties` cannot be enforced: together its patterns are too large",
            );
        };
        let with_additional = without.iter().filter(|part| part.has("additionalProperties"));
        let mut locations = vec![first.clone()];
        locations.extend(with_additional.map(|part| part.location.join("additionalProperties")));
        let node = self.node(&locations, &at.join("patternProperties").join(pattern.source()));
        Ok(Some(Matching { pattern, node }))
    }

    /// Whether two nodes have the same rules, as far as that is known while they are being built.
    fn have_same_rules(&self, a: NodeId, b: NodeId) -> bool {
        let values = |id: NodeId| self.pending_values(id);
        let is_made = |id: &NodeId| !self.in_progress.contains(id);
        self.model.pair_up(a, b).is_some_and(|pairs| {
            pairs
                .into_iter()
                .all(|(a, b)| a == b || (is_made(&a) && is_made(&b) && values(a) == values(b)))
        })
    }
}
