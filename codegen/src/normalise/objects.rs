//! Merges the members of an object, and the rules on which of them are present.

use super::conditions::{assume_present, dependencies};
use super::normaliser::{Key, Normaliser};
use super::parts::{self, Chosen, Part};
use super::unlisted::{Unlisted, patterns};
use crate::layout::SchemaLocation;
use crate::load::Refusal;
use crate::model::{Combination, Count, Kind, Member, Object, Rule, State};
use std::collections::HashSet;

impl<'t> Normaliser<'t> {
    pub fn object(
        &mut self,
        key: &Key,
        parts: &[Part<'t>],
        rules: Vec<Rule>,
        at: &SchemaLocation,
    ) -> Kind {
        self.merge_members(key, parts, rules, at).unwrap_or_else(|refusal| self.refuse(refusal))
    }

    fn merge_members(
        &mut self,
        key: &Key,
        parts: &[Part<'t>],
        rules: Vec<Rule>,
        at: &SchemaLocation,
    ) -> Result<Kind, Refusal> {
        let (evaluated, allowed) = (self.evaluated(key, parts)?, self.property_names(parts)?);
        let Unlisted { matching, others, names } =
            self.unlisted(parts, &evaluated, allowed.clone(), at)?;
        let count = Count::of(parts::schemas(parts), "Properties");
        let mut implied = Vec::new();
        let rules =
            rules.into_iter().flat_map(|rule| without_plain_requirements(rule, &mut implied));
        let mut object =
            Object { members: Vec::new(), matching, others, names, count, rules: rules.collect() };
        let stated = parts.iter().flat_map(|part| parts::names(&part.json["required"]));
        let required: Vec<_> = stated.chain(implied.iter().map(String::as_str)).collect();
        let listed = parts.iter().flat_map(|part| part.keys("properties"));
        let mut seen = HashSet::new();
        for name in listed.chain(required.iter().copied()).filter(|name| seen.insert(*name)) {
            let member = self.member(parts, name, required.contains(&name), at);
            if self.model[member.node].kind != Kind::Never
                && evaluated.iter().all(|evaluated_here| evaluated_here.allows(name))
                && allowed.as_ref().is_none_or(|names| names.allow(name))
            {
                object.members.push(member);
            } else if member.is_required {
                let keywords =
                    ["additionalProperties", "unevaluatedProperties", "propertyNames", "required"];
                let is_false = parts.iter().any(|part| part.json["properties"][name] == false);
                let keywords = if is_false { &keywords[3..] } else { &keywords };
                let detail = format!("the member `{name}` is required, but not allowed");
                return Ok(self.contradiction(parts, keywords, &detail));
            } else if object.node_for(name).is_some() {
                object.rules.push(Rule::Has(name.to_owned()).negated());
            }
        }
        object.rules.extend(parts.iter().flat_map(dependencies));
        // A rule that names no member is always true or always false. Drop the true ones.
        object.rules.retain(|rule| !rule.names().is_empty() || !rule.holds_if_empty());
        object
            .rules
            .iter_mut()
            .for_each(|rule| assume_present(rule, &|name| required.contains(&name)));
        Ok(match contradiction(&object) {
            Some((keywords, detail)) => self.contradiction(parts, keywords, detail),
            None => Kind::Object(object),
        })
    }

    fn member(
        &mut self,
        parts: &[Part<'t>],
        name: &str,
        is_required: bool,
        at: &SchemaLocation,
    ) -> Member {
        let declares = |part: &&Part<'_>| part.json["properties"].get(name).is_some();
        let declaring: Vec<_> = parts.iter().filter(declares).collect();
        let mut locations: Vec<_> =
            declaring.iter().map(|part| part.location.join("properties").join(name)).collect();
        let about = parts::about(&parts::merged(self.tree, &locations, &Chosen::new()));
        for part in parts {
            let mut matching = patterns(part);
            matching.retain(|(pattern, _)| pattern.matches(name));
            if matching.is_empty() && !declares(&part) && part.has("additionalProperties") {
                locations.push(part.location.join("additionalProperties"));
            }
            locations.extend(matching.into_iter().map(|(_, location)| location));
        }
        Member {
            name: name.to_owned(),
            node: self.node(&locations, &at.join("properties").join(name)),
            is_required,
            declared_in: declaring.iter().map(|part| self.tree.place(&part.location)).collect(),
            about,
        }
    }
}

/// Moves the members that `rule` requires unconditionally to `required`, and returns what is left.
fn without_plain_requirements(rule: Rule, required: &mut Vec<String>) -> Vec<Rule> {
    let parts = match rule {
        Rule::Has(name) => {
            required.push(name);
            return Vec::new();
        }
        Rule::AllOf(parts) => parts,
        Rule::AnyOf(parts) | Rule::OneOf(parts) if parts.len() == 1 => parts,
        _ => return vec![rule],
    };
    parts.into_iter().flat_map(|part| without_plain_requirements(part, required)).collect()
}

/// The keywords to blame and the cause, if no value can meet the object's rules.
fn contradiction(object: &Object) -> Option<(&'static [&'static str], &'static str)> {
    let required = object.members.iter().filter(|member| member.is_required).count();
    let is_possible = |name: &str, state: State<'_>| match state {
        State::Absent => !object.requires(name),
        _ => object.node_for(name).is_some(),
    };
    let (combinations, is_complete) =
        Combination::all(&object.rules.iter().collect::<Vec<_>>(), &is_possible);
    if object.count.is_impossible() {
        Some((&["maxProperties"], "`minProperties` is more than `maxProperties`"))
    } else if object.count.max.is_some_and(|max| max < required) {
        Some((&["maxProperties"], "`maxProperties` is less than the number of required members"))
    } else if object.others.is_none() && object.count.min > object.members.len() {
        Some((&["minProperties"], "`minProperties` is more than the number of allowed members"))
    } else if is_complete
        && !combinations.iter().any(|combination| combination.meets(&object.rules))
    {
        let conditions = &["not", "oneOf", "anyOf", "if", "dependentRequired"];
        Some((conditions, "no choice of members meets both `required` and the conditions"))
    } else {
        None
    }
}
