//! The rules that a waiver leaves unchecked, kept as JSON Schema.
//!
//! The generated code knows nothing of them. The tools still compare them, and try to meet them in
//! the examples and witnesses that they make up.

use super::count::Count;
use super::format::Format;
use super::multiple_of::MultipleOf;
use super::number::{Numbers, Range};
use super::text::Text;
use crate::json::{JsonType, same_value};
use crate::pattern::Pattern;
use serde_json::{Map, Value, json};
use std::collections::HashSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// How many schemas one attempt to make up a value may go through.
const BUDGET: usize = 2000;
/// How deep a made-up value may nest.
const MAX_DEPTH: usize = 24;

/// One waived keyword, or all the rules of a waived value.
///
/// Its schemas have no annotations, and each valid `$ref` is an index into `definitions`.
#[derive(Clone, Debug)]
pub struct WaivedRule {
    /// The keyword as its file spells it. `None` for a whole value.
    pub keyword: Option<String>,
    pub(crate) rule: Value,
    /// All the rules for the value, the enforced ones too.
    pub(crate) context: Value,
    /// The values that the schema itself offers.
    pub(crate) examples: Vec<Value>,
    pub(crate) definitions: Arc<[Value]>,
}

impl PartialEq for WaivedRule {
    fn eq(&self, other: &Self) -> bool {
        self.is_spelled_alike(other, [&self.rule, &other.rule])
    }
}

impl WaivedRule {
    /// Whether the two refuse the same values. A keyword such as `unevaluatedProperties` applies to
    /// whatever its neighbours leave over, so those must be equal too.
    pub(super) fn means(&self, other: &Self) -> bool {
        let depends_on_neighbours = self.keyword.as_deref().is_some_and(|keyword| {
            keyword.starts_with("unevaluated") || keyword.starts_with("additional")
        });
        self == other
            && (!depends_on_neighbours
                || self.is_spelled_alike(other, [&self.context, &other.context]))
    }

    /// Compares a schema of this rule with one of `other`, wherever the targets of their references
    /// stand.
    fn is_spelled_alike(&self, other: &Self, [own, theirs]: [&Value; 2]) -> bool {
        let (mut pending, mut seen) = (vec![(own, theirs)], HashSet::new());
        while let Some((a, b)) = pending.pop() {
            match (self.resolved(a), other.resolved(b)) {
                (a, b) if !seen.insert((std::ptr::from_ref(a), std::ptr::from_ref(b))) => {}
                (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
                    pending.extend(a.iter().zip(b));
                }
                (a @ Value::Object(own), b @ Value::Object(theirs))
                    if own.len() == theirs.len()
                        && own.keys().all(|key| theirs.contains_key(key)) =>
                {
                    let targets = self.target(a).zip(other.target(b));
                    let keys = own.keys().filter(|key| *key != "$ref" || targets.is_none());
                    pending.extend(keys.map(|key| (&a[key], &b[key])).chain(targets));
                }
                (a, b) if same_value(a, b) => {}
                _ => return false,
            }
        }
        true
    }
}

impl Eq for WaivedRule {}

/// Equal rules can differ in every field, so none is hashed.
impl Hash for WaivedRule {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The items of a JSON array, if there is one.
fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// Whether all verdicts are true. `None` if that depends on one that is not known.
fn all(verdicts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(true);
    for verdict in verdicts {
        match verdict {
            Some(false) => return verdict,
            None => result = None,
            Some(true) => {}
        }
    }
    result
}

/// Whether the number of true verdicts is within `limits`, whatever the unknown ones are.
fn count_within(limits: Count, verdicts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let verdicts: Vec<_> = verdicts.collect();
    let [least, most] = [false, true]
        .map(|unknown| verdicts.iter().filter(|verdict| verdict.unwrap_or(unknown)).count());
    let is_possible = (least..=most).any(|count| limits.allows(count));
    (is_possible == (limits.allows(least) && limits.allows(most))).then_some(is_possible)
}

impl WaivedRule {
    fn target(&self, schema: &Value) -> Option<&Value> {
        self.definitions.get(usize::try_from(schema.get("$ref")?.as_u64()?).ok()?)
    }

    /// The schema that holds the rules, if this one only refers to it.
    fn resolved<'s>(&'s self, schema: &'s Value) -> &'s Value {
        let inner = match items(&schema["allOf"]) {
            [only] => Some(only),
            _ => self.target(schema),
        };
        let has_no_other_rule = schema.as_object().is_some_and(|keywords| keywords.len() == 1);
        match inner {
            Some(inner) if has_no_other_rule => self.resolved(inner),
            _ => schema,
        }
    }

    /// Whether a schema accepts at least as much without it. OpenAPI's `nullable` adds a value.
    pub fn only_restricts(&self) -> bool {
        self.keyword.as_deref() != Some("nullable")
    }

    /// Whether `value` meets the rule. `None` if that cannot be told.
    pub(super) fn holds_for(&self, value: &Value) -> Option<bool> {
        self.check(&self.rule, value)
    }

    fn check(&self, schema: &Value, value: &Value) -> Option<bool> {
        let Value::Object(keywords) = schema else { return schema.as_bool() };
        let limits = check_limits(schema, value);
        let others = keywords.iter().map(|(keyword, rule)| match (keyword.as_str(), value) {
            (
                "items" | "prefixItems" | "contains" | "uniqueItems" | "unevaluatedItems",
                Value::Array(values),
            ) => self.check_items(schema, keyword, values),
            (
                "properties"
                | "patternProperties"
                | "propertyNames"
                | "additionalProperties"
                | "unevaluatedProperties",
                Value::Object(members),
            ) => self.check_members(schema, keyword, members),
            _ => self.check_keyword(schema, keyword, rule, value),
        });
        all([Some(limits)].into_iter().chain(others))
    }

    fn check_keyword(
        &self,
        schema: &Value,
        keyword: &str,
        rule: &Value,
        value: &Value,
    ) -> Option<bool> {
        let branches = || items(rule).iter().map(|branch| self.check(branch, value));
        let has_all = |names: &Value| {
            items(names).iter().filter_map(Value::as_str).all(|name| value.get(name).is_some())
        };
        let of_present = || {
            let by_name = rule.as_object().into_iter().flatten();
            by_name.filter(|(name, _)| value.get(name).is_some()).map(|(_, rule)| rule)
        };
        match (keyword, value) {
            ("$ref", _) => self.check(self.target(schema)?, value),
            ("type", _) => {
                Some(JsonType::listed_in(rule)?.iter().any(|of| of.includes(JsonType::of(value))))
            }
            ("const", _) => Some(same_value(rule, value)),
            ("enum", _) => Some(items(rule).iter().any(|listed| same_value(listed, value))),
            ("allOf", _) => all(branches()),
            ("anyOf", _) => count_within(Count { min: 1, max: None }, branches()),
            ("oneOf", _) => count_within(Count { min: 1, max: Some(1) }, branches()),
            ("not", _) => self.check(rule, value).map(|holds| !holds),
            ("if", _) => {
                let consequence =
                    schema.get(if self.check(rule, value)? { "then" } else { "else" });
                consequence.map_or(Some(true), |consequence| self.check(consequence, value))
            }
            ("required", Value::Object(_)) => Some(has_all(rule)),
            ("dependentRequired", _) => Some(of_present().all(has_all)),
            ("dependentSchemas", _) => all(of_present().map(|rule| self.check(rule, value))),
            ("pattern", Value::String(text)) => {
                Some(Pattern::new(rule.as_str()?).ok()?.matches(text))
            }
            ("$dynamicRef" | "$recursiveRef" | "dependencies", _) => None,
            _ => Some(true),
        }
    }

    fn check_items(&self, schema: &Value, keyword: &str, values: &[Value]) -> Option<bool> {
        let (rule, positions) = (&schema[keyword], items(&schema["prefixItems"]));
        let each = |skipped| values.iter().skip(skipped).map(|item| self.check(rule, item));
        match keyword {
            "prefixItems" => {
                all(positions.iter().zip(values).map(|(of, item)| self.check(of, item)))
            }
            "items" => all(each(positions.len())),
            "contains" => {
                let stated = Count::of([schema], "Contains");
                let min = if schema.get("minContains").is_some() { stated.min } else { 1 };
                count_within(Count { min, ..stated }, each(0))
            }
            "uniqueItems" if rule == true => Some((0..values.len()).all(|index| {
                values[..index].iter().all(|earlier| !same_value(earlier, &values[index]))
            })),
            // Other keywords may have checked the items that fail.
            "unevaluatedItems" if schema.get("items").is_none() => {
                all(each(positions.len())).filter(|&holds| holds)
            }
            _ => Some(true),
        }
    }

    fn check_members(
        &self,
        schema: &Value,
        keyword: &str,
        members: &Map<String, Value>,
    ) -> Option<bool> {
        let rule = &schema[keyword];
        all(members.iter().map(|(name, value)| {
            let mut matching = Vec::new();
            for (source, rule) in schema["patternProperties"].as_object().into_iter().flatten() {
                matching.extend(Pattern::new(source).ok()?.matches(name).then_some(rule));
            }
            let is_unlisted = schema["properties"].get(name).is_none() && matching.is_empty();
            match keyword {
                "properties" => rule.get(name).map_or(Some(true), |rule| self.check(rule, value)),
                "patternProperties" => all(matching.iter().map(|rule| self.check(rule, value))),
                "propertyNames" => self.check(rule, &json!(name)),
                "additionalProperties" if is_unlisted => self.check(rule, value),
                "unevaluatedProperties" if is_unlisted => {
                    self.check(rule, value).filter(|&holds| holds)
                }
                _ => Some(true),
            }
        }))
    }

    /// Values that may meet all the rules for the value, the waived ones too.
    pub(super) fn candidates(&self) -> Vec<Value> {
        let mut budget = BUDGET;
        [self.examples.clone(), self.guesses(&[&self.context], 0, &mut budget)].concat()
    }

    /// `schemas`, and all that they take in by `$ref` and `allOf`.
    fn flattened<'s>(&'s self, schemas: &[&'s Value]) -> Vec<&'s Value> {
        let (mut parts, mut next) = (schemas.to_vec(), 0);
        while let Some(&part) = parts.get(next) {
            for base in self.target(part).into_iter().chain(items(&part["allOf"])) {
                if !parts.iter().any(|known| std::ptr::eq(*known, base)) {
                    parts.push(base);
                }
            }
            next += 1;
        }
        parts
    }

    /// A value for the plain rules of `schemas`, and one more for each branch of their conditions.
    fn guesses(&self, schemas: &[&Value], depth: usize, budget: &mut usize) -> Vec<Value> {
        let parts = self.flattened(schemas);
        let branches = parts.iter().flat_map(|part| {
            let consequences = ["then", "else"].into_iter().filter_map(|keyword| part.get(keyword));
            items(&part["oneOf"]).iter().chain(items(&part["anyOf"])).chain(consequences)
        });
        let with_branch = branches.map(|branch| self.flattened(&[schemas, &[branch]].concat()));
        let mut values = Vec::new();
        for parts in with_branch.chain([parts.clone()]) {
            if *budget > 0 && depth < MAX_DEPTH {
                *budget -= 1;
                values.extend(self.plain_values(&parts, depth, budget));
            }
        }
        values
    }

    fn best_guess(&self, schemas: &[&Value], depth: usize, budget: &mut usize) -> Option<Value> {
        let verdict = |value: &Value| all(schemas.iter().map(|schema| self.check(schema, value)));
        let guesses = self.guesses(schemas, depth + 1, budget).into_iter();
        guesses.min_by_key(|value| verdict(value).map_or(1, |holds| if holds { 0 } else { 2 }))
    }

    /// Values that meet the rules of `parts`, apart from their conditions.
    fn plain_values(&self, parts: &[&Value], depth: usize, budget: &mut usize) -> Vec<Value> {
        let stated = |keyword: &'static str| parts.iter().filter_map(move |part| part.get(keyword));
        let listed: Vec<_> =
            stated("const").chain(stated("enum").flat_map(items)).cloned().collect();
        if !listed.is_empty() {
            return listed;
        }
        let implied = [("contains", JsonType::Array), ("pattern", JsonType::String)];
        let implied = implied.into_iter().find(|(keyword, _)| stated(keyword).next().is_some());
        let of = stated("type").find_map(|types| JsonType::listed_in(types)?.pop());
        match of.or(implied.map(|(_, of)| of)).unwrap_or(JsonType::Object) {
            JsonType::Null => vec![Value::Null],
            JsonType::Boolean => vec![json!(false), json!(true)],
            JsonType::Integer | JsonType::Number => {
                let step = stated("multipleOf").find_map(MultipleOf::of);
                let numbers = Numbers { range: Range::of(parts.iter().copied()), step };
                let spelled = |number: f64| match number as i64 {
                    whole if whole as f64 == number => json!(whole),
                    _ => json!(number),
                };
                numbers.boundary_values().into_iter().map(spelled).collect()
            }
            JsonType::String => {
                let rules = Text::of(parts.iter().copied()).unwrap_or_default();
                rules.search(None, 3).found.into_iter().map(Value::from).collect()
            }
            JsonType::Array => {
                let wanted: Vec<_> = stated("contains").collect();
                let needed = wanted.len() * Count::of(parts.iter().copied(), "Contains").min.max(1);
                let length = Count::of(parts.iter().copied(), "Items").min.max(needed).min(BUDGET);
                let item = |index: usize| {
                    let own = |part: &&'_ Value| {
                        part["prefixItems"].get(index).or(part.get("items")).cloned()
                    };
                    let own: Vec<_> = parts.iter().filter_map(own).collect();
                    let wanted = (index < needed).then(|| wanted[index % wanted.len()]);
                    self.best_guess(&own.iter().chain(wanted).collect::<Vec<_>>(), depth, budget)
                };
                (0..length).map(item).collect::<Option<Value>>().into_iter().collect()
            }
            JsonType::Object => {
                let member = |name: &str| {
                    let own: Vec<_> =
                        stated("properties").filter_map(|all| all.get(name)).collect();
                    Some((name.to_owned(), self.best_guess(&own, depth, budget)?))
                };
                let required = stated("required").flat_map(items).filter_map(Value::as_str);
                required.map(member).collect::<Option<Value>>().into_iter().collect()
            }
        }
    }
}

/// Whether `value` is within the schema's limits on numbers, lengths and counts, and of its format.
fn check_limits(schema: &Value, value: &Value) -> bool {
    match value {
        Value::Number(_) => {
            let step = MultipleOf::of(&schema["multipleOf"]);
            Numbers { range: Range::of([schema]), step }.broken_by(value).is_none()
        }
        Value::String(text) => {
            let format = schema["format"].as_str().and_then(Format::named);
            Count::of([schema], "Length").allows(text.chars().count())
                && format.is_none_or(|format| format.accepts(text))
        }
        Value::Array(items) => Count::of([schema], "Items").allows(items.len()),
        Value::Object(members) => Count::of([schema], "Properties").allows(members.len()),
        Value::Null | Value::Bool(_) => true,
    }
}
