//! Reads `if`, `not`, `anyOf` and `oneOf` as rules on which members and values an object has.

use super::parts::{self, Chosen, Part};
use crate::json::{JsonType, same_value};
use crate::layout::SchemaLocation;
use crate::load::{Refusal, Tree};
use crate::model::Rule;
use serde_json::Value;

const KEYWORDS: [&str; 4] = ["anyOf", "oneOf", "not", "if"];

/// The meaning of all `anyOf`, `oneOf`, `not` and `if` keywords that apply to one value.
pub(super) struct Conditions {
    pub rules: Vec<Rule>,
    /// Whether a value that is not an object meets them. `required` holds for every such value.
    pub allows_other_types: bool,
    /// Each `oneOf` or `anyOf` that becomes an enum and not a rule, and of which no branch has been
    /// chosen yet.
    pub alternatives: Vec<SchemaLocation>,
}

/// A rule for objects, and whether a value of any other type meets the condition.
type Condition = (Rule, bool);

pub(super) fn of(tree: &Tree, parts: &[Part<'_>], chosen: &Chosen) -> Result<Conditions, Refusal> {
    let mut conditions =
        Conditions { rules: Vec::new(), allows_other_types: true, alternatives: Vec::new() };
    for keyword in KEYWORDS {
        for part in parts.iter().filter(|part| part.rule_keywords().any(|own| own == keyword)) {
            let (location, is_list) =
                (part.location.join(keyword), matches!(keyword, "anyOf" | "oneOf"));
            match combination(tree, part, keyword) {
                _ if chosen.contains_key(&location) => {}
                Ok((rule, _)) if is_list && is_choice_of_types(&rule, parts) => {
                    conditions.alternatives.push(location);
                }
                Ok((rule, allows_other_types)) => {
                    conditions.rules.push(rule);
                    conditions.allows_other_types &= allows_other_types;
                }
                Err(_) if is_list => conditions.alternatives.push(location),
                Err(at) => {
                    let cause = tree.published_keyword(&at);
                    let message = format!(
                        "`{keyword}` cannot be enforced with `{cause}` in it: a condition may \
                         only say which members there are, and which `const` or `enum` values \
                         they have, since each field has one type"
                    );
                    // A cause behind a `$ref` may be fine in its own place, so blame the condition.
                    let at = if at.is_within(&part.location) { at } else { location.clone() };
                    // With both `then` and `else`, it is enough to waive the one that has the
                    // cause.
                    let consequences = ["then", "else"].map(|keyword| part.location.join(keyword));
                    let has_both = part.has("then") && part.has("else");
                    let own = consequences.into_iter().filter(|own| has_both && at.is_within(own));
                    return Err(Refusal { keywords: own.chain([location]).collect(), at, message });
                }
            }
        }
    }
    Ok(conditions)
}

/// Whether the branches of an `anyOf` or `oneOf` should become the variants of an enum. That is so
/// if a required member has different values in each branch, and so can serve as the tag.
fn is_choice_of_types(rule: &Rule, parts: &[Part<'_>]) -> bool {
    let (Rule::AnyOf(branches) | Rule::OneOf(branches)) = rule else { return false };
    let tells_apart = |name: &str| {
        let is_required =
            parts.iter().any(|part| parts::names(&part.json["required"]).any(|own| own == name));
        let fixed = |branch: &Rule| {
            let mut branch = branch.clone();
            assume_present(&mut branch, &|own| is_required && own == name);
            let all = if let Rule::AllOf(rules) = branch { rules } else { vec![branch] };
            all.into_iter().find_map(|rule| match rule {
                Rule::Is(own, values) if own == name => Some(values),
                _ => None,
            })
        };
        branches.iter().map(fixed).collect::<Option<Vec<_>>>().is_some_and(|values| {
            let values = values.concat();
            (0..values.len())
                .all(|at| !values[..at].iter().any(|other| same_value(other, &values[at])))
        })
    };
    rule.names().into_iter().any(tells_apart)
}

/// Reads the `anyOf`, `oneOf`, `not` or `if` of `part` as a condition. The error is the location of
/// a keyword in it that a condition cannot express.
fn combination(tree: &Tree, part: &Part<'_>, keyword: &str) -> Result<Condition, SchemaLocation> {
    let inner = |keyword: &str| condition(tree, &part.location.join(keyword));
    if keyword == "not" {
        return inner("not").map(|(rule, holds)| (rule.negated(), !holds));
    }
    if keyword == "if" {
        let ((test, passes), mut rules, mut holds) = (inner("if")?, Vec::new(), true);
        for (keyword, on_passing) in [("then", true), ("else", false)] {
            if part.has(keyword) {
                let (consequence, meets) = inner(keyword)?;
                let pair = Box::new([test.clone(), consequence]);
                rules.push(if on_passing { Rule::When(pair) } else { Rule::Unless(pair) });
                holds &= meets || passes != on_passing;
            }
        }
        return Ok((Rule::all(rules), holds));
    }
    let branches = part.branches(keyword).into_iter().map(|branch| condition(tree, &branch));
    let (rules, holds): (Vec<_>, Vec<_>) = branches.collect::<Result<_, _>>()?;
    let holding = holds.into_iter().filter(|&holds| holds).count();
    Ok(match keyword {
        "anyOf" => (Rule::AnyOf(rules), holding > 0),
        _ => (Rule::OneOf(rules), holding == 1),
    })
}

/// Returns the parts of a condition, or the location of a waived rule in them as the error. A
/// condition that lacks a rule holds too often, and `not`, `if` and `oneOf` would then refuse valid
/// values.
fn fully_enforced<'t>(
    tree: &'t Tree,
    location: &SchemaLocation,
) -> Result<Vec<Part<'t>>, SchemaLocation> {
    let parts = parts::of(tree, location);
    let waiver = |part: &Part<'_>| match part.waived_rules().next() {
        Some(keyword) => Some(part.location.join(keyword)),
        None => tree.unreadable_values.contains(&part.location).then(|| part.location.clone()),
    };
    parts.iter().find_map(waiver).map_or(Ok(parts), Err)
}

fn condition(tree: &Tree, location: &SchemaLocation) -> Result<Condition, SchemaLocation> {
    let (mut rules, mut holds) = (Vec::new(), true);
    for part in fully_enforced(tree, location)? {
        if part.json == false {
            return Ok((Rule::AnyOf(Vec::new()), false));
        }
        for keyword in part.rule_keywords() {
            let value = &part.json[keyword];
            match keyword {
                "required" => rules.extend(parts::names(value).map(|name| Rule::Has(name.into()))),
                "dependentRequired" => rules.extend(dependencies(&part)),
                "type" if value == "object" => holds = false,
                "properties" => {
                    for name in part.keys(keyword) {
                        rules.extend(on_member(
                            tree,
                            name,
                            &part.location.join(keyword).join(name),
                        )?);
                    }
                }
                "anyOf" | "oneOf" | "not" | "if" => {
                    let (rule, inner_holds) = combination(tree, &part, keyword)?;
                    rules.push(rule);
                    holds &= inner_holds;
                }
                _ => return Err(part.location.join(keyword)),
            }
        }
    }
    // A rule on a member's value already requires that member, so drop a `required` that repeats
    // it.
    let stated = rules.clone();
    let is_required = |name: &str| stated.contains(&Rule::Has(name.to_owned()));
    rules.iter_mut().for_each(|rule| assume_present(rule, &is_required));
    let implied: Vec<_> = rules
        .iter()
        .filter_map(|rule| match rule {
            Rule::Is(name, _) => Some(Rule::Has(name.clone())),
            _ => None,
        })
        .collect();
    rules.retain(|rule| !implied.contains(rule));
    Ok((Rule::all(rules), holds))
}

/// Reads the schema at `location`, which a condition gives for the member `name`, as a rule on the
/// object. `None` if it allows everything.
fn on_member(
    tree: &Tree,
    name: &str,
    location: &SchemaLocation,
) -> Result<Option<Rule>, SchemaLocation> {
    let absent = Rule::Has(name.to_owned()).negated();
    let parts = fully_enforced(tree, location)?;
    if parts.iter().any(|part| part.json == false) {
        return Ok(Some(absent));
    }
    if let [only] = &parts[..]
        && only.rule_keywords().eq(["not"])
    {
        let excluded = fixed_values(&fully_enforced(tree, &location.join("not"))?)?;
        return Ok(Some(
            excluded.map_or(absent, |values| Rule::Is(name.to_owned(), values).negated()),
        ));
    }
    Ok(fixed_values(&parts)?.map(|values| {
        if values.is_empty() {
            absent
        } else {
            Rule::AnyOf(vec![absent, Rule::Is(name.to_owned(), values)])
        }
    }))
}

/// Returns the values that the parts list in `const` and `enum`, or `None` if they have no rules.
/// The error is the location of any other rule.
fn fixed_values(parts: &[Part<'_>]) -> Result<Option<Vec<Value>>, SchemaLocation> {
    let (mut values, types) = (parts::fixed_values(parts), parts::types(parts));
    for part in parts {
        let is_about_values =
            |keyword: &&str| values.is_some() && matches!(*keyword, "const" | "enum" | "type");
        if let Some(keyword) = part.rule_keywords().find(|keyword| !is_about_values(keyword)) {
            return Err(part.location.join(keyword));
        }
        if part.json == false {
            return Ok(Some(Vec::new()));
        }
    }
    let is_of_type = |value: &Value| types.iter().any(|of| of.includes(JsonType::of(value)));
    values.iter_mut().for_each(|values| values.retain(is_of_type));
    Ok(values)
}

/// Turns "absent, or of these values" into "of these values" for each member that `is_present`.
pub(super) fn assume_present(rule: &mut Rule, is_present: &dyn Fn(&str) -> bool) {
    if let Rule::AnyOf(rules) = rule
        && let [Rule::Not(absent), is @ Rule::Is(name, _)] = &rules[..]
        && **absent == Rule::Has(name.clone())
        && is_present(name)
    {
        *rule = is.clone();
    }
    rule.parts_mut().iter_mut().for_each(|part| assume_present(part, is_present));
}

/// Finds the conditions in `parts` that compare the member `name` with a string.
pub(super) fn comparing_text(tree: &Tree, parts: &[Part<'_>], name: &str) -> Vec<SchemaLocation> {
    let mut found = Vec::new();
    for part in parts.iter().rev() {
        for keyword in part.rule_keywords().filter(|keyword| KEYWORDS.contains(keyword)) {
            let compares =
                |(rule, _): Condition| rule.values_of(name).iter().any(|value| value.is_string());
            found.extend(
                combination(tree, part, keyword)
                    .is_ok_and(compares)
                    .then(|| part.location.join(keyword)),
            );
        }
    }
    found
}

/// The `dependentRequired` of a part.
pub(super) fn dependencies(part: &Part<'_>) -> Vec<Rule> {
    let by_name = part.json["dependentRequired"].as_object().into_iter().flatten();
    let rules = by_name.flat_map(|(name, needed)| {
        parts::names(needed).map(|needed| Rule::Needs(name.clone(), needed.to_owned()))
    });
    rules.collect()
}

/// Returns the name and location of each member that a condition of `part` lists. The name is
/// `None` for a keyword that checks members without naming them.
///
/// These matter to `unevaluatedProperties`, which allows such a member only if its condition holds.
pub(super) fn listed_in<'t>(
    tree: &'t Tree,
    part: &Part<'_>,
    chosen: &Chosen,
) -> Vec<(Option<&'t str>, SchemaLocation)> {
    // A waived condition lists members too.
    let (waived, part) = (part.waived_rules(), part.with_waived_keywords());
    let hides_names = |keyword: &&str| {
        keyword.ends_with("Ref")
            || ["$ref", "allOf", "properties", "patternProperties"].contains(keyword)
    };
    let mut listed: Vec<_> =
        waived.filter(hides_names).map(|keyword| (None, part.location.join(keyword))).collect();
    let dependents =
        part.keys("dependentSchemas").map(|name| part.location.join("dependentSchemas").join(name));
    let singles =
        ["if", "then", "else"].into_iter().filter(|keyword| part.has("if") && part.has(keyword));
    let lists = ["anyOf", "oneOf"]
        .into_iter()
        .filter(|list| !chosen.contains_key(&part.location.join(list)));
    let conditions = singles
        .map(|keyword| part.location.join(keyword))
        .chain(lists.flat_map(|list| part.branches(list)))
        .chain(dependents);
    for inner in conditions.flat_map(|location| parts::of(tree, &location)) {
        let place = |name| inner.location.join("properties").join(name);
        let names = inner.keys("properties").filter(|&name| tree.json(&place(name)) != false);
        listed.extend(names.map(|name| (Some(name), place(name))));
        let unnamed = ["patternProperties", "additionalProperties"]
            .into_iter()
            .filter(|keyword| inner.has(keyword));
        listed.extend(unnamed.map(|keyword| (None, inner.location.join(keyword))));
        listed.extend(listed_in(tree, &inner, &Chosen::new()));
    }
    listed
}
