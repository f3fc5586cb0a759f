//! Merges the members of an object, and the rules on which of them are present.

use super::Normaliser;
use super::parts::{self, Chosen, Part};
use crate::layout::Spot;
use crate::model::{Kind, Member, Object, Rule};
use serde_json::Value;
use std::collections::HashSet;

/// What `anyOf`, `oneOf` and `not` say.
pub(super) struct Presence {
    pub rules: Vec<Rule>,
    /// Whether a value that is no object meets them. For such a value `required` always holds.
    pub allows_other_types: bool,
    /// Each `oneOf` that is about more than presence, and not decided yet.
    pub alternatives: Vec<Spot>,
}

/// A rule, and whether a value that is no object meets it.
type Condition = (Rule, bool);

fn names(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

fn listed<'t>(part: &Part<'t>) -> impl Iterator<Item = &'t str> + use<'t> {
    part.json["properties"]
        .as_object()
        .into_iter()
        .flat_map(|members| members.keys())
        .map(String::as_str)
}

impl<'t> Normaliser<'t> {
    pub(super) fn presence(&mut self, parts: &[Part<'t>], chosen: &Chosen) -> Presence {
        let mut presence =
            Presence { rules: Vec::new(), allows_other_types: true, alternatives: Vec::new() };
        for keyword in ["anyOf", "oneOf", "not"] {
            for part in parts.iter().filter(|part| part.json.get(keyword).is_some()) {
                let spot = part.spot.join(keyword);
                match self.combination(part, keyword) {
                    Some((rule, allows_other_types)) => {
                        presence.rules.push(rule);
                        presence.allows_other_types &= allows_other_types;
                    }
                    None if chosen.contains_key(&spot) => {}
                    None if keyword == "oneOf" => presence.alternatives.push(spot),
                    None => {
                        let hint = if keyword == "anyOf" {
                            "; for alternative types use `oneOf`"
                        } else {
                            ""
                        };
                        self.refuse(
                            &spot,
                            format!("`{keyword}` is supported only over `required`{hint}"),
                        );
                    }
                }
            }
        }
        presence
    }

    /// The `anyOf`, `oneOf` or `not` of `part`, if it speaks only of presence.
    fn combination(&self, part: &Part<'t>, keyword: &str) -> Option<Condition> {
        let spot = part.spot.join(keyword);
        if keyword == "not" {
            return self.condition(&spot).map(|(rule, holds)| (Rule::Not(Box::new(rule)), !holds));
        }
        let branches = (0..part.json[keyword].as_array()?.len())
            .map(|index| self.condition(&spot.join(index)));
        let (rules, holds): (Vec<_>, Vec<_>) = branches.collect::<Option<_>>()?;
        let holding = holds.into_iter().filter(|&holds| holds).count();
        Some(if keyword == "anyOf" {
            (Rule::AnyOf(rules), holding > 0)
        } else {
            (Rule::OneOf(rules), holding == 1)
        })
    }

    /// The schema at `spot`, if it speaks only of presence.
    fn condition(&self, spot: &Spot) -> Option<Condition> {
        let (mut rules, mut holds) = (Vec::new(), true);
        for part in self.parts(std::slice::from_ref(spot), &Chosen::new()) {
            if part.json == false {
                return Some((Rule::AnyOf(Vec::new()), false));
            }
            for keyword in part.rule_keywords() {
                match keyword {
                    "required" => rules
                        .extend(names(&part.json[keyword]).map(|name| Rule::Has(name.to_owned()))),
                    "type" if part.json[keyword] == "object" => holds = false,
                    "anyOf" | "oneOf" | "not" => {
                        let (rule, inner_holds) = self.combination(&part, keyword)?;
                        rules.push(rule);
                        holds &= inner_holds;
                    }
                    _ => return None,
                }
            }
        }
        Some((if rules.len() == 1 { rules.remove(0) } else { Rule::AllOf(rules) }, holds))
    }

    pub(super) fn object(
        &mut self,
        parts: &[Part<'t>],
        rules: Vec<Rule>,
        chosen: &Chosen,
        at: &Spot,
    ) -> Kind {
        let closures = self.closures(parts, chosen);
        let others = self.node(
            &parts::spots_of(parts, "additionalProperties"),
            &at.join("additionalProperties"),
        );
        let others =
            (closures.is_empty() && self.model[others].kind != Kind::Never).then_some(others);
        let mut implied = Vec::new();
        let mut rules: Vec<_> = rules
            .into_iter()
            .flat_map(|rule| without_plain_requirements(rule, &mut implied))
            .collect();
        let stated = parts.iter().flat_map(|part| names(&part.json["required"]));
        let required: Vec<_> = stated.chain(implied.iter().map(String::as_str)).collect();
        let (mut members, mut seen) = (Vec::new(), HashSet::new());
        for name in parts
            .iter()
            .flat_map(listed)
            .chain(required.iter().copied())
            .filter(|name| seen.insert(*name))
        {
            let member = self.member(parts, name, required.contains(&name), at);
            if self.model[member.node].kind != Kind::Never
                && closures.iter().all(|allowed| allowed.contains(name))
            {
                members.push(member);
            } else if member.is_required {
                return self.contradiction(
                    at,
                    format!("the member `{name}` is required, but not allowed"),
                );
            } else if others.is_some() {
                rules.push(Rule::Not(Box::new(Rule::Has(name.to_owned()))));
            }
        }
        for (name, needed) in
            parts.iter().filter_map(|part| part.json["dependentRequired"].as_object()).flatten()
        {
            rules.extend(names(needed).map(|needed| Rule::Needs(name.clone(), needed.to_owned())));
        }
        // A rule that speaks of no member is a plain yes or no.
        rules.retain(|rule| !rule.names().is_empty() || !rule.holds(&|_| false));
        let object = Object {
            members,
            others,
            count: parts::count(parts, "minProperties", "maxProperties"),
            rules,
        };
        match unmeetable(&object) {
            Some(detail) => self.contradiction(at, detail),
            None => Kind::Object(object),
        }
    }

    /// For each `unevaluatedProperties: false` that has an effect, the members that it lets through.
    fn closures(&self, parts: &[Part<'t>], chosen: &Chosen) -> Vec<HashSet<&'t str>> {
        let closing = parts.iter().filter(|part| part.json["unevaluatedProperties"] == false);
        closing
            .map(|part| self.parts(std::slice::from_ref(&part.spot), chosen))
            .filter(|in_sight| {
                in_sight.iter().all(|part| part.json.get("additionalProperties").is_none())
            })
            .map(|in_sight| in_sight.iter().flat_map(listed).collect())
            .collect()
    }

    fn member(&mut self, parts: &[Part<'t>], name: &str, is_required: bool, at: &Spot) -> Member {
        let (declaring, silent): (Vec<_>, Vec<_>) =
            parts.iter().partition(|part| part.json["properties"].get(name).is_some());
        let mut spots: Vec<_> =
            declaring.iter().map(|part| part.spot.join("properties").join(name)).collect();
        let about = parts::about(&self.parts(&spots, &Chosen::new()));
        let catching = silent.iter().filter(|part| part.json.get("additionalProperties").is_some());
        spots.extend(catching.map(|part| part.spot.join("additionalProperties")));
        Member {
            name: name.to_owned(),
            node: self.node(&spots, &at.join("properties").join(name)),
            is_required,
            declared_in: declaring.iter().map(|part| self.place(&part.spot)).collect(),
            about,
        }
    }
}

/// What is left of a rule once the members that it simply requires are moved to `required`.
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

fn unmeetable(object: &Object) -> Option<&'static str> {
    let required = object.members.iter().filter(|member| member.is_required).count();
    let (combinations, is_complete) = Object::combinations(&object.names_in_rules());
    if !object.count.allows(object.count.min) {
        Some("`minProperties` is more than `maxProperties`")
    } else if object.count.max.is_some_and(|max| max < required) {
        Some("`maxProperties` is less than the number of required members")
    } else if object.others.is_none() && object.count.min > object.members.len() {
        Some("`minProperties` is more than the number of allowed members")
    } else if is_complete && !combinations.iter().any(|present| object.rules_hold_with(present)) {
        Some(
            "no choice of members meets `required`, `anyOf`, `oneOf`, `not` and `dependentRequired`",
        )
    } else {
        None
    }
}
